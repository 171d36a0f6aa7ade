"""The graph of one objective, which may be symmetric or have twins where the others do not."""

import numpy as np

from mctsp.core.arrays import Array
from mctsp.graph.graph import Graph

_ROWS_AT_ONCE = 256  # so that no temporary array has the size of a whole matrix


def graph_alone(graph: Graph, objective: int) -> Graph:
    """The graph with only this objective. It is undirected if that is symmetric and has no rules.

    The graph must have matrices. Its only rules may be forbidden or required edges.
    """
    gains = graph.matrices[objective : objective + 1]
    scales = [graph.scales[objective]]
    if graph.directed and not graph.rules.has_any and _is_symmetric(gains[0]):
        return Graph(gains, directed=False, scales=scales)
    return Graph(gains, graph.directed, scales, graph.rules)


def _is_symmetric(matrix: Array) -> bool:
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        if not np.array_equal(matrix[rows], matrix[:, rows].T):
            return False
    return True
