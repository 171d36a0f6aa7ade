"""Each objective's best tour: its sum is polished, and bred on if a wide gap is left."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.graph.alone import graph_alone
from mctsp.graph.graph import Graph
from mctsp.graph.scale import measures
from mctsp.graph.symmetric import can_be_symmetrised
from mctsp.pareto.archive import Archive
from mctsp.pareto.steps import STEPS_PER_SPAN, spans_of
from mctsp.plan.aim import strength_at
from mctsp.plan.brood import Brood
from mctsp.plan.context import RunContext
from mctsp.plan.errand import BackgroundErrand
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums, SumSearch
from mctsp.twins.reduction import Reduction, may_have_twins, reduction_of


class Ends(BackgroundErrand):
    """Works on all ends of the front side by side."""

    name = "ends"

    def __init__(self, context: RunContext, budget: float) -> None:
        super().__init__(context, budget)
        self.weight = context.tuning.ends_share
        self._ends = [_End(context, objective) for objective in range(context.graph.k)]

    def next_slice(self) -> float:
        """The work of a usual turn, or as much again as the unfinished jobs have had."""
        context = self.context
        usual_work = context.tuning.turn_share * context.work
        least_work = context.graph.k * context.least_turn_work
        return max(usual_work, least_work, self.queue.suspended_work)

    def jobs(self) -> Iterator[Job]:
        for end in self._ends:
            job = end.next_job(self.queue.suspended)
            if job is not None:
                yield job


class _End:
    """The jobs for one objective. Each has twice the effort of the last, as long as that pays.

    If the objective has twins, the jobs work first on the graph of the groups of twins, and then on
    all vertices.
    """

    def __init__(self, context: RunContext, objective: int) -> None:
        self._context = context
        self._tuning = context.tuning
        self._objective = objective
        self._job: Job | None = None  # This is the latest job.
        self._best_value = -np.inf  # This was the end's value when that job began.
        self._is_done = False
        self._has_sought_twins = False
        self._groups: Reduction | None = None  # It is set while the jobs work on the groups.
        self._begin_on(None)

    def _begin_on(self, graph: Graph | None) -> None:
        """Starts with the least effort on a graph of this objective alone, or on the run's."""
        context = self._context
        self._sums = context.sums
        if graph is not None:
            self._sums = Sums(graph, Archive(graph), context.tuning, context.control)
        self._solved_alone: SolvedSum | None = None  # This is its sum if it `_is_alone`.
        self._population = 0  # This is the size of the latest job's population, or 0.
        self._failures_in_a_row = 0

    def next_job(self, suspended: list[Job]) -> Job | None:
        """None while its latest job is suspended, and once no more is worth doing."""
        if self._is_done or self._job in suspended or not self._context.has_tour:
            return None
        self._job = self._choose_job()
        if self._job is None and self._groups is not None:
            self._groups = None
            self._begin_on(self._more_symmetric_graph())
            self._job = self._choose_job()
        self._is_done = self._job is None
        return self._job

    @property
    def _is_alone(self) -> bool:
        """Whether it is solved on a graph of its own, which has only this objective."""
        return self._sums.graph is not self._context.graph

    def _choose_job(self) -> Job | None:
        tuning = self._tuning
        _, greatest = self._context.archive.extent()
        measure = measures(greatest, self._context.graph.scales)[self._objective]
        self._judge_latest_job(greatest[self._objective], measure)
        shortfall = 1 - strength_at(self._context.proof.by_ratio, self._corner())
        allowed = self._allowed_shortfall(measure)
        if shortfall <= allowed:
            return None
        if not self._has_sought_twins:
            self._has_sought_twins = True
            return Job(self._seek_twins)

        # On a directed graph bounds are tighter and local search is weaker, so any gap is suspect.
        is_directed = self._sums.graph.directed and self._sums.on_symmetrised is None
        may_be_poor = is_directed or shortfall > tuning.wide_end_shortfall
        most_failures = tuning.most_end_failures if may_be_poor else 1
        is_hopeful = self._failures_in_a_row < most_failures
        if self._population > 0:
            return self._breeding_job(2 * self._population) if is_hopeful else None

        solved = self._solved_sum()
        next_level = 0 if solved is None else solved.level + 1
        last_level = tuning.most_levels if is_hopeful else tuning.least_end_level
        if next_level <= last_level:
            return self._polishing_job(next_level, tuning.sum_gap_share * allowed * measure)

        self._failures_in_a_row = 0
        if not may_be_poor:
            return None
        return self._breeding_job(tuning.directed_population if is_directed else tuning.population)

    def _seek_twins(self, meter: Meter) -> Steps[Outcome]:
        """Looks for twins in this objective, and chooses the graph for the next jobs."""
        context = self._context
        if context.graph.points is None and may_have_twins(context.graph, self._tuning):
            graph = graph_alone(context.graph, self._objective)
            groups = yield from reduction_of(graph, self._tuning, context.control, meter)
            if groups is not None:
                self._groups = groups.unflattered or groups
        if self._groups is None:
            self._begin_on(self._more_symmetric_graph())
        else:
            self._begin_on(self._groups.graph)
        self._best_value = -np.inf  # This job finds no tour, but must not count as a failure.
        return Outcome()

    def _more_symmetric_graph(self) -> Graph | None:
        """The graph of this objective alone, if it is symmetric or nearly so and the run's is not.

        Local search is much stronger there, since a move may reverse a stretch of the tour.
        """
        whole = self._context.graph
        if not whole.directed or whole.rules.has_any:
            return None
        alone = graph_alone(whole, self._objective)
        if not alone.directed:
            return alone
        if can_be_symmetrised(alone, self._tuning) and not can_be_symmetrised(whole, self._tuning):
            return alone
        return None

    def _judge_latest_job(self, best_value: float, measure: float) -> None:
        if best_value - self._best_value > self._tuning.least_end_progress * measure:
            self._failures_in_a_row = 0
        else:
            self._failures_in_a_row += 1
        self._best_value = best_value

    def _allowed_shortfall(self, measure: float) -> float:
        """The usual shortfall for an end, or one step if the front is so narrow that it is less."""
        least, greatest = self._context.archive.extent()
        spans = spans_of(least, greatest, self._context.graph.scales)
        step = float(spans[self._objective]) / STEPS_PER_SPAN
        if step < self._tuning.end_shortfall * measure:
            return step / measure
        return self._tuning.end_shortfall

    def _corner(self) -> Floats:
        """The corner above which all tours lie that would improve this end."""
        corner = np.full(self._context.graph.k, -np.inf)
        corner[self._objective] = self._best_value
        return corner

    def _sum_index(self) -> int:
        """The index of the run's solved sum that is nearest to this objective alone."""
        axis = np.eye(self._context.graph.k)[self._objective]
        return self._context.hull.nearest(axis).solved

    def _solved_sum(self) -> SolvedSum | None:
        if self._is_alone:
            return self._solved_alone
        return self._context.solved_sums[self._sum_index()]

    def _polishing_job(self, level: int, enough: float) -> Job:
        """A gap of `enough`, in this objective's gains, needs no more work."""
        context = self._context
        if self._is_alone:
            seed = context.next_seed()
            search = SumSearch(self._sums, np.ones(1), self._solved_alone, level, enough, seed)
            return Job(self._solve_alone, search)
        index = self._sum_index()
        direction = context.solved_sums[index].guide.direction
        return context.polishing_job(index, enough * direction[self._objective])

    def _breeding_job(self, population: int) -> Job | None:
        solved = self._solved_sum()
        if solved is None:
            return None
        self._population = population
        basis = None
        if self._groups is None:
            basis = self._context.prover.basis_near(self._corner())
        brood = Brood(self._sums, solved, solved.guide.direction, basis, self._context.next_seed())
        if self._is_alone:
            return Job(self._breed_alone, brood, population)
        return Job(brood.breed, population)

    def _solve_alone(self, search: SumSearch, meter: Meter) -> Steps[Outcome]:
        """Keeps the solved sum here, since it is one of another graph, and passes on its tour."""
        outcome = yield from search.solve(replaces=None, meter=meter)
        self._solved_alone = outcome.solved
        return self._passing_on(outcome.best)

    def _breed_alone(self, brood: Brood, population: int, meter: Meter) -> Steps[Outcome]:
        outcome = yield from brood.breed(population, meter)
        return self._passing_on(outcome.best)

    def _passing_on(self, tour: Vertices | None) -> Outcome:
        """Keeps a tour of its own graph, and gives the run the same tour of the whole graph."""
        if tour is None:
            return Outcome()
        self._sums.known.add(tour)
        if self._groups is None:
            return Outcome(best=tour)
        return Outcome(best=self._groups.expanded(tour))
