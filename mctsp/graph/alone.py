"""The undirected graph of one symmetric objective, where only the others have a direction."""

import numpy as np

from mctsp.graph.graph import Graph

_ROWS_AT_ONCE = 256


def undirected_alone(graph: Graph, objective: int) -> Graph | None:
    """None unless the graph is directed, and neither that objective nor a rule is."""
    if not graph.directed or any(rule is not None for rule in graph.rules):
        return None
    if not _is_symmetric(graph.matrices[objective]):
        return None
    return Graph(graph.matrices[objective : objective + 1], False, [graph.scales[objective]])


def _is_symmetric(matrix: np.ndarray) -> bool:
    blocks = (slice(first, first + _ROWS_AT_ONCE) for first in range(0, len(matrix), _ROWS_AT_ONCE))
    return all(np.array_equal(matrix[rows], matrix[:, rows].T) for rows in blocks)
