"""Raises a quality beyond what cheap bounds prove: by linear programs, breeding and branching.

The goal is approached in stretches, so that the work goes to the weakest corners, and little is
lost when it runs out.
"""

import math
from functools import partial

import numpy as np

from mctsp.core.constants import LEAST_SPAN
from mctsp.plan import spreading
from mctsp.plan.breeding import breed
from mctsp.plan.context import RunContext
from mctsp.plan.dense_gaps import aim_at
from mctsp.plan.dense_sums import Guide
from mctsp.plan.spreading import MayGoOn, Reach
from mctsp.plan.tuning import TUNING
from mctsp.proof.quality import ProvenQuality


def settle(context: RunContext, quality: ProvenQuality, goal: float, budget: float) -> None:
    end, idle = context.work + budget, 0
    patience = TUNING.idle_rounds + (context.has_few_tours and context.graph.k > 1)
    while context.until(end, quality, goal)() and not context.proof.capped:
        stretch = 1 - (1 - quality.strength) * TUNING.tightening
        stretch = goal if stretch > goal - (1 - goal) / 4 else stretch
        context.prover.bound(quality, stretch, end - context.work)
        may_go_on, share = context.until(end, quality, stretch), budget / 64
        while may_go_on():
            began = context.work
            if idle < patience:
                idle = 0 if _polish(context, quality, stretch, may_go_on) else idle + 1
            share = max(share, context.work - began) if idle < patience else budget
            began = context.work
            context.prover.prove(quality, stretch, min(share, end - context.work))
            if context.work == began and idle >= patience and may_go_on():
                return


def _polish(context: RunContext, quality: ProvenQuality, goal: float, may_go_on: MayGoOn) -> int:
    """Breeds at the weakest corners, and spreads from what that finds."""
    driver, proof = context.driver, context.proof
    guides = _guides(context, quality, goal)
    proof.set_resolution((1 - goal) * TUNING.grain / 2)
    added = breed(driver, guides, context.next_population(), may_go_on)
    if context.graph.k > 1:
        added += _aim(context, quality, goal) + _spread(context, may_go_on)
    proof.set_resolution(0)
    return added


def _guides(context: RunContext, quality: ProvenQuality, goal: float) -> list[Guide]:
    proof, k = context.proof, context.graph.k
    corners = quality.corners.all_under(goal, 4 * TUNING.broods, proof.control)
    most = TUNING.broods
    if context.has_few_tours and k > 1:
        # The bounds' gap then decides which corners are weakest, and says nothing of the ends.
        ends = np.where(np.eye(k), proof.archive.extent()[1], -math.inf)
        corners, most = np.vstack([ends, corners]), k + 1
    guide4slope: dict[bytes, Guide] = {}
    for guide in map(context.guide_at, corners):
        slope = (guide.direction / guide.direction.max()).astype(np.float16)
        guide4slope.setdefault(slope.tobytes(), guide)
        if len(guide4slope) == most:
            break
    return list(guide4slope.values())


def _aim(context: RunContext, quality: ProvenQuality, goal: float) -> int:
    """Along the edges of linear programs, which know the way between neighbouring tours."""
    driver, proof, tasks = context.driver, context.proof, []
    for weak in quality.corners.all_under(goal, 2 * TUNING.broods, proof.control):
        corner = proof.within_limits(weak)
        units = quality.gauge.units(corner).clip(min=LEAST_SPAN)
        aimed = context.guide_at(corner), corner, units, math.inf, 1, next(driver.seeds)
        tasks += [partial(aim_at, driver, *aimed)] * bool(corner.max() > -math.inf)
    return driver.run(tasks)


def _spread(context: RunContext, may_go_on: MayGoOn) -> int:
    driver = context.driver
    if context.has_few_tours:
        deep = Reach(TUNING.full_quota, TUNING.partners, TUNING.short_exchange + 1, TUNING.pairs)
        return spreading.restart(driver) + spreading.revisit(driver, deep, may_go_on)
    if context.graph.directed:  # such tours have few 3-opt moves
        longer = Reach(TUNING.quick_quota, TUNING.partners, TUNING.short_exchange)
        return spreading.revisit(driver, longer, may_go_on)
    return spreading.explore(driver, Reach(TUNING.quick_quota, TUNING.partners), may_go_on)
