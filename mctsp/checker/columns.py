"""The numbers that a path gathers from its arcs, for listing all tours."""

import math
from fractions import Fraction

import numpy as np

from .fixed_point import add_rounding_up
from .question import Question
from .records import Array, require

_BEYOND_INT64 = 2**63


class Columns:
    """One for each criterion of a sum or a worst edge, and then the count of required edges.

    In each, more is better. Integers are ticks. Floats are upper bounds, which count from a
    weight near those of the front's tours, so that few digits are lost.
    """

    def __init__(self, question: Question, front_ticks: Array, with_worst_edges: bool) -> None:
        self._question = question
        self._objectives = dict(question.sums)
        if with_worst_edges:
            self._objectives.update(question.worst_edges)
        self._criteria = [(i, way) for i, way in question.criteria if i in self._objectives]
        self._references = {
            i: objective.reference_weight_near(front_ticks[:, i])
            for i, objective in question.sums.items()
        }
        layers = [self._terms(i, way, self._objectives[i].weights) for i, way in self._criteria]
        self._arc_terms = np.dstack([*layers, question.required.astype(int)])
        is_small = abs(self._arc_terms).max() * question.n < _BEYOND_INT64
        if self._arc_terms.dtype == object and is_small:
            self._arc_terms = self._arc_terms.astype(np.int64)
        if question.required_count == 0 and layers:
            self._arc_terms = self._arc_terms[..., :-1]

    def of_empty_paths(self, count: int) -> Array:
        rows = np.zeros((count, self._arc_terms.shape[2]), self._arc_terms.dtype)
        for column, (i, way) in enumerate(self._criteria):
            if i in self._question.worst_edges:
                objective = self._objectives[i]
                best = np.array([objective.best], objective.weights.dtype)
                rows[:, column] = self._terms(i, way, best)[0]
        return rows

    def extended(self, rows: Array, tails: Array, heads: Array | int) -> Array:
        """The rows of paths that go on by these arcs. A loop is never the worst edge."""
        terms = self._arc_terms[tails, heads]
        longer = add_rounding_up(rows, terms)
        for column, (i, way) in enumerate(self._criteria):
            if i in self._question.worst_edges:
                combined = np.minimum if way > 0 else np.maximum
                worst = combined(rows[:, column], terms[:, column])
                longer[:, column] = np.where(tails == heads, rows[:, column], worst)
        return longer

    def has_required_edges(self, rows: Array) -> Array:
        if self._question.required_count == 0:
            return np.ones(len(rows), dtype=bool)
        return np.asarray(rows[:, -1] >= self._question.required_count)

    def upper_bounds(self, rows: Array) -> dict[tuple[int, int], Array]:
        """For each of its criteria, upper bounds on the ticks of whole tours."""
        bounds = {}
        for column, (i, way) in enumerate(self._criteria):
            totals = rows[:, column].tolist()
            if self._question.is_float:
                totals = [self._as_ticks(total, i, way) for total in totals]
            bounds[i, way] = np.array(totals, dtype=object)
        return bounds

    def _terms(self, i: int, way: int, weights: Array) -> Array:
        objective = self._objectives[i]
        if not objective.is_float:
            return np.asarray(way * objective.ticks(weights))
        sign = float(way * objective.sign)
        negated_reference = np.array(-sign * float(self._references.get(i, 0)))
        return add_rounding_up(sign * weights, negated_reference)

    def _as_ticks(self, total: float, i: int, way: int) -> int:
        require(math.isfinite(total), "a tour's sum is beyond float64")
        objective = self._objectives[i]
        reference = self._references.get(i, 0)
        value = way * objective.sign * Fraction(total) + objective.edges * reference
        return math.floor(way * objective.ticks_at(value))
