"""One genetic search on a weighted sum: local optima from random tours, and their descendants."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.exact.relaxation.basis import Basis
from mctsp.plan.job import Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.population import Population

# Bytes per vertex: of each tour with its links and its copy, and of the counts of all edges.
_BYTES_PER_TOUR = 16
_BYTES_OF_COUNTS = 256


class Brood:
    """Searches in a direction with the candidate edges of the sum `near` it.

    The `basis` of a linear program adds the edges between clusters, which no vertex has nearest.
    """

    def __init__(
        self, sums: Sums, near: SolvedSum, direction: Floats, basis: Basis | None, seed: int
    ) -> None:
        self._sums = sums
        self._symmetrised = None
        # Founders from the symmetrised graph are far better, but between clusters too much alike.
        if np.random.default_rng(seed).random() < sums.tuning.symmetrised_broods:
            self._symmetrised = sums.on_symmetrised
        self._near = near
        self._seed = seed
        self._guide = near.guide_for(direction)
        if basis is not None:
            neighbours = basis.candidates(self._guide.neighbours, sums.graph.directed)
            self._guide = self._guide._replace(neighbours=neighbours)
        self.found = sums.known.sibling()

    def breed(self, size: int, meter: Meter) -> Steps[Outcome]:
        sums = self._sums
        meter.memory = (_BYTES_PER_TOUR * size + _BYTES_OF_COUNTS) * sums.graph.n
        search = meter.watch(LinKernighan(sums.graph, self._seed, sums.control))
        founders = yield from self._founders(search, size, meter)
        if sums.control.check():
            return Outcome()

        most_work = sums.tuning.breeding_overrun * meter.work
        best = yield from self._best_descendant(founders, most_work, meter)
        known = sums.known.best(self._guide.direction)
        if known is None:
            return Outcome(best=best)

        # The best tour so far would have crowded out the others, had it been a founder.
        best = yield from self._best_descendant([known, best], most_work, meter)
        search.start(*self._guide, best)
        yield from meter.run(search)
        return Outcome(best=search.tour)

    def _founders(self, search: LinKernighan, size: int, meter: Meter) -> Steps[list[Vertices]]:
        control = self._sums.control
        undirected = None
        if self._symmetrised is not None:
            undirected = meter.watch(LinKernighan(self._symmetrised.graph, self._seed, control))
        founders: list[Vertices] = []
        while len(founders) < size and not control.check():
            if undirected is None:
                search.start_anywhere(*self._guide)
            else:
                tour = yield from self._undirected_tour(undirected, meter)
                search.start(*self._guide, _running_with(self._near.tour, tour))
            yield from meter.run(search)
            founders.append(search.tour)
        return founders

    def _undirected_tour(self, search: LinKernighan, meter: Meter) -> Steps[Vertices]:
        near = self._near.symmetrised or self._near
        search.start_anywhere(*near.guide_for(self._guide.direction))
        yield from meter.run(search)
        search.iterate(int(self._sums.tuning.founder_kicks * self._sums.graph.n), np.inf)
        yield from meter.run(search)
        return search.tour

    def _best_descendant(
        self, founders: list[Vertices], most_work: int, meter: Meter
    ) -> Steps[Vertices]:
        sums = self._sums
        population = meter.watch(Population(sums.graph, self._seed, sums.control))
        generations = sums.tuning.generations
        population.start(self._guide, founders, generations, most_work, sums.known, self.found)
        yield from meter.run(population)
        return population.best


def _running_with(model: Vertices, tour: Vertices) -> Vertices:
    """The tour or its reverse, whichever shares more arcs with the model."""
    successors = np.empty_like(model)
    successors[model] = np.roll(model, -1)
    forward = np.count_nonzero(successors[tour] == np.roll(tour, -1))
    backward = np.count_nonzero(successors[tour] == np.roll(tour, 1))
    if backward > forward:
        return tour[::-1].copy()
    return tour
