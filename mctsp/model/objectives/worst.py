"""The worst edge of a tour."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.graph.kind import Kind
from mctsp.graph.scale import Scale
from mctsp.model.objectives.objective import Objective, legs_of
from mctsp.model.route import Route
from mctsp.model.scaling import gains_of, inexact_unit
from mctsp.model.survey import EXACT_IN_FLOAT64, Survey, row_blocks

_LEGS_AT_ONCE = 2**20


class WorstEdge:
    """`weights` is a matrix, or points. A tour without any edge has the best weight."""

    def __init__(self, weights: Any, survey: Survey, scale: Scale, route: Route) -> None:
        self._weights = weights
        self._route = route
        self.scale = scale
        self.best = survey.best(scale.sign)
        self.magnitudes = Magnitudes.of_one_term(float(survey.offset))

    def values(self, tours: Vertices) -> Array:
        legs = legs_of(self._route, tours)
        weights = self._weights[legs.tails, legs.heads]
        weights = weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64)
        worst_of = np.min if self.scale.sign > 0 else np.max
        values: Array = worst_of(weights, axis=1, where=legs.is_taken, initial=self.best)
        return values

    def worst_legs(self, tours: Vertices, values: Array) -> Floats:
        """The tail, head and weight of a leg that has its tour's value, for each tour with legs."""
        legs = legs_of(self._route, tours)
        is_worst = legs.is_taken & (self._weights[legs.tails, legs.heads] == values[:, None])
        rows = np.flatnonzero(is_worst.any(axis=1))
        places = rows, is_worst[rows].argmax(axis=1)
        return np.column_stack([legs.tails[places], legs.heads[places], values[rows]]).astype(float)

    def write_gains(self, gains: Array) -> None:
        """The edges that only close a path get the best gain, so that none is ever the worst."""
        route = self._route
        is_real = np.zeros(gains.shape, dtype=bool)
        for rows, block in row_blocks(self._weights):
            route.place(is_real, rows, np.ones(block.shape, dtype=bool))
            route.place(gains, rows, gains_of(block, self.scale))
        # The loop at merged ends is the arc from the start to the end.
        loops = gains.diagonal().copy()
        route.close(is_real)
        gains[~is_real] = self.scale.ideal
        if route.merges_ends:
            origin = route.vertices_in_graph(np.array(route.fixed_ends[:1]))
            gains[origin, origin] = loops[origin]


def worst_legs_of(others: Mapping[int, Objective], tours: Vertices, values: Array) -> Floats | None:
    """The tours' worst legs in all objectives of this kind, as `Scenery` keeps them."""
    tours_at_once = _LEGS_AT_ONCE // tours.shape[1] + 1
    parts = []
    for position, objective in others.items():
        if not isinstance(objective, WorstEdge):
            continue
        for first in range(0, len(tours), tours_at_once):
            rows = slice(first, first + tours_at_once)
            legs = objective.worst_legs(tours[rows], values[rows, position])
            parts.append(np.insert(legs, 0, position, axis=1))
    return np.unique(np.vstack(parts), axis=0) if parts else None


def scale_of_worst(matrix: Array, survey: Survey, sign: int) -> Scale:
    """Its gains count from the offset, so that no weight of the usual kinds is rounded."""
    shift = survey.offset
    largest = survey.high - shift
    exact = survey.unit is not None and largest < EXACT_IN_FLOAT64
    unit = 1 if exact else inexact_unit(matrix, shift, largest, largest, base=0)
    ideal = sign * (survey.best(sign) - shift) / unit
    highest = ideal
    if not exact and ideal != 0:
        highest = math.nextafter(ideal, math.inf)  # The shift may have been rounded.
    return Scale(
        sign=sign,
        shift=shift,
        unit=unit,
        offset=shift,
        base=0.0,
        exact=exact,
        largest=largest / unit,
        highest=highest,
        ideal=ideal,
        kind=Kind.WORST,
    )
