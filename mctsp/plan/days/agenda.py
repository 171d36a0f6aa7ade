"""The order of the stages for tours that may skip vertices, under rules of order."""

import math
from collections.abc import Iterator

from mctsp.plan.aim import ANY_RATIO
from mctsp.plan.aims import aims_of
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.days.selecting import Selecting
from mctsp.plan.days.serving import Serving
from mctsp.plan.errand import Errand
from mctsp.plan.methods.finishing import BranchingToTheEnd, FirstTour
from mctsp.plan.methods.summing import FirstSums
from mctsp.plan.stage import Condition, Member, Stage
from mctsp.plan.toolbox import Toolbox
from mctsp.proof.goal import GraphGoal
from mctsp.search.days.survey import has_binding_deadlines, usual_steps


class DaysAgenda:
    """A search and the extension of paths take turns, and linear programs where those may pay."""

    def __init__(self, context: RunContext, goal: GraphGoal, budget: float | None = None) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._budget = budget_of(context) if budget is None else budget
        self._aims = [aim for aim in aims_of(context, goal) if not aim.ignores_gaps]
        steps = usual_steps(context.graph)
        self._serving = Serving(context, steps)
        self._selecting = Selecting(context, steps)
        # Linear programs know nothing of time, but they are the only bounds that a checker follows.
        is_certified = context.proof.proof_log is not None
        self._wants_programs = is_certified or not has_binding_deadlines(context.graph, steps)
        self._programs: list[Member] = []

    def stages(self, timed: bool) -> Iterator[Stage]:
        """Searches, proves up to `min_ratio`, and gives any time that is left to both again."""
        goal = self._goal
        wanted_ratio = 1.0 if goal.resolve else max(1 - goal.shortfall, goal.min_ratio)
        yield from self._within_budget(wanted_ratio, self._has_work_left)
        yield from self._branch_for_a_tour()
        yield from self._to_the_end(goal.min_ratio)
        if timed:
            self._serving.allow(math.inf)
            self._selecting.allow(math.inf, wanted_ratio)
            members = [self._serving, self._selecting, *self._programs]
            yield Stage(self._context, members, is_wanted=self._has_work_left)

    def any_tour_stages(self, may_branch: bool, to_the_end: bool) -> Iterator[Stage]:
        """Ends at the first tour. `to_the_end` goes on until there is one, or a proof of none."""
        self._wants_programs = False
        yield from self._within_budget(ANY_RATIO, self._lacks_tour)
        if to_the_end:
            yield from self._to_the_end(ANY_RATIO, stops_at_a_tour=True)

    def _within_budget(self, ratio: float, is_wanted: Condition) -> Iterator[Stage]:
        context = self._context
        tuning = self._tuning
        if context.graph.n <= tuning.most_first_selection_vertices:
            self._selecting.allow(min(tuning.first_selection_work, self._budget), ratio)
            yield Stage(context, [self._selecting], is_wanted=is_wanted)

        budget = self._budget
        if self._wants_programs and self._aims:
            yield from self._first_sums(is_wanted)
            toolbox = Toolbox(context, budget)
            selector = toolbox.selector_for(self._aims[0], only=lambda method: method.needs_proof)
            self._programs = [selector]
            budget *= tuning.day_share_beside_programs
        self._serving.allow(tuning.serving_share * budget)
        self._selecting.allow(tuning.selecting_share * budget, ratio)
        provers = [self._selecting, *self._programs]
        for prover in provers:
            prover.charged += tuning.selecting_wait_share * budget
        yield Stage(context, [self._serving, *provers], self._budget, is_wanted)

    def _branch_for_a_tour(self) -> Iterator[Stage]:
        """Where few edges are allowed, branching finds tours that no search does."""
        context = self._context
        if not (self._lacks_tour() and context.traits.can_branch):
            return
        yield from self._first_sums(self._lacks_tour)
        most_work = self._tuning.first_tour_budgets * self._budget
        first_tour = FirstTour(context, self._budget, most_work)
        yield Stage(context, [first_tour], is_wanted=self._lacks_tour)

    def _to_the_end(self, ratio: float, stops_at_a_tour: bool = False) -> Iterator[Stage]:
        """Proves a ratio, whatever that costs. Branching is the last resort."""
        context = self._context

        def is_unproven() -> bool:
            return context.proof.ratio < ratio and not (stops_at_a_tour and context.has_tour)

        def is_selecting() -> bool:
            return is_unproven() and self._selecting.is_open(math.inf)

        self._serving.allow(math.inf)
        self._serving.weight = self._tuning.last_serving_weight
        self._selecting.allow(math.inf, ratio)
        members: list[Errand] = [self._serving, self._selecting]
        branching = BranchingToTheEnd(context, ratio, first_slice=self._tuning.budget)
        branching.charged = self._selecting.charged
        if self._wants_programs:
            yield from self._first_sums(is_unproven)
            members.append(branching)
        yield Stage(context, members, is_wanted=is_selecting)
        yield from self._first_sums(is_unproven)
        yield Stage(context, [branching], is_wanted=is_unproven)
        self._serving.weight = 1.0

    def _first_sums(self, is_wanted: Condition) -> Iterator[Stage]:
        """Linear programs begin on the edges of these sums, whose tours ignore the order."""
        if not self._context.solved_sums:
            yield Stage(self._context, [FirstSums(self._context)], is_wanted=is_wanted)

    def _lacks_tour(self) -> bool:
        return not self._context.has_tour and self._context.proof.ratio == 0

    def _has_work_left(self) -> bool:
        if self._context.proof.ratio < self._goal.min_ratio:
            return True
        return any(aim.is_open() for aim in self._aims)
