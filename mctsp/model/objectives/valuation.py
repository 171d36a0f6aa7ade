"""Makes the objectives of an instance, and gives the user's tours their values."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Vertices
from mctsp.graph.timing import Timing
from mctsp.inputs.entries import has_64_bit_integers, refuse_entries
from mctsp.inputs.objectives import Definition, Definitions, OfTime, Prizes, Worst
from mctsp.model.objectives.objective import Objective
from mctsp.model.objectives.prizes import VertexPrizes, has_exact_sums
from mctsp.model.objectives.times import TimeObjective, has_exact_values
from mctsp.model.objectives.worst import WorstEdge, scale_of_worst
from mctsp.model.route import Route
from mctsp.model.survey import EXACT_IN_FLOAT64, Survey


class Valuation(NamedTuple):
    """`others` has the objectives that are no sums over the `weights`, by their positions."""

    weights: Any
    route: Route
    others: Mapping[int, Objective]

    def values(self, tours: Vertices) -> Array:
        """The values of m of the user's tours, in the shape (m, k)."""
        values = self.route.values(self.weights, tours)
        for i, objective in self.others.items():
            # A tour that takes for ever has no whole value, but it breaks a rule anyway.
            with np.errstate(invalid="ignore"):
                values[:, i] = objective.values(tours)
        return values


def objectives_of(
    definitions: Definitions,
    weights: Array,
    surveys: Sequence[Survey],
    signs: Sequence[int],
    route: Route,
    timing: Timing | None,
) -> dict[int, Objective]:
    """The objectives that are no sums, by their positions."""
    objectives: dict[int, Objective] = {}
    for i, definition in enumerate(definitions):
        if isinstance(definition, Worst):
            scale = scale_of_worst(weights[i], surveys[i], signs[i])
            objectives[i] = WorstEdge(weights[i], surveys[i], scale, route)
        elif isinstance(definition, Prizes):
            objectives[i] = VertexPrizes(np.asarray(definition.values), route)
        elif definition is not None:
            assert timing is not None
            objectives[i] = TimeObjective(definition, timing, route)
    return objectives


def in_type_of_values(weights: Array, definitions: Definitions, timing: Timing | None) -> Array:
    """The weights, as floats if some objective's values are, since all values share one type."""
    if weights.dtype.kind == "f" or all(_is_whole(each, timing) for each in definitions):
        return weights
    return as_floats(weights)


def as_floats(weights: Array) -> Array:
    """Refuses integers that a float64 would round."""
    if weights.dtype.kind == "f":
        return weights
    if has_64_bit_integers(weights):
        for matrix in weights:
            is_rounded = (matrix > EXACT_IN_FLOAT64) | (matrix < -EXACT_IN_FLOAT64)
            np.fill_diagonal(is_rounded, False)
            refuse_entries(is_rounded, "weights", "is too large to keep exactly beside floats")
    return weights.astype(np.float64)


def _is_whole(definition: Definition | None, timing: Timing | None) -> bool:
    if isinstance(definition, Prizes):
        return has_exact_sums(np.asarray(definition.values))
    if isinstance(definition, OfTime) and timing is not None:
        return has_exact_values(definition, timing)
    return True
