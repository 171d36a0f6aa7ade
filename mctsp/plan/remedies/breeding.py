"""Genetic searches on the sums at the weakest corners, side by side."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import RunContext
from mctsp.plan.relaxations import Guide
from mctsp.plan.remedies.remedy import Remedy
from mctsp.plan.remedies.summing import Polishing
from mctsp.plan.sums import Outcome, carried
from mctsp.search.lin_kernighan import LinKernighan
from mctsp.search.population import Population

_TASK_WORK = 50_000_000  # so that a progress bar moves
_PATIENCE = 8  # generations; by then the tours are nearly all the same


class Breeding(Remedy):
    """Edge assembly, with a population that doubles with the effort."""

    name = "breeding"
    reason = Reason.POOR_TOURS
    follows = (Polishing,)
    most_effort = 5

    def cost(self, effort: int) -> float:
        n = self.graph.n
        return (self.tuning.population << effort) * n * (8000 + 20 * n)

    def treat(self, focus: Focus, effort: int, allowance: float) -> None:
        context, size = self.context, self.tuning.population << effort
        count = int(np.clip(allowance / self.cost(effort), 1, self.tuning.batch))
        broods: list[_Brood] = []
        directions: list[Floats] = []
        for row in self._rows(focus):
            guide = self._guide_at(focus.places[row], focus.units[row])
            shares = guide.direction * abs(
                context.solved_sums[context.hull.nearest(guide.direction)[0]].value
            )
            shares /= max(shares.sum(), LEAST_DIVISOR)
            if all(abs(shares - other).sum() > self.tuning.similar / 4 for other in directions):
                directions.append(shares)
                broods.append(_Brood(context, guide, size, next(context.seeds)))
            if len(broods) == count:
                break
        while broods and not context.control.check():
            context.run([brood.advance for brood in broods])
            broods = [brood for brood in broods if not brood.converged]

    def _rows(self, focus: Focus) -> Vertices:
        rows = np.arange(len(focus.places), dtype=np.int32)
        return (self.context.random.permutation(rows) if focus.everywhere else rows)[:32]

    def _guide_at(self, corner: Floats, units: Floats) -> Guide:
        """A linear program knows the edges between clusters, which no vertex has nearest."""
        slope = self.context.slope_at(corner, units)
        guide = self.context.solved_sums[slope.nearest].guide
        if slope.direction.any():
            guide = carried(self.context.solved_sums[slope.nearest], slope.direction)
        if (basis := self.context.prover.basis_near(corner)) is None:
            return guide
        return guide._replace(neighbours=basis.candidates(guide.neighbours, self.graph.directed))


class _Brood:
    """Local optima from random tours, and then their descendants."""

    def __init__(self, context: RunContext, guide: Guide, size: int, seed: int) -> None:
        self._context, self._guide, self._size, self._seed = context, guide, size, seed
        self._founders: list[Vertices] = []
        self._population: Population | None = None
        self.converged = False

    def advance(self) -> Outcome:
        graph, archive, control = self._context.graph, self._context.archive, self._context.control
        search, found = (
            LinKernighan(graph, self._seed ^ len(self._founders), control),
            archive.sibling(),
        )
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
        self.converged = population.idle >= _PATIENCE
        best = None
        if self.converged and (known := archive.best(self._guide.direction)) is not None:
            # The best tour so far would have crowded out the others, had it been a founder.
            pair = Population(graph, self._seed, control)
            pair.start(self._guide, [known, population.best])
            pair.evolve(_TASK_WORK, _PATIENCE, archive, found)
            search.start(*self._guide, pair.best)
            best = search.tour
        return Outcome(found, search.work + population.work - before, best)
