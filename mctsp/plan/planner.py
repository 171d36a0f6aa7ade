"""Gives the next turn of work to the remedy that is paying most.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.graph.graph import Graph
from mctsp.plan.aims import Aim, EveryTour, OneTour, aims_of
from mctsp.plan.context import RunContext
from mctsp.plan.ends import Ends
from mctsp.plan.finishing import can_branch, enumerate_within, extend_within, prove_to_the_end
from mctsp.plan.pursuit import LOG, Pursuit
from mctsp.plan.remedies import REMEDIES
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.tuning import Tuning
from mctsp.proof import enumeration
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal

_DEFAULT = GraphGoal(DEFAULT_EPS, min_ratio=0, resolve=True)
_FLOOR_BUDGETS = 64  # for patterns; what they leave open, branching takes far longer to prove
_FEW_VERTICES = 20  # below this, tours get so few that a search soon only repeats itself


class Planner:
    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context, self._goal = context, goal
        self._budget = _budget(context.graph, context.tuning)
        self._pursuits: list[Pursuit] = []

    def run(self, timed: bool) -> None:
        for _ in self._turns(timed):
            pass
        for pursuit in self._pursuits:
            pursuit.log_totals()

    def _turns(self, timed: bool) -> Iterator[None]:
        """Searches, branches up to `min_ratio`, and gives what time is left to the search again."""
        context, goal = self._context, self._goal
        asked = [self._pursuit_of(aim) for aim in aims_of(context, goal)]
        self._begin()
        # A plain eps asks for few tours, so there the exact front is only the last resort.
        wants_many = goal.resolve or not goal.shortfall or goal.min_ratio == 1
        if wants_many:
            yield from self._try_enumerating()
        # Under rules of order, a run on one objective would have no method that this one lacks.
        rules = context.graph.rules
        if len(asked) > 1 and rules.at_least is None and rules.order is None:
            self._pursue_with_ends(asked)
        else:
            for _ in self._pursue(asked, self._budget):
                if context.work > self._budget * context.share_within_limits():
                    break
                yield
        if not wants_many and asked[0].aim.is_open():
            yield from self._try_enumerating()
        if not self._is_proven() and goal.min_ratio < 1:
            floor = self._pursuit_of(Aim(context, goal.min_ratio), lambda kind: kind.proves_floor)
            yield from self._pursue([floor], _FLOOR_BUDGETS * self._budget)
        if not self._is_proven() and can_branch(context.graph):
            if goal.min_ratio >= 1 - DEFAULT_EPS:
                yield from self._gather(self._budget)
            prove_to_the_end(context, goal.min_ratio)
        if timed:
            yield from self._pursue(asked, math.inf)

    def _is_proven(self) -> bool:
        """Whether `min_ratio` is. With many objectives, it may only take a closer look."""
        proof, goal = self._context.proof, self._goal.min_ratio
        if proof.ratio < goal < 1:
            proof.by_ratio.open_targets(goal, 1, proof.control)
        return proof.ratio >= goal

    def _pursue_with_ends(self, pursuits: list[Pursuit]) -> None:
        """A quick run proves its ends on the way, so they wait before they take their quarter."""
        context, budget = self._context, self._budget
        ends = Ends(context, lambda alone: Planner(alone, _DEFAULT)._turns(timed=False))
        for _ in self._pursue(pursuits, budget):
            if self._goal.shortfall and ends.work < (context.work - budget / 20) / 4:
                ends.advance(context.tuning.turn * context.work)
        while context.proof.ratio < 1 and ends.advance(budget / 16):
            pass
        LOG.info("ends: %.3g of work on each objective alone", ends.work)

    def _pursuit_of(self, aim: Aim, admits: Callable[[type[Remedy]], bool] = bool) -> Pursuit:
        kinds = [kind for kind in REMEDIES if aim.needs_proof or not kind.needs_proof]
        rules = "plain" if self._context.graph.rules.order is None else "order"
        remedies = [kind(self._context) for kind in kinds if rules in kind.rules and admits(kind)]
        self._pursuits.append(Pursuit(self._context, aim, remedies))
        return self._pursuits[-1]

    def _begin(self) -> None:
        """Sketches the first sums. When minimising, no ratio is proven until each has its own."""
        context, k = self._context, self._context.graph.k
        directions = first_directions(context.graph, likely_spans(context.graph))
        middle, axes = directions[:-k], directions[-k:]
        if k == 2:
            middle = middle.mean(axis=0, keepdims=True)
        longest = all(scale.sign > 0 for scale in context.graph.scales)
        for batch in (middle, axes) if longest else (axes, middle):
            context.run([partial(context.sums.solve, d, None, 0, 0, 0) for d in batch])
            context.proof.update()

    def _try_enumerating(self) -> Iterator[None]:
        """A small graph's exact front is worth the work of the search that it spares."""
        context, proof = self._context, self._context.proof
        if context.graph.rules.order is not None:
            extend_within(context, self._budget / 2)
            return
        budget = math.inf if self._goal.min_ratio == 1 else self._budget
        if not enumeration.is_affordable(proof, budget):
            return
        if enumeration.needs_pruning(context.graph):
            yield from self._gather(min(self._budget / 4, 2 * enumeration.least_work(proof)))
        if budget == math.inf:
            prove_to_the_end(context, 1)
        else:
            enumerate_within(context, 1, budget)

    def _gather(self, budget: float) -> Iterator[None]:
        """A search finds tours far sooner than the exact methods, and each one shortens those."""
        context = self._context
        aim = EveryTour(context, 1) if context.graph.k > 1 else OneTour(context, 0)
        for each in (Aim(context, 0), aim):
            pursuit = self._pursuit_of(each, lambda kind: not kind.branches)
            yield from self._pursue([pursuit], budget)

    def _pursue(self, pursuits: list[Pursuit], budget: float) -> Iterator[None]:
        """Takes turns until the budget is spent, or each aim is met or idle."""
        context, end = self._context, self._context.work + budget
        while context.work < end and context.proof.ratio < 1 and context.solved_sums:
            open_ones = [each for each in pursuits if each.is_open(budget)]
            if context.control.check() or all(each.is_idle(budget) for each in open_ones):
                return
            pursuit = min(open_ones, key=lambda each: each.charged)
            # An aim that is nearly met gets less of the work than the first, but never none.
            urgency = pursuit.aim.urgency() / open_ones[0].aim.urgency()
            work = pursuit.take_turn(budget)
            pursuit.charged += work / min(max(urgency, 0.1), 1) / pursuit.aim.weight
            yield


def _budget(graph: Graph, tuning: Tuning) -> float:
    """The work after which a run without a time limit ends, even with an aim still open."""
    size = max(graph.n / 100, 0.4)  # under 40 vertices, the interpreter's share stops shrinking
    fewer = min(graph.n / _FEW_VERTICES, 1)
    budget = tuning.budget * math.pow(size, tuning.budget_growth) * fewer**2
    # Bounds are looser under rules of order, and tours take longer to find.
    for_order = 0 if graph.rules.order is None else 2 * tuning.budget_per_objective * fewer**5
    if graph.k == 1:
        return budget * tuning.budget_for_one + for_order
    # A larger graph also has a larger front. Past four objectives, work mostly just swells it.
    larger, objectives = max(size, 1), min(graph.k - 2, 2 * (4 / graph.k) ** 3)
    more = objectives * tuning.budget_per_objective * math.pow(size * larger, 0.35) * fewer**5
    return budget * math.pow(larger, 0.15) + more + for_order
