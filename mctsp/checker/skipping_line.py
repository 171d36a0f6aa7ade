"""What rules of order imply for tours that may skip vertices.

Each statement about a node holds for the tours that visit it, so only the needed nodes bind others.
"""

from fractions import Fraction

import numpy as np

from .line import Line, composed, transitive
from .order import Order
from .records import Array
from .time_grid import NO_DEADLINE, TOO_LATE, earlier_by


class SkippingLine(Line):
    """`allowed` also has the loop of each optional vertex."""

    def __init__(self, order: Order) -> None:
        self._needed = np.append(~order.optional, [True, True])
        super().__init__(order)
        np.fill_diagonal(self.allowed, ~self._needed)

    def has_no_tour_with(self, arcs: list[tuple[int, int]]) -> bool:
        return super().has_no_tour_with([(tail, head) for tail, head in arcs if tail != head])

    def barred_after(self, v: int, times: Array) -> Array:
        """For paths that serve v at these times in floats, the vertices that cannot follow."""
        barred = np.tile(self.before[: self._n, v], (len(times), 1))
        if self._order.timed:
            latest_at_v = earlier_by(self._closes, self._quickest[v])[: self._n]
            barred |= self._grid.times(times)[:, None] > latest_at_v
            barred |= ~self._leads_to[v, : self._n]
        return barred

    def longest_travel(self) -> Fraction | None:
        return None

    def is_passage(self, tails: Array, heads: Array) -> bool:
        return False

    def _closed(self, before: Array) -> Array:
        while True:
            wider = before | self._with_one_between(before)
            if (wider == before).all():
                return before
            before = wider

    def _arcs_keeping(self, before: Array) -> Array:
        """A vertex that would have to come before itself has none."""
        is_possible = ~before.diagonal()
        against = before.T | self._with_one_between(before)
        return np.asarray(~against & is_possible & is_possible[:, None])

    def _with_one_between(self, before: Array) -> Array:
        return composed(before[:, self._needed], before[self._needed])

    def _apply_windows(self) -> None:
        """A node is served after the needed ones before it, and in time for those after it."""
        self._leads_to = transitive(self.allowed | np.eye(self.size, dtype=bool))
        self._find_quickest_ways()
        soonest = self._opens[:, None] + self._quickest
        from_needed = self.before & self._needed[:, None]
        self._open_no_sooner(soonest.max(axis=0, where=from_needed, initial=-TOO_LATE))
        latest = earlier_by(self._closes, self._quickest)
        for_needed = latest.min(axis=1, where=self.before & self._needed, initial=NO_DEADLINE)
        self._closes = np.minimum(self._closes, for_needed)

        is_possible = self._leads_to[self.source] & self._leads_to[:, self.sink]
        is_possible &= self._opens <= self._closes
        self.allowed &= self._opens[:, None] + self._steps <= self._closes
        self.allowed &= is_possible & is_possible[:, None]
