"""The weighted sums by which paths are bounded, and the work on their prices."""

import numpy as np

from mctsp.bounds.days.ascent import Ascent, walks_on
from mctsp.bounds.days.network import Network
from mctsp.bounds.days.pricing import ArcGains, Pricing, plain_pricing
from mctsp.bounds.days.walks import Walks
from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats
from mctsp.core.ledger import LOG
from mctsp.core.meter import Meter, Steps
from mctsp.core.padding import padded
from mctsp.plan.context import RunContext
from mctsp.search.days.survey import UsualSteps

_MOST_HULL_POINTS = 200
_HULL_WORK = 300_000
_SEARCH_FORMAT = "walks: sum %s, bound %.2f, now %.2f, %.3g of work"
# A direction is turned at most so often, each time towards a draw from a Dirichlet distribution.
_MOST_TURNS = 8
_CONCENTRATION = 0.3


class Tightening:
    """Begins with a plain pricing for each objective, and adds to the cuts of the run.

    Attributes:
        pricings: The best one for each sum.
    """

    def __init__(self, context: RunContext, steps: UsualSteps, meter: Meter) -> None:
        graph = context.graph
        self.network = Network(graph, context.tuning)
        self.pricings: list[Pricing] = []
        self._context = context
        self._tuning = context.tuning
        self._steps = steps.gains
        self._meter = meter
        self._ascents: list[Ascent] = []
        self._walks: Walks | None = None
        self._memory = -1  # of those walks
        self._search_work: dict[int, int] = {}  # For each sum, that of its last search of them.
        alone = padded([self.network.origin], graph.n)
        self._value_alone = graph.tour_value(alone)
        self._may_be_alone = graph.keeps_rules(alone)

    def begin(self) -> Steps[None]:
        for direction in np.diag(1 / self._steps):
            yield from self._add(direction)

    def improve_for(self, target: Floats, allowance: float) -> Steps[None]:
        """Works on the sum that faces a target. A run may take `allowance` in all."""
        tuning = self._tuning
        walks = self._walks_for(allowance)
        values = self._known_values()
        direction = self._direction_for(target, values)
        index, distance = self._nearest(direction)
        for _ in range(_MOST_TURNS):
            if distance > tuning.least_pricing_distance or self._may_ascend(index, allowance):
                break
            # That sum can get no better, but one beside it bounds some paths more tightly.
            direction = self._turned(direction)
            index, distance = self._nearest(direction)
        has_room = len(self.pricings) < self._context.graph.k + tuning.most_pricings
        if has_room and distance > tuning.least_pricing_distance:
            index = len(self.pricings)
            yield from self._add(direction)

        if walks is None:
            return
        if index not in self._search_work:
            yield from self._tighten(index, walks)
        if self._may_ascend(index, allowance) and len(values) > 0:
            yield from self._ascend(index, walks, values)

    def _add(self, direction: Floats) -> Steps[None]:
        gains = ArcGains(self.network, direction)
        pricing = yield from plain_pricing(gains, self._meter)
        self.pricings.append(pricing)
        self._ascents.append(Ascent(gains, pricing, self._tuning))
        self._cut(pricing)

    def _may_ascend(self, index: int, allowance: float) -> bool:
        if self._walks is None or self._ascents[index].is_over:
            return False
        return allowance >= self._tuning.least_walk_searches * self._search_work.get(index, 0)

    def _walks_for(self, allowance: float) -> Walks | None:
        """The walks with as much memory as the allowance affords, if it affords any."""
        tuning = self._tuning
        least_allowance = tuning.least_walk_work_per_arc * self._context.graph.n**2
        if not self.network.is_timed or allowance < least_allowance:
            return None
        memory = int(min(np.log2(allowance / least_allowance), tuning.walk_memory))
        if memory > self._memory:
            self._memory = memory
            self._search_work.clear()
            walks = walks_on(self.network, memory, tuning, self._context.control)
            self._walks = self._meter.watch(walks)
        return self._walks

    def _ascend(self, index: int, walks: Walks, values: Floats) -> Steps[None]:
        ascent = self._ascents[index]
        known_sum = float((values * ascent.direction).sum(axis=1).max())
        for _ in range(self._tuning.ascent_steps):
            if not (ascent.is_over or self._context.control.check()):
                yield from ascent.step(walks, known_sum, self._meter)
        yield from self._tighten(index, walks)

    def _tighten(self, index: int, walks: Walks) -> Steps[None]:
        """Searches all walks at the prices of a sum's ascent."""
        work_before = walks.work
        pricing = yield from self._ascents[index].pricing(walks, self._meter)
        self._search_work[index] = walks.work - work_before
        LOG.debug(
            _SEARCH_FORMAT,
            (self.pricings[index].direction * self._steps).round(2),
            self.pricings[index].bound,
            np.nan if pricing is None else pricing.bound,
            self._search_work[index],
        )
        if pricing is not None and pricing.bound < self.pricings[index].bound:
            self.pricings[index] = pricing
            self._cut(pricing)

    def _cut(self, pricing: Pricing) -> None:
        graph = self._context.graph
        bound = pricing.bound
        if self._may_be_alone:
            terms = pricing.direction * self._value_alone
            bound = max(bound, terms.sum() + graph.rounding * abs(terms).sum())
        if np.isfinite(bound):
            self._context.proof.add_cut(pricing.direction, bound, None)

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
        return self._scaled(direction)

    def _turned(self, direction: Floats) -> Floats:
        shares = self._context.random.dirichlet(np.full(len(direction), _CONCENTRATION))
        return self._scaled(direction + self._tuning.pricing_turn_share * shares / self._steps)

    def _scaled(self, direction: Floats) -> Floats:
        """The same direction, in which the usual gains of a stop add up to 1."""
        scaled: Floats = direction / (direction * self._steps).sum()
        return scaled

    def _nearest(self, direction: Floats) -> tuple[int, float]:
        """The index of the most similar sum, and its distance from 0 to 2."""
        directions = np.array([pricing.direction for pricing in self.pricings])
        distances = (abs(directions - direction) * self._steps).sum(axis=1)
        return int(distances.argmin()), float(distances.min())
