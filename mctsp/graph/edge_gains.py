"""Looks up the gains of many edges at once, in a matrix or between points."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph, WeightedSum

# A lookup and the few array operations that follow it cost the interpreter this much work.
_WORK_PER_LOOKUP = 10_000
_WORK_PER_MATRIX_GAIN = 4
_WORK_PER_POINT_GAIN = 10
_COLUMN_SLOWDOWN = 2  # Reading a column of a matrix takes this many times as long as a row.


class EdgeGains:
    """Counts the work of its lookups, each of which returns a row of gains for each objective."""

    def __init__(self, graph: Graph) -> None:
        self.work = 0
        self._graph = graph
        self._objectives = [WeightedSum(graph, axis) for axis in np.eye(graph.k)]
        self._all_vertices = np.arange(graph.n, dtype=np.int32)
        work_per_gain = _WORK_PER_MATRIX_GAIN if graph.points is None else _WORK_PER_POINT_GAIN
        self._work_per_edge = work_per_gain * graph.k

    def out_of(self, tail: int, heads: Vertices | None = None) -> Floats:
        """The gains of the edges from `tail` to the `heads`, or by default to all vertices."""
        graph = self._graph
        if heads is None:
            heads = self._all_vertices
        self.work += _WORK_PER_LOOKUP + self._work_per_edge * len(heads)
        if graph.points is None:
            gains: Floats = graph.matrices[:, tail].take(heads, axis=1).astype(np.float64)
            return gains
        edges = np.empty((len(heads), 2), np.int32)
        edges[:, 0] = tail
        edges[:, 1] = heads
        return np.array([objective.of_edges(edges) for objective in self._objectives])

    def into(self, head: int) -> Floats:
        """The gains of the edges from all vertices to `head`."""
        graph = self._graph
        if not graph.directed:
            return self.out_of(head)
        self.work += _WORK_PER_LOOKUP + _COLUMN_SLOWDOWN * self._work_per_edge * graph.n
        gains: Floats = graph.matrices[:, :, head].astype(np.float64)
        return gains
