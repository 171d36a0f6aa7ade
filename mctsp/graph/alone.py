"""The undirected graph of one symmetric objective, where other objectives are asymmetric."""

import numpy as np

from mctsp.core.arrays import Array
from mctsp.graph.graph import Graph

_ROWS_AT_ONCE = 256  # so that no temporary array has the size of a whole matrix


def undirected_alone(graph: Graph, objective: int) -> Graph | None:
    """An undirected graph that has only this objective.

    Returns None if the graph is undirected already or has rules, or if the objective is asymmetric.
    """
    if not graph.directed or graph.rules.has_any:
        return None
    if not _is_symmetric(graph.matrices[objective]):
        return None
    gains = graph.matrices[objective : objective + 1]
    return Graph(gains, directed=False, scales=[graph.scales[objective]])


def _is_symmetric(matrix: Array) -> bool:
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        if not np.array_equal(matrix[rows], matrix[:, rows].T):
            return False
    return True
