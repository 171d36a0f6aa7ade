"""Looks up the gains of many edges at once, in a matrix or between points."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph, WeightedSum

_INTERPRETER_WORK = 10_000  # of one lookup, and of the few array operations that follow it


class EdgeGains:
    """Each lookup gives a row for each objective."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._objectives = [WeightedSum(graph, axis) for axis in np.eye(graph.k)]
        self._all_vertices = np.arange(graph.n, dtype=np.int32)
        self._work_per_gain = 4 if graph.points is None else 10
        self.work = 0

    def out_of(self, tail: int, heads: Vertices | None = None) -> Floats:
        """To all vertices, unless `heads` names some."""
        if heads is None:
            heads = self._all_vertices
        self.work += _INTERPRETER_WORK + self._work_per_gain * self.graph.k * len(heads)
        if self.graph.points is None:
            gains: Floats = self.graph.matrices[:, tail].take(heads, axis=1).astype(np.float64)
            return gains
        edges = np.empty((len(heads), 2), np.int32)
        edges[:, 0] = tail
        edges[:, 1] = heads
        return np.array([objective.of_edges(edges) for objective in self._objectives])

    def into(self, head: int) -> Floats:
        if not self.graph.directed:
            return self.out_of(head)
        self.work += _INTERPRETER_WORK + 2 * self._work_per_gain * self.graph.k * self.graph.n
        gains: Floats = self.graph.matrices[:, :, head].astype(np.float64)
        return gains
