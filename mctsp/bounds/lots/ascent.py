"""Finds the prices of time and the fees of batches at which lot sizing bounds a sum well.

This is the volume algorithm, as for routes. Its point is the matrix of the fees, in which the row
of the origin holds the prices.
"""

import math

import numpy as np

from mctsp.bounds.lots.periods import Periods
from mctsp.bounds.lots.plans import CheapestPlans
from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.model.order.machine import Machine

_STEP_WORK = 30_000  # One step counts as this much work, besides its plans.
_WORK_PER_ARC = 20
# This share of the largest sum is more than all rounding, for any number of periods and vertices.
_ROUNDING = 2.0**-36


class LotSizing:
    """The bounds for one machine."""

    def __init__(
        self, graph: Graph, machine: Machine, periods: Periods, tuning: Tuning, control: Control
    ) -> None:
        self._graph = graph
        self._machine = machine
        self._periods = periods
        self._tuning = tuning
        self._control = control
        # With this unit, a price and a fee change the cost about alike.
        self._price_unit = tuning.lot_price_unit / periods.horizon

    @property
    def work(self) -> float:
        """About the work of one bound. It is inf if two batches may begin at the same time."""
        periods = self._periods
        tuning = self._tuning
        if periods.least_gap == 0:
            return np.inf
        families = len(periods.gaps)
        ticks = tuning.ticks_per_gap * periods.horizon / periods.least_gap
        pass_work = families * (ticks * families + 2 * tuning.lot_periods**2)
        return tuning.lot_steps * (pass_work + _STEP_WORK)

    def bound(self, direction: Floats, best_sum: float, meter: Meter) -> Steps[float]:
        """No tour's weighted sum is higher than the result. `best_sum` is that of a known one."""
        graph = self._graph
        periods = self._periods
        meter.add_unsplit(_WORK_PER_ARC * graph.n**2)
        changeovers = self._machine.changeover_costs(graph, direction)
        if changeovers is None:
            return np.inf
        least_cost, costs = changeovers
        ticks = math.ceil(self._tuning.ticks_per_gap * periods.length / periods.least_gap)
        plans = meter.watch(CheapestPlans(periods, costs, ticks))
        point, cost = yield from self._climb(plans, -best_sum - least_cost, meter)

        largest_arc = (direction * abs(graph.matrices).max(axis=(1, 2))).sum()
        largest_time = periods.horizon + periods.needed.max() + periods.set_ups.max()
        all_prices = point[0].sum() * self._price_unit
        largest_sum = graph.n * (largest_arc + point.max() + all_prices * largest_time)
        underflow = graph.n * point.size * TINIEST * (1 + largest_time)
        return float(_ROUNDING * largest_sum + underflow - (least_cost + cost))

    def _climb(
        self, plans: CheapestPlans, known_cost: float, meter: Meter
    ) -> Steps[tuple[Floats, float]]:
        """The best point that it finds, and its cost. That of the known tour is `known_cost`."""
        tuning = self._tuning
        point = np.zeros_like(plans.extra_batches)
        best_point = point
        best_cost = -np.inf
        average = np.zeros_like(point)
        step_size = tuning.first_lot_step
        for step in range(tuning.lot_steps):
            cost = plans.cost_at(point[0] * self._price_unit, point)
            if not np.isfinite(cost) or self._control.check():
                break
            if cost > best_cost:
                best_point = point
                best_cost = cost
                step_size = min(step_size * tuning.lot_step_growth, 1)
            else:
                step_size *= tuning.lot_step_decay
            share = max(tuning.newest_lot_share, 1 / (step + 1))
            average += share * (self._subgradient(plans) - average)
            slopes = np.where(best_point > 0, average, average.clip(0))
            steepness = (slopes**2).sum()
            if best_cost >= known_cost or steepness == 0:
                break
            point = (best_point + step_size * (known_cost - best_cost) / steepness * slopes).clip(0)
            meter.add(_STEP_WORK)
            yield from meter.pause()
        return best_point, best_cost

    def _subgradient(self, plans: CheapestPlans) -> Floats:
        slopes = plans.extra_batches
        slopes[:, -1] = 0  # The last period has no fees.
        slopes[0] = plans.extra_time * self._price_unit
        return slopes
