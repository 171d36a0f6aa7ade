"""Public instances where MCTSP_DATA names their folder, and synthetic ones of the same kinds."""

import csv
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


class Call(NamedTuple):
    """An instance with the arguments that say what it means."""

    name: str
    weights: Any
    sense: str | list[str] = "min"
    path: bool = False

    def solve(self, **options: Any) -> mctsp.Front:
        return mctsp.solve(self.weights, sense=self.sense, path=self.path, **options)


def data_file(pattern: str) -> Path:
    if (folder := data_folder()) is None:
        raise SystemExit("this section needs the public instances; set MCTSP_DATA")
    return next(folder.glob(pattern))


def named(name: str) -> Call:
    """A real instance, a public pair, or a TSPLIB instance."""
    if name in _PUBLIC:
        return Call(name, public(name).weights)
    if name in ("buffalo", "seattle"):
        return Call(name, mctsp.read(data_file(f"real/roads_{name}*.csv")).weights)
    if name in _MADE:
        return _MADE[name]()
    problem = mctsp.read(data_file(f"*/{name}.[aht]*p"))
    return Call(
        name, mctsp.Problem(problem.weights, forbidden=problem.forbidden, required=problem.required)
    )


def _playlist() -> Call:
    with data_file("real/songs.csv").open(encoding="utf-8") as stream:
        songs = [row for row in csv.DictReader(stream) if row["key"] not in ("", "NA")]
    key, tempo = (np.array([float(song[column]) for song in songs]) for column in ("key", "tempo"))
    semitones = abs(key[:, None] - key)
    weights = np.array([np.minimum(semitones, 12 - semitones), abs(tempo[:, None] - tempo)])
    return Call("playlist", weights, path=True)


def _iris() -> Call:
    from scipy.spatial.distance import cdist
    from sklearn.datasets import load_iris

    flowers, species = load_iris(return_X_y=True)
    return Call("iris", np.array([cdist(flowers, flowers), species[:, None] != species]))


def _digits() -> Call:
    from scipy.spatial.distance import cdist
    from sklearn.datasets import load_digits

    halves = np.split(load_digits().data[:300], 2, axis=1)
    return Call("digits", np.array([1 - cdist(half, half, "cosine") for half in halves]), "max")


def _readme() -> Call:
    file = Path(__file__).resolve().parent.parent / "examples/songs.csv"
    songs = mctsp.read(file, columns={"mood": ["energy", "valence"], "tempo": "tempo"})
    return Call("the README's example", songs, path=True)


_MADE = {"playlist": _playlist, "iris": _iris, "digits": _digits, "readme": _readme}
