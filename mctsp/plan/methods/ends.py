"""Each objective's best tour: its sum is polished, and bred on if a wide gap is left."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.meter import Meter, Steps
from mctsp.graph.alone import graph_alone
from mctsp.graph.graph import Graph
from mctsp.graph.scale import measures
from mctsp.graph.symmetric import can_be_symmetrised
from mctsp.pareto.steps import STEPS_PER_SPAN, spans_of
from mctsp.plan.aim import strength_at
from mctsp.plan.context import RunContext
from mctsp.plan.end_search import EndSearch, EndSearchAlone, EndSearchOnGroups
from mctsp.plan.errand import BackgroundErrand
from mctsp.plan.job import Job, Outcome
from mctsp.twins.reduction import may_have_twins, reduction_of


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
    """Chooses the graph on which one objective's best tour is sought, and tells when it is found.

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
        self._has_chosen_graph = False
        self._more_symmetric_graph: Graph | None = None
        self._search = EndSearch(context, objective)

    def next_job(self, suspended: list[Job]) -> Job | None:
        """None while its latest job is suspended, and once no more is worth doing."""
        if self._is_done or self._job in suspended or not self._context.has_tour:
            return None
        self._job = self._choose_job()
        if self._job is None and isinstance(self._search, EndSearchOnGroups):
            self._search = self._search_on_all_vertices()
            self._job = self._choose_job()
        self._is_done = self._job is None
        return self._job

    def _choose_job(self) -> Job | None:
        context = self._context
        _, greatest = context.archive.extent()
        measure = measures(greatest, context.graph.scales)[self._objective]
        progress = greatest[self._objective] - self._best_value
        self._search.judge_latest_job(progress > self._tuning.least_end_progress * measure)
        self._best_value = greatest[self._objective]

        corner = np.full(context.graph.k, -np.inf)
        corner[self._objective] = self._best_value
        shortfall = 1 - strength_at(context.proof.by_ratio, corner)
        allowed = self._allowed_shortfall(measure)
        if shortfall <= allowed:
            return None
        if not self._has_chosen_graph:
            self._has_chosen_graph = True
            return Job(self._choose_graph)
        enough = self._tuning.sum_gap_share * allowed * measure
        return self._search.next_job(corner, shortfall, enough)

    def _choose_graph(self, meter: Meter) -> Steps[Outcome]:
        """Looks for twins and for symmetry in this objective, and begins the search accordingly."""
        context = self._context
        whole = context.graph
        seeks_twins = whole.points is None and may_have_twins(whole, self._tuning)
        seeks_symmetry = whole.directed and not whole.rules.has_any
        groups = None
        if seeks_twins or seeks_symmetry:
            alone = graph_alone(whole, self._objective)
            if seeks_twins:
                groups = yield from reduction_of(alone, self._tuning, context.control, meter)
            if seeks_symmetry and self._is_more_symmetric(alone):
                self._more_symmetric_graph = alone
        if groups is None:
            self._search = self._search_on_all_vertices()
        else:
            self._search = EndSearchOnGroups(context, self._objective, groups.unflattered or groups)
        self._best_value = -np.inf  # This job finds no tour, but must not count as a failure.
        return Outcome()

    def _is_more_symmetric(self, alone: Graph) -> bool:
        """Whether the graph of this objective is symmetric or nearly so, and the run's is not.

        Local search is much stronger there, since a move may reverse a stretch of the tour.
        """
        if not alone.directed:
            return True
        if not can_be_symmetrised(alone, self._tuning):
            return False
        return not can_be_symmetrised(self._context.graph, self._tuning)

    def _search_on_all_vertices(self) -> EndSearch:
        if self._more_symmetric_graph is None:
            return EndSearch(self._context, self._objective)
        return EndSearchAlone(self._context, self._objective, self._more_symmetric_graph)

    def _allowed_shortfall(self, measure: float) -> float:
        """The usual shortfall for an end, or one step if the front is so narrow that it is less."""
        least, greatest = self._context.archive.extent()
        spans = spans_of(least, greatest, self._context.graph.scales)
        step = float(spans[self._objective]) / STEPS_PER_SPAN
        if step < self._tuning.end_shortfall * measure:
            return step / measure
        return self._tuning.end_shortfall
