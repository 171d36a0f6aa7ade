"""Works at the weakest corners of the front: with a weighted sum, or with a search aimed there."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.bounds.hull import SAME_DIRECTION
from mctsp.core.arrays import Floats
from mctsp.pareto.archive import Archive
from mctsp.plan.dense_sums import DenseSums, Guide, Outcome, Precision
from mctsp.plan.driver import Driver, Task
from mctsp.plan.tuning import TUNING
from mctsp.proof.corners import WeakBox
from mctsp.proof.quality import ProvenQuality
from mctsp.search.aimed_search import AimedSearch

_SPLITS = 64


class _Plan(NamedTuple):
    key: object  # which equal tasks share
    task: Task
    is_sum: bool
    hope: Floats | None  # a value that it is meant to reach


class DenseGapCloser:
    """Raises one quality towards the strength 1 - `allowed`. Without `aim`, only by sums."""

    def __init__(
        self, driver: Driver, quality: ProvenQuality, allowed: float, aim: bool, sums: bool = True
    ) -> None:
        self._driver, self._quality, self._allowed, self._aim = driver, quality, allowed, aim
        self._may_sum = sums
        self._sums = DenseSums(driver.graph, driver.archive, driver.control)
        self._precision = Precision(allowed, driver.proof.spans)
        self._worthwhile = 1 - allowed  # stronger corners are not what holds the proof back

    def close(self, may_go_on: Callable[[], bool]) -> None:
        """Until each corner is strong enough or given up."""
        driver, quality = self._driver, self._quality
        quality.corners.unpark()
        while may_go_on() and quality.strength < 1 - self._allowed and not quality.corners.full:
            plans = self._plan()
            if not plans:
                break
            driver.run([plan.task for plan in plans])
            for plan in plans:
                if plan.is_sum and plan.hope is not None:
                    driver.sum_hits.append(driver.archive.slot_reaching(plan.hope) >= 0)

    def _plan(self) -> list[_Plan]:
        driver, corners = self._driver, self._quality.corners
        size = min(2 + driver.task_count // 16 * 2, TUNING.largest_batch)
        plans: dict[object, _Plan] = {}
        hopes = np.empty((0, driver.graph.k))
        held: list[tuple[int, int]] = []
        while len(plans) < size and len(held) < 8 * size:
            weakest = corners.weakest(self._worthwhile, _SPLITS, driver.control)
            if weakest is None:
                break
            if len(hopes) and (hopes > weakest.corner).all(axis=1).any():
                held.append((weakest.box, weakest.attempts))
                driver.task_work += TUNING.task_overhead // 16
                continue
            driver.task_work += TUNING.task_overhead // 4
            plan = self._plan_for(weakest)
            if plan is None:
                corners.give_back(weakest.box, weakest.attempts, park=True)
                hopeless = self._aim and not self._quality.gauge.additive
                if hopeless or weakest.strength < 1 - self._allowed - TUNING.wide_gap:
                    missing = 1 - self._allowed - weakest.strength
                    self._worthwhile = min(self._worthwhile, weakest.strength + missing / 4)
                continue
            held.append((weakest.box, weakest.attempts + (plan.key not in plans)))
            plans.setdefault(plan.key, plan)
            if not plan.is_sum and plan.hope is not None:
                hopes = np.vstack([hopes, plan.hope])
        for box, attempts in held:
            corners.give_back(box, attempts)
        return list(plans.values())

    def _plan_for(self, weak: WeakBox) -> _Plan | None:
        """None if the corner is not worth a task.

        The shortfall has three parts: the corner's depth under the hull of the known tours, the
        gap between tours and bounds, which no search closes, and the looseness of the cuts.
        """
        driver, attempts = self._driver, weak.attempts
        corner = driver.proof.within_limits(weak.corner)
        if attempts >= TUNING.attempts or corner.max() == -math.inf:
            return None
        direction, units, depth = driver.hull.facet(corner, self._quality.gauge.units(corner))
        index, distance = driver.hull.nearest(direction)
        near = driver.solved_sums[index]
        own = (near.direction * np.where(units < math.inf, units, near.sizes)).sum()
        gap = near.gap * (near.direction * near.sizes).sum() / own if own > 0 else 0.0
        room = self._allowed - gap
        fine = room / 2 if room > self._allowed / 5 else self._allowed / 4
        loose = 1 - weak.strength - depth - gap
        # Where bounds lie far from the tours, sums are dear, and local search fills in sooner.
        coarse = 3 if gap > self._allowed / 2 else 1
        # On a flat hull, sums only find its vertices again.
        hits = driver.sum_hits
        deep = 0 if len(hits) == hits.maxlen and sum(hits) < len(hits) / 4 else depth / coarse
        wide = max(deep, loose) > max(fine * coarse, gap / 2)
        rise = np.where(units < math.inf, units, 0) * depth
        if attempts < 2 and distance > SAME_DIRECTION and wide and self._may_sum:
            key = tuple((direction / direction.sum()).astype(np.float32).tolist())
            task = partial(self._sums.solve, direction, near, self._precision, next(driver.seeds))
            return _Plan(key, task, True, corner + rise / 8 if deep > loose else None)
        if self._aim and depth > fine / 2:
            # Where the hull is flat, the edges that lead towards one end come from a sum there.
            source = (
                driver.solved_sums[driver.hull.leader(corner, units)] if attempts == 1 else near
            )
            guide = Guide(direction, near.potentials, source.neighbours)
            enough, seed = max(depth - fine, 0.8 * depth), next(driver.seeds)
            aimed = driver, guide, corner, units, enough, 1 + attempts, seed
            return _Plan(seed, partial(aim_at, *aimed), False, corner + rise / 2)
        return None


def aim_at(
    driver: Driver,
    guide: Guide,
    corner: Floats,
    units: Floats,
    enough: float,
    tries: int,
    seed: int,
) -> Outcome:
    aimed_search, found = AimedSearch(driver.graph, seed, driver.control), Archive(driver.graph)
    spare = driver.solved_sums[driver.hull.leader(corner, units)].tour
    aimed_search.aim(guide, spare, corner, units, enough, tries, driver.archive, found)
    return Outcome(found, aimed_search.work)
