"""Random precedences and time windows, and which tours keep them."""

import itertools
from typing import NamedTuple

import numpy as np

LONGEST = 2.0**52  # of the times that are drawn; `Windows` takes none from twice this on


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


def random_order(weights, signs, route, rng):
    """Mostly around a hidden tour, which some windows meet or miss by the last digit.

    Where it can be, the first objective is now and then the travel times.
    """
    n = weights.shape[1]
    path = route.get("path", False)
    first, last = _ends_of(route)
    hidden = _random_tour(n, first, last, rng)
    # What is drawn from this generator does not change the rest of a case.
    scales = np.random.default_rng(rng.bit_generator.state["state"]["state"])
    one_deadline = is_shift(scales)
    if one_deadline:
        # The tour that is just on time only matters if it is on the front.
        hidden = _best_tour(signs[-1] * weights[-1].astype(float), first, last, path)
    has_windows = rng.random() < 0.7
    share = rng.choice([0, 0.1, 0.3] if has_windows else [0.05, 0.15, 0.4])
    pairs = [(a, b) for at, a in enumerate(hidden) for b in hidden[at + 1 :]]
    precedences = [pair for pair in pairs if rng.random() < share]
    if pairs and (rng.random() < 0.2 or not (precedences or has_windows)):
        precedences.append(tuple(rng.permutation(n)[:2].tolist()))
    windows = None
    if has_windows or not pairs:
        windows = _windows(hidden, path, weights[0], one_deadline, rng, scales)
    return Order(precedences, windows)


def random_deadlines(family_of, route, rng):
    """For jobs whose set-ups go by their families. A hidden tour is often just on time.

    Now and then all jobs have the same deadline.
    """
    n = len(family_of)
    path = route.get("path", False)
    hidden = _random_tour(n, *_ends_of(route), rng)
    unit = rng.choice([1, 1, 0.1, 1 / 3, 1e-300, 1e-7, 1e9 / 7])
    set_ups = rng.integers(rng.choice([0, 1, 1]), 10, (n, n)) * unit
    if rng.random() < 0.7:
        np.fill_diagonal(set_ups, 0)
    travel = set_ups[family_of][:, family_of]
    np.fill_diagonal(travel, 0)
    service = rng.integers(1, 10, n) * unit * rng.choice([0, 0.1, 1, 1])
    earliest = np.full(n, rng.choice([0, 0, -7.3, 1e6]) * unit)
    stops = np.array([hidden if path else hidden + hidden[:1]])
    times = timetable(stops, earliest, travel, service)[0]
    latest = np.empty(n)
    latest[stops[0]] = times + rng.integers(rng.choice([1, 5, 20]), size=len(times)) * unit
    if rng.random() < 0.3:
        latest[:] = latest.max()
    else:
        latest[rng.random(n) < rng.choice([0, 0.3])] = np.inf
    return Order([], (earliest, latest, travel, service))


def _ends_of(route):
    """The vertices that come first and last, as two lists of one or none."""
    has_free_start = route.get("path") and "start" not in route
    first = [] if has_free_start else [route.get("start", 0)]
    last = [route["end"]] if "end" in route else []
    return first, last


def _random_tour(n, first, last, rng):
    return first + [v for v in rng.permutation(n).tolist() if v not in first + last] + last


def is_shift(rng):
    return rng.random() < 0.25


def _best_tour(gains, first, last, path):
    free = [v for v in range(len(gains)) if v not in first + last]
    tours = np.array([[*first, *middle, *last] for middle in itertools.permutations(free)])
    stops = tours if path else np.hstack([tours, tours[:, :1]])
    with np.errstate(all="ignore"):
        sums = gains[stops[:, :-1], stops[:, 1:]].sum(axis=1)
    return tours[sums.argmax()].tolist()


def spread(rng, shape):
    """Factors that move times to other scales: all of them alike, or a few that stand apart."""
    kind = rng.choice(["none", "all", "few"], p=[0.4, 0.2, 0.4])
    factor = 10.0 ** rng.choice([-320, -200, -30, *range(-16, 17), *range(6, 14)])
    if kind == "none":
        return np.ones(shape)
    if kind == "all":
        return np.full(shape, factor)
    return np.where(rng.random(shape) < 0.25, factor, 1.0)


def _windows(hidden, path, matrix, one_deadline, rng, scales):
    """Legs, service times, earliest times and the room before deadlines each have their scale."""
    n = len(hidden)
    travel, unit = _legs(matrix, rng, scales)
    service = rng.integers(0, 3, n) * unit * rng.integers(2)
    service = np.minimum(service * spread(scales, n), LONGEST)
    usual = travel[travel < np.inf].mean() + unit
    earliest = np.full(n, rng.choice([0, 0, -7.3, 1000.1, 1e6]) * min(unit, 1e9))
    earliest[hidden] += (
        np.rint(np.arange(n) * usual * rng.random(n) / unit) * unit * rng.integers(2)
    )
    earliest = np.clip(earliest * spread(scales, n), -LONGEST, LONGEST)
    stops = np.array([hidden if path else hidden + hidden[:1]])
    times = timetable(stops, earliest, np.where(travel < np.inf, travel, usual), service)[0]
    room = np.rint(rng.random(len(times)) * rng.choice([1, 3, 8]) * usual / unit) * unit
    room *= spread(scales, len(times))
    latest = np.empty(n)
    latest[stops[0]] = times + room * (rng.random(len(times)) < 0.75)
    if one_deadline:
        # All share one deadline, at which the hidden tour begins its last, long service.
        latest[hidden[1:]] = times[n - 1]
        latest[hidden[0]] = np.inf
        service[hidden[-1]] = min(usual * 10.0 ** scales.integers(16), LONGEST)
    latest[rng.random(n) < rng.choice([0, 0.3])] = np.inf
    latest[latest > LONGEST] = np.inf
    tightened = (rng.random(n) < rng.choice([0, 0.15, 0.4])) & (latest < np.inf)
    cut = np.nextafter(latest, -np.inf) if rng.random() < 0.5 else latest - 2 * usual
    return earliest, np.maximum(np.where(tightened, cut, latest), earliest), travel, service


def _legs(matrix, rng, scales):
    """The travel times, and a unit that is near their usual size."""
    n = len(matrix)
    unit = rng.choice([1, 1, 0.1, 0.1, 1 / 3, 1e-7, 1e9 / 7])
    # Cubes break the triangle inequality by far.
    travel = rng.integers(0, 6, (n, n)) ** rng.choice([1, 3]) * unit
    if rng.random() < 0.3:
        travel = rng.random((n, n)) * 5 * unit
    travel = np.minimum(travel * spread(scales, (n, n)), LONGEST)
    own = np.where(np.eye(n), 0, matrix.astype(float))
    if ((own >= 0) & (own < 1e12)).all() and own.max() > 1e-100 and rng.random() < 0.7:
        travel = own
        unit = own.max() / 8
    if rng.random() < 0.1:
        travel[rng.random((n, n)) < 0.1] = np.inf
    np.fill_diagonal(travel, 0)
    return travel, unit
