"""The undirected graph that a nearly symmetric directed one can be searched on."""

import numpy as np

from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, forbidden_mask

_PROBED_ROWS = 64
_ROWS_AT_ONCE = 256
_GOOD_EDGES = 8  # of each row; only they matter to a good tour
_MOST_RANK = 0.1  # the share of a row that may beat the way back, at the median


def symmetrised_graph(graph: Graph, control: Control) -> Graph | None:
    """Gives each edge the mean of its arcs. None unless good arcs are good the other way too."""
    if not graph.directed or graph.rules.required is not None or graph.n <= 2 * _GOOD_EDGES:
        return None
    if graph.rules.order is not None or not all(map(_is_nearly_symmetric, graph.matrices)):
        return None
    gains = np.empty_like(graph.matrices)
    for plane, matrix in zip(gains, graph.matrices, strict=True):
        for first in range(0, graph.n, _ROWS_AT_ONCE):
            if control.check():
                return None
            rows = slice(first, first + _ROWS_AT_ONCE)
            plane[rows] = matrix[rows] / 2 + matrix[:, rows].T / 2
    forbidden = graph.rules.forbidden
    if forbidden is not None:
        mask = forbidden_mask(forbidden)
        forbidden = np.packbits(mask & mask.T, axis=1, bitorder="little")
    scales = [scale._replace(exact=False, least_gain=0.0) for scale in graph.scales]
    return Graph(gains, False, scales, Rules(forbidden))


def _is_nearly_symmetric(matrix: np.ndarray) -> bool:
    n = len(matrix)
    tails = np.arange(0, n, n // _PROBED_ROWS + 1)
    rows, columns = matrix[tails].astype(float), matrix[:, tails].T.astype(float)
    rows[np.arange(len(tails)), tails] = columns[np.arange(len(tails)), tails] = -np.inf
    heads = np.argsort(-rows, axis=1, kind="stable")[:, :_GOOD_EDGES]
    back = np.take_along_axis(columns, heads, axis=1)
    ranks = (columns[:, None] > back[..., None]).sum(axis=2)
    return bool(np.median(ranks) <= _GOOD_EDGES // 2 + _MOST_RANK * n)
