"""The searches for tours that may skip vertices."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.place_search import Opening, PlaceSearch
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.traits import Traits

_LANE = 0  # In this lane, the archive marks the tours whose neighbours have been offered.


class _Skipping(Method):
    takes_optional = True

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_optional and not traits.has_order


class ChoosingStops(_Skipping):
    """Simulated annealing at each weak corner."""

    name = "choosing stops"
    reasons = (Reason.GAP, Reason.FEW_TOURS)
    most_effort = 4

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        openings = list(Opening)
        while not self.control.check():
            for row in self.all_corners(focus):
                opening = openings[context.random.integers(len(openings))]
                yield PlaceSearch(context, focus.places[row]).annealing_job(opening, effort)


class AddingAndDropping(_Skipping):
    """Pareto local search, which offers each tour's neighbours with one stop more or less."""

    name = "adding and dropping"
    reasons = (Reason.FEW_TOURS,)
    most_effort = 1  # Its jobs do not depend on the effort.

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_trade_off and super().supports(traits)

    def is_ready(self) -> bool:
        return self.context.has_tour

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        tours_per_job = 1 + self.tuning.explored_vertices_per_job // self.graph.n
        while len(slots := self.archive.claim(self.archive.slots(), _LANE, 1, tours_per_job)):
            self.context.add_work(len(self.archive))
            search = PlaceSearch(self.context, self.archive.values(slots)[0])
            yield search.exploring_job(self.archive.solutions_at(slots))


class Scouting(Errand):
    """Searches all along the front, and above all at its limits, while `is_wanted` holds."""

    name = "scouting"

    def __init__(self, context: RunContext, budget: float, is_wanted: Callable[[], bool]) -> None:
        super().__init__(context, budget)
        self.weight = context.tuning.scouting_weight
        self._is_wanted = is_wanted
        # These three say which job comes next. A stored generator would refer back to this object,
        # and that reference cycle would keep the run in memory after its end.
        self._sweeps: deque[tuple[SolvedSum, SolvedSum]] | None = None
        self._annealing_counter = itertools.count()
        self._openings = itertools.cycle(Opening)
        self._charged_at_progress = math.inf

    def renew(self) -> None:
        """Lets it go on without a budget, in a further stage."""
        self._budget_left = math.inf

    def is_open(self, stage_budget: float) -> bool:
        if not (super().is_open(stage_budget) and self.context.solved_sums):
            return False
        if not (self.context.has_tour and self._is_wanted()):
            return False
        patience = self.context.tuning.idle_scouting_factor
        if stage_budget == math.inf:
            if self.context.traits.has_limits:  # No other job aims at the best tour within them.
                return True
            patience *= patience
        return self.charged <= patience * self._charged_at_progress

    def next_slice(self) -> float:
        usual_work = self.context.tuning.turn_share * self.context.work
        return max(usual_work, self.context.least_turn_work)

    def take_turn(self, stage_budget: float) -> None:
        tours_before = self.context.added_tours
        super().take_turn(stage_budget)
        if self.context.added_tours > tours_before or self._charged_at_progress == math.inf:
            self._charged_at_progress = self.charged

    def jobs(self) -> Iterator[Job]:
        if self._sweeps is None:
            self._sweeps = deque(self._first_sweeps())
        while self._sweeps:
            start, goal = self._sweeps.popleft()
            yield PlaceSearch(self.context, goal.value).sweeping_job(start.tour)
        while True:
            yield self._next_annealing()

    def _first_sweeps(self) -> Iterator[tuple[SolvedSum, SolvedSum]]:
        """From the first objective's best tour to that of each other one, and back."""
        ends = [solved for solved in self.context.solved_sums if _is_axis(solved.guide.direction)]
        for start, goal in itertools.permutations(ends, 2):
            if start is ends[0] or goal is ends[0]:
                yield start, goal

    def _next_annealing(self) -> Job:
        context = self.context
        effort = next(self._annealing_counter) // context.tuning.jobs_per_doubling
        search = PlaceSearch(context, self._random_place())
        if search.is_on_limit:  # Many short runs find the very best tour as well as long ones.
            effort = min(effort, int(context.random.geometric(0.5)) - 1)
        return search.annealing_job(next(self._openings), effort)

    def _random_place(self) -> Floats:
        """The value of a random tour, or that of the nearest one to a limit, moved onto it."""
        context = self.context
        random = context.random
        values = context.archive.values(context.archive.slots())
        limits = _within_limits(context, np.full(context.graph.k, -np.inf))
        limited = np.flatnonzero(limits > -np.inf)
        context.add_work(values.size)
        if len(limited) == 0 or random.random() >= context.tuning.share_at_limits:
            return np.array(values[random.integers(len(values))])
        objective = random.choice(limited)
        place = np.array(values[values[:, objective].argmin()])
        place[objective] = limits[objective]
        return place


def least_budget_of(context: RunContext) -> float:
    """The work that the proofs of short tours need, or 0 if the run has none."""
    tuning = context.tuning
    if not (ChoosingStops.supports(context.traits) and context.traits.has_trade_off):
        return 0
    shrinkage = min(context.graph.n / tuning.least_budget_vertices, 1) ** 2
    growth = max(context.graph.n / tuning.optional_budget_vertices, 1)
    return tuning.least_budget_with_optional * shrinkage * growth


def _within_limits(context: RunContext, place: Floats) -> Floats:
    at_least = context.graph.rules.at_least
    return place if at_least is None else np.maximum(place, at_least)


def _is_axis(direction: Floats) -> bool:
    return bool(np.count_nonzero(direction) == 1)
