"""Gives the next turn of work to the remedy that is paying most.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

import logging
import math
from dataclasses import dataclass
from functools import partial

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.graph.graph import Graph
from mctsp.plan.accounts import Account, most_promising, neglected
from mctsp.plan.aims import Aim, aims_of
from mctsp.plan.context import RunContext
from mctsp.plan.finishing import can_branch, enumerate_within, prove_to_the_end
from mctsp.plan.remedies import REMEDIES
from mctsp.plan.tuning import Tuning
from mctsp.proof import enumeration
from mctsp.proof.goal import GraphGoal

_LOG = logging.getLogger("mctsp")
_FEW_VERTICES = 20  # below this, tours get so few that a search soon only repeats itself
_TURN = "%s: %s at effort %d gained %.4f for %.3g of work; ratio %.5f, %d tours"
_TOTAL = "%s: %s gained %.3f for %.3g of work in %d turns, up to effort %d"


@dataclass(eq=False)
class _Pursuit:
    aim: Aim
    accounts: list[Account]
    work: float = 0
    charged: float = 0  # its work, counted for more while its share is small
    work_at_gain: float = 0
    gain_since: float = 0


class Planner:
    def __init__(self, context: RunContext, goal: GraphGoal) -> None:
        self._context, self._goal, self._tuning = context, goal, context.tuning
        self._budget = _budget(context.graph, context.tuning)
        self._pursuits = [
            _Pursuit(aim, [Account(kind(context)) for kind in REMEDIES if kind.serves(aim)])
            for aim in aims_of(context, goal)
        ]

    def run(self, timed: bool) -> None:
        """Searches, branches up to `min_ratio`, and gives what time is left to the search again."""
        context, goal, graph = self._context, self._goal, self._context.graph
        self._begin()
        if goal.resolve or not goal.shortfall or goal.min_ratio == 1:
            self._try_enumerating()
        self._pursue(context.work + self._budget)
        if goal.min_ratio and can_branch(graph):
            self._pursue(math.inf, until_a_tour=True)
            prove_to_the_end(context, goal.min_ratio)
        if timed:
            self._pursue(math.inf)
        for pursuit in self._pursuits:
            for each in filter(lambda each: each.turns, pursuit.accounts):
                figures = each.gain, each.work, each.turns, each.effort
                _LOG.info(_TOTAL, pursuit.aim.name, each.remedy.name, *figures)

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
        """A small graph's exact front is worth at least the work of the search that it spares."""
        graph, work = self._context.graph, self._tuning.exact_work
        if graph.n <= 16:
            work = max(work * 2.0 ** (graph.n - 16), self._budget)
        if not enumeration.is_possible(self._context.proof):
            return
        if enumeration.needs_pruning(graph):
            self._pursue(work / 8)
        elif self._goal.min_ratio == 1:
            work = math.inf
        enumerate_within(self._context, 1, work)

    def _pursue(self, end: float, until_a_tour: bool = False) -> None:
        """Takes turns until the run's work is `end`, or no aim is worth another."""
        context = self._context
        while context.work < end and context.proof.ratio < 1 and context.solved_sums:
            if context.control.check() or (until_a_tour and len(context.archive)):
                return
            open_ones = [each for each in self._pursuits if self._is_worth_a_turn(each, end)]
            if not open_ones:
                return
            pursuit, before = min(open_ones, key=lambda each: each.charged), context.work
            # An aim that is nearly met gets less of the work than the first, but never none.
            urgency = pursuit.aim.urgency() / open_ones[0].aim.urgency()
            self._take_turn(pursuit)
            pursuit.work += context.work - before
            pursuit.charged += (
                (context.work - before) / min(max(urgency, 0.1), 1) / pursuit.aim.weight
            )
            context.proof.update(0)

    def _is_worth_a_turn(self, pursuit: _Pursuit, end: float) -> bool:
        if pursuit.work > pursuit.aim.most_share * self._budget:
            return False
        doublings = self._tuning.idle_doublings if end == math.inf else 1
        idle = pursuit.work > 2**doublings * pursuit.work_at_gain and len(self._context.archive)
        all_tried = all(each.tried_in_vain for each in pursuit.accounts if each.cost < end / 4)
        if idle and (all_tried or self._goal.min_ratio == 1):
            return False
        return pursuit.aim.is_open()

    def _take_turn(self, pursuit: _Pursuit) -> None:
        context, tuning = self._context, self._tuning
        allowance = max(tuning.turn * pursuit.work, 8 * tuning.overhead)
        trial = max(allowance / 4, 8 * tuning.overhead)
        focus = pursuit.aim.focus(allowance)
        account = most_promising(pursuit.accounts, focus, context.work, trial)
        # A remedy that would reach the goal before the work has doubled needs no rival.
        if account.measured(context.work) * context.work < 1:
            rival = neglected(pursuit.accounts, focus, pursuit.work, trial, tuning)
            if rival is not None:
                account, allowance = rival, trial
        gain, began = 0.0, context.work
        if len(focus.corners) and account.cost < math.inf:
            context.proof.set_resolution(focus.resolution, focus.quality.gauge)
            account.remedy.treat(focus, account.effort, allowance)
            context.proof.set_resolution(0)
            gain = pursuit.aim.gain(focus)
        context.spent += 4 * tuning.overhead
        account.charged += max(context.work - began, allowance)
        self._book(pursuit, account, gain, context.work - began)

    def _book(self, pursuit: _Pursuit, account: Account, gain: float, work: float) -> None:
        context = self._context
        figures = account.effort, gain, work, context.proof.ratio, len(context.archive)
        _LOG.debug(_TURN, pursuit.aim.name, account.remedy.name, *figures)
        account.book(gain, work, context.work)
        pursuit.gain_since += gain
        if pursuit.gain_since > self._tuning.least_gain:
            pursuit.work_at_gain, pursuit.gain_since = pursuit.work + work, 0
            for each in pursuit.accounts:
                each.tried_in_vain = False


def _budget(graph: Graph, tuning: Tuning) -> float:
    """The work after which a run without a time limit ends, even with an aim still open."""
    size = max(graph.n / 100, 0.4)  # under 40 vertices, the interpreter's share stops shrinking
    fewer = min(graph.n / _FEW_VERTICES, 1)
    budget = tuning.budget * math.pow(size, tuning.budget_growth) * fewer**2
    if graph.k == 1:
        return budget * tuning.budget_for_one
    more = tuning.budget_per_objective * math.pow(size, 0.3) * fewer**5
    return budget + more * min(graph.k - 2, 2)
