"""The arcs and the times that the bounds on tours with optional stops work with."""

from functools import cached_property

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import edge_masks

# These shares of the largest time are more than all roundings along a tour, and those of one arc.
_ROOM_PER_TOUR = 2.0**-38
_ROOM_PER_ARC = 2.0**-48
# A day whose length lies outside of this range would overflow the rates per time.
_SHORTEST_DAY = 1e-100
_LONGEST_DAY = 1e100
_WAIT_SHARE = 0.2


class Network:
    """Every tour that keeps the windows sets out at `first_time`, and is back by `last_time`.

    That day is cut into periods, and each period into ticks.

    Attributes:
        allowed: The arcs, without any loop.
        steps: [u, v] is at most the time from the service at u to the arrival at v.
        is_timed: Whether the times are of any use. If not, they are all 0.
    """

    def __init__(self, graph: Graph, tuning: Tuning) -> None:
        order = graph.rules.order
        assert order is not None and graph.rules.optional is not None
        self.graph = graph
        self.origin = order.origin
        self.optional = graph.rules.optional
        self.allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
        self.is_timed = False
        self.steps = np.zeros((graph.n, graph.n))
        self.opens = np.zeros(graph.n)
        self.closes = np.zeros(graph.n)
        self.first_time = 0.0
        self.last_time = 0.0
        self.room = 0.0
        if order.narrowed is not None:
            self._take_times(*order.narrowed)

        self.period_count = 1
        self.period_ticks = 1
        self.periods_per_time = 0.0
        if self.is_timed:
            self.period_count = min(tuning.most_periods, tuning.most_rest_entries // graph.n)
            # A power of two scales times without rounding, so that periods and ticks agree.
            self.period_ticks = 1 << (tuning.day_ticks // self.period_count).bit_length() - 1
            self.periods_per_time = (self.period_count - 1) / (self.last_time - self.first_time)

    def time_left(self) -> Floats:
        """For each period, the most time from a moment in it to the end of the day."""
        if not self.is_timed:
            return np.zeros(1)
        passed = np.arange(self.period_count) / self.periods_per_time
        return (self.last_time - self.first_time) - passed + self.room

    def tick_of(self, times: Floats) -> Vertices:
        """Times before the day have the tick -1, and those after it one more than its last."""
        ticks = (times - self.first_time) * self.periods_per_time * self.period_ticks
        return self._whole(ticks)

    @cached_property
    def step_ticks(self) -> Vertices:
        """[v, u] is for the arc from u to v."""
        return self._whole(self.steps.T * (self.periods_per_time * self.period_ticks))

    @cached_property
    def tails(self) -> Vertices:
        """For each vertex, all others. The sooner one can lead to it, the earlier it is listed."""
        order = self.graph.rules.order
        assert order is not None and order.timing is not None
        waits = self.opens - (self.closes[:, None] + self.steps)
        costs = np.where(self.allowed, order.timing.travel + _WAIT_SHARE * waits.clip(0), np.inf)
        return least_in_rows(costs.T, self.graph.n)

    def cycle_partners(self, width: int) -> Vertices:
        """For each vertex, those from which a walk would most likely come back to it."""
        order = self.graph.rules.order
        assert order is not None and order.timing is not None
        travel = order.timing.travel
        is_in_time = (self.opens[:, None] + self.steps) + self.steps.T <= self.closes[:, None]
        costs = np.where(is_in_time & self.allowed & self.allowed.T, travel + travel.T, np.inf)
        costs[:, self.origin] = np.inf
        return least_in_rows(costs, width)

    def _whole(self, ticks: Floats) -> Vertices:
        beyond = self.period_count * self.period_ticks
        return np.ascontiguousarray(np.floor(ticks.clip(-1, beyond)), dtype=np.int32)

    def _take_times(self, opens: Floats, closes: Floats, service: Floats, travel: Floats) -> None:
        origin = self.origin
        steps = np.where(self.allowed, service[:, None] + travel, 0)
        may_be_last = self.allowed[:, origin]
        first_time = float(opens[origin])
        last_opening = opens.max(where=self.allowed.any(axis=0), initial=first_time)
        last_time = min(
            closes[origin],
            (closes + steps[:, origin]).max(where=may_be_last, initial=first_time),
            last_opening + steps.max(axis=1).sum(),
        )
        if not _SHORTEST_DAY < last_time - first_time < _LONGEST_DAY:
            return
        largest_time = max(abs(first_time), abs(last_time))
        self.is_timed = True
        self.room = _ROOM_PER_TOUR * largest_time
        self.first_time = first_time
        self.last_time = float(last_time) + self.room
        self.steps = (steps - _ROOM_PER_ARC * largest_time).clip(0, _LONGEST_DAY)
        self.opens = (opens - self.room).clip(first_time, 2 * self.last_time - first_time)
        self.closes = np.minimum(closes, self.last_time)
        self.closes[origin] = self.last_time


def least_in_rows(costs: Floats, width: int) -> Vertices:
    """For each row, the columns of up to `width` least costs, the least first. Not its own."""
    n = len(costs)
    width = min(width, n - 1)
    others = costs[~np.eye(n, dtype=bool)].reshape(n, n - 1)
    columns = np.argsort(others, axis=1, kind="stable")[:, :width]
    return np.ascontiguousarray(columns + (columns >= np.arange(n)[:, None]), dtype=np.int32)
