"""Genetic searches on the sums at the weakest corners."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job, Outcome
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.summing import Polishing
from mctsp.plan.sums import Sums
from mctsp.plan.traits import Traits
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.population import Population

# Bytes per vertex: of each tour with its links and its copy, and of the counts of all edges.
_BYTES_PER_TOUR = 16
_BYTES_OF_COUNTS = 256


class Breeding(Method):
    """Edge assembly, with a population that doubles with the effort."""

    name = "breeding"
    reasons = (Reason.GAP,)
    most_effort = 5
    waits_for = frozenset([Polishing])

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return not traits.has_order

    def retry_key(self) -> object:
        return self.context.prover.has_bases

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        """One for each solved sum."""
        context = self.context
        size = self.tuning.population * 2**effort
        rows = np.arange(len(focus.places))
        if focus.everywhere:
            rows = context.random.permutation(rows)
        asked = set()
        for row in rows[: self.tuning.bred_corners]:
            slope = context.slope_at(focus.places[row], focus.units[row])
            if slope.nearest not in asked:
                asked.add(slope.nearest)
                guide = context.solved_sums[slope.nearest].guide_for(slope.direction)
                guide = with_edges_of_programs(context, guide, focus.places[row], self.graph)
                found = self.archive.sibling()
                yield Job(breed, context.sums, guide, size, next(context.seeds), found, found=found)


def with_edges_of_programs(
    context: RunContext, guide: Guide, corner: Floats, graph: Graph
) -> Guide:
    """A linear program knows the edges between clusters, which no vertex has nearest."""
    basis = context.prover.basis_near(corner)
    if basis is None:
        return guide
    return guide._replace(neighbours=basis.candidates(guide.neighbours, graph.directed))


def breed(
    sums: Sums, guide: Guide, size: int, seed: int, found: Archive, meter: Meter
) -> Steps[Outcome]:
    """Local optima from random tours, and then their descendants."""
    graph = sums.graph
    generations = sums.tuning.generations
    meter.memory = (_BYTES_PER_TOUR * size + _BYTES_OF_COUNTS) * graph.n
    search = meter.watch(LinKernighan(graph, seed, sums.control))
    founders = []
    for _ in range(size):
        search.start_anywhere(*guide)
        yield from meter.run(search)
        founders.append(search.tour)
        if sums.control.check():
            return Outcome()

    most_work = sums.tuning.breeding_overrun * search.work
    population = meter.watch(Population(graph, seed, sums.control))
    population.start(guide, founders, generations, most_work, sums.known, found)
    yield from meter.run(population)
    known = sums.known.best(guide.direction)
    if known is None:
        return Outcome(best=population.best)

    # The best tour so far would have crowded out the others, had it been a founder.
    pair = meter.watch(Population(graph, seed, sums.control))
    pair.start(guide, [known, population.best], generations, most_work, sums.known, found)
    yield from meter.run(pair)
    search.start(*guide, pair.best)
    yield from meter.run(search)
    return Outcome(best=search.tour)
