"""Moves the prices of one weighted sum until the best walk visits each vertex about once at most.

This is the volume algorithm (Barahona and Anbil, 2000): each step leads from the best prices so
far, along the mean of the latest walks' visits.
"""

import numpy as np

from mctsp.bounds.days.prospect import ArcGains, Prospect
from mctsp.bounds.days.terrain import Terrain
from mctsp.bounds.days.walks import Walks
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning

_STEP_WORK = 40_000  # the interpreter's share of one step
_WORK_PER_ARC = 2


def walks_on(terrain: Terrain, memory: int, tuning: Tuning, control: Control) -> Walks:
    """The walks that remember so many neighbours of each vertex."""
    return Walks(
        terrain.origin,
        terrain.step_ticks,
        terrain.tick_of(terrain.opens),
        terrain.tick_of(terrain.closes),
        terrain.cycle_partners(memory),
        terrain.period_ticks,
        tuning.most_walks,
        control,
    )


class Ascent:
    """It begins at the given prices.

    Attributes:
        prospect: The best one so far, or None.
        is_over: Whether further steps would be in vain.
    """

    def __init__(self, gains: ArcGains, prices: Floats, tuning: Tuning) -> None:
        self.direction = gains.direction
        self.prospect: Prospect | None = None
        self.is_over = False
        self._gains = gains
        self._tuning = tuning
        self._first_prices = prices
        self._pace = tuning.first_ascent_pace
        self._visits = np.zeros(len(prices))

    def step(self, walks: Walks, known_sum: float, meter: Meter) -> Steps[None]:
        """Tries one set of prices. Some tour has the weighted sum `known_sum`."""
        tuning = self._tuning
        gains = self._gains
        prices = self._next_prices(known_sum)
        if self.is_over:
            return
        walks.begin(np.ascontiguousarray((gains.matrix - prices).T), gains.terrain.period_count)
        meter.add(_STEP_WORK + _WORK_PER_ARC * gains.matrix.size)
        yield from meter.run(walks)
        if not walks.is_complete:
            self.is_over = self.prospect is None
            self._pace /= 2
            return

        share = 1.0 if self.prospect is None else tuning.new_walk_share
        self._visits += share * (walks.visits() - self._visits)
        bound = gains.of_loops + prices.sum() + walks.profit
        if self.prospect is None or bound < self.prospect.bound:
            self.prospect = gains.prospect(prices, walks.rests(), walks.profit)
            self._pace = min(self._pace * tuning.ascent_pace_growth, tuning.most_ascent_pace)
        else:
            self._pace *= tuning.ascent_pace_decline

    def _next_prices(self, known_sum: float) -> Floats:
        if self.prospect is None:
            return self._first_prices
        terrain = self._gains.terrain
        prices = self.prospect.prices
        excess = self._visits - 1
        excess[terrain.origin] = 0
        excess[terrain.optional & (prices == 0) & (excess < 0)] = 0
        gap = self.prospect.bound - known_sum
        norm = float((excess * excess).sum())
        if not 0 < gap < np.inf or norm == 0 or self._pace < self._tuning.least_ascent_pace:
            self.is_over = True
            return prices
        prices = prices + self._pace * gap / max(norm, 1) * excess
        return np.where(terrain.optional, prices.clip(0), prices)
