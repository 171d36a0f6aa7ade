"""The stages that only rules of order call for: a first tour, and the run without those rules."""

import math
from collections.abc import Generator, Iterator, Sequence

from mctsp.model.order.without_order import without_order
from mctsp.plan.context import RunContext
from mctsp.plan.methods.punctuality import Punctuality
from mctsp.plan.methods.timing import BoundingLateness, has_windows, may_prove_by_time
from mctsp.plan.plain_run import PlainRun, StagesOf
from mctsp.plan.stage import Condition, Member, Stage
from mctsp.plan.without_order import WORK_PER_GAIN, UnorderedRun
from mctsp.proof.goal import GraphGoal


class OrderStages:
    """Where a graph has no such rules, it has no stages and no members."""

    def __init__(self, context: RunContext, goal: GraphGoal, stages_of: StagesOf) -> None:
        self._context = context
        self._goal = goal
        self._stages_of = stages_of
        self._plain_run: PlainRun | None = None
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
        is_small = context.graph.n < tuning.unordered_from_vertices
        if not selectors or is_small or not self._may_drop_order():
            return budget
        work_before = context.work
        if context.has_tour:
            yield Stage(context, selectors, tuning.share_before_unordered * budget)
        if context.proof.ratio == 1 or not has_work_left() or context.control.check():
            return budget
        run = self._early_run()
        if run is not None:
            yield from run.stages(self._goal)
            if run.is_tight():
                self._tight_run = run
                return tuning.share_after_tight_unordered * budget
        return max(budget - (context.work - work_before), tuning.share_after_unordered * budget)

    def after_search(self, has_work_left: Condition) -> Iterator[Stage]:
        """A run that is short of its goal gets the bounds that it would have without the rules."""
        context = self._context
        if context.plain_graph is None or not self._may_drop_order() or not context.has_tour:
            return
        if context.proof.ratio < 1 and has_work_left() and not context.control.check():
            yield from self._shared_plain_run().stages(self._goal)

    def before_overtime(self, has_work_left: Condition) -> Iterator[Stage]:
        if self._tight_run is not None and has_work_left():
            yield from self._tight_run.search(self._goal, math.inf)

    def _may_drop_order(self) -> bool:
        """A checker could not follow the proof of such a run, so a certified one does without."""
        traits = self._context.traits
        is_certified = self._context.proof.proof_log is not None
        return traits.has_order and not traits.has_optional and not is_certified

    def _early_run(self) -> UnorderedRun | None:
        """Returns None if a run without order is unlikely to add anything."""
        context = self._context
        context.add_work(WORK_PER_GAIN * context.graph.k * context.graph.n**2)
        unordered = without_order(context.graph)
        if unordered is None:
            return None
        if unordered.has_travel or context.plain_graph is None:
            return UnorderedRun(context, unordered)
        return self._shared_plain_run()

    def _shared_plain_run(self) -> PlainRun:
        if self._plain_run is None:
            self._plain_run = PlainRun(self._context, self._stages_of)
        return self._plain_run
