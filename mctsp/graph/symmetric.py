"""The undirected graph that a nearly symmetric directed one can be searched on."""

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, forbidden_mask

_ROWS_AT_ONCE = 256  # so that no temporary array has the size of a whole matrix


def symmetrised_graph(graph: Graph, tuning: Tuning, control: Control) -> Graph | None:
    """An undirected graph in which each edge has the mean gain of its two arcs.

    It forbids an edge only if both arcs are forbidden. Returns None if such a graph would be a poor
    guide to this one, or if the run ended first.
    """
    if not can_be_symmetrised(graph, tuning):
        return None
    gains = np.empty_like(graph.matrices)
    for means, matrix in zip(gains, graph.matrices, strict=True):
        for first in range(0, graph.n, _ROWS_AT_ONCE):
            if control.check():
                return None
            rows = slice(first, first + _ROWS_AT_ONCE)
            means[rows] = matrix[rows] / 2 + matrix[:, rows].T / 2
    forbidden = graph.rules.forbidden
    if forbidden is not None:
        mask = forbidden_mask(forbidden)
        forbidden = np.packbits(mask & mask.T, axis=1, bitorder="little")
    scales = [scale._replace(exact=False, least_gain=0.0) for scale in graph.scales]
    return Graph(gains, directed=False, scales=scales, rules=Rules(forbidden))


def can_be_symmetrised(graph: Graph, tuning: Tuning) -> bool:
    """Whether it is directed, but nearly symmetric in every objective."""
    if not graph.directed or graph.n <= 2 * tuning.symmetry_good_arcs:
        return False
    if graph.rules.required is not None or graph.rules.order is not None:
        return False
    return all(_is_nearly_symmetric(matrix, tuning) for matrix in graph.matrices)


def _is_nearly_symmetric(matrix: Array, tuning: Tuning) -> bool:
    """Whether the best arcs out of a vertex are usually good the other way too, in a sample."""
    n = len(matrix)
    probed = np.arange(0, n, n // tuning.symmetry_probe_rows + 1)
    outgoing = matrix[probed].astype(float)
    incoming = matrix[:, probed].T.astype(float)
    diagonal = (np.arange(len(probed)), probed)
    outgoing[diagonal] = -np.inf
    incoming[diagonal] = -np.inf
    good_heads = np.argsort(-outgoing, axis=1, kind="stable")[:, : tuning.symmetry_good_arcs]
    reverse_gains = np.take_along_axis(incoming, good_heads, axis=1)
    reverse_ranks = (incoming[:, None] > reverse_gains[..., None]).sum(axis=2)
    median_if_symmetric = tuning.symmetry_good_arcs // 2
    worst_median = median_if_symmetric + tuning.symmetry_most_rank_loss * n
    return bool(np.median(reverse_ranks) <= worst_median)
