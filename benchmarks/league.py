"""The default call on many kinds of input, beside the best known tours and LKH in the same time."""

import gzip
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from instances import Array, Call, data_file, named
from matplotlib import colors
from measuring import Row, Target, proven, seconds, table, timed
from peers import lkh_within
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from yardstick import tour_values

import mctsp

_MOST_FOR_LKH = 500  # vertices; on more, one sum takes LKH longer than the whole call


def _differences(column: Array) -> Array:
    return abs(column[:, None] - column)


def _changes(column: Array) -> Array:
    return (column[:, None] != column).astype(int)


def _kro(letters: str) -> Array:
    return mctsp.read(*(data_file(f"tsplib/kro{letter}100.tsp") for letter in letters)).weights


def _songs(numbers: list[str], kinds: tuple[str, ...] = (), every: int = 1) -> Array:
    songs = pd.read_csv(data_file("real/songs.csv")).dropna(subset=["tempo"])[::every]
    counts = [_changes(songs[name].fillna("none").to_numpy(str)) for name in kinds]
    return np.array(counts + [_differences(songs[name].to_numpy(float)) for name in numbers])


def grocery(n: int) -> Array:
    lines = gzip.decompress(data_file(f"real/grocery{n}.txt.gz").read_bytes()).decode().split("\n")
    lines = [line.strip() for line in lines]
    driving, places = (
        np.loadtxt(lines[lines.index(title) + 1 :][:n], np.int64)
        for title in ("EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION")
    )
    return np.array([driving, np.rint(cdist(places[:, 1:], places[:, 1:]))], np.int64)


def _streets(n: int) -> Array:
    """Shortest and quickest ways on a triangulation, some of whose streets are slow one way."""
    rng = np.random.default_rng(0)
    places = 30_000 * rng.random((4 * n, 2))
    sides = Delaunay(places).simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    tails, heads = np.unique(np.sort(sides), axis=0).T
    metres = np.linalg.norm(places[tails] - places[heads], axis=1)
    speeds = rng.choice([8, 14, 22], len(metres), p=[0.6, 0.3, 0.1])
    detours = 1 + 3 * (rng.random(len(metres)) < 0.15)
    arcs = np.append(tails, heads), np.append(heads, tails)
    maps = [coo_array((np.append(x, x * detours), arcs)).tocsr() for x in (metres, metres / speeds)]
    return np.rint([dijkstra(each, indices=range(n))[:, :n] for each in maps]).astype(np.int64)


def _jobs() -> Array:
    rng = np.random.default_rng(0)
    return np.array([_changes(rng.integers(0, kinds, 200)) for kinds in (12, 7, 4)])


def _sites() -> mctsp.Points:
    """Ten parcels for each of 200 buildings."""
    rng = np.random.default_rng(0)
    buildings = rng.random((200, 2))
    return mctsp.Points(np.tile(buildings, (10, 1)) + 1e-4 * rng.random((2000, 2)))


def _families() -> Array:
    """The minutes and the scrap of a changeover between 400 jobs, by their 12 families."""
    rng = np.random.default_rng(0)
    tables = np.array([rng.integers(10, 90, (12, 12)), rng.integers(5, 200, (12, 12))])
    tables[:, np.arange(12), np.arange(12)] = [[2], [0]]
    family = np.arange(400) % 12
    return tables[:, family][:, :, family]


def _sparse() -> Array:
    """A hidden tour, and about two more arcs out of each of 1,000 vertices."""
    rng = np.random.default_rng(0)
    has_arc = rng.random((1000, 1000)) < 2 / 1000
    hidden = rng.permutation(1000)
    has_arc[hidden, np.roll(hidden, -1)] = True
    return np.where(has_arc, rng.integers(1, 1000, (1000, 1000)), np.inf)


def _points(n: int, k: int) -> list[mctsp.Points]:
    return [mctsp.Points(plane) for plane in np.random.default_rng(1).random((k, n, 2))]


def _colours() -> Array:
    rgb = colors.to_rgba_array(list(colors.XKCD_COLORS.values()))[:, :3]
    turns = _differences(colors.rgb_to_hsv(rgb)[:, 0])
    return np.array([cdist(rgb, rgb), np.minimum(turns, 1 - turns)])


def _digits() -> Array:
    thirds = np.array_split(load_digits().data[:300], 3, axis=1)
    return np.array([1 - cdist(third, third, "cosine") for third in thirds])


_MOODS = ["energy", "tempo", "valence"]
# The weights, what is asked of them, and the targets: seconds, proven and found.
ROWS: dict[str, tuple[Callable[[], object], str, tuple[float, float, float]]] = {
    "grocery201": (lambda: grocery(201), "tour", (4, 0.99, 0.995)),
    "grocery459": (lambda: grocery(459), "tour", (5, 0.98, 0.995)),
    "grocery881": (lambda: grocery(881), "tour", (10, 0.98, 0.995)),
    "streets1000": (lambda: _streets(1000), "tour", (10, 0.98, 0.997)),
    "points1000": (lambda: _points(1000, 2), "tour", (15, 0.99, 0.993)),
    "points3000": (lambda: _points(3000, 2), "tour", (40, 0.99, 0.992)),
    "colours": (_colours, "path", (8, 0.99, 0.995)),
    "playlist": (lambda: named("playlist").weights, "path", (4, 0.98, 0.995)),
    "kro3": (lambda: _kro("ABC"), "tour", (5, 0.975, 0.98)),
    "kro4": (lambda: _kro("ABCE"), "tour", (6, 0.935, 0.95)),
    "songs3": (lambda: _songs(_MOODS), "path", (10, 0.93, 0.95)),
    "songs4": (lambda: _songs([*_MOODS, "loudness"], every=9), "path", (4, 0.93, 0.95)),
    "albums": (lambda: _songs(["tempo"], ("album_name", "key"), 2), "path", (5, 0.985, 0.99)),
    "jobs": (_jobs, "path", (3, 0.99, 0.995)),
    "digits3": (_digits, "longest", (5, 0.997, 0.9985)),
    "points1000x3": (lambda: _points(1000, 3), "tour", (30, 0.94, 0.955)),
    "sites2000": (_sites, "tour", (3, 0.99, 0.998)),
    "families400": (_families, "path", (3, 0.95, 0.99)),
    "sparse1000": (_sparse, "tour", (5, 0.98, 0.99)),
}


def call_of(name: str) -> Call:
    make, asked, _ = ROWS[name]
    return Call(name, make(), "max" if asked == "longest" else "min", asked == "path")


def best_known(name: str) -> Array:
    return np.loadtxt(data_file(f"league/{name}.*"), ndmin=2)


def league(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for name, (_, _, (limit, ratio, cover)) in ROWS.items():
            call = call_of(name)
            sign = 1 if call.sense == "max" else -1
            best = best_known(name)
            duration, front = timed(call.solve)
            found = covered(front.values, best, sign)
            peer = ""
            assert front.ratio <= found + 1e-6
            if front.tours.shape[1] <= _MOST_FOR_LKH and (best.shape[1] == 3 or "grocery" in name):
                peer = _by_lkh(call, sign, duration, best)
            met = duration <= limit and front.ratio >= ratio and found >= cover
            cells = [seconds(duration), f"{len(front):,}", proven(front.ratio), proven(found), peer]
            yield [name, *cells, Target(f"{limit} s, {ratio}, {cover}", met)]

    return table(["instance", "time", "tours", "proven", "found", "found by LKH"], rows())


def _by_lkh(call: Call, sign: int, duration: float, best: Array) -> str:
    # A path is a tour through one more vertex, which is next to all.
    weights = np.pad(call.weights, [(0, 0), (0, int(call.path)), (0, int(call.path))])
    spent, tours = lkh_within(weights, sign, duration)
    found = covered(tour_values(weights, tours), best, sign)
    return f"{proven(found)} with {len(tours)} in {seconds(spent)}"


def covered(values: Array, best: Array, sign: int) -> float:
    """The factor within which the values cover the best known ones."""
    factors = [((values / each) ** sign).min(axis=1).max() for each in best]
    return float(min(*factors, 1))
