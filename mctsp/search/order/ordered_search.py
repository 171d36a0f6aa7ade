"""The searches on one weighted sum that keep the rules of order."""

import numpy as np

from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.exact.dp.extension import PathExtension
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.pareto.archive import Archive
from mctsp.search.guide import Guide
from mctsp.search.order.annealing import Annealing
from mctsp.search.order.kicking import Kicking
from mctsp.search.order.twins_in_order import TwinsInOrder, twins_in_order


class OrderedSearch:
    """Improves one tour by moves and by beam search, and gives those on the way to `found`.

    Attributes:
        tour: The best so far, written from the origin. It always keeps the precedences.
        obeys: Whether `tour` also keeps the windows and the rules on edges.
    """

    def __init__(
        self,
        graph: Graph,
        guide: Guide,
        known: Archive,
        found: Archive,
        seed: int,
        tuning: Tuning,
        control: Control,
        meter: Meter,
    ) -> None:
        self._random = np.random.default_rng(seed)
        self._twins: TwinsInOrder | None = None
        if len(known) > 0 and self._random.random() < tuning.ordered_twins_share:
            self._twins = twins_in_order(graph)
        if self._twins is not None:
            graph = self._twins.graph
        assert graph.rules.order is not None
        self._graph = graph
        self._order = graph.rules.order
        self._known = known
        self._found = found
        self._tuning = tuning
        self._control = control
        self._meter = meter
        self._total = WeightedSum(graph, guide.direction)
        self._costs = ReducedCosts(self._total, np.ascontiguousarray(guide.potentials))
        meter.add_unsplit(self._costs.work)
        self.begin_at(self._order.any_tour())

    def begin_at(self, tour: Vertices) -> None:
        """Forgets the best tour, and takes one from the origin that keeps the precedences."""
        self.tour = tour
        self.obeys = False
        self.offer(tour)

    def offer(self, tour: Vertices | None) -> None:
        """Takes a tour if it keeps the rules, and is no worse than the best so far."""
        if tour is None or not self._graph.keeps_rules(tour):
            return
        if not self.obeys or self._sum_of(tour) >= self._sum_of(self.tour):
            self.tour = self._from_origin(tour)
            self.obeys = True

    def resume(self, tour: Vertices) -> None:
        """Takes the tour of an earlier search. While none obeys, even a late one is taken."""
        if self._twins is not None:
            tour = self._twins.sorted(self._from_origin(tour))
            if not self._keeps_precedences(tour):
                return
        if not self.obeys:
            self.tour = self._from_origin(tour)
        self.offer(tour)

    def improve(self, level: int) -> Steps[None]:
        """Looks for a first tour or a better one, with work that doubles with the level."""
        tuning = self._tuning
        if level == 0 or not self.obeys:
            yield from self.extend(tuning.first_beam_width * 2**level)
        if self.obeys:
            moves_per_vertex = tuning.polishing_moves_per_vertex
        else:
            moves_per_vertex = tuning.annealing_moves_per_vertex
        heat = tuning.polishing_heats[level % len(tuning.polishing_heats)]
        yield from self.anneal(moves_per_vertex * self._graph.n * 2**level, heat)

    def anneal(self, moves: int, heat: float) -> Steps[None]:
        """Anneals for so many moves, from a temperature of `heat` times the usual cost."""
        seed = int(self._random.integers(2**63))
        annealing = Annealing(self._costs, seed, self._control)
        annealing.start(self.tour, moves, heat, self._known, self._found)
        yield from self._meter.run(self._meter.watch(annealing))
        if not self.obeys:
            self.tour = annealing.tour
        self.offer(annealing.tour)

    def kick(self, kicks: int, heat: float) -> Steps[None]:
        """Iterated local search, which needs windows. `heat` is as for `anneal`, but stays."""
        kicking = Kicking(self._costs, int(self._random.integers(2**63)), self._control)
        kicking.start(self.tour, kicks, heat, self._known, self._found)
        yield from self._meter.run(self._meter.watch(kicking))
        self.offer(kicking.tour)

    def extend(self, width: int, first: int = 1, length: int | None = None) -> Steps[None]:
        """A beam search for the order of a stretch of the tour, by default of all of it."""
        if length is None:
            length = self._graph.n - 1
        # Until a tour is on time, the beam puts as much weight on time as it may.
        factors = self._tuning.time_prices
        factor = self._random.choice(factors) if self.obeys else max(factors)
        beam = PathExtension(self._graph, self.tour, first, length, self._control)
        beam.beam(self._costs, width, factor * self._costs.time_price, self._found)
        self._meter.memory = beam.bytes_for(width)
        yield from self._meter.run(self._meter.watch(beam))
        self._meter.release(beam)
        self.offer(self._found.best(self._total.direction))

    def reorder(self, length: int, width: int) -> Steps[None]:
        """Runs a beam search on each of some stretches that cover the tour and overlap by half."""
        n = self._graph.n
        length = min(length, n - 1)
        stride = length // 2
        offset = self._random.integers(stride)
        starts = np.arange(-offset, n - stride, stride)
        for first in np.unique(starts.clip(1, n - length)).tolist():
            yield from self.extend(width, first, length)

    def _keeps_precedences(self, tour: Vertices) -> bool:
        return not np.tril(self._order.precedes[tour][:, tour]).any()

    def _sum_of(self, tour: Vertices) -> float:
        if self._graph.only_sums:
            return self._total.of_tour(tour)
        return float((self._total.direction * self._graph.tour_value(tour)).sum())

    def _from_origin(self, tour: Vertices) -> Vertices:
        position = int((tour == self._order.origin).argmax())
        return np.roll(tour, -position)
