"""The search for one objective's best tour on one graph: first polishing, and then breeding."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.exact.relaxation.basis import Basis
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.plan.brood import Brood
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums, SumSearch
from mctsp.twins.reduction import Reduction


class EndSearch:
    """Works on the run's graph. Each job has twice the effort of the last, as long as that pays."""

    def __init__(self, context: RunContext, objective: int) -> None:
        self._context = context
        self._objective = objective
        self._sums = context.sums
        self._population = 0  # This is the size of the latest job's population, or 0.
        self._failures_in_a_row = 0

    def judge_latest_job(self, has_gained: bool) -> None:
        if has_gained:
            self._failures_in_a_row = 0
        else:
            self._failures_in_a_row += 1

    def next_job(self, corner: Floats, shortfall: float, enough: float) -> Job | None:
        """None once no more is worth doing on this graph.

        All tours that would improve the end lie above the `corner`, which has this `shortfall`.
        A gap of `enough`, in this objective's gains, needs no more work.
        """
        tuning = self._context.tuning
        # On a directed graph bounds are tighter and local search is weaker, so any gap is suspect.
        is_directed = self._sums.graph.directed and self._sums.on_symmetrised is None
        may_be_poor = is_directed or shortfall > tuning.wide_end_shortfall
        most_failures = tuning.most_end_failures if may_be_poor else 1
        is_hopeful = self._failures_in_a_row < most_failures
        if self._population > 0:
            if not is_hopeful:
                return None
            self._population *= 2
            return self._breeding_job(corner)

        solved = self._solved_sum()
        next_level = 0 if solved is None else solved.level + 1
        last_level = tuning.most_levels if is_hopeful else tuning.least_end_level
        if next_level <= last_level:
            return self._polishing_job(next_level, enough)

        if not may_be_poor:
            return None
        self._failures_in_a_row = 0
        self._population = tuning.directed_population if is_directed else tuning.population
        return self._breeding_job(corner)

    def _sum_index(self) -> int:
        """The index of the run's solved sum that is nearest to this objective alone."""
        axis = np.eye(self._context.graph.k)[self._objective]
        return self._context.hull.nearest(axis).solved

    def _solved_sum(self) -> SolvedSum | None:
        return self._context.solved_sums[self._sum_index()]

    def _polishing_job(self, level: int, enough: float) -> Job:
        index = self._sum_index()
        direction = self._context.solved_sums[index].guide.direction
        return self._context.polishing_job(index, enough * direction[self._objective])

    def _breeding_job(self, corner: Floats) -> Job | None:
        solved = self._solved_sum()
        if solved is None:
            return None
        seed = self._context.next_seed()
        brood = Brood(self._sums, solved, solved.guide.direction, self._basis_near(corner), seed)
        return Job(self._breed, brood)

    def _basis_near(self, corner: Floats) -> Basis | None:
        return self._context.prover.basis_near(corner)

    def _breed(self, brood: Brood, meter: Meter) -> Steps[Outcome]:
        return brood.breed(self._population, meter)


class EndSearchAlone(EndSearch):
    """Works on a graph that has only this objective, and passes its tours on to the run."""

    def __init__(self, context: RunContext, objective: int, graph: Graph) -> None:
        super().__init__(context, objective)
        self._sums = Sums(graph, Archive(graph), context.tuning, context.control)
        self._solved: SolvedSum | None = None  # The run cannot keep a sum of another graph.

    def _solved_sum(self) -> SolvedSum | None:
        return self._solved

    def _polishing_job(self, level: int, enough: float) -> Job:
        seed = self._context.next_seed()
        search = SumSearch(self._sums, np.ones(1), self._solved, level, enough, seed)
        return Job(self._polish, search)

    def _polish(self, search: SumSearch, meter: Meter) -> Steps[Outcome]:
        outcome = yield from search.solve(replaces=None, meter=meter)
        self._solved = outcome.solved
        return self._passing_on(outcome.best)

    def _breed(self, brood: Brood, meter: Meter) -> Steps[Outcome]:
        outcome = yield from super()._breed(brood, meter)
        return self._passing_on(outcome.best)

    def _passing_on(self, tour: Vertices | None) -> Outcome:
        """Keeps a tour of its own graph, and gives the run the same tour of the whole graph."""
        if tour is None:
            return Outcome()
        self._sums.known.add(tour)
        return Outcome(best=self._on_whole_graph(tour))

    def _on_whole_graph(self, tour: Vertices) -> Vertices:
        return tour


class EndSearchOnGroups(EndSearchAlone):
    """Works on the graph of this objective's groups of twins."""

    def __init__(self, context: RunContext, objective: int, groups: Reduction) -> None:
        super().__init__(context, objective, groups.graph)
        self._groups = groups

    def _basis_near(self, corner: Floats) -> None:
        """The run's linear programs are about other vertices."""

    def _on_whole_graph(self, tour: Vertices) -> Vertices:
        return self._groups.expanded(tour)
