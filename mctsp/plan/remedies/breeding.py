"""Genetic searches on the sums at the weakest corners, side by side."""

from functools import partial

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import RunContext, Slope
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.sums import Outcome, carried
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.population import Population

_TASK_WORK = 50_000_000  # so that a progress bar moves
_OVERRUN = 6  # times the usual work; where weights tie, tiny gains would go on and on
_PATIENCE = 8  # generations; by then the tours are nearly all the same


class Breeding(Remedy):
    """Edge assembly, with a population that doubles with the effort."""

    name = "breeding"
    reasons = (Reason.GAP,)
    most_effort = 5

    def cost(self, effort: int) -> float:
        return (self.tuning.population << effort) * self.graph.n * (4000 + self.graph.n)

    def grounds(self) -> object:
        return self.context.prover.has_bases

    def treat(self, focus: Focus, effort: int, allowance: float) -> None:
        context, size = self.context, self.tuning.population << effort
        count = min(max(int(allowance / self.cost(effort)), 1), self.tuning.batch)
        rows = np.arange(len(focus.places))
        broods: dict[int, _Brood] = {}  # one for each solved sum
        for row in (context.random.permutation(rows) if focus.everywhere else rows)[:32]:
            slope = context.slope_at(focus.places[row], focus.units[row])
            if len(broods) < count and slope.nearest not in broods:
                guide = self._guide_at(focus.places[row], slope)
                broods[slope.nearest] = _Brood(context, guide, size, next(context.seeds))
        most = _OVERRUN * self.cost(effort)
        while tasks := [partial(each.advance, most) for each in broods.values() if not each.done]:
            if self.control.check() or focus.quality.update(0, self.control) >= focus.goal:
                return
            context.run(tasks)

    def _guide_at(self, corner: Floats, slope: Slope) -> Guide:
        """A linear program knows the edges between clusters, which no vertex has nearest."""
        near = self.context.solved_sums[slope.nearest]
        guide = carried(near, slope.direction) if slope.direction.any() else near.guide
        if (basis := self.context.prover.basis_near(corner)) is None:
            return guide
        return guide._replace(neighbours=basis.candidates(guide.neighbours, self.graph.directed))


class _Brood:
    """Local optima from random tours, and then their descendants."""

    def __init__(self, context: RunContext, guide: Guide, size: int, seed: int) -> None:
        self._context, self._guide, self._size, self._seed = context, guide, size, seed
        self._founders: list[Vertices] = []
        self._population: Population | None = None
        self.done = False

    def advance(self, most_work: float) -> Outcome:
        graph, archive, control = self._context.graph, self._context.archive, self._context.control
        search = LinKernighan(graph, self._seed ^ len(self._founders), control)
        found = archive.sibling()
        while len(self._founders) < self._size:
            if search.work > _TASK_WORK or control.check():
                return Outcome(found, search.work)
            search.start_anywhere(*self._guide)
            self._founders.append(search.tour)
        if self._population is None:
            self._population = Population(graph, self._seed, control)
            self._population.start(self._guide, self._founders)
        population, before = self._population, self._population.work
        population.evolve(before + _TASK_WORK, _PATIENCE, archive, found)
        self.done = population.idle >= _PATIENCE or population.work > most_work
        best = None
        if self.done and (known := archive.best(self._guide.direction)) is not None:
            # The best tour so far would have crowded out the others, had it been a founder.
            pair = Population(graph, self._seed, control)
            pair.start(self._guide, [known, population.best])
            pair.evolve(_TASK_WORK, _PATIENCE, archive, found)
            search.start(*self._guide, pair.best)
            best = search.tour
        return Outcome(found, search.work + population.work - before, best)
