"""Precedences and time windows: which tours keep them, and what they imply.

A tour is laid out as a line from a source to a sink, two more nodes after the user's vertices. The
sink of a closed tour is its return to the start.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .records import Array, Certificate

_ROUNDS = 8
_ROOM = 2.0**-34  # of the furthest time, for the rounding of all sums along a tour and here
_NO_DEADLINE = 1e300


class Line(NamedTuple):
    """What holds for every tour that obeys. Without windows, all times are 0."""

    allowed: Array
    before: Array
    steps: Array  # from the start of service at an arc's tail to the arrival at its head
    quickest: Array  # the same by any way
    opens: Array
    closes: Array

    def has_no_tour_with(self, arcs: list[tuple[int, int]]) -> bool:
        """Whether the arcs branch, close a cycle, or hold a path that misses a window."""
        following, heads = dict(arcs), {head for _, head in arcs}
        if not len(following) == len(heads) == len(arcs):
            return True
        for node in following.keys() - heads:
            time = self.opens[node]
            while node in following:
                tail, node = node, following.pop(node)
                time = max(time + self.steps[tail, node], self.opens[node])
                if time > self.closes[node]:
                    return True
        return bool(following)


class Order:
    """`allowed` and `required` are the user's edges, a required edge both ways if `either_way`."""

    def __init__(self, proof: Certificate, path: bool, allowed: Array, required: Array) -> None:
        self.n = n = len(allowed)
        self.source, self.sink, self.closed = n, n + 1, not path
        self.start = proof.start if path else int(proof.arrays["order"][0, 0])
        self.end, self.either_way = proof.end, proof.pairs_hold_either_way
        self._allowed, self._required = allowed, required
        self._pairs, self.timed = proof.arrays["precedences"], len(proof.arrays["windows"]) > 0
        self.earliest, self.latest, self.service = np.zeros((3, n))
        self.travel = np.zeros((n, n))
        if self.timed:
            self.earliest, self.latest, self.service = proof.arrays["windows"].T
            self.travel = proof.arrays["travel"]

    def time_at(self, heads: Array | int, tails: Array, times: Array) -> Array:
        """When service begins, given when it began at the vertex before."""
        arrivals = (times + self.service[tails]) + self.travel[tails, heads]
        return np.asarray(np.maximum(arrivals, self.earliest[heads]))

    def is_on_time(self, vertices: Array | int, times: Array) -> Array:
        return np.asarray((times <= self.latest[vertices]) & (times < np.inf))

    def may_go_on(self, unseen: Array, ends: Array, v: int, times: Array) -> Array:
        """Which paths can be served at v next at these times, and leave nothing out of reach."""
        line, vertices = self.line, np.arange(self.n)
        fit = self.is_on_time(v, times)
        if self.timed:
            due = np.where(unseen, (line.closes - line.quickest[v])[: self.n], np.inf)
            fit &= times <= due.min(axis=1)
        if self.either_way:
            # The start of a closed tour is met again, so its edges are not left behind.
            is_open = (vertices != self.start) | (not self.closed)
            missed = self._required[ends] & unseen & (vertices != v)
            fit &= ~(missed.any(axis=1) & is_open[ends])
            missed = self._required[v] & ~unseen & (vertices != ends[:, None])
            fit &= ~(missed & (is_open | (unseen.sum(axis=1) > 1)[:, None])).any(axis=1)
        return fit

    def keeps_precedences(self, tours: Array) -> Array:
        earlier, later = self._pairs.T
        kept = np.array([(row[earlier] < row[later]).all() for row in np.argsort(tours)])
        return np.asarray(kept & (self.start is None or tours[:, 0] == self.start))

    def keeps_windows(self, tours: Array) -> Array:
        stops = np.column_stack([tours, tours[:, 0]]) if self.closed else tours
        times = self.earliest[stops[:, 0]]
        kept = self.is_on_time(stops[:, 0], times)
        for at in range(1, stops.shape[1]):
            times = self.time_at(stops[:, at], stops[:, at - 1], times)
            kept &= self.is_on_time(stops[:, at], times)
        return kept

    @cached_property
    def line(self) -> Line:
        allowed, before = self._first_arcs(), _transitive(self._first_precedences())
        allowed &= _keeping(before)
        steps = self._on_line(self.service[:, None] + self.travel, 0.0)
        allowed &= steps < np.inf
        opens = np.append(self.earliest, [self.earliest.min()] * 2)
        back = self.latest[self.start] if self.closed else np.inf
        closes = np.append(self.latest, [np.inf, back])
        furthest = max(abs(opens).max(), abs(closes[closes < np.inf]).max(initial=0))
        closes = np.minimum(closes + _ROOM * furthest, _NO_DEADLINE)
        if not self.timed:
            return Line(allowed, before, steps, steps, opens, closes)
        quickest = np.where(allowed, steps, np.inf)
        np.fill_diagonal(quickest, 0)
        for middle in range(self.n):
            np.minimum(quickest, quickest[:, middle, None] + quickest[middle], out=quickest)
        for _ in range(_ROUNDS):
            preceded = np.where(before, opens[:, None] + quickest, -np.inf).max(axis=0)
            opens = np.maximum(opens, preceded)
            before = _transitive(before | (opens[:, None] + quickest > closes).T)
            allowed &= _keeping(before) & (opens[:, None] + steps <= closes)
            entered = np.where(allowed, opens[:, None] + steps, np.inf).min(axis=0)
            left = np.where(allowed, closes - steps, -np.inf).max(axis=1)
            entered[self.source], left[self.sink] = -np.inf, np.inf
            followed = np.where(before, closes - quickest, np.inf).min(axis=1)
            opens, closes = np.maximum(opens, entered), np.minimum.reduce([closes, left, followed])
        return Line(allowed, before, steps, quickest, opens, closes)

    def longest_travel(self) -> float:
        """A bound on a tour's sum of travel times: its last deadline, less all else before it."""
        line, last = self.line, self.sink if self.end is None else self.end
        steps = (
            line.steps[:, last]
            if self.closed or last != self.sink
            else np.pad(self.service, (0, 2))
        )
        arrivals = np.where(line.allowed[:, last], line.closes + steps, -np.inf)
        first = self.earliest.min() if self.start is None else self.earliest[self.start]
        service = self.service[np.arange(self.n) != self.end].sum()
        return float(min(line.closes[last], arrivals.max()) - first - service)

    def is_passage(self, tails: Array, heads: Array) -> bool:
        """Whether each tour has an arc from one set of nodes to another.

        That is so if they hold the ends of a required edge. It is also so if the line has to lead
        from a tail to a head, and can meet no node on the way that is in neither set.
        """
        entered = heads[: self.n].copy()
        if self.closed:
            entered[self.start] = heads[self.sink]
        counted = tails[: self.n, None] & entered
        if not self.closed:
            counted |= ~self.line.allowed[: self.n, : self.n]  # a way that no path takes
        if (self._required & counted & (counted.T | (not self.either_way))).any():
            return True
        if (tails & heads).any():
            return False
        before = self.line.before
        others = ~(tails | heads)
        if heads[self.sink] and tails.any() and before[others][:, tails].any(axis=1).all():
            return True  # the last tail is followed by a head
        if tails[self.source] and heads.any() and before[heads][:, others].any(axis=0).all():
            return True  # the first head follows a tail
        not_earlier = ~before[others][:, tails].T
        not_later = ~before[heads][:, others].T
        between = not_earlier.astype(np.float32) @ not_later.astype(np.float32)
        return bool((before[tails][:, heads] & (between == 0)).any())

    def _on_line(self, matrix: Array, to_the_ends: bool | float) -> Array:
        line = np.pad(matrix, (0, 2))
        line[self.source, : self.n] = to_the_ends
        line[: self.n, self.sink] = matrix[:, self.start] if self.closed else to_the_ends
        if self.closed:
            line[: self.n, self.start] = 0
        return line

    def _first_precedences(self) -> Array:
        before = np.zeros((self.n + 2, self.n + 2), dtype=bool)
        before[tuple(self._pairs.T)] = True
        vertices = np.arange(self.n)
        before[self.source, vertices] = before[vertices, self.sink] = True
        if self.start is not None:
            before[self.start, vertices[vertices != self.start]] = True
        if self.end is not None:
            before[vertices[vertices != self.end], self.end] = True
        return before

    def _first_arcs(self) -> Array:
        """No arc takes the place of a required one. At a fixed end, an edge has but one way."""
        required = self._required.copy()
        if self.either_way:
            vertices = np.arange(self.n)
            at_an_end = (vertices == self.start)[:, None] | (vertices == self.end)
            required &= at_an_end & (not self.closed)
        required = self._on_line(required, False)
        taken = required.any(axis=1, keepdims=True) | required.any(axis=0)
        return np.asarray(self._on_line(self._allowed, True) & (required | ~taken))


def _transitive(before: Array) -> Array:
    while ((wider := before | _chained(before)) != before).any():
        before = wider
    return before


def _chained(before: Array) -> Array:
    counts = before.astype(np.float32)
    return np.asarray(counts @ counts > 0)


def _keeping(before: Array) -> Array:
    """The arcs that neither go back nor skip a node."""
    return ~(before.T | _chained(before))
