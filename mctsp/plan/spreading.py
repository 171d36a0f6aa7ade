"""Searches that spread from the tours of the front. Each returns the number of new tours."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Vertices
from mctsp.plan.dense_sums import Guide, Outcome, SolvedSum
from mctsp.plan.driver import Driver
from mctsp.plan.tuning import TUNING
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.long_exchanges import LongExchanges
from mctsp.search.pareto_local_search import ParetoLocalSearch
from mctsp.search.recombination import Recombination

MayGoOn = Callable[[], bool]

_TASK_VERTICES = 2000  # in the tours of one task, so that it outweighs the interpreter


class Reach(NamedTuple):
    """How far to look from a tour. 0 leaves a search out."""

    quota: int = 0  # 3-opt moves per vertex
    partners: int = 0  # tours to recombine it with
    longest: int = 0  # edges in a long exchange
    pairs: int = 0  # of such exchanges, per vertex, to try together


def explore(driver: Driver, reach: Reach, may_go_on: MayGoOn) -> int:
    """Pareto local search, until every tour is explored."""
    added = 0
    while may_go_on():
        count = min(max(len(driver.archive) // 8, 32), 1024)
        slots = driver.archive.take_unexplored(count, next(driver.seeds))
        if not len(slots):
            break
        added += _visit(driver, slots, reach)
    return added


def revisit(driver: Driver, reach: Reach, may_go_on: MayGoOn) -> int:
    """One round over all tours."""
    values = driver.archive.values(driver.archive.slots())
    values = np.random.default_rng(next(driver.seeds)).permutation(values)
    added = 0
    for batch in np.array_split(values, len(values) // 128 + 1) if len(values) > 1 else ():
        if may_go_on():
            # Slots change hands as tours are replaced.
            slots = np.array([driver.archive.slot_reaching(value) for value in batch], np.int32)
            added += _visit(driver, slots[slots >= 0], reach)
    return added


def restart(driver: Driver) -> int:
    """Lin-Kernighan on perturbed weights from random tours of the front."""
    random, slots = np.random.default_rng(next(driver.seeds)), driver.archive.slots()
    slots = slots[random.integers(len(slots), size=TUNING.restarts)]
    nearest = driver.hull.tightest(driver.archive.values(slots))
    starts = zip(driver.archive.solutions_at(slots), nearest, strict=True)
    return driver.run(
        [
            partial(_restart, driver, tour, driver.solved_sums[solved], noise, next(driver.seeds))
            for (tour, solved), noise in zip(starts, itertools.cycle(TUNING.noises))
        ]
    )


def random_guides(driver: Driver, count: int) -> list[Guide]:
    """Sums near those that random tours of the front are best in."""
    random, slots = np.random.default_rng(next(driver.seeds)), driver.archive.slots()
    if len(slots) > 2 * len(driver.solved_sums):
        nearest = driver.hull.tightest(driver.archive.values(random.choice(slots, count)))
    else:
        nearest = random.integers(len(driver.solved_sums), size=count).astype(np.int32)
    guides = [driver.solved_sums[index].guide for index in nearest]
    tilts = np.exp(random.normal(0, TUNING.tilt, (count, driver.graph.k)))
    return [g._replace(direction=g.direction * tilt) for g, tilt in zip(guides, tilts, strict=True)]


def _visit(driver: Driver, slots: Vertices, reach: Reach) -> int:
    nearest = driver.hull.tightest(driver.archive.values(slots))
    order = np.argsort(nearest, kind="stable")
    parts = min(max(1, len(slots) * driver.graph.n // _TASK_VERTICES), max(len(slots), 1), 16)
    return driver.run(
        [
            partial(_spread, driver, slots[part], nearest[part], reach, next(driver.seeds))
            for part in np.array_split(order, parts)
        ]
    )


def _spread(driver: Driver, slots: Vertices, nearest: Vertices, reach: Reach, seed: int) -> Outcome:
    known, found = driver.archive, driver.archive.sibling()
    local_search = ParetoLocalSearch(driver.graph, seed, driver.control)
    recombination = Recombination(driver.graph, seed, driver.control)
    exchanges = LongExchanges(driver.graph, seed, driver.control)
    first = 0
    for index, group in itertools.groupby(nearest.tolist()):
        guide: Guide = driver.solved_sums[index].guide
        last = first + len(list(group))
        if reach.quota:
            local_search.explore(guide, slots[first:last], reach.quota, known, found)
        if reach.partners:
            recombination.recombine(guide, slots[first:last], reach.partners, known, found)
        if reach.longest:
            exchanges.deepen(guide, slots[first:last], reach.longest, reach.pairs, known, found)
        first = last
    return Outcome(found, local_search.work + recombination.work + exchanges.work)


def _restart(driver: Driver, tour: Vertices, solved: SolvedSum, noise: float, seed: int) -> Outcome:
    lin_kernighan, found = (
        LinKernighan(driver.graph, seed, driver.control),
        driver.archive.sibling(),
    )
    lin_kernighan.start(*solved.guide, tour, noise)
    lin_kernighan.iterate(driver.graph.n // 2, math.inf, driver.archive, found)
    return Outcome(found, lin_kernighan.work)
