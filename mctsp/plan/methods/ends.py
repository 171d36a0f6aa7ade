"""Each objective's best tour: its sum is polished, and bred on if a wide gap is left."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.graph.alone import undirected_alone
from mctsp.graph.scale import measures
from mctsp.pareto.archive import Archive
from mctsp.pareto.steps import STEPS_PER_SPAN, spans_of
from mctsp.plan.brood import Brood
from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.job import Job, Outcome
from mctsp.plan.selector import least_turn
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums, SumSearch


class Ends(Errand):
    name = "ends"

    def __init__(self, context: RunContext, budget: float) -> None:
        super().__init__(context, budget)
        self.weight = context.tuning.ends_share
        self._ends = [_End(context, objective) for objective in range(context.graph.k)]

    def next_slice(self) -> float:
        context = self.context
        usual = max(context.tuning.turn * context.work, context.graph.k * least_turn(context))
        return max(usual, self.queue.invested)

    def jobs(self) -> Iterator[Job]:
        for end in self._ends:
            job = end.next_job(self.queue.suspended)
            if job is not None:
                yield job


class _End:
    """One job at a time, each with twice the effort of the last, as long as that pays."""

    def __init__(self, context: RunContext, objective: int) -> None:
        self._context = context
        self._tuning = context.tuning
        self._objective = objective
        self._job: Job | None = None
        self._value = -np.inf  # when the latest job began
        self._population = 0  # of that job, if it breeds
        self._failures = 0  # of the latest jobs
        self._is_done = False
        self._alone: Sums | None = None
        self._solved_alone: SolvedSum | None = None

    def next_job(self, suspended: list[Job]) -> Job | None:
        if self._is_done or self._job in suspended or not len(self._context.archive):
            return None
        if self._job is None:
            self._alone = self._sums_alone()
        self._job = self._choose_job()
        self._is_done = self._job is None
        return self._job

    def _choose_job(self) -> Job | None:
        tuning = self._tuning
        greatest = self._context.archive.extent()[1]
        value = greatest[self._objective]
        size = measures(greatest, self._context.graph.scales)[self._objective]
        self._failures += 1
        if value - self._value > tuning.end_progress * size:
            self._failures = 0
        self._value = value
        shortfall = self._proven_shortfall()
        allowed = self._allowed_shortfall(size)
        if shortfall <= allowed:
            return None

        # On a directed graph the bounds are tighter, and local search is weaker.
        sums = self._alone or self._context.sums
        is_directed = sums.graph.directed and sums.on_symmetrised is None
        is_wide = is_directed or shortfall > tuning.end_gap
        is_hopeful = self._failures < (tuning.end_failures if is_wide else 1)
        if not self._population:
            solved = self._solved()
            level = -1 if solved is None else solved.level
            if level < (tuning.most_levels if is_hopeful else tuning.end_level):
                return self._polishing(level + 1, tuning.accuracy * allowed * size)
            self._failures = 0
            if is_directed:
                return self._breeding(tuning.directed_population)
            return self._breeding(tuning.population) if is_wide else None
        return self._breeding(2 * self._population) if is_hopeful else None

    def _allowed_shortfall(self, size: float) -> float:
        """On a narrow front, a step is less than the usual shortfall."""
        spans = spans_of(*self._context.archive.extent(), self._context.graph.scales)
        step = float(spans[self._objective]) / STEPS_PER_SPAN
        if step < self._tuning.end_shortfall * size:
            return step / size
        return self._tuning.end_shortfall

    def _index(self) -> int:
        """That of the run's own sum for this objective."""
        return self._context.hull.nearest(np.eye(self._context.graph.k)[self._objective]).solved

    def _solved(self) -> SolvedSum | None:
        if self._alone is None:
            return self._context.solved_sums[self._index()]
        return self._solved_alone

    def _polishing(self, level: int, enough: float) -> Job:
        """`enough` is a gap in this objective's gains."""
        context = self._context
        if self._alone is None:
            direction = context.solved_sums[self._index()].guide.direction
            return context.solving_again(self._index(), enough * direction[self._objective])
        seed = next(context.seeds)
        search = SumSearch(self._alone, np.ones(1), self._solved_alone, level, enough, seed)
        return Job(self._solve_alone, search)

    def _breeding(self, population: int) -> Job | None:
        solved = self._solved()
        if solved is None:
            return None
        self._population = population
        sums = self._alone or self._context.sums
        basis = self._context.prover.basis_near(self._corner())
        brood = Brood(sums, solved, solved.guide.direction, basis, next(self._context.seeds))
        return Job(brood.breed, population)

    def _corner(self) -> Floats:
        corner = np.full(self._context.graph.k, -np.inf)
        corner[self._objective] = self._value
        return corner

    def _proven_shortfall(self) -> float:
        corners = self._context.proof.by_ratio.corners
        return 1 - float(corners.strengths_at(self._corner()[None], np.zeros(1), 0)[0])

    def _sums_alone(self) -> Sums | None:
        """A symmetric objective beside directed ones gets a graph on which moves may reverse."""
        context = self._context
        graph = undirected_alone(context.graph, self._objective)
        if graph is None:
            return None
        return Sums(graph, Archive(graph), context.control, context.tuning)

    def _solve_alone(self, search: SumSearch, meter: Meter) -> Steps[Outcome]:
        outcome = yield from search.solve(None, meter)
        self._solved_alone = outcome.solved
        if self._alone is not None and outcome.best is not None:
            self._alone.known.add(outcome.best)
        return Outcome(best=outcome.best)
