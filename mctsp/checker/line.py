"""What rules of order imply for every tour that keeps them, derived without rounding.

A tour is laid out as a line from a source to a sink, two more nodes after the user's vertices. The
sink of a closed tour is its return to the start. Times are the integers of a `TimeGrid`.
"""

from fractions import Fraction

import numpy as np

from .order import Order
from .records import Array
from .time_grid import NO_DEADLINE, TOO_LATE, TimeGrid, earlier_by

# These are more rounds than the solver makes, since the checker has to find all that it found.
_NARROWING_ROUNDS = 8


class Line:
    """`allowed[u, v]` says that a tour may take the arc, and `before[u, v]` that u comes first.

    In every tour, service at a node begins between the times at which its window opens and closes.
    """

    def __init__(self, order: Order) -> None:
        self._order = order
        self._n = order.n
        self.source = order.n
        self.sink = order.n + 1
        self.size = order.n + 2
        self.before = self._closed(self._given_precedences())
        takes_forever = self._on_line(order.travel == np.inf, False)
        self.allowed = self._given_arcs() & self._arcs_keeping(self.before) & ~takes_forever

        earliest, latest = self._given_windows()
        self._grid = TimeGrid(earliest, latest)
        self._opens = self._grid.times(earliest)
        self._closes = self._grid.deadlines(latest)
        # A step is the time from the start of service at an arc's tail to the arrival at its head.
        self._steps = self._on_line(self._grid.steps(order.service, order.travel), 0)
        # This is the least such time by any path.
        self._quickest = self._steps
        if order.timed:
            self._apply_windows()

    def has_no_tour_with(self, arcs: list[tuple[int, int]]) -> bool:
        """Whether the arcs branch, close a cycle, or hold a path that misses a window."""
        successor_of = dict(arcs)
        heads = {head for _, head in arcs}
        if len(successor_of) < len(arcs) or len(heads) < len(arcs):
            return True
        path_starts = successor_of.keys() - heads
        for tail in path_starts:
            time = self._opens[tail]
            while tail in successor_of:
                head = successor_of.pop(tail)
                arrival = min(time + self._steps[tail, head], TOO_LATE)
                time = max(arrival, self._opens[head])
                if time > self._closes[head]:
                    return True
                tail = head
        return len(successor_of) > 0  # The arcs that lie on no path form cycles.

    def can_reach(self, unseen: Array, v: int, times: Array) -> Array:
        """Which paths, served at v at these times in floats, can reach each vertex still unseen."""
        if not self._order.timed:
            return np.ones(len(times), dtype=bool)
        latest_at_v = earlier_by(self._closes, self._quickest[v])[: self._n]
        due = np.where(unseen, latest_at_v, NO_DEADLINE).min(axis=1)
        return np.asarray(self._grid.times(times) <= due)

    def longest_travel(self) -> Fraction | None:
        """A bound on a tour's exact sum of travel times, or None if the deadlines set none."""
        order = self._order
        last = self.sink if order.end is None else order.end
        served = [v for v in range(self._n) if v != order.end]
        service = sum(map(Fraction, order.service[served]))
        bounds = []
        if self._closes[last] != NO_DEADLINE:
            bounds.append(self._longest_until(last) - service)

        # The last step need not have a deadline, if every vertex that it can begin at has one.
        tails = np.flatnonzero(self.allowed[: self._n, last])
        if len(tails) and (self._closes[tails] != NO_DEADLINE).all():
            legs = self._on_line(order.travel, 0.0)[:, last]
            durations = [
                self._longest_until(v) + Fraction(order.service[v]) + Fraction(legs[v])
                for v in tails.tolist()
            ]
            bounds.append(max(durations) - service)
        return min(bounds, default=None)

    def is_passage(self, tails: Array, heads: Array) -> bool:
        """Whether each tour has an arc from one set of nodes to another.

        That is so if they hold the ends of a required edge. It is also so if the line has to lead
        from a tail to a head, and can meet no node on the way that is in neither set.
        """
        if self._holds_a_required_edge(tails, heads):
            return True
        if (tails & heads).any():
            return False
        before = self.before
        others = ~(tails | heads)
        if heads[self.sink] and tails.any() and before[others][:, tails].any(axis=1).all():
            return True  # The last tail is followed by a head.
        if tails[self.source] and heads.any() and before[heads][:, others].any(axis=0).all():
            return True  # The first head follows a tail.
        # Otherwise some tail has to come before some head, with no other node possible in between.
        may_follow_tail = ~before[others][:, tails].T
        may_precede_head = ~before[heads][:, others].T
        may_be_separated = composed(may_follow_tail, may_precede_head)
        return bool((before[tails][:, heads] & ~may_be_separated).any())

    def _holds_a_required_edge(self, tails: Array, heads: Array) -> bool:
        """Whether every way to take some required edge leads from `tails` to `heads`."""
        order = self._order
        entered = heads[: self._n].copy()
        if order.closed:
            entered[order.start] = heads[self.sink]
        counted = tails[: self._n, None] & entered
        if not order.closed:
            counted |= ~self.allowed[: self._n, : self._n]  # No path takes these arcs anyway.
        if order.either_way:
            counted = counted & counted.T
        return bool((order.required & counted).any())

    def _longest_until(self, node: int) -> Fraction:
        """The most service and travel time that can come before a node with a deadline."""
        first = self.source if self._order.start is None else self._order.start
        points = int(self._closes[node]) - int(self._opens[first])
        return self._grid.longest_span(points, steps=self._n)

    def _closed(self, before: Array) -> Array:
        """The precedences with all that follow from them."""
        return transitive(before)

    def _arcs_keeping(self, before: Array) -> Array:
        """The arcs that neither go against a precedence nor skip a node that has to lie between."""
        return ~(before.T | composed(before, before))

    def _apply_windows(self) -> None:
        is_reachable = transitive(self.allowed | np.eye(self.size, dtype=bool))
        # A node from which no path leads to another comes after it, deadline or not.
        self.before |= ~is_reachable.T
        self._find_quickest_ways()
        for _ in range(_NARROWING_ROUNDS):
            self._narrow()

    def _find_quickest_ways(self) -> None:
        """Finds the least time between all pairs of nodes, by Floyd and Warshall's algorithm."""
        quickest = np.where(self.allowed, self._steps, TOO_LATE)
        np.fill_diagonal(quickest, 0)
        for middle in range(self._n):
            np.minimum(quickest, quickest[:, middle, None] + quickest[middle], out=quickest)
        self._quickest = quickest

    def _narrow(self) -> None:
        """The windows exclude orders and arcs, and those that are left narrow the windows."""
        # A node is served no sooner than it can be reached from each node that comes before it.
        soonest = self._opens[:, None] + self._quickest
        self._open_no_sooner(soonest.max(axis=0, where=self.before, initial=-TOO_LATE))

        # A node that would be missed after another comes before it.
        is_missed_after = self._opens[:, None] + self._quickest > self._closes
        self.before = transitive(self.before | is_missed_after.T)
        arrivals = self._opens[:, None] + self._steps
        self.allowed &= self._arcs_keeping(self.before) & (arrivals <= self._closes)

        # Each node but the source is entered by some allowed arc.
        first_arrivals = arrivals.min(axis=0, where=self.allowed, initial=TOO_LATE)
        first_arrivals[self.source] = -TOO_LATE
        self._open_no_sooner(first_arrivals)
        self._close_in_time_to_go_on()

    def _close_in_time_to_go_on(self) -> None:
        """A node is served in time for some allowed arc, and for every node that comes after it."""
        latest_by_arc = earlier_by(self._closes, self._steps)
        for_some_arc = latest_by_arc.max(axis=1, where=self.allowed, initial=-TOO_LATE)
        for_some_arc[self.sink] = NO_DEADLINE
        latest_by_path = earlier_by(self._closes, self._quickest)
        for_later_nodes = latest_by_path.min(axis=1, where=self.before, initial=NO_DEADLINE)
        self._closes = np.minimum.reduce([self._closes, for_some_arc, for_later_nodes])

    def _open_no_sooner(self, times: Array) -> None:
        self._opens = np.maximum(self._opens, times).clip(max=TOO_LATE)

    def _on_line(self, matrix: Array, to_the_ends: bool | float) -> Array:
        """Extends a matrix by the arcs from the source and to the sink, which get one entry.

        For a closed tour, the arcs into the start become those into the sink.
        """
        order = self._order
        line = np.pad(matrix, (0, 2))
        line[self.source, : self._n] = to_the_ends
        line[: self._n, self.sink] = to_the_ends
        if order.closed:
            line[: self._n, self.sink] = matrix[:, order.start]
            line[: self._n, order.start] = 0
        return line

    def _given_windows(self) -> tuple[Array, Array]:
        """Each node's earliest and latest time.

        Times that bind no path are left out, since a far one would coarsen the grid.
        """
        order = self._order
        earliest = order.earliest.copy()
        latest = np.append(order.latest, [np.inf, np.inf])
        if order.closed:
            latest[self.sink] = latest[order.start]
        elif order.start is not None:
            latest[order.start] = np.inf
        if order.end is not None and self._n > 1:
            earliest[order.end] = np.delete(earliest, order.end).min()
        return np.append(earliest, [earliest.min()] * 2), latest

    def _given_precedences(self) -> Array:
        order = self._order
        before = np.zeros((self.size, self.size), dtype=bool)
        earlier, later = order.precedences.T
        before[earlier, later] = True
        vertices = np.arange(self._n)
        before[self.source, vertices] = True
        before[vertices, self.sink] = True
        if order.start is not None:
            before[order.start, vertices[vertices != order.start]] = True
        if order.end is not None:
            before[vertices[vertices != order.end], order.end] = True
        return before

    def _given_arcs(self) -> Array:
        """The allowed arcs, less those that share their tail or their head with a required one."""
        required = self._on_line(self._required_arcs(), False)
        shares_an_end = required.any(axis=1, keepdims=True) | required.any(axis=0)
        return np.asarray(self._on_line(self._order.allowed, True) & (required | ~shares_an_end))

    def _required_arcs(self) -> Array:
        """An edge that is required either way has a known direction only at a path's fixed end."""
        order = self._order
        if not order.either_way:
            return order.required
        if order.closed:
            return np.zeros_like(order.required)
        vertices = np.arange(self._n)
        at_an_end = (vertices == order.start)[:, None] | (vertices == order.end)
        return np.asarray(order.required & at_an_end)


def transitive(relation: Array) -> Array:
    """The transitive closure."""
    while True:
        wider = relation | composed(relation, relation)
        if (wider == relation).all():
            return relation
        relation = wider


def composed(first: Array, second: Array) -> Array:
    """The composition of two relations. It counts in floats for speed, which is exact here."""
    return np.asarray(first.astype(np.float32) @ second.astype(np.float32) > 0)
