"""Random precedences and time windows, and which tours keep them."""

from typing import NamedTuple

import numpy as np


class Order(NamedTuple):
    precedences: list
    windows: tuple | None  # earliest, latest, travel and service

    def kept_by(self, tours, path):
        kept = np.ones(len(tours), dtype=bool)
        for a, b in self.precedences:
            kept &= (tours == a).argmax(axis=1) < (tours == b).argmax(axis=1)
        if self.windows is not None:
            stops = tours if path else np.hstack([tours, tours[:, :1]])
            earliest, latest, travel, service = self.windows
            times = timetable(stops, earliest, travel, service)
            kept &= ((times <= latest[stops]) & (times < np.inf)).all(axis=1)
        return kept


def timetable(stops, earliest, travel, service):
    times = [earliest[stops[:, 0]]]
    for u, v in zip(stops.T, stops.T[1:], strict=False):
        times.append(np.maximum(earliest[v], times[-1] + service[u] + travel[u, v]))
    return np.column_stack(times)


def random_order(matrix, route, rng):
    """Mostly around a hidden tour, which some windows meet or miss by the last digit.

    Where it can be, `matrix` is now and then the travel times.
    """
    n = len(matrix)
    path = route.get("path", False)
    first = [] if path and "start" not in route else [route.get("start", 0)]
    last = [route["end"]] if "end" in route else []
    hidden = first + [v for v in rng.permutation(n).tolist() if v not in first + last] + last
    has_windows = rng.random() < 0.7
    share = rng.choice([0, 0.1, 0.3] if has_windows else [0.05, 0.15, 0.4])
    pairs = [(a, b) for at, a in enumerate(hidden) for b in hidden[at + 1 :]]
    precedences = [pair for pair in pairs if rng.random() < share]
    if pairs and (rng.random() < 0.2 or not (precedences or has_windows)):
        precedences.append(tuple(rng.permutation(n)[:2].tolist()))
    windows = _windows(hidden, path, matrix, rng) if has_windows or not pairs else None
    return Order(precedences, windows)


def _windows(hidden, path, matrix, rng):
    n, unit = len(hidden), rng.choice([1, 1, 0.1, 0.1, 1 / 3, 1e-7, 1e9 / 7])
    # Cubes break the triangle inequality by far.
    travel = rng.integers(0, 6, (n, n)) ** rng.choice([1, 3]) * unit
    if rng.random() < 0.3:
        travel = rng.random((n, n)) * 5 * unit
    own = np.where(np.eye(n), 0, matrix.astype(float))
    if ((own >= 0) & (own < 1e12)).all() and own.max() > 1e-100 and rng.random() < 0.7:
        travel, unit = own, own.max() / 8
    if rng.random() < 0.1:
        travel[rng.random((n, n)) < 0.1] = np.inf
    np.fill_diagonal(travel, 0)
    service = rng.integers(0, 3, n) * unit * rng.integers(2)
    usual = travel[travel < np.inf].mean() + unit
    earliest = np.full(n, rng.choice([0, 0, -7.3, 1000.1, 1e6]) * min(unit, 1e9))
    earliest[hidden] += (
        np.rint(np.arange(n) * usual * rng.random(n) / unit) * unit * rng.integers(2)
    )
    stops = np.array([hidden if path else hidden + hidden[:1]])
    times = timetable(stops, earliest, np.where(travel < np.inf, travel, usual), service)[0]
    room = np.rint(rng.random(len(times)) * rng.choice([1, 3, 8]) * usual / unit) * unit
    latest = np.empty(n)
    latest[stops[0]] = times + room * (rng.random(len(times)) < 0.75)
    latest[rng.random(n) < rng.choice([0, 0.3])] = np.inf
    tightened = (rng.random(n) < rng.choice([0, 0.15, 0.4])) & (latest < np.inf)
    cut = np.nextafter(latest, -np.inf) if rng.random() < 0.5 else latest - 2 * usual
    return earliest, np.maximum(np.where(tightened, cut, latest), earliest), travel, service
