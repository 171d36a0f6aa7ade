"""The stages of the exact methods: dynamic programming, branching, and what prepares for them."""

import math
from collections.abc import Iterator

from mctsp.plan.aim import Aim
from mctsp.plan.aims import EveryTour, OneTour
from mctsp.plan.context import RunContext
from mctsp.plan.methods.finishing import BranchingToTheEnd, Enumerating, ExtendingAll
from mctsp.plan.methods.timing import DeadlinesToTheEnd, RoutesToTheEnd, may_prove_by_time
from mctsp.plan.stage import Condition, Stage, always
from mctsp.plan.toolbox import Toolbox
from mctsp.proof import enumeration
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal


class ExactStages:
    """Chooses among the exact methods. `budget` is that of the run's search."""

    def __init__(
        self, context: RunContext, goal: GraphGoal, toolbox: Toolbox, budget: float
    ) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._toolbox = toolbox
        self._budget = budget

    def for_exact_front(self, is_wanted: Condition = always) -> list[Stage]:
        """The stages that try for the exact front, where that may cost no more than a search."""
        context = self._context
        tuning = self._tuning
        if context.traits.has_order:
            budget = tuning.extension_share * self._budget
            if may_prove_by_time(context):
                budget = tuning.unpruned_extension_share * self._budget
            extending = ExtendingAll(context, budget, tries_once=True)
            return [Stage(context, [extending], is_wanted=is_wanted)]

        budget = math.inf if self._goal.min_ratio == 1 else self._budget
        if enumeration.is_affordable(context.proof, budget):
            enumerating = Stage(context, [Enumerating(context, 1, budget)], is_wanted=is_wanted)
            return [*self._before_enumerating(budget, is_wanted), enumerating]
        if budget == math.inf or not self._is_small_and_demanding():
            return []
        if not enumeration.needs_pruning(context.proof):
            return []
        has_few_tours = self._while_tours_at_most(tuning.small_front_tours, is_wanted)
        gathering = self._gathering_to_prune(tuning.first_gathering_factor, has_few_tours)
        return gathering + self._branching_if_cheaper(budget, has_few_tours)

    def for_min_ratio(self) -> Iterator[Stage]:
        """The stages that prove `min_ratio`, whatever that costs."""
        context = self._context
        min_ratio = self._goal.min_ratio
        if min_ratio == 0:
            return
        is_wanted = self.is_min_ratio_unproven
        if min_ratio < 1:
            yield self._before_branching(min_ratio, is_wanted)
        if not context.traits.can_branch:
            return
        needs_many_tours = min_ratio >= 1 - DEFAULT_EPS
        only_branches = not (context.traits.has_order or enumeration.is_possible(context.proof))
        if needs_many_tours and only_branches:
            yield from self._gathering_and_branching(min_ratio, is_wanted)
            return
        if needs_many_tours:
            yield from self._gathering_tours(self._budget, is_wanted)
        if context.traits.has_order:
            yield self._branching_and_extending(min_ratio, is_wanted)
            return
        if enumeration.is_possible(context.proof):
            yield from self._branching_first(min_ratio, math.inf, is_wanted)
            yield Stage(context, [Enumerating(context, min_ratio)], is_wanted=is_wanted)
        yield Stage(context, [BranchingToTheEnd(context, min_ratio)], is_wanted=is_wanted)

    def is_min_ratio_unproven(self) -> bool:
        proof = self._context.proof
        min_ratio = self._goal.min_ratio
        if proof.ratio < min_ratio < 1:
            # With many objectives, a closer look at the corners may be all that it takes. This
            # raises the ratio if no target is open.
            proof.by_ratio.open_targets(min_ratio, most=1, control=proof.control)
        return proof.ratio < min_ratio

    def _is_small_and_demanding(self) -> bool:
        """Whether the call's aims might take more branching than the exact front does."""
        graph = self._context.graph
        is_small = graph.k <= 2 and graph.n <= self._tuning.small_graph_vertices
        return is_small and (self._goal.resolve or self._goal.shortfall == 0)

    def _while_tours_at_most(self, most_tours: float, is_wanted: Condition) -> Condition:
        """A condition that holds while `is_wanted` does and the front has at most so many tours.

        Branching takes a search tree for each tour of the exact front, so it suits few tours.
        """

        def is_wanted_and_has_few_tours() -> bool:
            return len(self._context.archive) <= most_tours and is_wanted()

        return is_wanted_and_has_few_tours

    def _gathering_tours(self, budget: float, is_wanted: Condition) -> list[Stage]:
        """Searches for a first tour, and then for all that it can find.

        A search finds tours far sooner than the exact methods do, and each one shortens those.
        """
        context = self._context
        any_tour = Aim(context, goal=0)
        best_tours: Aim
        if context.traits.has_trade_off:
            best_tours = EveryTour(context, goal=1)
        else:
            best_tours = OneTour(context, goal=0)
        stages = []
        for aim in (any_tour, best_tours):
            selector = self._toolbox.selector_for(aim, only=lambda method: not method.branches)
            stages.append(Stage(context, [selector], budget, is_wanted))
        return stages

    def _gathering_to_prune(self, work_factor: float, is_wanted: Condition) -> list[Stage]:
        """Searches for tours. Its budget is `work_factor` times an enumeration's least work."""
        work = work_factor * enumeration.least_work(self._context.proof)
        most_work = self._tuning.most_gathering_share * self._budget
        return self._gathering_tours(min(work, most_work), is_wanted)

    def _before_enumerating(self, budget: float, is_wanted: Condition) -> list[Stage]:
        """Finds tours to prune by, and tries what may be quicker than a long enumeration."""
        context = self._context
        tuning = self._tuning
        if not enumeration.needs_pruning(context.proof):
            return []
        stages = self._gathering_to_prune(tuning.first_gathering_factor, is_wanted)
        if budget == math.inf or self._is_small_and_demanding():
            stages += self._branching_if_cheaper(budget, is_wanted)
        short_work = tuning.short_enumeration_factor * enumeration.least_work(context.proof)
        if short_work < budget:
            enumerating = Enumerating(context, 1, short_work)
            stages.append(Stage(context, [enumerating], is_wanted=is_wanted))
            # If that fails, it has had too few tours to prune by.
            stages += self._gathering_to_prune(tuning.second_gathering_factor, is_wanted)
        return stages

    def _branching_if_cheaper(self, budget: float, is_wanted: Condition) -> list[Stage]:
        """Branches for the exact front, if it has so few tours that this beats an enumeration."""
        tuning = self._tuning
        most_tours = enumeration.least_work(self._context.proof) / tuning.branching_work_per_tour
        is_cheaper = self._while_tours_at_most(most_tours, is_wanted)
        return self._branching_first(1, tuning.branching_first_share * budget, is_cheaper)

    def _gathering_and_branching(self, ratio: float, is_wanted: Condition) -> Iterator[Stage]:
        """Branches after a short search for tours, since that cannot tell when it has them all.

        A longer search follows if branching finds a tour that was missed, or turns out to be long.
        """
        context = self._context
        prover = context.prover.sibling()
        shares = self._tuning.gathering_shares
        for share in shares:
            end = context.work + share * self._budget
            yield from self._gathering_tours(share * self._budget, is_wanted)
            has_given_up = context.work < end
            if has_given_up or share == shares[-1]:
                break
            branching = BranchingToTheEnd(
                context, ratio, self._budget, prover=prover, ends_at_new_tour=True
            )
            yield Stage(context, [branching], is_wanted=is_wanted)
        branching = BranchingToTheEnd(context, ratio, prover=prover)
        yield Stage(context, [branching], is_wanted=is_wanted)

    def _before_branching(self, ratio: float, is_wanted: Condition) -> Stage:
        """The methods that may prove a ratio far sooner than branching get many budgets for it."""
        aim = Aim(self._context, ratio)
        selector = self._toolbox.selector_for(aim, only=lambda method: method.proves_min_ratio)
        budget = self._tuning.min_ratio_budgets * self._budget
        return Stage(self._context, [selector], budget, is_wanted)

    def _branching_first(self, ratio: float, most_work: float, is_wanted: Condition) -> list[Stage]:
        """Gives branching the work of an enumeration first, where it may well need less."""
        context = self._context
        if not enumeration.needs_pruning(context.proof):
            return []
        if context.graph.k > 2 and ratio >= self._tuning.enumerated_from_ratio:
            return []
        budget = min(most_work, enumeration.least_work(context.proof))
        return [Stage(context, [BranchingToTheEnd(context, ratio, budget)], is_wanted=is_wanted)]

    def _branching_and_extending(self, ratio: float, is_wanted: Condition) -> Stage:
        """They take turns, since it depends on the rules of order which one is quicker."""
        context = self._context
        first_slice = self._tuning.budget
        branching = BranchingToTheEnd(context, ratio, first_slice=first_slice)
        extending = ExtendingAll(context, first_slice=self._tuning.slice_growth * first_slice)
        routes = RoutesToTheEnd(context, ratio, first_slice)
        deadlines = DeadlinesToTheEnd(context, first_slice)
        return Stage(context, [deadlines, routes, branching, extending], is_wanted=is_wanted)
