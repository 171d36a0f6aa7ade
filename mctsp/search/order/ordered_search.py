"""The searches on one weighted sum that keep the rules of order."""

import numpy as np

from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.exact.dp.extension import PathExtension
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.pareto.archive import Archive
from mctsp.search.guide import Guide
from mctsp.search.order.annealing import Annealing

# What time costs a path in a beam, in usual costs. No one price suits all windows.
_TIME_PRICES = (0.0, 0.1, 0.3, 1.0)


class OrderedSearch:
    """Goes on from `tour`, the best so far. `found` has the tours that it has met on the way."""

    def __init__(
        self, graph: Graph, guide: Guide, known: Archive, seed: int, control: Control
    ) -> None:
        assert graph.rules.order is not None
        self._graph, self._order, self._known = graph, graph.rules.order, known
        self._control, self._random = control, np.random.default_rng(seed)
        self._total = WeightedSum(graph, guide.direction)
        self._costs = ReducedCosts(self._total, np.ascontiguousarray(guide.potentials))
        self.found, self.work = known.sibling(), self._costs.work
        self.tour, self.obeys = self._order.any_tour(), False
        self.offer(self.tour)

    def offer(self, tour: Vertices | None) -> None:
        if tour is None or not self._graph.keeps_rules(tour):
            return
        if not self.obeys or self._total.of_tour(tour) >= self._total.of_tour(self.tour):
            self.tour, self.obeys = self._from_origin(tour), True

    def resume(self, tour: Vertices) -> None:
        """Takes the tour of an earlier search. While none obeys, even a late one is a start."""
        if not self.obeys:
            self.tour = self._from_origin(tour)
        self.offer(tour)

    def improve(self, level: int) -> None:
        """A first tour, or a better one, for work that doubles with the level."""
        if not (self.obeys and level):
            self.extend(4 << level)
        self.anneal(
            (250 if self.obeys else 2000) * self._graph.n << level, heat=1.0 if level % 2 else 3.0
        )

    def anneal(self, moves: int, heat: float) -> None:
        annealing = Annealing(self._costs, int(self._random.integers(2**63)), self._control)
        tour = annealing.run(self.tour, moves, heat, self._known, self.found)
        self.work += annealing.work
        if not self.obeys:
            self.tour = tour
        self.offer(tour)

    def extend(self, width: int, first: int = 1, length: int | None = None) -> None:
        """A beam search for the order of a stretch of the tour, by default of all of it."""
        length = self._graph.n - 1 if length is None else length
        beam = PathExtension(self._graph, self.tour, first, length, self._control)
        share = self._random.choice(_TIME_PRICES) if self.obeys else _TIME_PRICES[-1]
        beam.beam(self._costs, width, share * self._costs.time_price, self.found)
        self.work += beam.work
        self.offer(self.found.best(self._total.direction))

    def reorder(self, length: int, width: int) -> None:
        """Goes over the tour in stretches that overlap by half."""
        n = self._graph.n
        length = min(length, n - 1)
        starts = np.arange(-self._random.integers(length // 2), n - length // 2, length // 2)
        for first in np.unique(starts.clip(1, n - length)).tolist():
            self.extend(width, first, length)

    def _from_origin(self, tour: Vertices) -> Vertices:
        return np.roll(tour, -int((tour == self._order.origin).argmax()))
