"""Turns the tours of a changed problem into tours of this one."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Mask, Vertices
from mctsp.core.control import Control
from mctsp.core.padding import padded
from mctsp.model.instance import Instance
from mctsp.run.given_tours import Outdated
from mctsp.run.insertion import best_insertion

# What an insertion costs: a fixed part, a part for each weight or time that it looks at, and under
# windows a part for each stop.
_WORK_PER_INSERTION = 100_000
_WORK_PER_ENTRY = 25
_WORK_PER_TIMED_STOP = 5_000


def repaired_tours(
    outdated: list[Outdated], instance: Instance, work: float, control: Control
) -> Vertices:
    """Drops the stops that are gone, and inserts those that are needed. A rule may stay broken.

    A tour also comes with those new optional stops that fit. If `work` is too little for all tours,
    some evenly spaced ones are taken.
    """
    repair = _Repair(instance, control)
    given = [(tour, each.is_new) for each in outdated for tour in each.tours]
    needed_work = sum(len(each.tours) * repair.work_for(each) for each in outdated)
    count = len(given)
    if needed_work > work:
        count = max(int(count * work / needed_work), 1)
    tours: list[Vertices] = []
    for row in np.linspace(0, len(given) - 1, count).round().astype(np.intp):
        if control.check():
            break
        tours += repair.tours_from(*given[row])
    return np.array(tours, np.int32).reshape(-1, instance.n)


class _Repair:
    def __init__(self, instance: Instance, control: Control) -> None:
        self._instance = instance
        self._control = control
        self._route = instance.route
        self._is_needed = np.ones(instance.n, dtype=bool)
        if instance.route.optional is not None:
            self._is_needed = ~instance.route.optional
        order = instance.constraints.order
        self._precedences = np.empty((0, 2), np.int32) if order is None else order.precedences
        self._timing = None if order is None else order.timing

    def work_for(self, outdated: Outdated) -> int:
        """About how much one of these tours takes."""
        n = self._instance.n
        is_lacking = self._is_needed & ~np.isin(np.arange(n), outdated.tours[0])
        insertions = int(np.count_nonzero(is_lacking | outdated.is_new))
        work = _WORK_PER_INSERTION + _WORK_PER_ENTRY * n * self._instance.k
        if self._timing is not None:
            work += n * (_WORK_PER_TIMED_STOP + _WORK_PER_ENTRY * n)
        return (insertions + 1) * work

    def tours_from(self, outdated_tour: Vertices, is_new: Mask) -> Iterator[Vertices]:
        n = self._instance.n
        stops = self._with_ends(outdated_tour[outdated_tour < n])
        if len(stops) == 0:
            return
        for vertex in self._in_order_of_urgency(self._is_needed, stops):
            if self._control.check():
                return
            stops = self._with_stop(stops, vertex, must_keep_rules=False)
        yield self._finished(stops)

        count = len(stops)
        for vertex in self._in_order_of_urgency(is_new, stops):
            if self._control.check():
                return
            stops = self._with_stop(stops, vertex, must_keep_rules=True)
        fuller = self._finished(stops)
        if len(stops) > count and self._keeps_constraints(fuller):
            yield fuller

    def _with_ends(self, stops: Vertices) -> Vertices:
        """The stops with the fixed ends in their places, and a closed tour from its origin."""
        route = self._route
        if not route.path:
            origin = route.start_or_zero
            if origin in stops:
                return np.roll(stops, -int(np.argmax(stops == origin)))
            if self._instance.constraints.order is None and len(stops) > 0:
                return stops  # Where no order counts from it, the origin is inserted as any stop.
            return np.insert(stops, 0, origin)
        stops = stops[~np.isin(stops, route.fixed_ends)]
        if route.start is not None:
            stops = np.insert(stops, 0, route.start)
        if route.end is not None and route.end != route.start:
            stops = np.insert(stops, len(stops), route.end)
        return stops

    def _in_order_of_urgency(self, is_wanted: Mask, stops: Vertices) -> list[int]:
        """The wanted vertices that the tour lacks. Those with the fewest places come first."""
        lacking = np.setdiff1d(np.flatnonzero(is_wanted), stops)
        if self._timing is not None:
            lengths = (self._timing.latest - self._timing.earliest)[lacking]
            lacking = lacking[np.argsort(lengths, kind="stable")]
        vertices: list[int] = lacking.tolist()
        return vertices

    def _with_stop(self, stops: Vertices, vertex: int, must_keep_rules: bool) -> Vertices:
        is_binding = self._is_needed.copy()
        is_binding[stops] = True
        earlier = _reached(vertex, self._precedences[:, ::-1], is_binding)
        later = _reached(vertex, self._precedences, is_binding)
        insertion = best_insertion(self._instance, stops, vertex, earlier, later)
        if must_keep_rules and not insertion.keeps_rules:
            return stops
        return np.insert(stops, insertion.place, vertex)

    def _finished(self, stops: Vertices) -> Vertices:
        if not self._route.path:
            stops = self._with_ends(stops)
        return padded(stops, self._instance.n)

    def _keeps_constraints(self, tour: Vertices) -> bool:
        instance = self._instance
        values = instance.valuation.values(tour[None])
        return bool(instance.constraints.kept_by(instance.route, tour[None], values)[0])


def _reached(vertex: int, pairs: Vertices, is_binding: Mask) -> Mask:
    """The vertices that a chain of pairs leads to, by way of those that the tour will visit."""
    is_reached = np.zeros(len(is_binding), dtype=bool)
    tails, heads = pairs.T
    following = heads[tails == vertex]
    while len(following) > 0:
        is_reached[following] = is_binding[following]
        following = heads[is_reached[tails] & is_binding[heads] & ~is_reached[heads]]
    return is_reached
