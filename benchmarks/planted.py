"""Synthetic windows that a hidden tour keeps, planted by several unrelated methods."""

from collections.abc import Callable

import numpy as np
from instances import Array

import mctsp

_SIDE = 10_000
# The width of a window in mean steps of the hidden tour, and whether it opens after the departure.
WINDOWS = {"tight": (5, True), "loose": (60, True), "deadlines": (10, False)}


def _distances(places: Array) -> Array:
    x, y = places.T
    return np.hypot(x[:, None] - x, y[:, None] - y).round()


def _nearest_first(travel: Array, zones: Array) -> Array:
    """The tour that takes the zones in turn, and always the nearest stop of the present one."""
    keys = zones * 2 * travel.max()
    tour = [0]
    for _ in range(len(travel) - 1):
        keys[tour[-1]] = np.inf
        tour.append(int((keys + travel[tour[-1]]).argmin()))
    return np.array(tour)


def _strips(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    places = rng.random((n, 2)) * _SIDE
    travel = _distances(places)
    return travel, _nearest_first(travel, places[:, 0] // (_SIDE / 4))


def _shuffled(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    return _distances(rng.random((n, 2)) * _SIDE), np.arange(n)


def _sweep(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Villages, which are served by their angle around the centre."""
    villages = rng.random((n // 20 + 1, 2)) * _SIDE
    places = rng.choice(villages, n) + rng.normal(0, _SIDE / 100, (n, 2))
    angles = np.arctan2(*(places - _SIDE / 2).T)
    return _distances(places), np.argsort((angles - angles[0]) % (2 * np.pi))


def _changeovers(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Directed times with short cuts, and batches of twelve jobs that are each done greedily."""
    travel = rng.integers(10, 200, (n, n)).astype(float)
    return travel, _nearest_first(travel, (rng.permutation(n) // 12).astype(float))


METHODS: dict[str, Callable[[int, np.random.Generator], tuple[Array, Array]]] = {
    "strips": _strips,
    "shuffled": _shuffled,
    "sweep": _sweep,
    "changeovers": _changeovers,
}


def planted(method: str, windows: str, n: int, seed: int) -> mctsp.Problem:
    """Its one objective is random, and so says nothing about which tours are on time."""
    rng = np.random.default_rng(seed)
    travel, tour = METHODS[method](n, rng)
    service = rng.integers(0, 30, n)
    heads = np.roll(tour, -1)
    steps = service[tour] + travel[tour, heads]
    steps_per_window, has_openings = WINDOWS[windows]
    width = steps_per_window * steps.mean()
    latest = np.empty(n)
    latest[heads] = np.ceil(steps.cumsum() + width * rng.random(n))
    earliest = np.floor(latest - width - 1).clip(0) * has_openings
    earliest[0] = 0
    weights = rng.integers(1, 1000, (n, n))
    return mctsp.Problem(weights, windows=mctsp.Windows(earliest, latest, travel, service))
