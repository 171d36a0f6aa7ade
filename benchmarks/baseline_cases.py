"""The short synthetic cases of the baseline. Each is the weights, and the options of `solve`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from generated import matrix_of
from numpy.typing import NDArray
from planted import planted

import mctsp

Array = NDArray[Any]
Case = tuple[Any, dict[str, Any]]


def _matrices(kinds: str, n: int, directed: bool = False) -> Array:
    rng = np.random.default_rng(n)
    return np.array([matrix_of(kind, n, directed, rng) for kind in kinds.split()])


def _points(n: int, k: int) -> list[mctsp.Points]:
    return [mctsp.Points(plane) for plane in np.random.default_rng(n).random((k, n, 2))]


def _roads(n: int) -> Array:
    """Directed times between clusters, and the straight lines between the same places."""
    rng = np.random.default_rng(n)
    lines = matrix_of("clusters", n, False, rng)
    slowness = 1 + 0.5 * rng.random(n)
    detours = 1 + 0.1 * rng.random((n, n))
    times = np.rint(lines * detours * (slowness[:, None] + slowness))
    return np.array([times, lines], np.int32)


def _shortest(weights: Any, **options: Any) -> Case:
    return weights, {"sense": "min", **options}


def _longest(weights: Any, **options: Any) -> Case:
    return weights, {"sense": "max", **options}


def _few_edges(n: int) -> Case:
    """A hidden tour and about six more edges at each vertex."""
    rng = np.random.default_rng(n)
    allowed = rng.random((n, n)) < 3 / n
    hidden = rng.permutation(n)
    allowed[hidden, np.roll(hidden, 1)] = True
    return _shortest(_matrices("uniform", n), forbidden=~(allowed | allowed.T))


def _few_arcs(n: int) -> Case:
    """A hidden tour and about three more arcs out of each vertex."""
    rng = np.random.default_rng(n)
    allowed = rng.random((n, n)) < 3 / n
    hidden = rng.permutation(n)
    allowed[hidden, np.roll(hidden, 1)] = True
    return _shortest(_matrices("uniform", n, directed=True), forbidden=~allowed)


def _parcels(n: int, buildings: int) -> Case:
    rng = np.random.default_rng(n)
    places = rng.random((buildings, 2))[np.arange(n) % buildings]
    return _shortest(mctsp.Points(places + 1e-4 * rng.random((n, 2))))


def _families(n: int, count: int) -> Case:
    """The cost of a changeover depends only on the families of the two jobs."""
    changeovers = np.random.default_rng(n).integers(10, 100, (2, count, count))
    changeovers[:, np.arange(count), np.arange(count)] = 1
    family = np.arange(n) % count
    return _shortest(changeovers[:, family][:, :, family], path=True)


def _heavy_edges(n: int) -> Case:
    rng = np.random.default_rng(n)
    weights = rng.random((2, n, n))
    weights[:, :3] *= 1000 * (rng.random((2, 3, n)) < 0.1)
    return _longest(weights)


def _precedences(n: int) -> Case:
    pairs = [(v, v + n // 2) for v in range(1, n // 2, 2)]
    return _shortest(_matrices("plane plane", n), precedences=pairs)


def _windows(n: int, legs: int) -> Case:
    """Each window is so many usual legs wide, around the tour 0, 1, 2 and so on."""
    weights = _matrices("plane uniform", n)
    times = np.append(0, weights[0].diagonal(1).cumsum())
    half = legs * weights[0].mean() / 2
    latest = times + half
    latest[0] = np.inf
    return _shortest(weights, windows=mctsp.Windows((times - half).clip(0), latest, weights[0]))


def _orienteering(lengths: Array, **options: Any) -> Case:
    prizes = np.random.default_rng(0).integers(1, 100, len(lengths))
    return _shortest([lengths, mctsp.Prizes(prizes)], optional=True, **options)


def _overfull_day(n: int, legs: int, cost: Any = None) -> Case:
    """The day has room for about a third of the stops, and each window is so many legs wide."""
    travel = _matrices("plane", n)[0]
    leg = int(travel.mean() / 5)
    day = leg * 2 * n // 3
    earliest = np.append(0, np.random.default_rng(n).integers(0, day - legs * leg, n - 1))
    latest = np.append(day, earliest[1:] + legs * leg)
    windows = mctsp.Windows(earliest, latest, travel, leg)
    objectives = [travel if cost is None else cost, mctsp.Prizes()]
    # One stop is needed, since the baseline cannot compare with a tour that costs 0.
    return _shortest(objectives, windows=windows, optional=range(2, n))


def _van(n: int, half_width: int, objective: Any) -> Case:
    """Driving against a time. The windows lie around a tour that moves away from vertex 1."""
    rng = np.random.default_rng(n)
    driving = _roads(n)[0]
    leg = int(np.sort(driving, axis=1)[:, 3].mean())
    tour = np.append(0, 1 + np.argsort(driving[1, 1:]))
    middles = np.zeros(n)
    middles[tour[1:]] = (driving[tour[:-1], tour[1:]] + leg).cumsum()
    earliest = np.floor(middles - 2 * half_width * leg * rng.random(n)).clip(0)
    latest = earliest + 2 * half_width * leg + 1
    latest[0] = np.inf
    windows = mctsp.Windows(earliest, latest, driving, leg)
    return _shortest([driving, objective], windows=windows)


def _tardiness(n: int) -> Case:
    rng = np.random.default_rng(n)
    running = rng.integers(50, 150, n)
    lateness = mctsp.Lateness(rng.integers(0, running.sum() // 2, n), rng.integers(1, 10, n))
    windows = mctsp.Windows(0, None, rng.integers(0, 50, (n, n)), running)
    return _shortest(lateness, windows=windows, path=True, start=0)


def _late_van(n: int) -> Case:
    """Driving against lateness, with due dates that no tour meets."""
    driving = _roads(n)[0]
    leg = int(np.sort(driving, axis=1)[:, 3].mean())
    due = np.random.default_rng(n).integers(0, n * leg, n)
    windows = mctsp.Windows(0, None, driving, leg)
    return _shortest([driving, mctsp.Lateness(due)], windows=windows)


def _families_with_deadlines(n: int, count: int) -> Case:
    """Each job is due at the end of one of five shifts. The changeovers take time."""
    rng = np.random.default_rng(n)
    changeovers, _ = _families(n, count)
    running = rng.integers(20, 120, n)
    shift = (running.sum() + 35 * n) // 5
    due = shift * (1 + rng.permutation(n) % 5)
    windows = mctsp.Windows(0, due - running, changeovers[0], running)
    return _shortest(changeovers, windows=windows, path=True, start=0)


def _deadlines(n: int) -> Case:
    """Each vertex is due a little after a tour through strips of the map gets there."""
    windows = planted("strips", "deadlines", n, seed=0).windows
    return _shortest(windows.travel, windows=windows)


def _one_deadline(n: int) -> Case:
    """The greatest score of a tour that is not much longer than the shortest."""
    distances, scores = _matrices("plane uniform", n)
    nearest = np.sort(distances, axis=1)[:, 1]
    return _longest(scores, windows=mctsp.Windows(0, {0: 2 * nearest.sum()}, distances))


CASES: dict[str, Callable[[], Case]] = {
    "one plane": lambda: _shortest(_matrices("plane", 300)),
    "one of clusters": lambda: _shortest(_matrices("clusters", 200)),
    "one directed": lambda: _shortest(_matrices("uniform", 200, True)),
    "one of roads": lambda: _shortest(_roads(120)[0]),
    "one of points": lambda: _shortest(_points(4000, 1), eps=0.03),
    "few edges": lambda: _few_edges(500),
    "few arcs": lambda: _few_arcs(250),
    "close twins": lambda: _parcels(600, 80),
    "families": lambda: _families(120, 10),
    "two planes": lambda: _shortest(_matrices("plane plane", 100)),
    "two planes, small": lambda: _shortest(_matrices("plane plane", 24)),
    "two planes, larger": lambda: _shortest(_matrices("plane plane", 300), eps=0.015),
    "two of points": lambda: _shortest(_points(3200, 2), eps=0.07),
    "two uniform": lambda: _shortest(_matrices("uniform uniform", 80)),
    "two directed": lambda: _shortest(_matrices("uniform uniform", 60, True)),
    "two of roads": lambda: _shortest(_roads(80)),
    "column and counts": lambda: _shortest(_matrices("column counts", 150), path=True),
    "duplicates": lambda: _shortest(_matrices("duplicates clusters", 90), path=True),
    "three planes": lambda: _shortest(_matrices("plane plane plane", 50), eps=0.04),
    "three counts": lambda: _shortest(_matrices("counts counts counts", 60), path=True),
    "four mixed": lambda: _shortest(_matrices("plane column uniform clusters", 40), eps=0.1),
    "two longest": lambda: _longest(_matrices("plane uniform", 200)),
    "three longest": lambda: _longest(_matrices("uniform uniform uniform", 100, True), eps=0.01),
    "six longest": lambda: _longest(_matrices("plane " * 6, 60), eps=0.08),
    "longest of points": lambda: _longest(_points(2000, 2), eps=0.02),
    "both senses": lambda: (_matrices("plane uniform", 70), {"sense": ["min", "max"]}),
    "heavy edges": lambda: _heavy_edges(60),
    "a limit": lambda: _shortest(_matrices("plane plane", 80), at_most={0: 150_000}),
    "every tour": lambda: _shortest(_matrices("plane plane", 50), eps=0),
    "exact, enumerated": lambda: _shortest(_matrices("uniform " * 3, 12, True), min_ratio=1),
    "exact, by branching": lambda: _shortest(_matrices("plane plane", 26), min_ratio=1),
    "worst edge": lambda: _shortest(mctsp.Worst(_matrices("plane", 400)[0]), min_ratio=1),
    "worst edge and its sum": lambda: _shortest([*_matrices("plane", 80), mctsp.Worst("w0")]),
    "prizes": lambda: _orienteering(_matrices("plane", 70)[0], eps=0.05),
    "prizes on roads": lambda: _orienteering(_roads(40)[0], eps=0.1),
    "prizes, exact": lambda: _orienteering(_matrices("plane", 24)[0], min_ratio=1),
    "precedences": lambda: _precedences(30),
    "narrow windows": lambda: _windows(80, 6),
    "wide windows": lambda: _windows(40, 24),
    "overfull day": lambda: _overfull_day(70, 14),
    "overfull, finish": lambda: _overfull_day(80, 20, mctsp.Finish()),
    "driving and finish": lambda: _van(28, 12, mctsp.Finish()),
    "driving and duration": lambda: _van(28, 16, mctsp.Duration()),
    "weighted tardiness": lambda: _tardiness(20),
    "driving and lateness": lambda: _late_van(24),
    "one deadline": lambda: _one_deadline(100),
    "deadlines": lambda: _deadlines(120),
    "families, deadlines": lambda: _families_with_deadlines(60, 6),
}
