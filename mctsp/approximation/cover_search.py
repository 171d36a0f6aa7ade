"""Finds a cover above a corner, or shows that none reaches the corner's target.

Branching is usually quick, but stalls where the obstacle is arithmetic, such as a sum that is
always even. The algebraic scheme is usually slow, but its work is known beforehand. So it takes
over once branching has used as much. That bounds the time by a polynomial, but only where the
scheme's table fits in memory.
"""

import math
from typing import NamedTuple

import numpy as np

from mctsp.approximation.pattern_covers import PatternCovers
from mctsp.approximation.settings import Settings
from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.bounds.heavy.patterns import work_of_patterns
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.exact.algebra.table import LevelTable, Tables
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import UNDECIDED, Answer, TargetSearch
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge
from mctsp.proof.quality import padded_goal

# A cover has to pass its corner by this share of eps, so that the curve grows by real steps.
_LEAST_PROGRESS = 1 / 16
_HALFWAY_WORK = 16  # times the work of the first quick try, for a cover that gets halfway


class _Question(NamedTuple):
    """What is asked at one corner. The three values lie above it, by falling shares of eps."""

    target: Floats  # the corner is proven if no cover reaches this
    halfway: Floats  # a cover that reaches this is good enough
    least: Floats  # a cover that falls short of this is of no use
    edges: Basis  # with which branching begins


class CoverSearch:
    """Answers for one corner after another. `goal` is the ratio that their targets stand for."""

    def __init__(
        self, graph: Graph, gauge: Gauge, goal: float, control: Control, settings: Settings
    ) -> None:
        self._graph = graph
        self._gauge = gauge
        self._goal = goal
        self._control = control
        self._settings = settings
        self._branching = TargetSearch(graph, gauge, of_covers=True, control=control)
        self._tables = Tables(graph, 1 - goal, settings.most_table_bytes, settings.work_of_table)
        # The work of all branching that has found no cover, less that of the tables filled so far.
        self._stalled_work = 0.0
        self._patterns: PatternCovers | None = None
        self._uses_patterns = settings.use_patterns and bool(
            heavy_objectives(graph, settings.tuning)
        )

    def find(self, corner: Floats, target: Floats, edges: Basis) -> Answer:
        """A cover that passes the corner by a share of eps, or that none reaches the target."""
        halfway = self._above(corner, 1 / 2)
        least = self._above(corner, _LEAST_PROGRESS)
        question = _Question(target, halfway, least, edges)
        for quick_method in (self._look_up_if_filled, self._try_patterns, self._branch_briefly):
            answer = quick_method(question)
            if answer.is_decided:
                return answer
        return self._branch_or_fill_table(question)

    def _above(self, corner: Floats, share_of_eps: float) -> Floats:
        ratio = 1 - share_of_eps * (1 - padded_goal(self._goal))
        value: Floats = self._gauge.targets(corner[None], ratio)[0]
        return value

    def _look_up_if_filled(self, question: _Question) -> Answer:
        if not self._tables.has_filled_one():
            return UNDECIDED
        table = self._tables.cheapest(question.target, question.halfway)
        if table is None:
            return UNDECIDED
        return self._look_up(table, question)

    def _try_patterns(self, question: _Question) -> Answer:
        """Asks the patterns of heavy edges, once branching has cost as much as listing them."""
        if not self._uses_patterns:
            return UNDECIDED
        if self._patterns is None:
            if not self._settings.patterns_at_once:
                budget = work_of_patterns(self._graph) - self._branching.work
                answer = self._branch(question.target, question.edges, budget)
                if answer.is_decided:
                    return answer
            tuning = self._settings.tuning
            self._patterns = PatternCovers(self._graph, self._gauge, tuning, self._control)
        if self._control.check():
            return UNDECIDED
        return self._patterns.find(question.target, question.halfway, question.least)

    def _branch_briefly(self, question: _Question) -> Answer:
        """Branches a little for the target, and then longer for the value halfway to it.

        If the target is close to the bound, a cover that gets halfway is found far sooner.
        """
        if (question.halfway >= question.target).all():
            return UNDECIDED
        budget = self._settings.quick_work * self._graph.n
        answer = self._branch(question.target, question.edges, budget)
        if answer.is_decided:
            return answer
        return self._branch(question.halfway, question.edges, _HALFWAY_WORK * budget)

    def _branch_or_fill_table(self, question: _Question) -> Answer:
        """Branches until that has stalled for as long as a table takes, and then fills that."""
        table = self._tables.cheapest(question.target, question.halfway)
        if table is None:
            return self._branch(question.target, question.edges, math.inf)
        answer = self._branch(question.target, question.edges, table.work - self._stalled_work)
        if answer.is_decided or self._control.check():
            return answer
        self._tables.fill(table, self._control)
        self._stalled_work -= table.work
        return self._look_up(table, question)

    def _branch(self, target: Floats, edges: Basis, budget: float) -> Answer:
        if budget <= 0:
            return UNDECIDED
        work_before = self._branching.work
        answer = self._branching.find(target, edges, budget)
        if answer.solution is None:
            self._stalled_work += self._branching.work - work_before
        return answer

    def _look_up(self, table: LevelTable, question: _Question) -> Answer:
        if not table.is_filled:
            return UNDECIDED
        row = table.row_for(question.target)
        if row is None:
            return Answer(None, is_decided=True)
        # Branching usually finds a cover that is known to exist sooner than the table would.
        attainable = np.maximum(question.halfway, table.value_at(row))
        cover = self._branching.find(attainable, question.edges, table.work).solution
        if cover is None:
            cover = table.cover_at(row)
        return Answer(cover, is_decided=cover is not None)
