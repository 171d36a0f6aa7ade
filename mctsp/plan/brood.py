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

# Each tour of a population takes this many bytes per vertex, with its links and its copy.
_TOUR_BYTES_PER_VERTEX = 16
# The counts of how often the population has each edge take this many bytes per vertex.
_COUNT_BYTES_PER_VERTEX = 256


class Brood:
    """Searches in a direction with the candidate edges of the solved sum `near` it.

    The `basis` of a linear program adds the edges between clusters, which no vertex has among its
    nearest.

    Attributes:
        found: The tours met on the way that no other of them beats, nor the best that was known.
    """

    def __init__(
        self, sums: Sums, near: SolvedSum, direction: Floats, basis: Basis | None, seed: int
    ) -> None:
        self._sums = sums
        self._near = near
        self._seed = seed
        self._symmetrised: Sums | None = None
        if sums.graph.n >= sums.tuning.symmetrised_founders_from:
            self._symmetrised = sums.on_symmetrised
        self._guide = near.guide_for(direction)
        if basis is not None:
            neighbours = basis.candidates(self._guide.neighbours, sums.graph.directed)
            self._guide = self._guide._replace(neighbours=neighbours)
        # The run's archive is read only here, so that it may change during the search.
        self._best_known = sums.known.best(direction)
        self.found = sums.known.sibling()
        if self._best_known is not None:
            self.found.add(self._best_known)

    def breed(self, size: int, meter: Meter) -> Steps[Outcome]:
        """Breeds a population of `size` tours, and then crosses its best with the best known."""
        sums = self._sums
        meter.memory = (_TOUR_BYTES_PER_VERTEX * size + _COUNT_BYTES_PER_VERTEX) * sums.graph.n
        search = self._new_search(sums, meter)
        founders = yield from self._founders(search, size, meter)
        if sums.control.check():
            return Outcome()

        most_work = sums.tuning.breeding_work_factor * meter.work
        best = yield from self._best_descendant(founders, most_work, meter)
        if self._best_known is None:
            return Outcome(best=best)

        # As a founder, the best known tour would have crowded out the others.
        best = yield from self._best_descendant([self._best_known, best], most_work, meter)
        search.start(*self._guide, best)
        yield from meter.run(search)
        return Outcome(best=search.tour)

    def _new_search(self, sums: Sums, meter: Meter) -> LinKernighan:
        search = LinKernighan(sums.graph, self._seed, sums.control, sums.tuning.pieces_from)
        return meter.watch(search)

    def _founders(self, search: LinKernighan, size: int, meter: Meter) -> Steps[list[Vertices]]:
        """So many local optima from random tours, or fewer if the run ends first.

        On a large and nearly symmetric graph, some begin as good tours of its symmetrised form. A
        small population has only those, all the same way round, and soon gives a good tour. A
        larger one needs more variety to find a better.
        """
        founders: list[Vertices] = []
        control = self._sums.control
        tuning = self._sums.tuning
        if self._symmetrised is not None:
            undirected_search = self._new_search(self._symmetrised, meter)
            is_small = size <= tuning.directed_population
            count = size if is_small else tuning.symmetrised_founder_share * size
            while len(founders) < count and not control.check():
                tour = yield from self._undirected_tour(undirected_search, meter)
                if is_small:
                    tour = _oriented_like(self._near.tour, tour)
                search.start(*self._guide, tour)
                yield from meter.run(search)
                founders.append(search.tour)
        while len(founders) < size and not control.check():
            search.start_anywhere(*self._guide)
            yield from meter.run(search)
            founders.append(search.tour)
        return founders

    def _undirected_tour(self, search: LinKernighan, meter: Meter) -> Steps[Vertices]:
        """A good tour of the symmetrised graph, from a random start."""
        near = self._near
        if near.symmetrised is not None:
            near = near.symmetrised
        search.start_anywhere(*near.guide_for(self._guide.direction))
        yield from meter.run(search)
        return search.tour

    def _best_descendant(
        self, founders: list[Vertices], most_work: int, meter: Meter
    ) -> Steps[Vertices]:
        sums = self._sums
        population = meter.watch(Population(sums.graph, self._seed, sums.control))
        idle_generations = sums.tuning.idle_generations
        population.start(self._guide, founders, idle_generations, most_work, self.found, self.found)
        yield from meter.run(population)
        return population.best


def _oriented_like(model: Vertices, tour: Vertices) -> Vertices:
    """The tour or its reverse, whichever shares more arcs with the model."""
    successors = np.empty_like(model)
    successors[model] = np.roll(model, -1)
    shared_forward = np.count_nonzero(successors[tour] == np.roll(tour, -1))
    shared_backward = np.count_nonzero(successors[tour] == np.roll(tour, 1))
    if shared_backward > shared_forward:
        return tour[::-1].copy()
    return tour
