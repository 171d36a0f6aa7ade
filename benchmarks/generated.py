"""Synthetic instances of mixed kinds, each drawn from a seed."""

import numpy as np
from instances import Array, Call
from scipy.spatial.distance import cdist

KINDS = ("plane", "clusters", "duplicates", "column", "counts", "uniform", "roads")


def generated(seed: int, extra: int = 0) -> Call:
    """With `extra` vertices more, it keeps the others as they are."""
    rng = np.random.default_rng(seed)
    least, most = (500, 3000) if rng.random() < 0.1 else (20, 500)
    n = round(least * (most / least) ** rng.random())
    k = int(rng.choice([1, 2, 2, 2, 3, 3, 4, 5, 6]))
    kinds = rng.choice(KINDS, k).tolist()
    directed, path = (rng.random(2) < 0.3).tolist()
    senses = [["min"] * k, ["max"] * k, rng.choice(["min", "max"], k).tolist()]
    sense = senses[rng.choice(3, p=[0.6, 0.2, 0.2])]
    weights = np.array([matrix_of(kind, n + 1, directed, rng) for kind in kinds])
    weights = weights[:, : n + extra, : n + extra]
    traits = [f"{way} {kind}" for way, kind in zip(sense, kinds, strict=True)]
    traits += ["directed"] * bool((weights != weights.swapaxes(1, 2)).any()) + ["path"] * path
    return Call(f"seed {seed}: n = {n:,}, {', '.join(traits)}", weights, sense, path)


def matrix_of(kind: str, n: int, directed: bool, rng: np.random.Generator) -> Array:
    if kind == "counts":
        groups = rng.integers(0, rng.integers(3, 13), n)
        return (groups[:, None] != groups).astype(np.int32)
    if kind == "uniform":
        matrix = rng.integers(0, 10_000, (n, n), np.int32)
        return matrix if directed else np.triu(matrix) + np.triu(matrix, 1).T
    places = 10_000 * rng.random((n, 1 if kind == "column" else 2))
    if kind in ("clusters", "roads"):
        places = places[rng.integers(0, int(n**0.5), n)] + rng.normal(0, 200, places.shape)
    if kind == "duplicates":
        places = places[rng.integers(0, n // 3, n)]
    matrix = cdist(places, places)
    if kind == "roads" and directed:
        matrix *= 1 + 0.2 * rng.random((n, n))
    return np.rint(matrix).astype(np.int32)
