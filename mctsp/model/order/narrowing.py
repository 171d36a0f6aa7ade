"""Finds what rules of order imply: narrower windows, more precedences and arcs that no tour takes.

The checker derives all of this again. A rule that is added here has to be added there too.
"""

import numpy as np
from numpy.typing import NDArray

from mctsp.core.control import Control
from mctsp.graph.rules import Narrowed
from mctsp.graph.timing import Timing
from mctsp.model.order.quickest import shorten

Mask = NDArray[np.bool_]

_ROUNDS = 6  # later ones narrow next to nothing
_NO_DEADLINE = 1e300  # finite, so that a vertex that cannot be reached is late
# Of the furthest time: more than the rounding of all sums along a tour, and of all rounds.
_ROOM = 2.0**-32


class Narrowing:
    """`allowed` are the arcs of the graph, and `before` its precedences apart from the origin."""

    def __init__(self, origin: int, allowed: Mask, before: Mask) -> None:
        self.origin, self.allowed, self.before = origin, allowed, before
        self.narrowed: Narrowed | None = None
        self.close_precedences()

    @property
    def has_cycle(self) -> bool:
        return bool(self.before.diagonal().any())

    def close_precedences(self) -> None:
        """Makes them transitive, and excludes each arc that would skip a vertex or go back."""
        rows = np.packbits(self.before, axis=1)
        for middle in np.flatnonzero(self.before.any(axis=0) & self.before.any(axis=1)).tolist():
            rows[rows[:, middle // 8] & (128 >> middle % 8) > 0] |= rows[middle]
        self.before = before = np.unpackbits(rows, axis=1, count=len(rows)).view(bool)
        middles = before.any(axis=0) & before.any(axis=1)
        apart = before[:, middles].astype(np.float32) @ before[middles].astype(np.float32) > 0
        self.right_before = before & ~apart
        self.allowed &= ~(before.T | apart)
        self.allowed[self.origin] &= ~before.any(axis=0)
        self.allowed[:, self.origin] &= ~before.any(axis=1)

    def take_windows(self, timing: Timing, control: Control) -> None:
        """Sets `narrowed`, by the quickest way from the origin to each vertex."""
        self._steps = timing.service[:, None] + timing.travel
        self.allowed &= self._steps < np.inf
        quickest = np.where(self.allowed, self._steps, np.inf)
        if not shorten(quickest, self.origin, control):
            quickest[:] = 0
        np.fill_diagonal(quickest, 0)
        opens = np.maximum(timing.earliest, timing.earliest[self.origin] + quickest[self.origin])
        ends = np.concatenate([timing.earliest, timing.latest[timing.latest < np.inf]])
        closes = np.minimum(timing.latest + _ROOM * abs(ends).max(), _NO_DEADLINE)
        self.narrowed = Narrowed(opens, closes, quickest)

    def narrow(self, control: Control) -> None:
        """Stops early at a contradiction: a cycle, or a window that closes before it opens."""
        for _ in range(_ROUNDS):
            if control.check():
                return
            assert self.narrowed is not None
            (opens, closes, _), arcs = self.narrowed, np.count_nonzero(self.allowed)
            self._exclude_the_late()
            if self.has_cycle:
                return
            self.narrowed = narrower = self._narrower_windows()
            is_same = (narrower.opens == opens).all() and (narrower.closes == closes).all()
            is_same &= arcs == np.count_nonzero(self.allowed)
            if is_same or (narrower.opens > narrower.closes).any():
                return

    def too_late(self) -> Mask:
        """[u, v]: v is missed if u is served before it."""
        assert self.narrowed is not None
        opens, closes, quickest = self.narrowed
        late: Mask = opens[:, None] + quickest > closes
        late[self.origin] = late[:, self.origin] = False
        np.fill_diagonal(late, False)
        return late

    def _exclude_the_late(self) -> None:
        assert self.narrowed is not None
        self.allowed &= self.narrowed.opens[:, None] + self._steps <= self.narrowed.closes
        if (news := self.too_late().T & ~self.before).any():
            self.before |= news
            self.close_precedences()

    def _narrower_windows(self) -> Narrowed:
        """By the nearest neighbour on each side, and by all that come earlier or later."""
        assert self.narrowed is not None
        (opens, closes, quickest), origin = self.narrowed, self.origin
        ordered = self.before.copy()
        ordered[origin] = ordered[:, origin] = True
        entered = (opens[:, None] + self._steps).min(axis=0, where=self.allowed, initial=np.inf)
        preceded = (opens[:, None] + quickest).max(axis=0, where=ordered, initial=-np.inf)
        left = (closes - self._steps).max(axis=1, where=self.allowed, initial=-np.inf)
        followed = (closes - quickest).min(axis=1, where=ordered, initial=np.inf)
        new_opens = np.maximum.reduce([opens, entered, preceded])
        new_closes = np.minimum.reduce([closes, left, followed])
        new_opens[origin], new_closes[origin] = opens[origin], closes[origin]
        return Narrowed(new_opens, new_closes, quickest)
