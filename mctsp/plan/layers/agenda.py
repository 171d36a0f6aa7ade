"""The order of the layers in a run with worst edges: the ends first, and then ever finer rounds."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Mask
from mctsp.graph.scale import measures
from mctsp.layers import graphs
from mctsp.pareto.steps import RESOLVED
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.layers.best_worst import BestWorst
from mctsp.plan.layers.layer import ANY_TOUR, decide_layer, has_tour_in, search_layer, solve_layer
from mctsp.plan.stage import Stage
from mctsp.proof.goal import GraphGoal
from mctsp.proof.quality import ProvenQuality, padded_goal


class _Round(NamedTuple):
    """Layers that are just near enough to each other for one strength."""

    strength: float
    by_steps: bool = False
    to_the_end: bool = False  # Whether each layer has to be proven, whatever that costs.


class LayersAgenda:
    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context = context
        self._tuning = context.tuning
        self._goal = goal
        self._worst = graphs.worst_objectives(context.graph)
        self._others = graphs.other_objectives(context.graph)
        self._ends = [BestWorst(context, objective) for objective in self._worst]
        self._budget = budget_of(context)
        self._end_of_budget = context.work + self._budget
        self._wanted_ratio = max(1 - goal.shortfall, goal.min_ratio)
        # No tour was found in these layers, so tighter ones are not worth a search.
        self._given_up: list[Floats] = []

    def stages(self, timed: bool) -> Iterator[Stage]:
        """Searches, proves up to `min_ratio`, and gives any time that is left to the search."""
        yield from self._first_tours()
        for end in self._ends:
            yield from end.bounding_stages(self._tuning.connectivity_budgets * self._budget)
            yield from end.first_try_stages(self._tuning.least_layers_budget)
        if self._others:
            yield from self._loosest_layer()
        yield from self._search()
        if self._goal.min_ratio > 0:
            yield from self._round(_Round(self._goal.min_ratio, to_the_end=True))
        if timed:
            yield from self._overtime()

    def _first_tours(self) -> Iterator[Stage]:
        """A sketch of the loosest layer comes before anything that looks at every edge."""
        context = self._context
        premise = self._ends[0].premise_at(-np.inf)
        budget = self._tuning.first_probe_share * self._tuning.least_layers_budget
        if self._others:
            yield from solve_layer(context, premise, ANY_TOUR, budget)
        else:
            yield from search_layer(context, premise, self._worst[0], budget)

    def _loosest_layer(self) -> Iterator[Stage]:
        """Solves the problem just as a call without the worst edges does, and sets the budget."""
        context = self._context
        work_before = context.work
        premise = self._ends[0].premise_at(-np.inf)
        yield from solve_layer(context, premise, self._layer_goal(), budget=None, seed=context.seed)
        growth = self._tuning.layers_work_growth ** (len(self._others) - 1)
        factor = self._tuning.layers_work_factor * growth
        by_work = factor * (context.work - work_before)
        self._budget = min(max(by_work, self._tuning.least_layers_budget), self._budget)
        self._end_of_budget = context.work + self._budget

    def _layer_goal(self) -> GraphGoal:
        """The call's own goal. Only the last round has to prove `min_ratio`, unless that is 1."""
        if self._goal.min_ratio == 1:
            return self._goal
        return GraphGoal(1 - self._wanted_ratio, 0, self._goal.resolve)

    def _search(self) -> Iterator[Stage]:
        is_alone = self._context.graph.k == 1
        if self._goal.min_ratio == 1 and not is_alone:
            return  # The exact round visits every layer anyway.
        if not self._has_limits_on_others():
            for end in self._ends:
                yield from self._tighten(end, share=1 if is_alone else 1 / (len(self._ends) + 1))
        if not is_alone:
            for each in self._rounds():
                yield from self._round(each)

    def _has_limits_on_others(self) -> bool:
        """The search for an end ignores these, so the rounds have to find it then."""
        rules = self._context.graph.rules
        if rules.at_least is None or rules.at_most is None:
            return False
        return bool(np.isfinite([rules.at_least[self._others], rules.at_most[self._others]]).any())

    def _tighten(self, end: BestWorst, share: float) -> Iterator[Stage]:
        """Finds the best worst edge, and then the best tours that have it."""
        context = self._context
        yield from end.search_stages(
            1.0 if self._goal.resolve else self._wanted_ratio, share * self._work_left()
        )
        if not context.has_tour or not self._is_open():
            return
        beyond = end.premise_beyond_best()
        self._given_up.append(beyond)
        if self._others and self._work_left() > 0:
            budget = self._tuning.tightest_layer_share * self._work_left()
            goal = GraphGoal(1 - self._wanted_ratio, 0, resolve=False)
            yield from solve_layer(context, end.tightest_premise(), goal, budget)

    def _overtime(self) -> Iterator[Stage]:
        """Searches again with twice the budget, until that has gained nothing for a while."""
        context = self._context
        idle_doublings = 0
        while self._is_open() and idle_doublings < self._tuning.idle_doublings:
            before = (context.added_tours, context.proof.ratio)
            self._budget *= 2
            self._end_of_budget = context.work + self._budget
            self._given_up.clear()
            yield from self._search()
            is_idle = before == (context.added_tours, context.proof.ratio)
            idle_doublings = idle_doublings + 1 if is_idle else 0

    def _is_open(self) -> bool:
        proof = self._context.proof
        if proof.ratio == 1 or self._context.control.check():
            return False
        if proof.ratio < self._wanted_ratio:
            return True
        return self._goal.resolve and proof.measure_steps(splits=0).strength < RESOLVED

    def _work_left(self) -> float:
        return self._end_of_budget - self._context.work

    def _rounds(self) -> Iterator[_Round]:
        tuning = self._tuning
        shortfall = tuning.first_round_shortfall
        while shortfall > max(1 - self._wanted_ratio, tuning.last_round_shortfall):
            work_before = self._context.work
            yield _Round(1 - shortfall)
            if self._goal.resolve:
                yield _Round(1 / (1 + shortfall), by_steps=True)
            share = self._affordable_share(self._context.work - work_before)
            if share > tuning.most_round_share:  # Half a round would prove next to nothing.
                return
            shortfall *= max(share, tuning.least_round_share)
        yield _Round(self._wanted_ratio)
        if self._goal.resolve:
            yield _Round(RESOLVED, by_steps=True)
            if self._context.graph.n <= tuning.small_graph_vertices:
                yield _Round(1.0)

    def _affordable_share(self, work_of_round: float) -> float:
        """The share of a round's shortfall that the next one can afford.

        A round's work grows as the front does, with a power that is the front's dimension.
        """
        if self._work_left() <= 0:
            return math.inf
        dimension = self._context.graph.k - 1
        return math.pow(work_of_round / self._work_left(), 1 / dimension)

    def _round(self, aim: _Round) -> Iterator[Stage]:
        """Solves a layer for the weakest corner that has had none yet, until there is no such."""
        context = self._context
        visited: list[Floats] = []
        while aim.to_the_end or self._work_left() > 0:
            if context.proof.ratio == 1 or context.control.check():
                return
            if aim.by_steps and not context.has_tour:
                return
            quality = context.proof.measure_steps(0) if aim.by_steps else context.proof.by_ratio
            premise = self._next_premise(quality, aim, visited)
            if premise is None:
                return
            visited.append(premise)
            yield from self._visit(premise, aim)
            if not has_tour_in(context, premise):
                self._given_up.append(premise)

    def _next_premise(
        self, quality: ProvenQuality, aim: _Round, visited: list[Floats]
    ) -> Floats | None:
        context = self._context
        most = self._tuning.corners_per_look
        while quality.strength < aim.strength and not context.control.check():
            corners = quality.corners.all_under(aim.strength, most, context.control)
            targets = quality.gauge.targets(corners, padded_goal(aim.strength))
            is_open = context.proof.cuts.undecided(targets)
            if visited:
                is_open &= ~self._are_served(corners, targets, np.array(visited))
            if not aim.to_the_end:
                for premise in self._given_up:
                    is_open &= ~(targets >= premise).all(axis=1)
            for target in targets[is_open]:
                premise = graphs.premise_for(context.graph, target)
                if not any(np.array_equal(premise, other) for other in visited):
                    return premise
            if len(corners) < most:
                quality.open_targets(aim.strength, most, context.control)  # This may prove it.
                return None
            most *= self._tuning.corners_per_look
        return None

    def _are_served(self, corners: Floats, targets: Floats, premises: Floats) -> Mask:
        """For each corner, whether some layer's tours pass its worst edges, and its bounds hold."""
        lows = corners[:, None, self._worst]
        highs = targets[:, None, self._worst]
        thresholds = premises[:, self._worst]
        is_between = ((lows < thresholds) | (lows == -np.inf)) & (thresholds <= highs)
        are_served: Mask = is_between.all(axis=2).any(axis=1)
        return are_served

    def _visit(self, premise: Floats, aim: _Round) -> Iterator[Stage]:
        context = self._context
        budget = self._tuning.layer_share * self._budget
        if not aim.to_the_end:
            budget = self._tuning.layer_share * self._work_left()
        if self._others:
            ratio = padded_goal(padded_goal(self._ratio_in_layer(aim)))
            goal = GraphGoal(1 - ratio, ratio if aim.to_the_end else 0, resolve=False)
            yield from solve_layer(context, premise, goal, budget)
            return
        yield from search_layer(context, premise, int(premise.argmax()), budget / 2)
        may_be_decided = aim.to_the_end or context.graph.points is None
        if may_be_decided and context.traits.can_branch and not has_tour_in(context, premise):
            yield from decide_layer(context, premise, budget / 2, aim.to_the_end)

    def _ratio_in_layer(self, aim: _Round) -> float:
        """The ratio that a layer needs in the other objectives, for the round's strength."""
        if not aim.by_steps:
            return aim.strength
        context = self._context
        extent = np.array(context.archive.extent())
        largest_measures = measures(extent, context.graph.scales).max(axis=0)
        margins = context.proof.spans * (1 / aim.strength - 1)
        ratios = largest_measures / (largest_measures + margins)
        return max(float(ratios[self._others].max()), math.ulp(1))
