"""The bounds and the targets by which a `Selection` drops paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.bounds.days.network import Network
from mctsp.bounds.days.pricing import Pricing
from mctsp.core.arrays import Floats
from mctsp.graph.graph import Graph


class Pruning(NamedTuple):
    """Each weighted sum has a row of `directions`, and a last index in the next three arrays."""

    directions: Floats
    prices: Floats
    rests: Floats
    hurdles: Floats  # [target, sum] is the least sum of a tour that reaches the target.
    targets: Floats
    first_time: float
    periods_per_time: float


def pruning_of(network: Network, pricings: Sequence[Pricing], targets: Floats) -> Pruning:
    """Targets that are alike should be next to each other, since a path keeps a range of them."""
    graph = network.graph
    directions = np.array([pricing.direction for pricing in pricings])
    return Pruning(
        directions,
        np.stack([pricing.prices for pricing in pricings], axis=-1),
        np.stack([pricing.rests for pricing in pricings], axis=-1),
        hurdles_of(graph, directions, targets),
        targets,
        network.first_time,
        network.periods_per_time,
    )


def blind_pruning(graph: Graph) -> Pruning:
    """One that drops no path. Its only target is reached by every tour."""
    return Pruning(
        directions=np.zeros((1, graph.k)),
        prices=np.zeros((graph.n, 1)),
        rests=np.zeros((graph.n, 1, 1)),
        hurdles=np.full((1, 1), -np.inf),
        targets=np.full((1, graph.k), -np.inf),
        first_time=0,
        periods_per_time=0,
    )


def hurdles_of(graph: Graph, directions: Floats, targets: Floats) -> Floats:
    """Each target's weighted sums, rounded down."""
    is_negative = [scale.negative for scale in graph.scales]
    least_values = np.where(is_negative, targets, targets.clip(0))
    with np.errstate(invalid="ignore", over="ignore"):
        terms = np.where(directions > 0, least_values[:, None] * directions, 0)
        hurdles = terms.sum(axis=2) - graph.rounding * abs(terms).sum(axis=2)
    return np.where(np.isnan(hurdles), -np.inf, hurdles)


def grouped(targets: Floats, most: int) -> Floats:
    """At most so many sorted targets, of which one lies under each given one."""
    in_order = targets[np.lexsort(targets.T[::-1])]
    group_size = -(-len(targets) // most)
    return np.minimum.reduceat(in_order, np.arange(0, len(targets), group_size))
