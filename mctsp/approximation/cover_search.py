"""Finds a cover above a corner, or shows that none reaches its target.

Branching is quick as a rule, but stalls where the obstacle is arithmetic. The algebraic scheme is
slow as a rule, but its work is known beforehand. So it takes over once branching has used as much.
That bounds the time by a polynomial, but only where the scheme's table fits in memory.
"""

import math
from typing import NamedTuple

import numpy as np

from mctsp.approximation.pattern_covers import PatternCovers
from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.bounds.heavy.patterns import work_of_patterns
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.exact.algebra.table import LevelTable, Tables
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import UNDECIDED, Answer, TargetSearch
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge
from mctsp.proof.quality import beyond

_QUICK_WORK = 30_000  # per vertex: a few nodes


class _Question(NamedTuple):
    """Three values above a corner. Each cover that is found passes it by a share of eps."""

    target: Floats
    halfway: Floats
    least: Floats
    edges: Basis


class CoverSearch:
    """`goal` is the ratio that the targets are for."""

    def __init__(self, graph: Graph, gauge: Gauge, goal: float, control: Control) -> None:
        self._graph, self._gauge, self._goal, self._control = graph, gauge, goal, control
        self._branching = TargetSearch(graph, gauge, True, control)
        self._tables = Tables(graph, 1 - goal)
        self._stalled = 0.0  # the work of branching that found no cover, and has earned no table
        self._patterns: PatternCovers | None = None
        self._has_heavy_edges = bool(heavy_objectives(graph))

    def find(self, corner: Floats, target: Floats, edges: Basis) -> Answer:
        halfway, least = (
            self._gauge.targets(corner[None], 1 - share * (1 - beyond(self._goal)))[0]
            for share in (1 / 2, 1 / 16)
        )
        question = _Question(target, halfway, least, edges)
        for method in (self._look_up_if_filled, self._try_patterns, self._branch_briefly):
            if (answer := method(question)).is_decided:
                return answer
        table = self._tables.cheapest(target, halfway)
        answer = self._branch(target, edges, table.work - self._stalled if table else math.inf)
        if answer.is_decided or table is None or self._control.check():
            return answer
        self._tables.fill(table, self._control)
        self._stalled -= table.work
        return self._look_up(table, question)

    def _branch(self, target: Floats, edges: Basis, budget: float) -> Answer:
        if budget <= 0:
            return UNDECIDED
        before, answer = self._branching.work, self._branching.find(target, edges, budget)
        if answer.solution is None:
            self._stalled += self._branching.work - before
        return answer

    def _branch_briefly(self, question: _Question) -> Answer:
        """Near a bound, a cover that gets halfway is far sooner found."""
        budget = _QUICK_WORK * self._graph.n
        if (question.halfway >= question.target).all():
            return UNDECIDED
        if (answer := self._branch(question.target, question.edges, budget)).is_decided:
            return answer
        return self._branch(question.halfway, question.edges, 16 * budget)

    def _look_up_if_filled(self, question: _Question) -> Answer:
        if not self._tables.has_filled_one():
            return UNDECIDED
        table = self._tables.cheapest(question.target, question.halfway)
        return self._look_up(table, question) if table else UNDECIDED

    def _look_up(self, table: LevelTable, question: _Question) -> Answer:
        if not table.is_filled:
            return UNDECIDED
        if (row := table.row_for(question.target)) is None:
            return Answer(None, is_decided=True)
        # Branching stalls on proofs, and seldom on finding a cover that is known to be there.
        known = np.maximum(question.halfway, table.value_at(row))
        cover = self._branching.find(known, question.edges, table.work).solution
        if cover is None:
            cover = table.cover_at(row)
        return Answer(cover, is_decided=cover is not None)

    def _try_patterns(self, question: _Question) -> Answer:
        if not self._has_heavy_edges:
            return UNDECIDED
        if self._patterns is None:
            budget = work_of_patterns(self._graph) - self._branching.work
            if (answer := self._branch(question.target, question.edges, budget)).is_decided:
                return answer
            self._patterns = PatternCovers(self._graph, self._gauge, self._control)
        if self._control.check():
            return UNDECIDED
        return self._patterns.find(question.target, question.halfway, question.least)
