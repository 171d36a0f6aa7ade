"""The weighted sums that a run begins with."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.graph import Graph


def first_directions(graph: Graph) -> Floats:
    """Balanced ones first, in case time runs out, then each objective alone."""
    sizes = [(abs(scale.highest) or scale.largest) + scale.base for scale in graph.scales]
    if graph.k == 2:
        balanced = np.array([[2, 1], [1, 2]]) / 3
    else:
        balanced = np.full((int(graph.k > 1), graph.k), 1 / graph.k)
    directions: Floats = np.vstack([balanced, np.eye(graph.k)])
    return directions / [max(size, 1e-280) if size else 1.0 for size in sizes]
