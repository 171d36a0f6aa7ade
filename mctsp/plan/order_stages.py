"""The stages that only rules of order call for: a first tour, and the run without those rules."""

import math
from collections.abc import Generator, Iterator, Sequence

from mctsp.plan.context import RunContext
from mctsp.plan.methods.punctuality import Punctuality
from mctsp.plan.methods.timing import BoundingLateness, has_windows, may_prove_by_time
from mctsp.plan.stage import Condition, Member, Stage
from mctsp.plan.without_order import UnorderedRun
from mctsp.proof.goal import GraphGoal


class OrderStages:
    """Where a graph has no such rules, it has no stages and no members."""

    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context = context
        self._goal = goal
        self._punctuality = Punctuality(context) if has_windows(context) else None
        self._tight_run: UnorderedRun | None = None  # The run without order, if its tours obey.

    def opening(self) -> Iterator[Stage]:
        """A short search for a tour that is on time, before any objective has a say.

        A first bound on lateness follows.
        """
        if self._punctuality is not None and not self._context.has_tour:
            yield Stage(self._context, [self._punctuality])
        if self._context.graph.rules.schedule is not None and may_prove_by_time(self._context):
            yield Stage(self._context, [BoundingLateness(self._context)])

    def first_tour_members(self, budget: float) -> list[Member]:
        """That search again, with a new budget."""
        if self._punctuality is None:
            return []
        self._punctuality.allow(budget)
        return [self._punctuality]

    def before_search(
        self, selectors: Sequence[Member], budget: float, has_work_left: Condition
    ) -> Generator[Stage, None, float]:
        """Begins the search, and then drops the rules of order. Returns the budget that is left."""
        context = self._context
        tuning = context.tuning
        if not selectors or not UnorderedRun.applies(context):
            return budget
        work_before = context.work
        if context.has_tour:
            yield Stage(context, selectors, tuning.share_before_unordered * budget)
        if context.proof.ratio == 1 or not has_work_left() or context.control.check():
            return budget
        run = UnorderedRun.of(context)
        if run is not None:
            yield from run.stages(self._goal)
            if run.is_tight():
                self._tight_run = run
                return tuning.share_after_tight_unordered * budget
        return max(budget - (context.work - work_before), tuning.share_after_unordered * budget)

    def before_overtime(self, has_work_left: Condition) -> Iterator[Stage]:
        if self._tight_run is not None and has_work_left():
            yield from self._tight_run.search(self._goal, math.inf)
