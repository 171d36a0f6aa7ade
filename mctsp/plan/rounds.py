"""Works towards every non-dominated tour, in rounds that grow. Cheap steps come first."""

import math

from mctsp.pareto.steps import RESOLVED
from mctsp.plan import spreading
from mctsp.plan.breeding import breed
from mctsp.plan.context import RunContext
from mctsp.plan.dense_gaps import DenseGapCloser
from mctsp.plan.spreading import Reach
from mctsp.plan.tuning import TUNING


class Rounds:
    def __init__(self, context: RunContext) -> None:
        self._context, self._count = context, 0
        self._stretch = 0.0  # the ratio that is being proven

    def run(self, end: float, proving: bool, least_share: float) -> None:
        """At least one round, and more until the run's work is `end`.

        They also end once one adds less than `least_share` of the front, unless that is 0.
        """
        context, idle = self._context, 0
        while context.until()():
            added = self._for_one_sum() if context.graph.k == 1 else self._for_a_front(end)
            self._count += 1
            if proving:
                self._prove()
            idle = 0 if added >= len(context.proof.archive) * least_share else idle + 1
            patience = TUNING.idle_rounds if context.graph.k == 1 and proving else 1
            if context.work >= end or idle >= patience:
                return

    def _prove(self) -> None:
        """A proof that is far off is approached in stretches, which at least raise the ratio."""
        context, quality = self._context, self._context.proof.by_ratio
        share = TUNING.proof_share * (3 if context.graph.k == 1 else 1)
        while (budget := share * context.work - context.prover.work) > 0 and context.until()():
            if self._stretch <= quality.strength:
                shortfall = (1 - quality.strength) * TUNING.tightening
                self._stretch = 1 - shortfall if shortfall > TUNING.finest_sums / 2 else 1
            if not context.prover.prove(quality, self._stretch, budget):
                return

    def _for_one_sum(self) -> int:
        context = self._context
        if not self._count:
            budget = TUNING.settling_work * context.size**TUNING.budget_growth
            context.prover.bound(context.proof.by_ratio, 1, min(budget, 2 * context.work))
        guide = context.guide_at(context.driver.solved_sums[-1].value)
        return breed(context.driver, [guide], context.next_population(), context.until())

    def _for_a_front(self, end: float) -> int:
        context, driver, count = self._context, self._context.driver, self._count
        # A larger front needs more sums, and each is dearer.
        allowance = context.work / 2 + TUNING.first_round * max(context.size, context.size**2)

        def share(part: float) -> spreading.MayGoOn:
            return context.until(min(context.work + allowance * part, end if count else math.inf))

        allowed = (1 - RESOLVED) / 10
        DenseGapCloser(driver, context.proof.measure_steps(), allowed, aim=False).close(share(1))
        # Where values are small, the ratio needs finer sums than the steps do. They save a large
        # front much local search, and would only delay a small one's first round.
        finer = share(1 if count else 1 - 1 / context.size)
        DenseGapCloser(driver, context.proof.by_ratio, TUNING.finest_sums, aim=False).close(finer)
        added, breeding = 0, share(TUNING.breeding_share)
        while breeding():
            guides = spreading.random_guides(driver, TUNING.broods)
            added += breed(driver, guides, TUNING.first_population, context.until())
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
