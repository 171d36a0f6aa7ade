"""Each vertex's best edges among all, by the quickest way that the weights allow."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates import tiles
from mctsp.candidates.kd_tree import KdTree
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.covers.pricing import bound_of, list_hub, price_edges, profits_of
from mctsp.graph.graph import WeightedSum

# A pass over matrices reads k + 1 numbers for each edge, and so many of them are one unit of work.
_READS_PER_WORK = 3
# A pass over tiles takes one operation for each axis of an edge, and some more for each metric.
_OPERATIONS_PER_METRIC = 6
_OPERATIONS_PER_WORK = 20


class Lists(NamedTuple):
    """Each vertex's edges of highest profit, best first.

    The profit of an edge (u, v) to u is its gain less the potential of v.
    """

    potentials: Floats
    neighbours: Vertices
    profits: Floats
    bound: float  # No cover's weighted sum is higher.


class Pricer:
    """Lists the best edges of an undirected graph. Points should be `renumbered` first, for speed.

    Attributes:
        tree_in_use: The k-d tree, if the latest lists came from it, and otherwise None.
    """

    def __init__(self, total: WeightedSum, tuning: Tuning, control: Control) -> None:
        self.total = total
        self.tree_in_use: KdTree | None = None
        self._tuning = tuning
        self._control = control
        self._tree = None if total.graph.points is None else KdTree(total)
        self._passes = 0

    @property
    def work(self) -> int:
        tree_work = 0 if self._tree is None else self._tree.work
        return self._passes * self.pass_work + tree_work

    @property
    def pass_work(self) -> int:
        """The work of looking at every edge."""
        graph = self.total.graph
        if graph.points is None:
            return graph.n**2 * (graph.k + 1) // _READS_PER_WORK
        operations = 0
        for metric, share in zip(graph.points.metrics, self.total.direction, strict=True):
            if share != 0:
                operations += metric.axes + _OPERATIONS_PER_METRIC
        return graph.n**2 * operations // _OPERATIONS_PER_WORK

    def lists(self, potentials: Floats, width: int) -> Lists | None:
        """Each vertex's `width` best edges under these potentials. None if the run ended first."""
        total = self.total
        graph = total.graph
        if graph.points is None:
            return self._lists_from_matrices(potentials, width)
        neighbours = np.empty((graph.n, min(width, graph.n - 1)), np.int32)
        profits = np.empty(neighbours.shape)
        if not self._list_points(potentials, neighbours, profits):
            return None
        if graph.points.hub:
            list_hub(total, potentials, neighbours, profits)
        return Lists(potentials, neighbours, profits, bound_of(total, potentials, profits))

    def _lists_from_matrices(self, potentials: Floats, width: int) -> Lists | None:
        self._passes += 1
        priced = price_edges(self.total, potentials, width, self._control)
        if priced is None:
            return None
        bound, neighbours = priced
        return Lists(potentials, neighbours, profits_of(self.total, potentials, neighbours), bound)

    def _list_points(self, potentials: Floats, neighbours: Vertices, profits: Floats) -> bool:
        """Fills the lists of all vertices but a hub. Returns False if the run ended first."""
        tree = self._tree
        assert tree is not None
        step = self.total.graph.n // self._tuning.kd_tree_probes + 1
        work_before = tree.work
        tree.best_edges(potentials, neighbours, profits, step=step, control=self._control)
        expected_work = (tree.work - work_before) * step
        if expected_work < self.pass_work + self._tuning.kd_tree_allowance:
            self.tree_in_use = tree
            return tree.best_edges(potentials, neighbours, profits, step=1, control=self._control)
        self.tree_in_use = None
        self._passes += 1
        return tiles.best_edges(self.total, potentials, neighbours, profits, self._control)
