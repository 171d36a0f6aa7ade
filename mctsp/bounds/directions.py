"""The weighted sums that a run begins with."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.graph.graph import Graph


def first_directions(graph: Graph, sizes: Floats | None = None) -> Floats:
    """Balanced ones first, in case time runs out, then each objective alone.

    They are balanced by `sizes`, or else by what ratios are relative to.
    """
    if sizes is None:
        sizes = np.array([(abs(s.highest) or s.largest) + s.base for s in graph.scales])
    # The floor keeps every weighted gain finite.
    sizes = np.maximum(sizes, [scale.largest * LEAST_DIVISOR for scale in graph.scales])
    if graph.k == 2:
        balanced = np.array([[2, 1], [1, 2]]) / 3
    else:
        balanced = np.full((int(graph.k > 1), graph.k), 1 / graph.k)
    directions: Floats = np.vstack([balanced, np.eye(graph.k)])
    return directions / np.where(sizes > 0, sizes, 1)


def likely_spans(graph: Graph) -> Floats:
    """How far a random tour falls under the best in each objective, which no offset changes."""
    random = np.random.default_rng(0)
    tours = [random.permutation(graph.n).astype(np.int32) for _ in range(3)]
    usual = np.max([graph.tour_value(tour) for tour in tours], axis=0)
    spans = np.array([scale.highest for scale in graph.scales]) - usual
    return np.where(spans > 0, spans, [scale.largest or 1 for scale in graph.scales])
