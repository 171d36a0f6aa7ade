"""What a call asks of a run, as a list of stages. The members of a stage share its work."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import partial

from mctsp.plan.aim import Aim
from mctsp.plan.aims import EveryTour, OneTour, aims_of
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.methods.ends import Ends
from mctsp.plan.methods.finishing import BranchingToTheEnd, Enumerating, ExtendingAll, FirstTour
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.summing import FirstSums
from mctsp.plan.on_groups import Grouping, GroupRun
from mctsp.plan.selector import MethodSelector
from mctsp.plan.stage import Condition, Member, Stage
from mctsp.plan.toolbox import Toolbox
from mctsp.proof import enumeration
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.twins.reduction import may_have_twins


class Agenda:
    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._budget = budget_of(context)
        self._toolbox = Toolbox(context)
        self._aims = aims_of(context, goal)
        self._asked = [self._selector(aim, leader=self._aims[0]) for aim in self._aims]
        # A plain eps asks for few tours, so there the exact front is only the last resort.
        self._wants_many = goal.resolve or not goal.shortfall or goal.min_ratio == 1

    def stages(self, timed: bool) -> Iterator[Stage]:
        """Searches, proves up to `min_ratio`, and gives what time is left to the search again.

        Each stage is chosen once those before it have ended.
        """
        if not self._lacks_anything():  # An earlier run has proven it all.
            return
        yield from self._opening()
        if self._context.proof.ratio == 1:
            return
        on_groups = yield from self._find_groups()
        if on_groups is None:
            yield from self._search_and_prove(self._budget)
        else:
            yield from self._with_groups(on_groups, timed)
        if timed:
            yield from self._overtime()

    def _opening(self) -> Iterator[Stage]:
        if self._wants_many and self._needs_no_sums():
            yield from self._exact_front(lambda: True)
        yield Stage(self._context, [FirstSums(self._context)])

    def _find_groups(self) -> Generator[Stage, None, GroupRun | None]:
        context = self._context
        if not may_have_twins(context.graph, self._tuning):
            return None
        grouping = Grouping(context)
        yield Stage(context, [grouping], is_wanted=self._lacks_anything)
        if grouping.reduction is None:
            return None
        return GroupRun(context, grouping.reduction)

    def _lacks_anything(self) -> bool:
        """Whether the run has any more to do."""
        if any(aim.is_open() for aim in self._aims):
            return True
        return _is_unproven(self._context, self._goal.min_ratio)

    def _with_groups(self, on_groups: GroupRun, timed: bool) -> Iterator[Stage]:
        """Where the groups prove about as much for the whole graph, they get most of its work."""
        tuning = self._tuning
        agenda = Agenda(on_groups.context, on_groups.goal_for(self._goal))
        group_budget = agenda._budget
        if on_groups.proves:
            group_budget = max(group_budget, tuning.budget_on_groups * self._budget)
        on_groups.take_over()
        yield from agenda._opening()
        yield from agenda._search_and_prove(group_budget)
        on_groups.hand_back()

        allowed = max(1 - on_groups.context.proof.ratio, self._goal.shortfall, DEFAULT_EPS)
        is_tight = (
            on_groups.proves and 1 - self._context.proof.ratio <= tuning.tight_groups * allowed
        )
        share = tuning.budget_after_groups if is_tight else 1
        yield from self._search_and_prove(share * self._budget)
        if timed and is_tight:
            on_groups.take_over()
            yield from agenda._overtime()
            on_groups.hand_back()

    def _search_and_prove(self, budget: float) -> Iterator[Stage]:
        if self._wants_many:
            yield from self._exact_front(lambda: True)
        if self._asked and not len(self._context.archive):
            yield self._first_tour(budget)
        if self._asked and len(self._context.archive):
            yield Stage(self._context, [*self._asked, *self._ends(budget)], budget)
        if not self._wants_many:
            yield from self._exact_front(self._aims[0].is_open)
        yield from self._required_ratio()

    def _overtime(self) -> Iterator[Stage]:
        if not len(self._context.archive):
            yield self._first_tour(math.inf)
        yield Stage(self._context, self._asked)

    def _first_tour(self, budget: float) -> Stage:
        """Searching and branching take turns, until either finds a tour that keeps the rules."""
        context = self._context
        members: list[Member] = [*self._asked]
        if context.traits.can_branch:
            most_work = self._tuning.first_tour_budgets * budget
            members.append(FirstTour(context, self._budget, most_work))
        return Stage(context, members, budget, is_wanted=lambda: not len(context.archive))

    def _needs_no_sums(self) -> bool:
        """Under limits the sums are needed, since their bounds explain why no tour exists."""
        if self._context.traits.has_limits:
            return False
        return enumeration.is_affordable(self._context.proof, self._tuning.enumerated_at_once)

    def _ends(self, budget: float) -> list[Errand]:
        """Under limits the ends do not count, and under rules of order they have no own method."""
        traits = self._context.traits
        if not traits.has_trade_off or traits.has_limits or traits.has_order:
            return []
        if self._goal.shortfall and not self._goal.resolve:
            return []
        ends = Ends(self._context, budget=self._tuning.ends_share * budget)
        # With eps=0 the other aims work on the ends too, so these only get what they leave.
        ends.charged = self._tuning.ends_wait * budget if self._goal.shortfall else math.inf
        return [ends]

    def _exact_front(self, is_wanted: Condition) -> list[Stage]:
        """A small graph's exact front is worth the work of the search that it spares."""
        context = self._context
        tuning = self._tuning
        if context.traits.has_order:
            extending = ExtendingAll(
                context, budget=tuning.extension_share * self._budget, once=True
            )
            return [Stage(context, [extending], is_wanted=is_wanted)]
        budget = math.inf if self._goal.min_ratio == 1 else self._budget
        stages = []
        if enumeration.is_affordable(context.proof, budget):
            stages.append(Stage(context, [Enumerating(context, 1, budget)], is_wanted=is_wanted))
        is_small = context.graph.k <= 2 and context.graph.n <= tuning.small_graph
        # Resolving a small front takes branching too, and more of it than the exact front does.
        is_default = self._goal.resolve and budget < math.inf
        branches_first = (is_small and is_default) or (bool(stages) and budget == math.inf)
        if not enumeration.needs_pruning(context.graph) or not (stages or branches_first):
            return stages
        gathering = min(
            tuning.most_gathering * self._budget,
            tuning.gathering * enumeration.least_work(context.proof),
        )
        earlier = self._gathering(gathering, is_wanted)
        if branches_first:
            earlier += self._branching_first(1, tuning.branching_share * budget, is_wanted)
        return earlier + stages

    def _required_ratio(self) -> list[Stage]:
        """`min_ratio` has to be proven, whatever that costs."""
        context = self._context
        goal = self._goal.min_ratio
        if not goal:
            return []
        is_wanted = partial(_is_unproven, context, goal)
        stages = []
        if goal < 1:
            floor = Aim(context, goal)
            selector = self._selector(floor, only=lambda method: method.proves_floor)
            budget = self._tuning.floor_budgets * self._budget
            stages.append(Stage(context, [selector], budget, is_wanted))
        if not context.traits.can_branch:
            return stages
        if goal >= 1 - DEFAULT_EPS:
            stages += self._gathering(self._budget, is_wanted)
        if context.traits.has_order:
            # Which of the two is quicker depends on how tight the rules are, so they take turns.
            branching = BranchingToTheEnd(context, goal, first_slice=self._tuning.budget)
            extending = ExtendingAll(
                context, first_slice=self._tuning.restart_growth * self._tuning.budget
            )
            return [*stages, Stage(context, [branching, extending], is_wanted=is_wanted)]
        if enumeration.is_possible(context.proof):
            stages += self._branching_first(goal, math.inf, is_wanted)
            stages.append(Stage(context, [Enumerating(context, goal)], is_wanted=is_wanted))
        return [*stages, Stage(context, [BranchingToTheEnd(context, goal)], is_wanted=is_wanted)]

    def _branching_first(self, goal: float, most: float, is_wanted: Condition) -> list[Stage]:
        """Branching gets the work of an enumeration, where it may well need less."""
        context = self._context
        if not enumeration.needs_pruning(context.graph):
            return []
        if context.graph.k > 2 and goal >= self._tuning.branching_first:
            return []
        branching = BranchingToTheEnd(
            context, goal, budget=min(most, enumeration.least_work(context.proof))
        )
        return [Stage(context, [branching], is_wanted=is_wanted)]

    def _gathering(self, budget: float, is_wanted: Condition) -> list[Stage]:
        """A search finds tours far sooner than the exact methods, and each one shortens those."""
        context = self._context
        any_tour = Aim(context, 0)
        all_tours = EveryTour(context, 1) if context.traits.has_trade_off else OneTour(context, 0)
        stages = []
        for aim in (any_tour, all_tours):
            selector = self._selector(aim, only=lambda method: not method.branches)
            stages.append(Stage(context, [selector], budget, is_wanted))
        return stages

    def _selector(
        self,
        aim: Aim,
        leader: Aim | None = None,
        only: Callable[[type[Method]], bool] | None = None,
    ) -> MethodSelector:
        selector = MethodSelector(
            self._context, aim, partial(self._toolbox.methods_for, aim, only), leader or aim
        )
        selector.charged = aim.wait * self._budget
        return selector


def _is_unproven(context: RunContext, goal: float) -> bool:
    """With many objectives, it may only take a closer look at the corners."""
    proof = context.proof
    if proof.ratio < goal < 1:
        proof.by_ratio.open_targets(goal, 1, proof.control)
    return proof.ratio < goal
