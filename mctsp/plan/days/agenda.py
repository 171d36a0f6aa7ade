"""The order of the stages for tours that may skip vertices, under rules of order."""

import math
from collections.abc import Iterator

from mctsp.plan.aim import ANY_RATIO
from mctsp.plan.aims import aims_of
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.days.selecting import Selecting
from mctsp.plan.days.serving import Serving
from mctsp.plan.stage import Condition, Stage
from mctsp.proof.goal import GraphGoal
from mctsp.search.days.survey import usual_steps


class DaysAgenda:
    """A search and a proof take turns. Neither needs the weighted sums of other runs."""

    def __init__(self, context: RunContext, goal: GraphGoal, budget: float | None = None) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._budget = budget_of(context) if budget is None else budget
        self._aims = [aim for aim in aims_of(context, goal) if not aim.ignores_gaps]
        steps = usual_steps(context.graph)
        self._serving = Serving(context, steps)
        self._selecting = Selecting(context, steps)

    def stages(self, timed: bool) -> Iterator[Stage]:
        """Searches, proves up to `min_ratio`, and gives any time that is left to both again."""
        goal = self._goal
        wanted_ratio = 1.0 if goal.resolve else max(1 - goal.shortfall, goal.min_ratio)
        yield from self._within_budget(wanted_ratio, self._has_work_left)
        yield self._without_budget(goal.min_ratio, self._is_min_ratio_unproven)
        if timed:
            yield self._without_budget(wanted_ratio, self._has_work_left)

    def any_tour_stages(self, may_branch: bool, to_the_end: bool) -> Iterator[Stage]:
        """Ends at the first tour. `to_the_end` goes on until there is one, or a proof of none."""
        yield from self._within_budget(ANY_RATIO, self._lacks_tour)
        if to_the_end:
            yield self._without_budget(ANY_RATIO, self._lacks_tour)

    def _within_budget(self, ratio: float, is_wanted: Condition) -> Iterator[Stage]:
        context = self._context
        tuning = self._tuning
        self._selecting.allow(tuning.first_selection_share * self._budget, ratio)
        yield Stage(context, [self._selecting], is_wanted=is_wanted)
        self._serving.allow(tuning.serving_share * self._budget)
        self._selecting.allow(tuning.selecting_share * self._budget, ratio)
        self._selecting.charged += tuning.selecting_wait_share * self._budget
        yield Stage(context, [self._serving, self._selecting], is_wanted=is_wanted)

    def _without_budget(self, ratio: float, is_wanted: Condition) -> Stage:
        self._serving.allow(math.inf)
        self._selecting.allow(math.inf, ratio)
        return Stage(self._context, [self._serving, self._selecting], is_wanted=is_wanted)

    def _lacks_tour(self) -> bool:
        return not self._context.has_tour and self._context.proof.ratio == 0

    def _is_min_ratio_unproven(self) -> bool:
        return self._context.proof.ratio < self._goal.min_ratio

    def _has_work_left(self) -> bool:
        return self._is_min_ratio_unproven() or any(aim.is_open() for aim in self._aims)
