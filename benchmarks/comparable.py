"""Calls that every release can make. `python comparable.py NAME` prints one call's figures as JSON.

Each returns the processor seconds of one thread, and a figure of quality that is better if higher.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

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


def road_misses() -> list[float]:
    """In steps, on random stops of the real road matrices, against a longer run."""
    from league import grocery

    misses = []
    for seed, size in enumerate([201, 459, 881] * 2):
        stops = np.random.default_rng(seed).permutation(size)[:_ROAD_STOPS]
        weights = grocery(size)[:, stops][:, :, stops]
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

if __name__ == "__main__":
    print(json.dumps(CALLS[sys.argv[1]]()))
