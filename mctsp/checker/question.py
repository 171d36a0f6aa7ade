"""Which tours count, and the range in which their values lie."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .line import Line
from .objective import Objective
from .order import Order
from .records import Array, Certificate, Claim, require
from .tolerance import equal_within

# Floats count as symmetric if the two directions of each edge differ by at most this share.
_SYMMETRY_TOLERANCE = 2.0**-20
# A float64 holds every integer below this, with a bit to spare.
_SURELY_EXACT = 2**52


class Limit(NamedTuple):
    """The user's limit on one objective's value: `way` is 1 for at least, and -1 for at most."""

    objective: int
    way: int
    value: Any


class Question:
    """The weights and constraints, on the user's vertices."""

    def __init__(self, weights: Sequence[Array], claim: Claim, proof: Certificate) -> None:
        self.k = len(weights)
        self.n = len(weights[0])
        self.path = claim.path
        self.start = proof.start
        self.end = proof.end
        self.directed = proof.directed
        self.edges = self.n - 1 if claim.path or self.n == 1 else self.n

        self.allowed = _allowed_edges(weights, claim.signs, proof)
        self.required, self.required_count = _required_edges(self.n, proof)
        self.order = None
        if proof.is_ordered:
            self.order = Order(proof, claim.path, self.allowed, self.required)

        per_objective = zip(weights, claim.signs, proof.shifts, proof.units, strict=True)
        self.objectives = [
            Objective(matrix, self.allowed, self.edges, sign, shift, unit)
            for matrix, sign, shift, unit in per_objective
        ]
        self.is_float = self.objectives[0].is_float
        self.tolerance = equal_within(self.n, self.k) if self.is_float else Fraction(0)

        # No tour that counts has fewer ticks than `lowest`, or more than `highest` and `ceilings`.
        self.lowest = [self._extreme_ticks(objective, -1) for objective in self.objectives]
        self.highest = [self._extreme_ticks(objective, 1) for objective in self.objectives]
        self.ceilings: dict[int, int] = {}
        self.limits = _limits_of(proof)
        for limit in self.limits:
            self._apply_limit(limit)
        if self.order is not None and self.order.timed and not proof.enumerated:
            self._apply_longest_travel(self.order)

        self.symmetrisation_errors = [
            self._symmetrisation_error(objective) for objective in self.objectives
        ]
        # A criterion is a sum that a proof may use, as a pair of an objective and a way. The way is
        # 1 for each objective's gains, and -1 for the negated gains of one that has a ceiling.
        self.criteria = [(i, 1) for i in range(self.k)] + [(i, -1) for i in self.ceilings]

    @cached_property
    def line(self) -> Line:
        """What the rules of order imply. Only a question with such rules has a line."""
        assert self.order is not None
        return Line(self.order)

    def rules_on(self, tours: Array) -> Iterator[tuple[Any, str]]:
        """Yields, for each rule but the limits, which tours keep it and words for its breach."""
        arcs = self.arcs_of(tours)
        yield self.allowed[arcs].all(axis=1), "uses a forbidden edge"
        yield self.required[arcs].sum(axis=1) >= self.required_count, "lacks a required edge"
        if self.order is not None:
            yield self.order.keeps_precedences(tours), "breaks a precedence"
            yield self.order.keeps_windows(tours), "misses a window"

    def arcs_of(self, tours: Array) -> tuple[Array, Array]:
        """The tails and the heads of the tours' arcs, a row for each tour."""
        successors = np.roll(tours, -1, axis=1)
        return tours[:, : self.edges], successors[:, : self.edges]

    def _extreme_ticks(self, objective: Objective, way: int) -> int:
        """A bound on every tour's ticks: from above if `way` is 1, and from below if it is -1.

        A tour leaves each vertex by one edge, and a path leaves all vertices but one.
        """
        masked = np.ma.masked_array(objective.weights, ~self.allowed)
        row_extremes = masked.max(axis=1) if way == objective.sign else masked.min(axis=1)
        signed_ticks = way * objective.ticks(row_extremes.compressed())
        greatest = sorted(signed_ticks, reverse=True)[: self.edges]
        return way * int(sum(greatest))

    def _symmetrisation_error(self, objective: Objective) -> int:
        """The most ticks that taking the better direction of each edge adds to a tour."""
        if self.directed:
            return 0
        forward = objective.weights
        backward = objective.weights.T
        gaps = np.maximum(forward, backward) - np.minimum(forward, backward)
        if objective.is_float:
            is_symmetric = gaps <= np.abs(forward) * _SYMMETRY_TOLERANCE
        else:
            is_symmetric = forward == backward
        require(is_symmetric.all(), "the certificate is for symmetric weights, and these are not")
        return math.ceil(self.edges * Fraction(gaps.max().item()) / objective.tick)

    def _apply_longest_travel(self, order: Order) -> None:
        """The windows limit a minimised objective that is nowhere more than the travel time."""
        longest = self.line.longest_travel()
        # A larger integer weight could be rounded when it is compared with a time.
        if longest is None or longest >= _SURELY_EXACT:
            return
        for i, objective in enumerate(self.objectives):
            is_within_travel = (objective.weights <= order.travel)[self.allowed].all()
            if objective.sign < 0 and is_within_travel:
                self.lowest[i] = max(self.lowest[i], math.ceil(objective.ticks_at(longest)))

    def _apply_limit(self, limit: Limit) -> None:
        """Narrows the range of an objective's ticks to what a limit allows."""
        i = limit.objective
        objective = self.objectives[i]
        value = Fraction(limit.value)
        as_sums = np.array([value], dtype=object)
        size = max(*objective.magnitudes.sizes(as_sums), *objective.magnitudes.terms(as_sums))
        if size >= _SURELY_EXACT * objective.grain:
            # Such sums are rounded, and a tour within rounding of the limit need not be covered.
            value += limit.way * self.tolerance * size
        if limit.way == objective.sign:
            self.lowest[i] = max(self.lowest[i], math.ceil(objective.ticks_at(value)))
        else:
            self.ceilings[i] = math.floor(objective.ticks_at(value))
            self.highest[i] = min(self.highest[i], self.ceilings[i])


def _allowed_edges(weights: Sequence[Array], signs: list[int], proof: Certificate) -> Array:
    """The mask of the edges that are neither forbidden, nor infinitely bad, nor loops."""
    n = len(weights[0])
    forbidden = proof.forbidden_mask(n)
    infinitely_bad = np.zeros((n, n), dtype=bool)
    for matrix, sign in zip(weights, signs, strict=True):
        infinitely_bad |= matrix == -sign * np.inf
    if not proof.directed:
        for mask in (forbidden, infinitely_bad):
            require((mask == mask.T).all(), "an edge is forbidden one way only")
    return np.asarray(~(forbidden | infinitely_bad | np.eye(n, dtype=bool)))


def _required_edges(n: int, proof: Certificate) -> tuple[Array, int]:
    """The mask of the required edges, and how many of its entries a tour has to take."""
    required = np.zeros((n, n), dtype=bool)
    tails, heads = proof.arrays["required"].T
    required[tails, heads] = True
    if not proof.pairs_hold_either_way:
        return required, int(np.count_nonzero(required))
    required[heads, tails] = True
    return required, int(np.count_nonzero(np.triu(required)))


def _limits_of(proof: Certificate) -> list[Limit]:
    limits = []
    for way, values in ((1, proof.at_least), (-1, proof.at_most)):
        for i, value in enumerate(values):
            if value is not None:
                limits.append(Limit(i, way, value))
    return limits
