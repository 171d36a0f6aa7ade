"""Which tours count, and whether those of the front are among them and have their values."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .line import Line
from .objective import Objective
from .order import Order
from .records import Array, Certificate, Claim, require
from .tolerance import equal_within, rounding_of_sum


class Question:
    """The weights and constraints, on the user's vertices."""

    def __init__(self, weights: Sequence[Array], claim: Claim, proof: Certificate) -> None:
        self.k, self.n = k, n = len(weights), len(weights[0])
        self.path, self.start, self.end = claim.path, proof.start, proof.end
        self.directed, self.edges = proof.directed, n - 1 if claim.path or n == 1 else n
        listed = proof.forbidden_mask(n)
        infinite = np.zeros((n, n), dtype=bool)
        for matrix, sign in zip(weights, claim.signs, strict=True):
            infinite |= matrix == -sign * np.inf
        self.allowed = ~(listed | infinite | np.eye(n, dtype=bool))
        self.required = np.zeros((n, n), dtype=bool)
        self.required[tuple(proof.arrays["required"].T)] = True
        self.pairs = np.count_nonzero(self.required)
        if proof.pairs_hold_either_way:
            self.required |= self.required.T
            self.pairs = np.count_nonzero(np.triu(self.required))
        if not self.directed:
            for mask in (listed, infinite):
                require((mask == mask.T).all(), "an edge is forbidden one way only")
        self.order = None
        if proof.is_ordered:
            self.order = Order(proof, claim.path, self.allowed, self.required)
        parts = zip(weights, claim.signs, proof.shifts, proof.units, strict=True)
        self.objectives = [
            Objective(matrix, self.allowed, self.edges, *rest) for matrix, *rest in parts
        ]
        self.tolerance = equal_within(n, k) if self.objectives[0].is_float else Fraction(0)
        self.limits = [
            (i, way, limit)
            for way, limits in ((1, proof.at_least), (-1, proof.at_most))
            for i, limit in enumerate(limits)
            if limit is not None
        ]
        # No tour that counts has fewer ticks than `lowest`, or more than `highest` and `ceilings`.
        self.lowest, self.highest = (
            [self._extreme(o, w) for o in self.objectives] for w in (-1, 1)
        )
        self.ceilings: dict[int, int] = {}
        for i, way, limit in self.limits:
            self._narrow(i, way, Fraction(limit))
        if self.order is not None and self.order.timed and not proof.enumerated:
            self._limit_travel(self.order)
        # The most ticks that taking the better direction of each edge adds to a tour.
        self.flattery = [0 if self.directed else self._flattery(each) for each in self.objectives]
        # What a proof may add up: each objective, and then its negation if it has a ceiling.
        self.criteria = [(i, 1) for i in range(k)] + [(i, -1) for i in self.ceilings]

    @cached_property
    def line(self) -> Line:
        """What the rules of order imply. There have to be some."""
        assert self.order is not None
        return Line(self.order)

    def check_tours(self, claim: Claim) -> Array:
        """Returns their ticks, a row for each."""
        for i, each in enumerate(self.objectives):
            require(
                claim.offsets[i].item() == each.offset, f"offset {i} is not {float(each.offset)}"
            )
            if claim.best_weights is not None:
                modest = each.sign * claim.best_weights[i] <= each.sign * each.best
                require(modest, f"no weight of objective {i} is as good as the front says")
        parts = range(0, len(claim.tours), chunk_rows := 10**5 // self.n + 1)
        return np.vstack(
            [self._checked(claim, slice(first, first + chunk_rows)) for first in parts]
        )

    def rules_on(self, tours: Array) -> Iterator[tuple[Any, str]]:
        """For each rule but the limits: which tours keep it, and what the others do."""
        arcs = self._arcs(tours)
        yield self.allowed[arcs].all(axis=1), "uses a forbidden edge"
        yield self.required[arcs].sum(axis=1) >= self.pairs, "lacks a required edge"
        if self.order is not None:
            yield self.order.keeps_precedences(tours), "breaks a precedence"
            yield self.order.keeps_windows(tours), "misses a window"

    def _arcs(self, tours: Array) -> tuple[Array, Array]:
        count = self.edges if self.n > 1 else 0
        return tours[:, :count], np.roll(tours, -1, axis=1)[:, :count]

    def _checked(self, claim: Claim, rows: slice) -> Array:
        def expect(holds: Any, fault: str) -> None:
            require(np.all(holds), f"tour {rows.start + np.argmin(holds)} {fault}")

        tours, values = claim.tours[rows], claim.values[rows].astype(object)
        expect((np.sort(tours) == np.arange(self.n)).all(axis=1), "does not visit each vertex once")
        for column, vertex in ((0, self.start), (-1, self.end)):
            expect(vertex is None or tours[:, column] == vertex, "has a wrong end")
        for holds, fault in self.rules_on(tours):
            expect(holds, fault)
        arcs, sums = self._arcs(tours), []
        for i, each in enumerate(self.objectives):
            ticks = each.ticks(each.weights[arcs])
            sums.append(ticks.sum(axis=1, initial=0))
            errors = abs(each.value(sums[i]) - [*map(Fraction, values[:, i])])
            sizes = abs(ticks * each.sign + int(each.shift / each.tick)).sum(axis=1, initial=0)
            room = sizes * each.tick * rounding_of_sum(self.n) if each.is_float else 0
            expect(errors <= room, f"does not have its stated value in objective {i}")
        for i, way, limit in self.limits:
            expect(way * values[:, i] >= way * limit, f"breaks the limit {limit} in objective {i}")
        return np.column_stack(sums)

    def _extreme(self, objective: Objective, way: int) -> int:
        """A tour leaves each vertex once, and a path all but one."""
        masked = np.ma.masked_array(objective.weights, ~self.allowed)
        rows = masked.max(axis=1) if way == objective.sign else masked.min(axis=1)
        return way * int(sum(sorted(way * objective.ticks(rows.compressed()))[::-1][: self.edges]))

    def _flattery(self, objective: Objective) -> int:
        there, back = objective.weights, objective.weights.T
        gaps = np.maximum(there, back) - np.minimum(there, back)
        slight = gaps <= np.abs(there) * 2.0**-20 if objective.is_float else there == back
        require(slight.all(), "the certificate is for symmetric weights, and these are not")
        return math.ceil(self.edges * Fraction(gaps.max().item()) / objective.tick)

    def _limit_travel(self, order: Order) -> None:
        """The windows limit a minimised objective that is nowhere more than the travel time."""
        longest = self.line.longest_travel()
        # Beyond this, an integer weight could be rounded when it is compared with a time.
        if longest is None or longest >= 2**52:
            return
        for i, each in enumerate(self.objectives):
            is_shorter = (each.weights <= order.travel)[self.allowed].all()
            if each.sign < 0 and is_shorter:
                self.lowest[i] = max(self.lowest[i], math.ceil(each.ticks_at(longest)))

    def _narrow(self, i: int, way: int, limit: Fraction) -> None:
        """A tour within rounding of a limit need not be covered, where sums are rounded at all."""
        each = self.objectives[i]
        sums = np.array([limit], dtype=object)
        size = max(*each.magnitudes.sizes(sums), *each.magnitudes.terms(sums))
        if size >= 2**52 * each.grain:
            limit += way * self.tolerance * size
        if way == each.sign:
            self.lowest[i] = max(self.lowest[i], math.ceil(each.ticks_at(limit)))
        else:
            self.ceilings[i] = math.floor(each.ticks_at(limit))
            self.highest[i] = min(self.highest[i], self.ceilings[i])
