"""Finds the heavy ends: the few vertices whose edges can carry most of a tour's value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph

# Each heavy end multiplies the number of patterns, and the lighter ones matter least. The patterns'
# allowance for rounding relies on this cap.
_MOST_ENDS = 16


class HeavyEnds(NamedTuple):
    """Masks of the vertices that heavy edges leave and enter. Undirected, both are the same."""

    tails: NDArray[np.bool_]
    heads: NDArray[np.bool_]

    def per_edge(self) -> NDArray[np.int8]:
        """How many of each edge's two ends are heavy."""
        return np.add.outer(self.tails, self.heads, dtype=np.int8)


def heavy_objectives(graph: Graph, tuning: Tuning) -> list[int]:
    """The objectives in which a few edges are far heavier than all the others."""
    if graph.points is not None or graph.n > tuning.most_vertices_for_patterns or graph.k == 1:
        return []
    return [i for i in range(graph.k) if _has_heavy_edges(graph, i, tuning)]


def heavy_ends(graph: Graph, tuning: Tuning) -> HeavyEnds:
    """Covers the heavy edges by vertices, greedily. The bounds hold for any choice."""
    uncovered = _heaviness(graph, tuning)
    tails = np.zeros(graph.n, dtype=bool)
    heads = np.zeros(graph.n, dtype=bool) if graph.directed else tails
    for _ in range(_MOST_ENDS):
        leaving = uncovered.sum(axis=1)
        entering = uncovered.sum(axis=0)
        if not leaving.any():
            break
        if leaving.max() >= entering.max():
            tails[leaving.argmax()] = True
        else:
            heads[entering.argmax()] = True
        uncovered[tails, :] = 0
        uncovered[:, heads] = 0
    return HeavyEnds(tails, heads)


def _has_heavy_edges(graph: Graph, objective: int, tuning: Tuning) -> bool:
    scale = graph.scales[objective]
    if scale.negative:
        return False
    threshold = scale.largest / tuning.heavy_edge_factor
    near_heaviest = np.count_nonzero(graph.matrices[objective] > threshold)
    return bool(0 < near_heaviest < _good_edge_count(graph, tuning))


def _heaviness(graph: Graph, tuning: Tuning) -> Floats:
    """Each edge's share of the largest gain, summed over the objectives in which it is heavy."""
    shares = np.zeros((graph.n, graph.n))
    rank = _good_edge_count(graph, tuning)
    for i in heavy_objectives(graph, tuning):
        gains = graph.matrices[i]
        lightest_good_gain = np.partition(gains, -rank, axis=None)[-rank]
        is_heavy = gains / tuning.heavy_edge_factor > lightest_good_gain
        shares += np.where(is_heavy, gains / graph.scales[i].largest, 0)
    return shares


def _good_edge_count(graph: Graph, tuning: Tuning) -> int:
    """In a small graph, at most half of the edges count as good."""
    return min(tuning.good_edges_per_vertex * graph.n, graph.n**2 // 2)
