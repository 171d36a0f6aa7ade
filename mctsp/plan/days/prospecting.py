"""The weighted sums by which paths are bounded, and the work on their prices."""

import numpy as np

from mctsp.bounds.days.ascent import Ascent, walks_on
from mctsp.bounds.days.prospect import ArcGains, Prospect, plain_prospect
from mctsp.bounds.days.terrain import Terrain
from mctsp.bounds.days.walks import Walks
from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.core.padding import padded
from mctsp.plan.context import RunContext
from mctsp.search.days.survey import UsualSteps

_MOST_HULL_POINTS = 200
_HULL_WORK = 300_000


class Prospecting:
    """Begins with a plain prospect for each objective, and adds to the cuts of the run.

    Attributes:
        prospects: The best one for each sum.
    """

    def __init__(self, context: RunContext, steps: UsualSteps, meter: Meter) -> None:
        graph = context.graph
        self.terrain = Terrain(graph, context.tuning)
        self.prospects: list[Prospect] = []
        self._context = context
        self._tuning = context.tuning
        self._steps = steps.gains
        self._meter = meter
        self._ascents: list[Ascent] = []
        self._walks: Walks | None = None
        alone = padded([self.terrain.origin], graph.n)
        self._value_alone = graph.tour_value(alone)
        self._may_be_alone = graph.keeps_rules(alone)

    def begin(self) -> Steps[None]:
        for direction in np.diag(1 / self._steps):
            yield from self._add(direction)

    def improve_for(self, target: Floats, allowance: float) -> Steps[None]:
        """Works on the sum that faces a target. A run may take `allowance` in all."""
        tuning = self._tuning
        values = self._known_values()
        direction = self._direction_for(target, values)
        distances = [self._distance(direction, each.direction) for each in self.prospects]
        index = int(np.argmin(distances))
        has_room = len(self.prospects) < self._context.graph.k + tuning.most_prospects
        is_new = distances[index] > tuning.least_prospect_distance
        if has_room and is_new:
            index = len(self.prospects)
            yield from self._add(direction)

        least_allowance = tuning.least_walk_work_per_arc * self._context.graph.n**2
        if self.terrain.is_timed and allowance >= least_allowance and len(values) > 0:
            yield from self._ascend(index, values)

    def _add(self, direction: Floats) -> Steps[None]:
        gains = ArcGains(self.terrain, direction)
        prospect = yield from plain_prospect(gains, self._meter)
        self.prospects.append(prospect)
        self._ascents.append(Ascent(gains, prospect.prices, self._tuning))
        self._cut(prospect)

    def _ascend(self, index: int, values: Floats) -> Steps[None]:
        tuning = self._tuning
        control = self._context.control
        if self._walks is None:
            walks = walks_on(self.terrain, tuning.walk_memory, tuning, control)
            self._walks = self._meter.watch(walks)
        ascent = self._ascents[index]
        known_sum = float((values * ascent.direction).sum(axis=1).max())
        for _ in range(tuning.ascent_steps):
            if ascent.is_over or control.check():
                break
            yield from ascent.step(self._walks, known_sum, self._meter)
        prospect = ascent.prospect
        if prospect is not None and prospect is not self.prospects[index]:
            self.prospects[index] = prospect
            self._cut(prospect)

    def _cut(self, prospect: Prospect) -> None:
        graph = self._context.graph
        bound = prospect.bound
        if self._may_be_alone:
            terms = prospect.direction * self._value_alone
            bound = max(bound, terms.sum() + graph.rounding * abs(terms).sum())
        if np.isfinite(bound):
            self._context.proof.add_cut(prospect.direction, bound, None)

    def _known_values(self) -> Floats:
        """Those of the front but for the origin alone, since a first stop costs far more."""
        archive = self._context.archive
        values = archive.values(archive.slots())
        others: Floats = values[(values != self._value_alone).any(axis=1)]
        return others

    def _direction_for(self, target: Floats, values: Floats) -> Floats:
        """The normal of the known tours' hull, in the objectives that the target is about."""
        is_set = target > -np.inf
        direction = is_set / self._steps
        if len(values) > 1 and is_set.sum() > 1:
            hull = Hull(self._context.graph)
            for value in values[:: len(values) // _MOST_HULL_POINTS + 1]:
                hull.add(direction, value)
            direction = hull.facet(target, self._steps).normal
            self._meter.add(_HULL_WORK)
        if not direction.any():
            direction = 1 / self._steps
        scaled: Floats = direction / (direction * self._steps).sum()
        return scaled

    def _distance(self, one: Floats, other: Floats) -> float:
        return float((abs(one - other) * self._steps).sum())
