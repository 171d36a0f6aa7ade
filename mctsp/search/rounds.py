"""Works towards every non-dominated tour, in rounds that grow. Cheap steps come first."""

import math

from mctsp.pareto.steps import RESOLVED
from mctsp.search import spreading
from mctsp.search.breeding import breed
from mctsp.search.gaps import GapCloser
from mctsp.search.spreading import Reach
from mctsp.search.stage import Stage
from mctsp.search.tuning import TUNING


class Rounds:
    def __init__(self, stage: Stage) -> None:
        self._stage, self._count = stage, 0
        self._stretch = 0.0  # the ratio that is being proven

    def run(self, end: float, proving: bool, least_share: float) -> None:
        """At least one round, and more until the run's work is `end`.

        They also end once one adds less than `least_share` of the front, unless that is 0.
        """
        stage, idle = self._stage, 0
        while stage.until()():
            added = self._for_one_sum() if stage.graph.k == 1 else self._for_a_front(end)
            self._count += 1
            if proving:
                self._prove()
            idle = 0 if added >= len(stage.ledger.archive) * least_share else idle + 1
            patience = TUNING.idle_rounds if stage.graph.k == 1 and proving else 1
            if stage.work >= end or idle >= patience:
                return

    def _prove(self) -> None:
        """A proof that is far off is approached in stretches, which at least raise the ratio."""
        stage, standing = self._stage, self._stage.ledger.by_ratio
        share = TUNING.proof_share * (3 if stage.graph.k == 1 else 1)
        while (budget := share * stage.work - stage.prover.work) > 0 and stage.until()():
            if self._stretch <= standing.strength:
                shortfall = (1 - standing.strength) * TUNING.tightening
                self._stretch = 1 - shortfall if shortfall > TUNING.finest_sums / 2 else 1
            if not stage.prover.prove(standing, self._stretch, budget):
                return

    def _for_one_sum(self) -> int:
        stage = self._stage
        if not self._count:
            budget = TUNING.settling_work * stage.size**TUNING.budget_growth
            stage.prover.bound(stage.ledger.by_ratio, 1, min(budget, 2 * stage.work))
        guide = stage.guide_at(stage.driver.anchors[-1].value)
        return breed(stage.driver, [guide], stage.next_population(), stage.until())

    def _for_a_front(self, end: float) -> int:
        stage, driver, count = self._stage, self._stage.driver, self._count
        # A larger front needs more sums, and each is dearer.
        allowance = stage.work / 2 + TUNING.first_round * max(stage.size, stage.size**2)

        def share(part: float) -> spreading.MayGoOn:
            return stage.until(min(stage.work + allowance * part, end if count else math.inf))

        allowed = (1 - RESOLVED) / 10
        GapCloser(driver, stage.ledger.measure_steps(), allowed, aim=False).close(share(1))
        # Where values are small, the ratio needs finer sums than the steps do. They save a large
        # front much local search, and would only delay a small one's first round.
        finer = share(1 if count else 1 - 1 / stage.size)
        GapCloser(driver, stage.ledger.by_ratio, TUNING.finest_sums, aim=False).close(finer)
        added, breeding = 0, share(TUNING.breeding_share)
        while breeding():
            guides = spreading.random_guides(driver, TUNING.broods)
            added += breed(driver, guides, TUNING.first_population, stage.until())
        usual = Reach(TUNING.full_quota, TUNING.partners, TUNING.short_exchange)
        usual = usual if count else Reach(TUNING.full_quota, TUNING.partners // 2)
        added += spreading.explore(driver, usual, share(4))
        added *= count > 0  # the first round is judged by what the plain search has missed
        restarting = share(TUNING.restart_share)
        while restarting():
            added += spreading.restart(driver)
        pairs = Reach(0, TUNING.partners, TUNING.short_exchange - 1 + count // 8, TUNING.pairs)
        long = Reach(0, TUNING.partners, TUNING.short_exchange + 1 + min(count // 2, 4))
        for reach in (pairs, long):
            added += spreading.revisit(driver, reach, share(TUNING.revisit_share))
        return added + spreading.explore(driver, usual, share(4))
