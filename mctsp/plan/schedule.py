"""The order of the stages in `solve`, and the work that each may use.

The order never depends on the time limit. A limit cuts it short, or lets its last stage go on.
"""

import math
from functools import partial

import numpy as np

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.pareto.steps import RESOLVED
from mctsp.plan import spreading
from mctsp.plan.context import RunContext
from mctsp.plan.dense_gaps import DenseGapCloser
from mctsp.plan.dense_sums import DenseSums, Precision
from mctsp.plan.rounds import Rounds
from mctsp.plan.seeking import seek
from mctsp.plan.settling import settle
from mctsp.plan.sparse_gaps import SparseGapCloser, is_large
from mctsp.plan.spreading import Reach
from mctsp.plan.tuning import LARGE, TUNING
from mctsp.proof import enumeration
from mctsp.proof.goal import GraphGoal
from mctsp.proof.quality import ProvenQuality


class Schedule:
    def __init__(self, context: RunContext, graph_goal: GraphGoal) -> None:
        self._context, self._goal, self._rounds = context, graph_goal, Rounds(context)
        self._driver, self._proof, self._graph = context.driver, context.proof, context.graph
        self._growth = min(context.size, context.size**TUNING.budget_growth)
        self._budget = TUNING.search_work[min(self._graph.k, 4) - 1] * self._growth
        self._allowed = min(graph_goal.shortfall, 1 - graph_goal.min_ratio)

    def run(self, timed: bool) -> None:
        """Searches, branches up to `min_ratio`, and gives what time is left to the search again."""
        context, graph_goal = self._context, self._goal
        if is_large(self._graph):
            self._sweep(timed)
            return
        self._begin()
        exact_work = TUNING.exact_work * 2.0 ** min(self._graph.n - 16, 0)
        if graph_goal.min_ratio == 1 and not enumeration.needs_pruning(self._graph):
            exact_work = math.inf
        if (graph_goal.resolve or not self._allowed) and context.enumerate(1, exact_work):
            return
        seek(context, math.inf if timed or graph_goal.min_ratio else context.work + self._budget)
        if not (len(self._proof.archive) and context.until()()):
            return
        if self._allowed:
            self._approach()
        if self._allowed < TUNING.finest_sums and self._proof.ratio < graph_goal.min_ratio:
            end = self._budget if graph_goal.min_ratio > 0.99 else 0
            self._rounds.run(end, proving=False, least_share=TUNING.last_share)
        self._branch(graph_goal.min_ratio)
        if not graph_goal.shortfall and timed:
            self._rounds.run(math.inf, proving=True, least_share=0)
        elif not graph_goal.shortfall:
            self._rounds.run(context.work + self._budget, True, TUNING.last_share / 4)
        elif timed and self._driver.work >= self._budget / 2:
            for quality, goal in self._goals():
                DenseGapCloser(self._driver, quality, 1 - goal, aim=True).close(context.until())

    def _sweep(self, timed: bool) -> None:
        """Linear programs only tighten its bounds, unless `min_ratio` asks for more."""
        context, sweep, budget = (
            self._context,
            SparseGapCloser(self._context),
            LARGE.work * self._graph.n,
        )
        sweep.begin()
        # A ratio that is out of reach must not use up the work that a resolved front needs.
        for end in (budget / 4, budget / 2, budget):
            for quality, goal in self._goals()[:: 1 if end < budget / 2 else -1]:
                sweep.close(quality, goal, end)
        for quality, goal in self._goals() if self._graph.n <= LARGE.programs_up_to else ():
            if len(self._proof.archive):
                context.prover.bound(quality, goal, TUNING.settling_work * self._growth)
        if self._goal.min_ratio and self._graph.n <= MAX_VERTICES + 1:  # with a hub
            seek(context, math.inf)
            self._branch(self._goal.min_ratio)
        for quality, goal in self._goals() if timed else ():
            sweep.close(quality, goal, math.inf)

    def _goals(self) -> list[tuple[ProvenQuality, float]]:
        """Those that are not proven yet."""
        goals = [(self._proof.by_ratio, 1 - self._allowed)]
        if self._goal.resolve:
            goals.append((self._proof.measure_steps(), RESOLVED))
        going = not self._proof.control.check()
        return [(quality, goal) for quality, goal in goals if quality.strength < goal and going]

    def _begin(self) -> None:
        driver, graph = self._driver, self._graph
        followed = self._goal.resolve or not self._allowed  # by stages that go further
        spans = likely_spans(graph) if followed else np.full(graph.k, np.inf)
        precision = Precision(self._allowed or TUNING.finest_sums, spans, not followed)
        solve = DenseSums(graph, driver.archive, driver.control).solve
        directions = first_directions(graph, spans if followed else None)
        driver.run([partial(solve, d, None, precision, next(driver.seeds)) for d in directions])

    def _approach(self) -> None:
        """Towards a ratio below 1 and, by default, a resolved front."""
        context, resolve = self._context, self._goal.resolve
        budget = (
            self._budget / 2
            if self._graph.n >= TUNING.small
            else TUNING.small_growth * context.work
        )
        outline = False
        rows = self._graph.n * (1 + self._graph.directed)
        needs_sums = self._graph.k == 2 and rows > TUNING.outlines_up_to
        gap = max(solved.gap for solved in self._driver.solved_sums)
        if resolve and gap > self._allowed and not needs_sums:
            # These bounds will not do, so the sums only have to outline the front.
            budget = min(budget, TUNING.outline * context.work)
            outline = self._graph.k == 2
        for _ in range(1 + resolve):  # the first sums may have shown little of the front
            for quality, goal in self._goals():
                DenseGapCloser(self._driver, quality, 1 - goal, aim=False).close(
                    context.until(budget)
                )
        for quality, goal in self._goals():
            self._fill(quality, goal, sums=not outline)
        if resolve:
            self._settle()
        elif self._graph.k == 2 and self._graph.n >= TUNING.small:
            settle(
                context, self._proof.by_ratio, 1 - self._allowed, context.work * TUNING.brief_share
            )

    def _settle(self) -> None:
        context, gap = self._context, max(solved.gap for solved in self._driver.solved_sums)
        # With many objectives, it is mostly tours that are missing, and not better bounds.
        if self._graph.k > 2 and (
            context.work >= self._budget or 1 - self._proof.ratio > TUNING.missing_tours * gap
        ):
            return
        work = TUNING.settling_work * max(self._growth, TUNING.least_size)
        work = min(work, TUNING.single_work) if self._graph.k == 1 else work
        settle(context, self._proof.by_ratio, 1 - self._allowed, work)
        growth = max(context.size, TUNING.least_size) ** 0.5
        work = TUNING.resolving_work * growth
        if self._graph.k > 1:
            work *= TUNING.short_front_factor if context.has_few_tours else TUNING.front_factor
        share = self._share_within_limits()
        end = context.work + work * share
        if share < TUNING.small_part:
            # A small part has fine steps, which a search reaches long before a proof does.
            deep = Reach(TUNING.full_quota, TUNING.partners, TUNING.short_exchange)
            for spread in (spreading.revisit, spreading.explore):
                spread(self._driver, deep, context.until(end + work * share))
        for _ in range(3):  # a front that changes its extent changes its steps
            settle(context, self._proof.measure_steps(), RESOLVED, end - context.work)

    def _share_within_limits(self) -> float:
        """Of the whole front, which the sums outline."""
        if self._graph.rules.at_least is None:
            return 1
        least, greatest = self._proof.archive.extent()
        whole = np.ptp([solved.value for solved in self._driver.solved_sums], axis=0)
        shares = np.divide(greatest - least, whole, out=np.ones_like(whole), where=whole > 0)
        return float(shares.clip(0.05, 1).prod() ** (1 / self._graph.k))

    def _fill(self, quality: ProvenQuality, goal: float, sums: bool) -> None:
        """Fills in between the weighted sums, in rounds, while that raises the quality.

        Without `sums` it solves no more of them, as linear programs will do their job better.
        """
        context, aiming = self._context, self._graph.n >= TUNING.small
        # Local search spreads too slowly over gaps that are many moves wide.
        exploring = not aiming or quality.strength > goal - TUNING.wide_gap
        while context.until(self._budget, quality, goal)():
            before, allowance = quality.strength, context.work / 2 + TUNING.least_work
            if exploring:
                self._explore(quality, goal, allowance)
            explored = quality.strength
            if aiming:
                closer = DenseGapCloser(self._driver, quality, 1 - goal, aim=True, sums=sums)
                closer.close(context.until(min(context.work + allowance, self._budget)))
            gain, least = quality.strength - before, (goal - before) * TUNING.least_gain
            if exploring and gain < least * (1 if sums else TUNING.impatience):
                return
            exploring = gain < 4 * least or explored - before > gain / 5

    def _explore(self, quality: ProvenQuality, goal: float, allowance: float) -> None:
        context = self._context
        coarseness = max(1 - goal, min(1 - quality.strength, 0.2) if self._graph.k > 2 else 0)
        self._proof.set_resolution(coarseness * TUNING.grain)
        may_go_on = context.until(min(context.work + allowance, self._budget), quality, goal)
        spreading.explore(self._driver, Reach(TUNING.quick_quota), may_go_on)
        self._proof.set_resolution(0)

    def _branch(self, goal: float) -> None:
        context, quality, graph = self._context, self._proof.by_ratio, self._graph
        if not context.until(goal=goal)():
            return
        if enumeration.is_possible(self._proof):
            # Branching is tried first where it may well be cheaper.
            budget = enumeration.least_work(self._proof) if graph.k <= 2 or goal < 0.99 else 0
            if graph.n >= TUNING.small and context.prover.prove(quality, goal, budget):
                return
            if context.enumerate(goal, math.inf):
                return
        context.prover.prove(quality, goal)
