"""Genetic searches on some weighted sums, side by side."""

from collections.abc import Callable, Sequence

from mctsp.core.arrays import Vertices
from mctsp.plan.dense_sums import Guide, Outcome
from mctsp.plan.driver import Driver
from mctsp.plan.tuning import TUNING
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.population import Population

_TASK_WORK = 50_000_000


def breed(driver: Driver, guides: Sequence[Guide], size: int, may_go_on: Callable[[], bool]) -> int:
    """Until every population has converged. Returns the number of new tours."""
    broods, added = [_Brood(driver, guide, size, next(driver.seeds)) for guide in guides], 0
    while broods and may_go_on():
        added += driver.run([brood.advance for brood in broods])
        broods = [brood for brood in broods if not brood.converged]
    return added


class _Brood:
    """Local optima from random tours, and then their descendants."""

    def __init__(self, driver: Driver, guide: Guide, size: int, seed: int) -> None:
        self._driver, self._guide, self._size, self._seed = driver, guide, size, seed
        self._founders: list[Vertices] = []
        self._population: Population | None = None
        self.converged = False

    def advance(self) -> Outcome:
        driver, found = self._driver, self._driver.archive.sibling()
        lin_kernighan = LinKernighan(driver.graph, self._seed ^ len(self._founders), driver.control)
        while len(self._founders) < self._size:
            if lin_kernighan.work > _TASK_WORK or driver.control.check():
                return Outcome(found, lin_kernighan.work)
            lin_kernighan.start_anywhere(*self._guide)
            self._founders.append(lin_kernighan.tour)
        if self._population is None:
            self._population = Population(driver.graph, self._seed, driver.control)
            self._population.start(self._guide, self._founders)
        population, before = self._population, self._population.work
        population.evolve(before + _TASK_WORK, TUNING.population_patience, driver.archive, found)
        self.converged = population.idle >= TUNING.population_patience
        if self.converged and (best := driver.archive.best(self._guide.direction)) is not None:
            # The best tour so far would have crowded out the others, had it been a founder.
            pair = Population(driver.graph, self._seed, driver.control)
            pair.start(self._guide, [best, population.best])
            pair.evolve(_TASK_WORK, TUNING.population_patience, driver.archive, found)
            lin_kernighan.start(*self._guide, pair.best)
            found.add(lin_kernighan.tour)
        return Outcome(found, lin_kernighan.work + population.work - before)
