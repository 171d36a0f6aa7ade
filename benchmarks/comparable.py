"""Calls that every release can make. `python comparable.py` prints their figures as JSON.

Each gives the processor seconds of one thread, and a figure of quality that is better if higher.
"""

import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import league
import numpy as np
from instances import named, public, synthetic
from yardstick import miss

import mctsp

Figures = tuple[float, float]

_REPEATED_FOR = 1.5  # seconds; a quick call is repeated with other seeds, and the median counts
_MOST_REPEATS = 9
_ROAD_STOPS = 113


def _once(weights: Any, **options: Any) -> tuple[float, mctsp.Front]:
    began = time.process_time()
    front = mctsp.solve(weights, **options)
    return time.process_time() - began, front


def _ratio(make: Callable[[], Any], **options: Any) -> Figures:
    weights = make()
    durations = []
    ratios = []
    while sum(durations) < _REPEATED_FOR and len(durations) < _MOST_REPEATS:
        duration, front = _once(weights, seed=len(durations), **options)
        durations.append(duration)
        ratios.append(front.ratio)
    return statistics.median(durations), statistics.median(ratios)


def _points(n: int, k: int = 2) -> list[mctsp.Points]:
    return [mctsp.Points(plane) for plane in np.random.default_rng(0).random((k, n, 2))]


def _shortest(name: str, **options: Any) -> Callable[[], Figures]:
    return partial(_ratio, lambda: named(name).weights, sense="min", **options)


def _exact_points() -> Figures:
    case = public("kroAB100")
    exact = {tuple(point) for point in case.published.astype(int).tolist()}
    shares = []
    for seed in range(3):
        front = mctsp.solve(case.weights, sense="min", eps=0, time_limit=1.5, seed=seed)
        shares.append(len(exact & set(map(tuple, front.values.tolist()))) / len(exact))
    return 1.5, statistics.median(shares)


def _league_row(name: str) -> dict[str, float]:
    call = league.call_of(name)
    duration, front = _once(call.weights, sense=call.sense, path=call.path)
    sign = 1 if call.sense == "max" else -1
    found = league.covered(front.values, league.best_known(name), sign)
    return {"seconds": duration, "proven": front.ratio, "found": found}


def road_misses() -> list[float]:
    """In steps, on random stops of the real road matrices, against a longer run."""
    misses = []
    for seed, size in enumerate([201, 459, 881] * 2):
        stops = np.random.default_rng(seed).permutation(size)[:_ROAD_STOPS]
        weights = league.grocery(size)[:, stops][:, :, stops]
        front = mctsp.solve(weights, sense="min")
        longer = mctsp.solve(weights, sense="min", eps=0, time_limit=2.5, seed=1)
        misses.append(miss(front, np.vstack([front.values, longer.values]), weights))
    return misses


CALLS: dict[str, Callable[[], Figures]] = {
    "8,000 points, `eps=0.03`": partial(
        _ratio, partial(_points, 8000), sense="min", eps=0.03, time_limit=15
    ),
    "alb3000a": _shortest("alb3000a"),
    "kroAB100": _shortest("kroAB100"),
    "kroAC100": _shortest("kroAC100"),
    "exact points of kroAB100 in 1.5 s": _exact_points,
    "maximising, 3,000 points": partial(_ratio, partial(_points, 3000)),
    "maximising, 3,001 points": partial(_ratio, partial(_points, 3001)),
    "maximising, kroAB100": partial(_ratio, lambda: public("kroAB100").weights),
    "maximising, kroAB1000": partial(_ratio, lambda: public("kroAB1000").weights),
    "maximising, uniform directed, n = 100": partial(
        _ratio, lambda: synthetic("uniform directed", 100).weights
    ),
    "maximising, Euclidean, n = 30": partial(_ratio, lambda: synthetic("Euclidean", 30).weights),
    "maximising, euclidABC100": partial(_ratio, lambda: public("euclidABC100").weights),
    "randomAB100": _shortest("randomAB100"),
    "kroAB300": _shortest("kroAB300"),
    "seattle": _shortest("seattle"),
    "d198": _shortest("d198"),
    "p654": _shortest("p654"),
    "ftv170": _shortest("ftv170"),
    "exact front of dimacsABC15": _shortest("dimacsABC15", min_ratio=1),
    "exact front of seattle": _shortest("seattle", min_ratio=1),
    "exact front, Euclidean, n = 36": partial(
        _ratio, lambda: synthetic("Euclidean", 36).weights, sense="min", min_ratio=1
    ),
}

LEAGUE = list(league.ROWS)[:16]  # the others take a release long, or get no tour from it

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    figures: dict[str, Any] = {name: call() for name, call in CALLS.items()}
    if "--league" in sys.argv:
        figures |= {name: _league_row(name) for name in LEAGUE}
    print(json.dumps(figures))
