"""The weighted sums that a run begins with."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.graph.graph import Graph
from mctsp.graph.scale import Scale

_RANDOM_TOURS = 3


def first_directions(graph: Graph, sizes: Floats | None = None) -> Floats:
    """One direction in each row: balanced ones first, in case time runs out, then each objective.

    Each objective is divided by its size, which by default is about the measure of its best tour.
    """
    if sizes is None:
        sizes = np.array([_likely_measure(scale) for scale in graph.scales])
    # A lower limit on the sizes keeps every weighted gain finite.
    sizes = np.maximum(sizes, [scale.largest * LEAST_DIVISOR for scale in graph.scales])
    # A graph of groups of twins keeps the whole graph's units, so all its gains may be tiny.
    # Dividing by such a size would overflow.
    sizes = np.where(sizes > 0, np.maximum(sizes, LEAST_DIVISOR), 1)
    directions: Floats = np.vstack([_balanced_shares(graph.k), np.eye(graph.k)]) / sizes
    return directions


def likely_spans(graph: Graph) -> Floats:
    """For each objective, about how far a random tour falls short of the best. It is positive.

    Unlike a measure, this does not change when a constant is added to all weights.
    """
    random = np.random.default_rng(0)
    tours = [random.permutation(graph.n).astype(np.int32) for _ in range(_RANDOM_TOURS)]
    best_random = np.max([graph.tour_value(tour) for tour in tours], axis=0)
    spans = np.array([scale.highest for scale in graph.scales]) - best_random
    fallbacks = [scale.largest if scale.largest != 0 else 1 for scale in graph.scales]
    return np.where(spans > 0, spans, fallbacks)


def _likely_measure(scale: Scale) -> float:
    size_of_gains = abs(scale.highest) if scale.highest != 0 else scale.largest
    return size_of_gains + scale.base


def _balanced_shares(k: int) -> Floats:
    """The rows of shares that mix all of k objectives."""
    if k == 1:
        return np.empty((0, 1))
    if k == 2:
        return np.array([[2 / 3, 1 / 3], [1 / 3, 2 / 3]])
    return np.full((1, k), 1 / k)
