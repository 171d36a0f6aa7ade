"""What rules of order imply for every tour that keeps them, derived without rounding.

A tour is laid out as a line from a source to a sink, two more nodes after the user's vertices. The
sink of a closed tour is its return to the start. Times are the integers of a `TimeGrid`.
"""

from fractions import Fraction

import numpy as np

from .order import Order
from .records import Array
from .time_grid import NO_DEADLINE, TOO_LATE, TimeGrid, earlier_by

_ROUNDS = 8  # of narrowing: more than the solver makes, since the checker has to find all it found


class Line:
    """`allowed` and `before` are masks of nodes. Service at a node begins within its window."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self._n = order.n
        self.source = order.n
        self.sink = order.n + 1
        self.before = _transitive(self._given_precedences())
        self.allowed = self._given_arcs() & _keeping(self.before)
        self.allowed &= ~self._on_line(order.travel == np.inf, False)

        earliest, latest = self._given_windows()
        self._grid = TimeGrid(earliest, latest)
        self._opens = self._grid.times(earliest)
        self._closes = self._grid.deadlines(latest)
        # From the start of service at an arc's tail to the arrival at its head.
        self._steps = self._on_line(self._grid.steps(order.service, order.travel), 0)
        # The same by any way.
        self._quickest = self._steps
        if order.timed:
            self._find_quickest_ways()
            for _ in range(_ROUNDS):
                self._narrow()

    def has_no_tour_with(self, arcs: list[tuple[int, int]]) -> bool:
        """Whether the arcs branch, close a cycle, or hold a path that misses a window."""
        following = dict(arcs)
        heads = {head for _, head in arcs}
        if not len(following) == len(heads) == len(arcs):
            return True
        for tail in following.keys() - heads:
            time = self._opens[tail]
            while tail in following:
                head = following.pop(tail)
                arrival = min(time + self._steps[tail, head], TOO_LATE)
                time = max(arrival, self._opens[head])
                if time > self._closes[head]:
                    return True
                tail = head
        return bool(following)

    def can_reach(self, unseen: Array, v: int, times: Array) -> Array:
        """Which paths, served at v at these times in floats, can reach each vertex still unseen."""
        if not self._order.timed:
            return np.ones(len(times), dtype=bool)
        departures = earlier_by(self._closes, self._quickest[v])[: self._n]
        due = np.where(unseen, departures, NO_DEADLINE).min(axis=1)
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
            ends = [
                self._longest_until(v) + Fraction(order.service[v]) + Fraction(legs[v])
                for v in tails.tolist()
            ]
            bounds.append(max(ends) - service)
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
            return True  # the last tail is followed by a head
        if tails[self.source] and heads.any() and before[heads][:, others].any(axis=0).all():
            return True  # the first head follows a tail
        not_earlier = ~before[others][:, tails].T
        not_later = ~before[heads][:, others].T
        return bool((before[tails][:, heads] & ~_chained(not_earlier, not_later)).any())

    def _holds_a_required_edge(self, tails: Array, heads: Array) -> bool:
        order = self._order
        entered = heads[: self._n].copy()
        if order.closed:
            entered[order.start] = heads[self.sink]
        counted = tails[: self._n, None] & entered
        if not order.closed:
            counted |= ~self.allowed[: self._n, : self._n]  # a way that no path takes
        if order.either_way:
            counted = counted & counted.T
        return bool((order.required & counted).any())

    def _longest_until(self, node: int) -> Fraction:
        """The most service and travel time that can come before a node with a deadline."""
        first = self.source if self._order.start is None else self._order.start
        points = int(self._closes[node]) - int(self._opens[first])
        return self._grid.longest_span(points, steps=self._n)

    def _find_quickest_ways(self) -> None:
        """A node from which no way leads to another comes after it, deadline or not."""
        nodes = np.eye(self._n + 2, dtype=bool)
        self.before |= ~_transitive(self.allowed | nodes).T
        quickest = np.where(self.allowed, self._steps, TOO_LATE)
        np.fill_diagonal(quickest, 0)
        for middle in range(self._n):
            np.minimum(quickest, quickest[:, middle, None] + quickest[middle], out=quickest)
        self._quickest = quickest

    def _narrow(self) -> None:
        """The windows exclude orders and arcs, and those that are left narrow the windows."""
        preceded = self._opens[:, None] + self._quickest
        self._open_no_sooner(preceded.max(axis=0, where=self.before, initial=-TOO_LATE))

        is_missed_after = self._opens[:, None] + self._quickest > self._closes
        self.before = _transitive(self.before | is_missed_after.T)
        arrivals = self._opens[:, None] + self._steps
        self.allowed &= _keeping(self.before) & (arrivals <= self._closes)

        entered = arrivals.min(axis=0, where=self.allowed, initial=TOO_LATE)
        entered[self.source] = -TOO_LATE
        self._open_no_sooner(entered)

        departures = earlier_by(self._closes, self._steps)
        left = departures.max(axis=1, where=self.allowed, initial=-TOO_LATE)
        left[self.sink] = NO_DEADLINE
        departures = earlier_by(self._closes, self._quickest)
        followed = departures.min(axis=1, where=self.before, initial=NO_DEADLINE)
        self._closes = np.minimum.reduce([self._closes, left, followed])

    def _open_no_sooner(self, times: Array) -> None:
        self._opens = np.maximum(self._opens, times).clip(max=TOO_LATE)

    def _on_line(self, matrix: Array, to_the_ends: bool | float) -> Array:
        """The matrix with the arcs from the source and to the sink."""
        order = self._order
        line = np.pad(matrix, (0, 2))
        line[self.source, : self._n] = to_the_ends
        line[: self._n, self.sink] = to_the_ends
        if order.closed:
            line[: self._n, self.sink] = matrix[:, order.start]
            line[: self._n, order.start] = 0
        return line

    def _given_windows(self) -> tuple[Array, Array]:
        """Leaves out the times that bind no path, since a far one would coarsen the grid."""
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
        before = np.zeros((self._n + 2, self._n + 2), dtype=bool)
        before[tuple(order.precedences.T)] = True
        vertices = np.arange(self._n)
        before[self.source, vertices] = True
        before[vertices, self.sink] = True
        if order.start is not None:
            before[order.start, vertices[vertices != order.start]] = True
        if order.end is not None:
            before[vertices[vertices != order.end], order.end] = True
        return before

    def _given_arcs(self) -> Array:
        """No arc takes the place of a required one. At a fixed end, an edge has but one way."""
        order = self._order
        required = order.required.copy()
        if order.either_way:
            vertices = np.arange(self._n)
            at_an_end = (vertices == order.start)[:, None] | (vertices == order.end)
            required &= at_an_end & (not order.closed)
        required = self._on_line(required, False)
        taken = required.any(axis=1, keepdims=True) | required.any(axis=0)
        return np.asarray(self._on_line(order.allowed, True) & (required | ~taken))


def _transitive(relation: Array) -> Array:
    while True:
        wider = relation | _chained(relation, relation)
        if (wider == relation).all():
            return relation
        relation = wider


def _chained(first: Array, second: Array) -> Array:
    """The product of two masks. It counts in floats for speed, and such small counts are exact."""
    return np.asarray(first.astype(np.float32) @ second.astype(np.float32) > 0)


def _keeping(before: Array) -> Array:
    """The arcs that neither go back nor skip a node."""
    return ~(before.T | _chained(before, before))
