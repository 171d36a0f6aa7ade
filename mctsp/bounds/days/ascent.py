"""Moves the prices of one weighted sum until the best walk visits each vertex about once at most.

This is the volume algorithm (Barahona and Anbil, 2000): each step leads from the best prices so
far, along the mean of the latest walks' visits.
"""

import numpy as np

from mctsp.bounds.days.network import Network
from mctsp.bounds.days.pricing import ArcGains, Pricing
from mctsp.bounds.days.walks import Walks
from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning

_STEP_WORK = 40_000  # the interpreter's share of one step
_WORK_PER_ARC = 4


def walks_on(network: Network, memory: int, tuning: Tuning, control: Control) -> Walks:
    """The walks that remember so many neighbours of each vertex."""
    return Walks(
        network.origin,
        network.step_ticks,
        network.tick_of(network.opens),
        network.tick_of(network.closes),
        network.cycle_partners(memory),
        network.period_ticks,
        tuning.most_walks,
        control,
    )


class Ascent:
    """It begins at the `first` prices. In its direction, the usual gains of a stop add up to 1.

    Its steps only estimate the best walk, on few arcs. `pricing` then looks at all.

    Attributes:
        is_over: Whether further steps would be in vain.
    """

    def __init__(self, gains: ArcGains, first: Pricing, tuning: Tuning) -> None:
        self.direction = gains.direction
        self.is_over = False
        self._gains = gains
        self._tuning = tuning
        self._prices = first.prices
        self._estimate = np.inf  # of the bound at those prices
        self._tail_count = tuning.near_walk_tails
        self._grain = tuning.walk_grain
        self._pace = tuning.first_ascent_pace
        self._visits = np.zeros(len(first.prices))

    def step(self, walks: Walks, known_sum: float, meter: Meter) -> Steps[None]:
        """Tries one set of prices. Some tour has the weighted sum `known_sum`."""
        tuning = self._tuning
        is_first = self._estimate == np.inf
        prices = self._prices if is_first else self._next_prices(known_sum)
        if self.is_over:
            return
        yield from self._search(walks, prices, self._tail_count, self._grain, meter)
        if not walks.is_complete:
            self.is_over = is_first
            self._pace /= 2
            return

        share = 1.0 if is_first else tuning.new_walk_share
        self._visits += share * (walks.visits() - self._visits)
        estimate = self._gains.of_loops + prices.sum() + walks.profit
        if estimate < self._estimate:
            self._prices = prices
            self._estimate = estimate
            self._pace = min(self._pace * tuning.ascent_pace_growth, tuning.most_ascent_pace)
        else:
            self._pace *= tuning.ascent_pace_decline

    def pricing(self, walks: Walks, meter: Meter) -> Steps[Pricing | None]:
        """That of the best prices so far, unless there are too many walks."""
        yield from self._search(walks, self._prices, len(self._prices), 0, meter)
        if not walks.is_complete:
            self.is_over = True
            return None
        pricing = self._gains.pricing(self._prices, walks.rests(), walks.profit)
        if pricing.bound - self._estimate > self._tuning.most_estimate_error:
            self._refine()
        return pricing

    def _refine(self) -> None:
        """Begins again from the best prices, with estimates that are twice as fine."""
        self._tail_count = min(2 * self._tail_count, len(self._prices))
        self._grain /= 2
        self._estimate = np.inf
        self._pace = self._tuning.first_ascent_pace
        self.is_over = False

    def _search(
        self, walks: Walks, prices: Floats, tail_count: int, grain: float, meter: Meter
    ) -> Steps[None]:
        profits = np.ascontiguousarray((self._gains.matrix() - prices).T)
        tails = self._gains.network.tails[:, :tail_count].copy()
        walks.begin(profits, tails, grain, self._gains.network.period_count)
        meter.add(_STEP_WORK + _WORK_PER_ARC * profits.size)
        yield from meter.run(walks)

    def _next_prices(self, known_sum: float) -> Floats:
        network = self._gains.network
        excess = self._visits - 1
        excess[network.origin] = 0
        excess[network.optional & (self._prices == 0) & (excess < 0)] = 0
        gap = self._estimate - known_sum + self._tuning.ascent_overshoot
        norm = float((excess * excess).sum())
        if not 0 < gap < np.inf or norm == 0 or self._pace < self._tuning.least_ascent_pace:
            self.is_over = True
            return self._prices
        prices = self._prices + self._pace * gap / max(norm, 1) * excess
        return np.where(network.optional, prices.clip(0), prices)
