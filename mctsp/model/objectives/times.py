"""The objectives of time: finish, duration and lateness.

`graph/schedule.pxd` adds up the same floats in the same order.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.graph.kind import Kind
from mctsp.graph.order import Order
from mctsp.graph.scale import EPSILON, Scale, rounding_of_sum
from mctsp.graph.schedule import Schedule
from mctsp.graph.timing import Timing
from mctsp.inputs.objectives import Duration, Finish, Lateness, OfTime
from mctsp.model.objectives.objective import Objective, are_whole, legs_of
from mctsp.model.order.ordering import entered_vertices, origin_of, timing_in_graph
from mctsp.model.route import Route
from mctsp.model.scaling import power_of_two
from mctsp.model.survey import EXACT_IN_FLOAT64

_KINDS = {Finish: Kind.FINISH, Duration: Kind.DURATION, Lateness: Kind.LATENESS}
# A leg's share of the bounding sum is shortened by so many roundings of the farthest time. That
# is twice what the checker allows for.
_ROUNDINGS_PER_LEG = 8


class TimeObjective:
    """Its bounding sum is that of service and travel, or 0 for lateness."""

    def __init__(self, definition: OfTime, timing: Timing, route: Route) -> None:
        self._timing = timing
        self._route = route
        self._kind = _KINDS[type(definition)]
        self.due, self.weight = _due_dates(definition, route.n)
        self.best = 0.0
        if self._kind == Kind.FINISH:
            self.best = _first_time(timing, route)
        self.magnitudes = Magnitudes.of_one_term(self.best)

        exact = has_exact_values(definition, timing)
        largest = _largest_amount(definition, timing)
        unit = 1 if exact else min(power_of_two(largest, largest), 1)
        self.scale = Scale(
            sign=-1,
            shift=int(self.best) if exact else self.best,
            unit=unit,
            offset=self.best,
            base=0.0,
            exact=exact,
            largest=largest / unit,
            highest=0.0,
            kind=self._kind,
        )

    def values(self, tours: Vertices) -> Array:
        timing = self._timing
        is_path = self._route.path
        legs = legs_of(self._route, tours)
        stops = tours[:, 0]
        times = timing.earliest[stops]
        busy = np.zeros(len(tours))
        departures = timing.latest[stops]
        lateness = self.lateness_at(stops, times) if is_path else np.zeros(len(tours))
        # Even the closed tour of the origin alone serves it, and then returns in no time.
        legs.is_taken[:, 0] |= not is_path
        for tails, heads, is_taken in zip(*(rows.T for rows in legs), strict=True):
            begins = np.maximum(timing.arrivals(times, tails, heads), timing.earliest[heads])
            times = np.where(is_taken, begins, times)
            busy = np.where(is_taken, timing.arrivals(busy, tails, heads), busy)
            stops = np.where(is_taken, heads, stops)
            with np.errstate(invalid="ignore"):  # A leg may take for ever.
                departures = np.minimum(departures, timing.latest[stops] - busy)
                lateness += np.where(is_taken, self.lateness_at(stops, times), 0)

        last_service = timing.service[stops] if is_path else 0.0
        finishes: Floats = times + last_service
        if self._kind == Kind.FINISH:
            return finishes
        if self._kind == Kind.DURATION:
            return np.asarray(np.maximum(busy + last_service, finishes - departures))
        return lateness

    def lateness_at(self, stops: Vertices, times: Floats) -> Floats:
        lateness: Floats = self.weight[stops] * np.maximum(times - self.due[stops], 0)
        return lateness

    def write_gains(self, gains: Array) -> None:
        if self._kind == Kind.LATENESS:
            return
        route = self._route
        in_graph = timing_in_graph(self._timing, route)
        # A leg that takes for ever is forbidden, so any finite time will do for it.
        legs = in_graph.service[:, None] + np.where(in_graph.travel < np.inf, in_graph.travel, 0)
        if route.end is not None:
            legs[:, origin_of(route)] += self._timing.service[route.end]
        if not self.scale.exact:
            legs -= _ROUNDINGS_PER_LEG * EPSILON * _farthest_time(self._timing)
        np.fill_diagonal(legs, 0)
        gains[:] = 0.0 - legs.clip(0) / self.scale.unit


def schedule_of(
    objectives: Mapping[int, Objective],
    scales: Sequence[Scale],
    timing: Timing,
    route: Route,
    order: Order,
) -> Schedule | None:
    """What the kernels need for the objectives of time, or None if there is none."""
    of_time = {i: each for i, each in objectives.items() if isinstance(each, TimeObjective)}
    if not of_time:
        return None
    due = np.full((len(scales), route.graph_size), np.inf)
    weight = np.zeros(due.shape)
    start_lateness = np.zeros(len(scales))
    entered = entered_vertices(route)
    has_fixed_start = route.path and route.start is not None
    start = np.array([route.start_or_zero], np.int32)
    for i, objective in of_time.items():
        due[i, route.vertices_in_graph(entered)] = objective.due[entered]
        weight[i, route.vertices_in_graph(entered)] = objective.weight[entered]
        if has_fixed_start:
            start_lateness[i] = objective.lateness_at(start, timing.earliest[start]).item()

    start_latest = timing.latest[start].item() if has_fixed_start else np.inf
    ends = (start_latest, -np.inf, 0.0)
    if route.end is not None:
        ends = (start_latest, timing.earliest[route.end], timing.service[route.end])
    return Schedule(order, scales, ends, due, weight, start_lateness)


def has_exact_values(definition: OfTime, timing: Timing) -> bool:
    """Whether all its numbers are whole, and so small that a float64 holds what follows."""
    due, weight = _due_dates(definition, len(timing.travel))
    farthest_due = abs(due).max(where=due < np.inf, initial=0)
    largest = max(_largest_amount(definition, timing), _farthest_time(timing) + farthest_due)
    return are_whole(*timing, due, weight) and bool(largest < EXACT_IN_FLOAT64 / 2)


def _due_dates(definition: OfTime, n: int) -> tuple[Floats, Floats]:
    """Each vertex's due date and weight."""
    if isinstance(definition, Lateness):
        return np.asarray(definition.due), np.asarray(definition.weight)
    return np.full(n, np.inf), np.zeros(n)


def _first_time(timing: Timing, route: Route) -> float:
    """The first vertex's earliest time, or the least of all if any may come first."""
    if route.path and route.start is None:
        return float(timing.earliest.min())
    return float(timing.earliest[route.start_or_zero])


def _longest_busy_time(timing: Timing) -> float:
    """No tour has more service and travel."""
    longest_legs = timing.travel.max(axis=1, where=timing.travel < np.inf, initial=0)
    total = float(longest_legs.sum() + timing.service.sum())
    return total * (1 + rounding_of_sum(2 * len(longest_legs)))


def _farthest_time(timing: Timing) -> float:
    """No time in any tour's timetable lies further from 0, and no span in it is twice as long."""
    return float(abs(timing.earliest).max()) + _longest_busy_time(timing)


def _largest_amount(definition: OfTime, timing: Timing) -> float:
    """No tour's time to finish, duration or lateness is more."""
    n = len(timing.travel)
    rounding = rounding_of_sum(2 * n)
    last_time = timing.earliest.max() + _longest_busy_time(timing)
    last_time += rounding * _farthest_time(timing)
    if not isinstance(definition, Lateness):
        return float(last_time - timing.earliest.min())
    due, weight = _due_dates(definition, n)
    return float(weight @ np.maximum(last_time - due, 0)) * (1 + rounding)
