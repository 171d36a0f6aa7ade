"""The graph of one objective alone."""

import numpy as np

from mctsp.graph.graph import Graph

_ROWS_AT_ONCE = 256


def objective_alone(graph: Graph, objective: int) -> Graph:
    """Keeps all rules but limits, and is undirected if only other objectives have a direction."""
    scales = [graph.scales[objective]]
    rules = graph.rules._replace(at_least=None, at_most=None, judge=None)
    if (points := graph.points) is not None:
        coords, metric = np.ascontiguousarray(points.part(objective)), points.metrics[objective]
        alone = points._replace(coords=coords, metrics=(metric,))
        return Graph(alone, graph.directed, scales, rules)
    has_rules = any(rule is not None for rule in rules)
    directed = graph.directed and (has_rules or not _is_symmetric(graph.matrices[objective]))
    return Graph(graph.matrices[objective : objective + 1], directed, scales, rules)


def _is_symmetric(matrix: np.ndarray) -> bool:
    blocks = (slice(first, first + _ROWS_AT_ONCE) for first in range(0, len(matrix), _ROWS_AT_ONCE))
    return all(np.array_equal(matrix[rows], matrix[:, rows].T) for rows in blocks)
