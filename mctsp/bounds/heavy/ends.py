"""Finds the few vertices whose edges can carry most of a tour's value."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.size_caps import MOST_DENSE
from mctsp.graph.graph import Graph

_HEAVIER = 8  # than a vertex's usual best edges; lesser ones leave linear bounds nearly tight
_USUAL_BEST = 4  # edges per vertex
_MOST_ENDS = 16  # each multiplies the patterns, and the lighter ones matter least


class HeavyEnds(NamedTuple):
    """Masks of the vertices that heavy edges leave and enter. Undirected, both are the same."""

    tails: NDArray[np.bool_]
    heads: NDArray[np.bool_]

    def per_edge(self) -> NDArray[np.int8]:
        """How many of each edge's two ends are heavy."""
        return np.add.outer(self.tails, self.heads, dtype=np.int8)


def heavy_objectives(graph: Graph) -> list[int]:
    """Those in which a few edges are far heavier than all the others."""
    if graph.points is not None or graph.n > MOST_DENSE or graph.k == 1:
        return []
    return [
        i
        for i, scale in enumerate(graph.scales)
        if not scale.negative
        and 0 < np.count_nonzero(graph.matrices[i] > scale.largest / _HEAVIER) < _usual(graph)
    ]


def heavy_ends(graph: Graph) -> HeavyEnds:
    """Covers the heavy edges greedily. Any choice is sound."""
    n, shares = graph.n, np.zeros((graph.n, graph.n))
    for i in heavy_objectives(graph):
        gains = graph.matrices[i]
        usual = np.partition(gains, -_usual(graph), axis=None)[-_usual(graph)]
        shares += np.where(gains / _HEAVIER > usual, gains / graph.scales[i].largest, 0)
    tails = np.zeros(n, dtype=bool)
    heads = np.zeros(n, dtype=bool) if graph.directed else tails
    for _ in range(_MOST_ENDS):
        leaving, entering = shares.sum(axis=1), shares.sum(axis=0)
        if not leaving.any():
            break
        if leaving.max() >= entering.max():
            tails[leaving.argmax()] = True
        else:
            heads[entering.argmax()] = True
        shares[tails] = shares[:, heads] = 0
    return HeavyEnds(tails, heads)


def _usual(graph: Graph) -> int:
    """The rank of the lightest of the usual best edges."""
    return min(_USUAL_BEST * graph.n, graph.n**2 // 2)
