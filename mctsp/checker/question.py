"""Which tours count, and the range in which their values lie."""

import copy
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .amounts import Prizes, Time
from .clocks import Timekeeper
from .line import Line
from .objective import Objective
from .order import Order
from .records import Array, Certificate, Claim, Definition, require
from .skipping import arcs_with_loops, optional_mask, with_loops
from .skipping_line import SkippingLine
from .tolerance import equal_within
from .worst import WorstEdge

# Floats count as symmetric if the two directions of each edge differ by at most this share.
_SYMMETRY_TOLERANCE = 2.0**-20
# A float64 holds every integer below this, with a bit to spare.
_SURELY_EXACT = 2**52


AnyObjective = Objective | Prizes | Time
_Kind = TypeVar("_Kind")


class Limit(NamedTuple):
    """The user's limit on one objective's value: `way` is 1 for at least, and -1 for at most."""

    objective: int
    way: int
    value: Any


class Question:
    """The weights and constraints, on the user's vertices."""

    def __init__(
        self,
        weights: Sequence[Array],
        claim: Claim,
        proof: Certificate,
        definitions: Sequence[Definition] = (),
    ) -> None:
        self.k = len(weights)
        self.n = len(weights[0])
        self.path = claim.path
        self.start = proof.start
        self.end = proof.end
        self.directed = proof.directed
        self.edges = self.n - 1 if claim.path or self.n == 1 else self.n

        self.allowed = _allowed_edges(weights, claim.signs, proof)
        self.required, self.required_count = _required_edges(self.n, proof)
        self.optional = optional_mask(proof, self.n, claim.path)
        self.has_optional = proof.has_optional
        self.origin = proof.origin if proof.has_optional else 0  # of a closed tour
        self.order = None
        if proof.is_ordered:
            self.order = Order(proof, claim.path, self.allowed, self.required)
            has_two_origins = self.has_optional and self.order.start != self.origin
            require(claim.path or not has_two_origins, "the order does not count from the origin")

        definitions = definitions or [Definition()] * self.k
        columns = zip(definitions, weights, claim.signs, proof.shifts, proof.units, strict=True)
        self.objectives = [self._objective(*column) for column in columns]
        # These hold the objectives of each kind, by their positions.
        self.sums = self._of_type(Objective)
        self.worst_edges = self._of_type(WorstEdge)
        self.prizes = self._of_type(Prizes)
        self.times = self._of_type(Time)
        self.is_float = weights[0].dtype.kind == "f"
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
        return SkippingLine(self.order) if self.has_optional else Line(self.order)

    @cached_property
    def timekeeper(self) -> Timekeeper:
        """Only a question with rules of order has one."""
        assert self.order is not None
        return Timekeeper(self.order, list(self.times.values()))

    def edges_under(self, premise: Array) -> Array:
        """The mask of the arcs that a tour with at least these ticks can take."""
        edges = self.allowed.copy()
        for i, objective in self.worst_edges.items():
            edges &= objective.edges_reaching(premise[i])
        return edges

    def under(self, premise: Array) -> "Question":
        """The same question, about the tours whose worst edges have at least these ticks."""
        narrower = copy.copy(self)
        narrower.allowed = self.edges_under(premise)
        return narrower

    def in_ticks(self, values: Array) -> Array:
        """Turns rows of gains into the least ticks of a tour that counts and reaches them."""
        rows = []
        for value in values.tolist():
            row = list(self.lowest)
            for i, gain in enumerate(value):
                if gain > -np.inf:
                    ticks = math.ceil(Fraction(gain) / self.objectives[i].gain_per_tick)
                    row[i] = max(ticks, row[i])
            rows.append(row)
        return np.array(rows, dtype=object).reshape(-1, self.k)

    def ticks_of(self, tours: Array) -> Array:
        """The exact ticks of the user's tours, a row for each."""
        ticks = np.empty((len(tours), self.k), dtype=object)
        arcs = self.arcs_of(tours)
        for i, objective in self.sums.items():
            ticks[:, i] = objective.ticks(objective.weights[arcs]).sum(axis=1, initial=0)
        for i, worst_edge in self.worst_edges.items():
            ticks[:, i] = worst_edge.ticks_along(*arcs)
        for i, prizes in self.prizes.items():
            ticks[:, i] = prizes.ticks_of_tours(tours)
        if self.times:
            ticks[:, list(self.times)] = np.transpose(self.timekeeper.ticks_of_tours(tours))
        return ticks

    def rules_on(self, tours: Array) -> Iterator[tuple[Any, str]]:
        """Yields, for each rule but the limits, which tours keep it and words for its breach."""
        arcs = self.arcs_of(tours)
        yield self._with_loops(self.allowed)[arcs].all(axis=1), "uses a forbidden edge"
        yield self.required[arcs].sum(axis=1) >= self.required_count, "lacks a required edge"
        if self.order is not None:
            yield self.order.keeps_precedences(tours), "breaks a precedence"
            yield self.order.keeps_windows(tours), "misses a window"

    def arcs_of(self, tours: Array) -> tuple[Array, Array]:
        """The tails and the heads of the tours' arcs, a row for each tour."""
        if self.has_optional:
            return arcs_with_loops(tours, self.path)
        successors = np.roll(tours, -1, axis=1)
        return tours[:, : self.edges], successors[:, : self.edges]

    def _with_loops(self, edges: Array) -> Array:
        """A mask of edges, with all loops if tours may skip vertices."""
        return edges | np.eye(self.n, dtype=bool) if self.has_optional else edges

    def _objective(
        self, definition: Definition, weights: Array, sign: int, shift: Any, unit: Any
    ) -> AnyObjective:
        if definition.kind == "sum":
            if self.has_optional:
                weights = with_loops(weights)
            return Objective(weights, self._with_loops(self.allowed), self.edges, sign, shift, unit)
        if definition.kind == "worst":
            return WorstEdge(weights, self.allowed, sign, shift, unit)
        if definition.kind == "prizes":
            return Prizes(definition, sign, shift, unit)
        return Time(definition, self.order, sign, shift, unit)

    def _of_type(self, kind: type[_Kind]) -> dict[int, _Kind]:
        return {i: each for i, each in enumerate(self.objectives) if type(each) is kind}

    def _extreme_ticks(self, objective: AnyObjective, way: int) -> int:
        """A bound on every tour's ticks: from above if `way` is 1, and from below if it is -1.

        A tour leaves each vertex by one edge, and a path leaves all vertices but one.
        """
        if isinstance(objective, WorstEdge | Prizes | Time):
            return objective.highest if way > 0 else objective.lowest
        masked = np.ma.masked_array(objective.weights, ~self._with_loops(self.allowed))
        row_extremes = masked.max(axis=1) if way == objective.sign else masked.min(axis=1)
        signed_ticks = way * objective.ticks(row_extremes.compressed())
        greatest = sorted(signed_ticks, reverse=True)[: self.edges]
        return way * int(sum(greatest))

    def _symmetrisation_error(self, objective: AnyObjective) -> int:
        """The most ticks that taking the better direction of each edge adds to a tour."""
        if self.directed or not isinstance(objective, Objective):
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
        for i, objective in self.sums.items():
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
