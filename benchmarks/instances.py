"""Public instances where MCTSP_DATA names their folder, and synthetic ones of the same kinds."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import mctsp

Array = NDArray[Any]

# Per instance: its files, and the synthetic kind and size that stand in for it.
_PUBLIC = {
    "kroAB100": (["kroA100", "kroB100"], "Euclidean", 100),
    "kroAC100": (["kroA100", "kroC100"], "Euclidean", 100),
    "euclidAB100": (["euclidA100", "euclidB100"], "Euclidean", 100),
    "randomAB100": (["randomA100", "randomB100"], "uniform undirected", 100),
    "euclidABC100": (["euclidA100", "euclidB100", "euclidC100"], "Euclidean", 100),
    "kroAB300": (["kroA300", "kroB300"], "Euclidean", 300),
    "kroAB1000": (["kroA1000", "kroB1000"], "Euclidean", 1000),
    "dimacsABC15": (["dimacs_15_a", "dimacs_15_b", "dimacs_15_c"], "Euclidean", 15),
}


class Case(NamedTuple):
    name: str
    weights: Array
    published: Array | None = None  # a minimising front
    exact: bool = False  # whether that is the exact one


def data_folder() -> Path | None:
    folder = os.environ.get("MCTSP_DATA")
    return Path(folder) if folder else None


def public(name: str) -> Case:
    stems, kind, n = _PUBLIC[name]
    if (folder := data_folder()) is None:
        return synthetic(kind, n, len(stems), seed=list(_PUBLIC).index(name))
    problem = mctsp.read(*(next(folder.glob(f"*/{stem}.tsp")) for stem in stems))
    front = next(folder.glob(f"fronts/{name}.*.txt"), None)
    weights = problem.weights.astype(np.int64)
    if front is None:
        return Case(name, weights)
    return Case(name, weights, np.loadtxt(front), ".exact." in front.name)


def synthetic(kind: str, n: int, k: int = 2, seed: int = 0, dtype: type = np.int64) -> Case:
    """`kind` is Euclidean, clustered, or uniform or opposed followed by directed or undirected."""
    rng = np.random.default_rng(seed)
    weights: Array = np.empty((k, n, n), dtype)
    # Row by row, so that making the input does not set the peak of memory.
    for matrix in weights:
        points = rng.random(n) * 4000 + rng.random(n) * 4000j
        if kind == "clustered":
            points = points[np.arange(n) // 5] + rng.normal(0, 15, n) + rng.normal(0, 15, n) * 1j
        for u, row in enumerate(matrix):
            if kind in ("Euclidean", "clustered"):
                row[:] = np.rint(abs(points - points[u]))
            else:
                row[:] = rng.integers(0, 9001 if kind.startswith("opposed") else 10_001, n)
    if kind.startswith("opposed"):
        weights[-1] = rng.integers(9000, 10_001, (n, n)) - weights[0]
    for u in range(n):
        weights[:, u, u] = 0
        if kind.endswith("undirected"):
            weights[:, u, :u] = weights[:, :u, u]
    return Case(f"{kind}, n = {n:,}" + (f", k = {k}" if k > 2 else ""), weights)
