"""Decides whether a tour can have a finish or a duration, by the deadline that this implies.

Paths then need no value but their time. Often none gets far, either forward from the origin or
backward from the end, whichever has the bottleneck.
"""

import numpy as np

from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.exact.dp.extension import PathExtension
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.kind import Kind
from mctsp.graph.travel import backward_travel_graph, travel_graph, without_gains
from mctsp.pareto.archive import Archive

# Departures and deadlines get this share of the largest time as room, which covers all rounding.
_ROOM_FOR_ROUNDING = 2.0**-38
_MOST_SPANS = 1024  # The possible departures are split into at most so many spans.


class _Beams:
    """The beam searches in one direction."""

    def __init__(self, graph: Graph, control: Control, meter: Meter) -> None:
        assert graph.rules.order is not None
        self._graph = without_gains(graph)
        self._tour = graph.rules.order.by_deadlines()
        self._costs = ReducedCosts(WeightedSum(graph, np.ones(1)), np.zeros(graph.n))
        self._control = control
        meter.add_unsplit(self._costs.work)

    def search(
        self, departure: float, deadline: float, width: int, meter: Meter
    ) -> Steps[tuple[Vertices | None, bool]]:
        """A tour between these times if it finds one, and whether it has looked at all paths."""
        found = Archive(self._graph)
        beam = PathExtension(self._graph, self._tour, 1, self._graph.n - 1, self._control)
        beam.confine(departure, deadline)
        beam.beam(self._costs, width, time_price=1, found=found)
        meter.memory = beam.bytes_for(width)
        yield from meter.run(meter.watch(beam))
        meter.release(beam)
        return found.best(np.ones(1)), not beam.was_cut


class Deadlines:
    """`found` gets the tours that it meets."""

    def __init__(self, graph: Graph, control: Control, meter: Meter) -> None:
        order = graph.rules.order
        assert order is not None and order.narrowed is not None and graph.rules.schedule is not None
        self._graph = graph
        self._forward = _Beams(travel_graph(graph), control, meter)
        self._backward = _Beams(backward_travel_graph(graph), control, meter)
        start_latest, self._end_earliest, self._end_service = graph.rules.schedule.ends
        opens, closes, _, _ = order.narrowed
        self._first_departure = float(opens[order.origin])
        # After the last window has opened, a later departure saves no waiting.
        last_opening = max(opens.max(), self._end_earliest)
        for_all_windows = (closes - order.quickest_times[order.origin]).min()
        self._last_departure = float(min(start_latest, last_opening, for_all_windows))
        self._largest_opening = max(abs(self._first_departure), abs(last_opening))

    def refute(
        self, objective: int, value: float, best: float, width: int, found: Archive, meter: Meter
    ) -> Steps[bool]:
        """Whether no tour reaches a value. It ends early if `found` gets one better than `best`."""
        scale = self._graph.scales[objective]
        amount = -value * scale.unit
        spans = [(self._first_departure, self._first_departure)]
        if scale.kind == Kind.DURATION:
            spans = [(self._first_departure, self._last_departure)]
        # A tour from a narrower span than this is better than the best.
        narrowest = (value - best) * scale.unit
        narrowest = max(narrowest, (self._last_departure - self._first_departure) / _MOST_SPANS)
        while spans:
            first, last = spans.pop()
            is_empty = yield from self._has_no_tour(first, last + amount, width, found, meter)
            if is_empty:
                continue
            has_better = len(found) > 0 and found.extent()[1][objective] > best
            if has_better or last - first < narrowest or first == last:
                return False
            middle = (first + last) / 2
            if not first < middle < last:
                return False
            spans += [(first, middle), (middle, last)]
        return True

    def _has_no_tour(
        self, departure: float, finish: float, width: int, found: Archive, meter: Meter
    ) -> Steps[bool]:
        room = _ROOM_FOR_ROUNDING * max(self._largest_opening, abs(finish), self._end_service)
        departure -= room
        deadline = finish - self._end_service + room
        if deadline < self._end_earliest:
            return True
        tour, is_exact = yield from self._backward.search(-deadline, -departure, width, meter)
        if tour is not None:
            found.add(tour[::-1].copy())
            return False
        if is_exact:
            return True
        tour, is_exact = yield from self._forward.search(departure, deadline, width, meter)
        if tour is not None:
            found.add(tour)
            return False
        return is_exact
