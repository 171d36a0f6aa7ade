"""Gives the next turn of work to the remedy that is paying most.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

import math
from functools import partial

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.graph.graph import Graph
from mctsp.plan.aims import Aim, Ends, EveryTour, aims_of
from mctsp.plan.context import RunContext
from mctsp.plan.finishing import can_branch, enumerate_within, prove_to_the_end
from mctsp.plan.pursuit import Pursuit
from mctsp.plan.remedies import REMEDIES
from mctsp.plan.tuning import Tuning
from mctsp.proof import enumeration
from mctsp.proof.goal import GraphGoal

_FEW_VERTICES = 20  # below this, tours get so few that a search soon only repeats itself


class Planner:
    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context, self._goal = context, goal
        self._budget = _budget(context.graph, context.tuning)
        self._pursuits: list[Pursuit] = []

    def run(self, timed: bool) -> None:
        """Searches, branches up to `min_ratio`, and gives what time is left to the search again."""
        context, goal = self._context, self._goal
        asked = [self._pursuit_of(aim) for aim in aims_of(context, goal)]
        self._begin()
        if goal.resolve or not goal.shortfall or goal.min_ratio == 1:
            self._try_enumerating()
        self._pursue(asked, self._budget)
        if context.proof.ratio < goal.min_ratio and can_branch(context.graph):
            self._gather(self._budget)
            prove_to_the_end(context, goal.min_ratio)
        if timed:
            self._pursue(asked, math.inf)
        for pursuit in self._pursuits:
            pursuit.log_totals()

    def _pursuit_of(self, aim: Aim) -> Pursuit:
        remedies = [kind(self._context) for kind in REMEDIES if kind.serves(aim)]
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

    def _try_enumerating(self) -> None:
        """A small graph's exact front is worth the work of the search that it spares."""
        context, proof = self._context, self._context.proof
        budget = math.inf if self._goal.min_ratio == 1 else self._budget
        if not enumeration.is_affordable(proof, budget):
            return
        if enumeration.needs_pruning(context.graph):
            self._gather(min(self._budget / 4, 2 * enumeration.least_work(proof)))
        if budget == math.inf:
            prove_to_the_end(context, 1)
        else:
            enumerate_within(context, 1, budget)

    def _gather(self, budget: float) -> None:
        """A search finds tours far sooner than the exact methods, and each one shortens those."""
        context = self._context
        self._pursue([self._pursuit_of(Aim(context, 0))], budget)
        aim = EveryTour(context) if context.graph.k > 1 else Ends(context)
        self._pursue([self._pursuit_of(aim)], budget)

    def _pursue(self, pursuits: list[Pursuit], budget: float) -> None:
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


def _budget(graph: Graph, tuning: Tuning) -> float:
    """The work after which a run without a time limit ends, even with an aim still open."""
    size = max(graph.n / 100, 0.4)  # under 40 vertices, the interpreter's share stops shrinking
    fewer = min(graph.n / _FEW_VERTICES, 1)
    budget = tuning.budget * math.pow(size, tuning.budget_growth) * fewer**2
    if graph.k == 1:
        return budget * tuning.budget_for_one
    # A larger graph also has a larger front. Past four objectives, work mostly just swells it.
    larger, objectives = max(size, 1), min(graph.k - 2, 2 * (4 / graph.k) ** 3)
    more = objectives * tuning.budget_per_objective * math.pow(size * larger, 0.35) * fewer**5
    return budget * math.pow(larger, 0.15) + more
