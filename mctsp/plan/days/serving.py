"""The errand of searching for tours with optional stops, all along the front."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.core.padding import padded, rotated
from mctsp.pareto.archive import Archive
from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.job import Job
from mctsp.search.days.day_search import DaySearch
from mctsp.search.days.request import Request
from mctsp.search.days.survey import UsualSteps, neighbours_of

_NEIGHBOUR_WORK_PER_ARC = 50


class Serving(Errand):
    """Each job improves one objective, while the others have to reach their goals."""

    name = "serving"

    def __init__(self, context: RunContext, steps: UsualSteps) -> None:
        super().__init__(context)
        self._tuning = context.tuning
        self._random = context.random
        self._steps = steps
        self._job_count = 0
        self._charged_at_progress = 0.0
        self._alone = padded([context.graph.rules.origin], context.graph.n)

    def allow(self, budget: float) -> None:
        """Gives it a new budget, for another stage."""
        self._budget_left = budget

    def is_open(self, stage_budget: float) -> bool:
        if not super().is_open(stage_budget):
            return False
        patience = self._tuning.idle_serving_factor
        if self._budget_left == math.inf:
            patience *= patience
        at_progress = max(self._charged_at_progress, self.context.least_turn_work)
        return not self.context.has_tour or self.charged <= patience * at_progress

    def next_slice(self) -> float:
        return max(self._tuning.turn_share * self.charged, self.context.least_turn_work)

    def take_turn(self, stage_budget: float) -> None:
        tours_before = self.context.added_tours
        super().take_turn(stage_budget)
        if self.context.added_tours > tours_before or self.queue.usual_job_work == 0:
            self._charged_at_progress = self.charged

    def jobs(self) -> Iterator[Job]:
        while not self.context.control.check():
            self._job_count += 1
            yield self._next_job()

    @cached_property
    def _neighbours(self) -> Vertices:
        graph = self.context.graph
        self.context.add_work(_NEIGHBOUR_WORK_PER_ARC * graph.n**2)
        return neighbours_of(graph, self._steps, self._tuning.day_neighbours)

    def _next_job(self) -> Job:
        archive = self.context.archive
        tuning = self._tuning
        k = self.context.graph.k
        no_goals = np.full(k, -np.inf)
        if not self.context.has_tour or self._job_count <= k:
            # Until a tour keeps the rules, each job starts anew and takes longer than the last.
            rounds_per_stop = tuning.rounds_per_stop * (1 + (self._job_count - 1) // k)
            return self._job(self._job_count % k, no_goals, self._alone, rounds_per_stop)
        slots = archive.slots()
        values = archive.values(slots)
        self.context.add_work(values.size)

        if k == 1 or self._random.random() < tuning.end_job_share:
            objective = self._open_end(values)
            start = self._start(slots, int(values[:, objective].argmax()))
            return self._job(objective, no_goals, start, tuning.end_rounds_per_stop)
        row = int(self._random.integers(len(slots)))
        objective = int(self._random.integers(k))
        goals = self._goals_near(values, row)
        goals[objective] = -np.inf
        return self._job(objective, goals, self._start(slots, row), tuning.rounds_per_stop)

    def _open_end(self, values: Floats) -> int:
        """A random objective, if possible one whose best tour might be beaten."""
        graph = self.context.graph
        best = values.max(axis=0)
        is_open = best < [scale.highest for scale in graph.scales]
        is_open &= best != graph.tour_value(self._alone)
        return int(self._random.choice(np.flatnonzero(is_open) if is_open.any() else graph.k))

    def _goals_near(self, values: Floats, row: int) -> Floats:
        """In each objective, a tour's own value or one on the way to the next higher one."""
        own = values[row]
        higher = values.min(axis=0, where=values > own, initial=np.inf)
        gaps = np.where(higher < np.inf, higher - own, self._steps.gains)
        goals: Floats = own + gaps * self._random.uniform(-0.5, 1, len(own)).clip(0)
        return goals

    def _start(self, slots: Vertices, row: int) -> Vertices:
        """Mostly the tour in this row, and else any other."""
        if self._random.random() < self._tuning.distant_start_share:
            row = int(self._random.integers(len(slots)))
        tours = self.context.archive.solutions_at(slots[row : row + 1])
        tour: Vertices = rotated(tours, (tours == self._alone[0]).argmax(axis=1))[0]
        return tour

    def _job(self, objective: int, goals: Floats, start: Vertices, rounds_per_stop: int) -> Job:
        context = self.context
        tuning = self._tuning
        steps = self._steps
        is_own = np.arange(context.graph.k) == objective
        matters = is_own | (goals > -np.inf)
        if context.graph.rules.at_least is not None:
            matters |= context.graph.rules.at_least > -np.inf
        request = Request(
            weights=np.where(is_own, 1, tuning.other_weight_share) / steps.gains,
            goals=goals,
            steps=steps.gains,
            rates=np.where(matters, 1, tuning.other_rate_share) / steps.gains,
            time_rate=(self._random.random() if matters.all() else 1) / steps.time,
            thrift=self._random.choice(tuning.day_thrifts),
        )
        effort = 1 + self._job_count // tuning.day_jobs_per_doubling
        heat = self._random.choice(tuning.day_heats)
        found = context.archive.sibling()
        arguments = start, request, rounds_per_stop * effort, heat, context.next_seed()
        return Job(self._anneal, *arguments, self._neighbours, found, found=found)

    def _anneal(
        self,
        start: Vertices,
        request: Request,
        rounds_per_stop: int,
        heat: float,
        seed: int,
        neighbours: Vertices,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        context = self.context
        tuning = self._tuning
        search = DaySearch(
            context.graph, neighbours, context.archive, found, seed, tuning, context.control
        )
        meter.watch(search)
        with meter.unsplit_step():
            search.begin(start, request, rounds_per_stop, heat, tuning.last_day_heat_share * heat)
        yield from meter.run(search)
