"""The choice of the weighted sums that the bounds from routes work on."""

from collections.abc import Sequence

import numpy as np

from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.plan.context import RunContext
from mctsp.proof.quality import ProvenQuality


def facing_weak_corner(context: RunContext, quality: ProvenQuality, goal: float) -> Floats | None:
    """The sum that faces one of the weakest corners, or None if all of them meet the goal."""
    corners = quality.corners.all_under(goal, context.tuning.route_corners, context.control)
    if len(corners) == 0:
        return None
    corner = context.proof.within_limits(corners[context.random.integers(len(corners))])
    units = quality.gauge.units_at(corner[None])[0]
    return context.facet_at(corner, units).direction


def similar_direction(
    context: RunContext, direction: Floats, earlier: Sequence[Floats]
) -> int | None:
    """The index of an earlier sum in which the objectives have about the same shares, if any."""
    if not earlier:
        return None
    terms = np.array([direction, *earlier]) * sizes_of(context)
    shares = terms / terms.sum(axis=1, keepdims=True).clip(LEAST_DIVISOR)
    distances = abs(shares[1:] - shares[0]).sum(axis=1)
    if distances.min() >= context.tuning.least_route_sum_distance:
        return None
    return int(distances.argmin())


def sizes_of(context: RunContext) -> Floats:
    """How large the front's values are in each objective."""
    least, greatest = context.archive.extent()
    sizes = np.maximum(abs(least), abs(greatest))
    return np.where(sizes > LEAST_DIVISOR, sizes, 1)


def without_worst(graph: Graph, direction: Floats) -> Floats:
    direction = direction.copy()
    direction[objectives_of(graph, Kind.WORST)] = 0
    return direction
