"""The order of the stages in `solve`, and the work that each may use.

The order never depends on the time limit. A limit cuts it short, or lets its last stage go on.
"""

import math
from functools import partial

import numpy as np

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.core.limits import MAX_VERTICES
from mctsp.pareto.steps import RESOLVED
from mctsp.proof import enumeration
from mctsp.proof.goal import Aims
from mctsp.proof.standing import Standing
from mctsp.search import spreading
from mctsp.search.gaps import GapCloser
from mctsp.search.rounds import Rounds
from mctsp.search.seeking import seek
from mctsp.search.settling import settle
from mctsp.search.spreading import Reach
from mctsp.search.stage import Stage
from mctsp.search.sums import Precision, SumSolver
from mctsp.search.sweep import Sweep, is_large
from mctsp.search.tuning import LARGE, TUNING


class Schedule:
    def __init__(self, stage: Stage, aims: Aims) -> None:
        self._stage, self._aims, self._rounds = stage, aims, Rounds(stage)
        self._driver, self._ledger, self._graph = stage.driver, stage.ledger, stage.graph
        self._growth = min(stage.size, stage.size**TUNING.budget_growth)
        self._budget = TUNING.search_work[min(self._graph.k, 4) - 1] * self._growth
        self._allowed = min(aims.shortfall, 1 - aims.min_ratio)

    def run(self, timed: bool) -> None:
        """Searches, branches up to `min_ratio`, and gives what time is left to the search again."""
        stage, aims = self._stage, self._aims
        if is_large(self._graph):
            self._sweep(timed)
            return
        self._begin()
        exact_work = TUNING.exact_work * 2.0 ** min(self._graph.n - 16, 0)
        if aims.min_ratio == 1 and not enumeration.needs_pruning(self._graph):
            exact_work = math.inf
        if (aims.resolve or not self._allowed) and stage.enumerate(1, exact_work):
            return
        seek(stage, math.inf if timed or aims.min_ratio else stage.work + self._budget)
        if not (len(self._ledger.archive) and stage.until()()):
            return
        if self._allowed:
            self._approach()
        if self._allowed < TUNING.finest_sums and self._ledger.ratio < aims.min_ratio:
            end = self._budget if aims.min_ratio > 0.99 else 0
            self._rounds.run(end, proving=False, least_share=TUNING.last_share)
        self._branch(aims.min_ratio)
        if not aims.shortfall and timed:
            self._rounds.run(math.inf, proving=True, least_share=0)
        elif not aims.shortfall:
            self._rounds.run(stage.work + self._budget, True, TUNING.last_share / 4)
        elif timed and self._driver.work >= self._budget / 2:
            for standing, goal in self._goals():
                GapCloser(self._driver, standing, 1 - goal, aim=True).close(stage.until())

    def _sweep(self, timed: bool) -> None:
        """Linear programs only tighten its bounds, unless `min_ratio` asks for more."""
        stage, sweep, budget = self._stage, Sweep(self._stage), LARGE.work * self._graph.n
        sweep.begin()
        # A ratio that is out of reach must not use up the work that a resolved front needs.
        for end in (budget / 4, budget / 2, budget):
            for standing, goal in self._goals()[:: 1 if end < budget / 2 else -1]:
                sweep.close(standing, goal, end)
        for standing, goal in self._goals() if self._graph.n <= LARGE.programs_up_to else ():
            if len(self._ledger.archive):
                stage.prover.bound(standing, goal, TUNING.settling_work * self._growth)
        if self._aims.min_ratio and self._graph.n <= MAX_VERTICES + 1:  # with a hub
            seek(stage, math.inf)
            self._branch(self._aims.min_ratio)
        for standing, goal in self._goals() if timed else ():
            sweep.close(standing, goal, math.inf)

    def _goals(self) -> list[tuple[Standing, float]]:
        """Those that are not proven yet."""
        goals = [(self._ledger.by_ratio, 1 - self._allowed)]
        if self._aims.resolve:
            goals.append((self._ledger.measure_steps(), RESOLVED))
        going = not self._ledger.control.check()
        return [(standing, goal) for standing, goal in goals if standing.strength < goal and going]

    def _begin(self) -> None:
        driver, graph = self._driver, self._graph
        followed = self._aims.resolve or not self._allowed  # by stages that go further
        spans = likely_spans(graph) if followed else np.full(graph.k, np.inf)
        precision = Precision(self._allowed or TUNING.finest_sums, spans, not followed)
        solve = SumSolver(graph, driver.archive, driver.control).solve
        directions = first_directions(graph, spans if followed else None)
        driver.run([partial(solve, d, None, precision, next(driver.seeds)) for d in directions])

    def _approach(self) -> None:
        """Towards a ratio below 1 and, by default, a resolved front."""
        stage, resolve = self._stage, self._aims.resolve
        budget = (
            self._budget / 2 if self._graph.n >= TUNING.small else TUNING.small_growth * stage.work
        )
        outline = False
        rows = self._graph.n * (1 + self._graph.directed)
        needs_sums = self._graph.k == 2 and rows > TUNING.outlines_up_to
        gap = max(anchor.gap for anchor in self._driver.anchors)
        if resolve and gap > self._allowed and not needs_sums:
            # These bounds will not do, so the sums only have to outline the front.
            budget = min(budget, TUNING.outline * stage.work)
            outline = self._graph.k == 2
        for _ in range(1 + resolve):  # the first sums may have shown little of the front
            for standing, goal in self._goals():
                GapCloser(self._driver, standing, 1 - goal, aim=False).close(stage.until(budget))
        for standing, goal in self._goals():
            self._fill(standing, goal, sums=not outline)
        if resolve:
            self._settle()
        elif self._graph.k == 2 and self._graph.n >= TUNING.small:
            settle(stage, self._ledger.by_ratio, 1 - self._allowed, stage.work * TUNING.brief_share)

    def _settle(self) -> None:
        stage, gap = self._stage, max(anchor.gap for anchor in self._driver.anchors)
        # With many objectives, it is mostly tours that are missing, and not better bounds.
        if self._graph.k > 2 and (
            stage.work >= self._budget or 1 - self._ledger.ratio > TUNING.missing_tours * gap
        ):
            return
        work = TUNING.settling_work * max(self._growth, TUNING.least_size)
        work = min(work, TUNING.single_work) if self._graph.k == 1 else work
        settle(stage, self._ledger.by_ratio, 1 - self._allowed, work)
        growth = max(stage.size, TUNING.least_size) ** 0.5
        work = TUNING.resolving_work * growth
        if self._graph.k > 1:
            work *= TUNING.short_front_factor if stage.has_few_tours else TUNING.front_factor
        share = self._share_within_limits()
        end = stage.work + work * share
        if share < TUNING.small_part:
            # A small part has fine steps, which a search reaches long before a proof does.
            deep = Reach(TUNING.full_quota, TUNING.partners, TUNING.short_exchange)
            for spread in (spreading.revisit, spreading.explore):
                spread(self._driver, deep, stage.until(end + work * share))
        for _ in range(3):  # a front that changes its extent changes its steps
            settle(stage, self._ledger.measure_steps(), RESOLVED, end - stage.work)

    def _share_within_limits(self) -> float:
        """Of the whole front, which the sums outline."""
        if self._graph.rules.floors is None:
            return 1
        least, greatest = self._ledger.archive.extent()
        whole = np.ptp([anchor.value for anchor in self._driver.anchors], axis=0)
        shares = np.divide(greatest - least, whole, out=np.ones_like(whole), where=whole > 0)
        return float(shares.clip(0.05, 1).prod() ** (1 / self._graph.k))

    def _fill(self, standing: Standing, goal: float, sums: bool) -> None:
        """Fills in between the weighted sums, in rounds, while that raises the standing.

        Without `sums` it solves no more of them, as linear programs will do their job better.
        """
        stage, aiming = self._stage, self._graph.n >= TUNING.small
        # Local search spreads too slowly over gaps that are many moves wide.
        exploring = not aiming or standing.strength > goal - TUNING.wide_gap
        while stage.until(self._budget, standing, goal)():
            before, allowance = standing.strength, stage.work / 2 + TUNING.least_work
            if exploring:
                self._explore(standing, goal, allowance)
            explored = standing.strength
            if aiming:
                closer = GapCloser(self._driver, standing, 1 - goal, aim=True, sums=sums)
                closer.close(stage.until(min(stage.work + allowance, self._budget)))
            gain, least = standing.strength - before, (goal - before) * TUNING.least_gain
            if exploring and gain < least * (1 if sums else TUNING.impatience):
                return
            exploring = gain < 4 * least or explored - before > gain / 5

    def _explore(self, standing: Standing, goal: float, allowance: float) -> None:
        stage = self._stage
        coarseness = max(1 - goal, min(1 - standing.strength, 0.2) if self._graph.k > 2 else 0)
        self._ledger.set_resolution(coarseness * TUNING.grain)
        may_go_on = stage.until(min(stage.work + allowance, self._budget), standing, goal)
        spreading.explore(self._driver, Reach(TUNING.quick_quota), may_go_on)
        self._ledger.set_resolution(0)

    def _branch(self, goal: float) -> None:
        stage, standing, graph = self._stage, self._ledger.by_ratio, self._graph
        if not stage.until(goal=goal)():
            return
        if enumeration.is_possible(self._ledger):
            # Branching is tried first where it may well be cheaper.
            budget = enumeration.least_work(self._ledger) if graph.k <= 2 or goal < 0.99 else 0
            if graph.n >= TUNING.small and stage.prover.prove(standing, goal, budget):
                return
            if stage.enumerate(goal, math.inf):
                return
        stage.prover.prove(standing, goal)
