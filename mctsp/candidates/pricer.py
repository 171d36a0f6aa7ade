"""Each vertex's best edges among all, by the quickest way that the weights allow."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates import tiles
from mctsp.candidates.boxes import Boxes
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.pricing import bound_of, list_hub, price_edges, profits_of
from mctsp.graph.graph import WeightedSum

_PROBES = 64  # searches of the tree, whose work tells whether it beats the tiles


class Lists(NamedTuple):
    """Each vertex's edges of highest profit, gain - potential of the head, best first."""

    potentials: Floats
    neighbours: Vertices
    profits: Floats
    bound: float  # no cover's weighted sum is higher


class Pricer:
    """Lists the edges of an undirected graph, whose points are best `renumbered` first."""

    def __init__(self, total: WeightedSum, control: Control) -> None:
        self.total, self._control = total, control
        self.boxes: Boxes | None = None  # if the latest lists came from them
        self._tree = Boxes(total) if total.graph.points else None
        self._passes = 0

    @property
    def work(self) -> int:
        return self._passes * self.pass_work + (self._tree.work if self._tree else 0)

    @property
    def pass_work(self) -> int:
        """The work of looking at every edge."""
        graph = self.total.graph
        if graph.points is None:
            return graph.n**2 * (graph.k + 1) // 3
        used = zip(graph.points.metrics, self.total.direction, strict=True)
        return graph.n**2 * sum(metric.axes + 6 for metric, share in used if share) // 20

    def lists(self, potentials: Floats, width: int) -> Lists | None:
        """The lists under these potentials, or None if the run ended first."""
        total, graph = self.total, self.total.graph
        if graph.points is None:
            self._passes += 1
            if (priced := price_edges(total, potentials, width, self._control)) is None:
                return None
            bound, neighbours = priced
            return Lists(potentials, neighbours, profits_of(total, potentials, neighbours), bound)
        neighbours = np.empty((graph.n, min(width, graph.n - 1)), np.int32)
        profits = np.empty(neighbours.shape)
        if not self._fill(potentials, neighbours, profits):
            return None
        if graph.points.hub:
            list_hub(total, potentials, neighbours, profits)
        return Lists(potentials, neighbours, profits, bound_of(total, potentials, profits))

    def _fill(self, potentials: Floats, neighbours: Vertices, profits: Floats) -> bool:
        assert self._tree is not None
        tree, every, before = self._tree, self.total.graph.n // _PROBES + 1, self._tree.work
        tree.best_edges(potentials, neighbours, profits, every, self._control)
        self.boxes = tree if prefers_tree((tree.work - before) * every, self.pass_work) else None
        if self.boxes:
            return tree.best_edges(potentials, neighbours, profits, 1, self._control)
        self._passes += 1
        return tiles.best_edges(self.total, potentials, neighbours, profits, self._control)


def prefers_tree(tree_work: int, tile_work: int) -> bool:
    """Where both are quick, the tree gives the better bounds."""
    return tree_work < tile_work + 10**8
