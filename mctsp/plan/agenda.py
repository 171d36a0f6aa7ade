"""The order of a run's stages, which follows from what the call asks for."""

import math
from collections.abc import Generator, Iterator
from functools import partial

from mctsp.plan.aim import ANY_RATIO, Aim
from mctsp.plan.aims import aims_of
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.exact_stages import ExactStages
from mctsp.plan.methods.ends import Ends
from mctsp.plan.methods.finishing import BranchingToTheEnd, FirstTour
from mctsp.plan.methods.skipping import ChoosingStops, Scouting, least_budget_of
from mctsp.plan.methods.summing import FirstSums
from mctsp.plan.on_groups import Grouping, GroupRun
from mctsp.plan.order_stages import OrderStages
from mctsp.plan.stage import Member, Stage
from mctsp.plan.toolbox import Toolbox
from mctsp.proof import enumeration
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.twins.reduction import may_have_twins


class Agenda:
    def __init__(self, context: RunContext, goal: GraphGoal, budget: float | None = None) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._budget = budget_of(context) if budget is None else budget
        search_budget = self._budget
        if budget is None:
            self._budget = max(self._budget, least_budget_of(context))
        toolbox = Toolbox(context, self._budget)
        self._exact_stages = ExactStages(context, goal, toolbox, self._budget)
        self._order_stages = OrderStages(context, goal, _untimed_stages)
        self._aims = aims_of(context, goal)
        self._selectors = [toolbox.selector_for(aim, leader=self._aims[0]) for aim in self._aims]
        # Scouting stores this function, and the agenda stores Scouting. A bound method would make
        # that a reference cycle, which would keep the run in memory after its end.
        self._has_work_left = partial(_has_work_left, self._aims, self._exact_stages)
        self._scouting: list[Scouting] = []
        if ChoosingStops.supports(context.traits):
            scouting_budget = self._tuning.scouting_share * search_budget
            self._scouting = [Scouting(context, scouting_budget, self._has_work_left)]
        # A call with a plain eps asks for few tours, so the exact front is only its last resort.
        self._tries_exact_first = goal.resolve or goal.shortfall == 0 or goal.min_ratio == 1

    def stages(self, timed: bool) -> Iterator[Stage]:
        """Searches, proves up to `min_ratio`, and gives any time that is left to the search again.

        Each stage is chosen once those before it have ended.
        """
        if not self._has_work_left():  # An earlier run has proven it all.
            return
        yield from self._opening()
        if self._context.proof.ratio == 1:
            return
        group_run = yield from self._find_groups()
        if group_run is None:
            yield from self._search_and_prove(self._budget)
        else:
            yield from self._with_groups(group_run, timed)
        yield from self._order_stages.after_search(self._has_work_left)
        if timed:
            yield from self._overtime()

    def any_tour_stages(self, may_branch: bool, to_the_end: bool) -> Iterator[Stage]:
        """Ends at the first tour. `to_the_end` goes on until there is one, or a proof of none."""
        context = self._context

        def lacks_tour() -> bool:
            return not context.has_tour

        yield from self._opening()
        if may_branch:
            yield from self._exact_stages.for_exact_front(is_wanted=lacks_tour)
            yield self._first_tour(self._budget)
        else:
            yield Stage(context, self._selectors, self._budget, is_wanted=lacks_tour)
        if to_the_end and context.traits.can_branch:
            yield Stage(context, [BranchingToTheEnd(context, ANY_RATIO)], is_wanted=lacks_tour)

    def _opening(self) -> Iterator[Stage]:
        """Sketches the first weighted sums, unless a tiny graph is enumerated at once."""
        if self._tries_exact_first and self._needs_no_sums():
            yield from self._exact_stages.for_exact_front()
        yield from self._order_stages.opening()
        yield Stage(self._context, [FirstSums(self._context)])

    def _needs_no_sums(self) -> bool:
        if self._context.traits.has_limits:  # The sums' bounds explain why no tour meets a limit.
            return False
        return enumeration.is_affordable(self._context.proof, self._tuning.enumerated_at_once_work)

    def _find_groups(self) -> Generator[Stage, None, GroupRun | None]:
        """Looks for twins. Returns the run on their groups, or None if there are too few."""
        context = self._context
        if context.traits.has_optional or not may_have_twins(context.graph, self._tuning):
            return None
        if context.proof.proof_log is not None and not context.proof.proof_log.may_group:
            return None
        grouping = Grouping(context)
        yield Stage(context, [grouping], is_wanted=self._has_work_left)
        if grouping.reduction is None:
            return None
        return GroupRun(context, grouping.reduction)

    def _with_groups(self, group_run: GroupRun, timed: bool) -> Iterator[Stage]:
        """Solves the graph of the groups, and then the whole graph."""
        tuning = self._tuning
        group_agenda = Agenda(group_run.context, group_run.goal_for(self._goal))
        group_budget = group_agenda._budget
        if group_run.is_relaxation:
            group_budget = max(group_budget, tuning.budget_share_on_groups * self._budget)
        group_run.take_over()
        yield from group_agenda._opening()
        coarser_run = group_run.coarser()
        if coarser_run is None:
            yield from group_agenda._search_and_prove(group_budget)
        else:
            group_agenda._budget *= tuning.budget_share_on_visits
            yield from group_agenda._with_groups(coarser_run, timed=False)
        group_run.hand_back()

        if not self._are_groups_tight(group_run):
            unflattered_run = group_run.unflattered()
            if unflattered_run is None:
                most_charged = tuning.most_budget_share_of_loose_groups * self._budget
                charged = min(group_run.context.work, most_charged)
                yield from self._search_and_prove(self._budget - charged)
            else:
                yield from self._with_groups(unflattered_run, timed)
            return
        yield from self._search_and_prove(tuning.budget_share_after_groups * self._budget)
        if timed:
            group_run.take_over()
            yield from group_agenda._overtime()
            group_run.hand_back()

    def _are_groups_tight(self, group_run: GroupRun) -> bool:
        """Whether the groups have proven about as much for the whole graph as for their own."""
        if not group_run.is_relaxation:
            return False
        group_shortfall = 1 - group_run.context.proof.ratio
        allowed = max(group_shortfall, self._goal.shortfall, DEFAULT_EPS)
        return 1 - self._context.proof.ratio <= self._tuning.tight_groups_factor * allowed

    def _search_and_prove(self, budget: float) -> Iterator[Stage]:
        """The main search within a budget, with the exact methods before it or after it."""
        context = self._context
        if self._tries_exact_first:
            yield from self._exact_stages.for_exact_front()
        budget = yield from self._order_stages.before_search(
            self._selectors, budget, self._has_work_left
        )
        if self._selectors and not context.has_tour:
            yield self._first_tour(budget)
        if self._selectors and context.has_tour:
            yield Stage(context, [*self._scouting, *self._selectors, *self._ends(budget)], budget)
        elif self._scouting:  # Branching is to follow, and each tour that is known shortens it.
            yield Stage(context, self._scouting, budget)
        if not self._tries_exact_first:
            yield from self._exact_stages.for_exact_front(is_wanted=self._aims[0].is_open)
        yield from self._exact_stages.for_min_ratio()

    def _overtime(self) -> Iterator[Stage]:
        """The search without a budget, for a run that has a time limit."""
        if not self._context.has_tour:
            yield self._first_tour(math.inf)
        yield from self._order_stages.before_overtime(self._has_work_left)
        for scouting in self._scouting:
            scouting.renew()
        yield Stage(self._context, [*self._scouting, *self._selectors])

    def _first_tour(self, budget: float) -> Stage:
        """Searching and branching take turns, until either finds a tour that keeps the rules."""
        context = self._context
        members: list[Member] = [*self._order_stages.first_tour_members(budget), *self._selectors]
        if context.traits.can_branch:
            most_work = self._tuning.first_tour_budgets * budget
            members.append(FirstTour(context, self._budget, most_work))
        return Stage(context, members, budget, is_wanted=lambda: not context.has_tour)

    def _ends(self, budget: float) -> list[Errand]:
        """The errand of improving each objective's best tour, if the call wants that."""
        traits = self._context.traits
        # Limits may cut the ends off, and the errand's searches do not keep rules of order.
        if not traits.has_trade_off or traits.has_limits or traits.has_order:
            return []
        if traits.has_optional:  # Nor do they skip vertices.
            return []
        wants_every_tour = self._goal.shortfall == 0
        if not (wants_every_tour or self._goal.resolve):
            return []
        ends = Ends(self._context, budget=self._tuning.ends_share * budget)
        if wants_every_tour:
            # The aims then work on the ends too, so the errand waits until they have finished.
            ends.charged = math.inf
        else:
            ends.charged = self._tuning.ends_wait_share * budget
        return [ends]


def _has_work_left(aims: list[Aim], exact_stages: ExactStages) -> bool:
    if any(aim.is_open() for aim in aims):
        return True
    return exact_stages.is_min_ratio_unproven()


def _untimed_stages(context: RunContext, goal: GraphGoal) -> Iterator[Stage]:
    return Agenda(context, goal).stages(timed=False)
