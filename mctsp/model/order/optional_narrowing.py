"""What rules of order imply for tours that may skip vertices.

A rule on an optional vertex binds only if that is visited, so nothing follows from it for the
others. The checker derives all of this again.
"""

import numpy as np

from mctsp.core.arrays import Mask
from mctsp.core.control import Control
from mctsp.model.order.narrowing import ArcNarrowing, WindowNarrowing


class OptionalArcs(ArcNarrowing):
    """`before[u, v]` binds where both are visited, and is transitive through the `needed` ones."""

    def __init__(self, origin: int, allowed: Mask, before: Mask, needed: Mask) -> None:
        self.needed = needed
        super().__init__(origin, allowed, before)

    def leave_out(self, vertices: Mask) -> None:
        """Takes the arcs and the precedences from optional vertices that no tour can visit."""
        left_out = vertices & ~self.needed
        for mask in (self.allowed, self.before, self.right_before):
            mask[left_out] = False
            mask[:, left_out] = False

    def _set_precedences(self, before: Mask) -> None:
        rows = np.packbits(before, axis=1)
        middles = self.needed & before.any(axis=0) & before.any(axis=1)
        for middle in np.flatnonzero(middles).tolist():
            byte, bit = divmod(middle, 8)
            precedes_middle = (rows[:, byte] & (128 >> bit)) > 0
            rows[precedes_middle] |= rows[middle]
        before = np.unpackbits(rows, axis=1, count=len(rows)).view(bool)
        # A product of floats is far quicker than one of booleans.
        skips_a_vertex = before[:, middles].astype(np.float32) @ before[middles] > 0
        self.before = before
        self.right_before = before & ~skips_a_vertex

        self.allowed &= ~(before.T | skips_a_vertex)
        self.allowed[self.origin] &= ~before[self.needed].any(axis=0)
        self.allowed[:, self.origin] &= ~before[:, self.needed].any(axis=1)
        self.leave_out(before.diagonal().copy())


class OptionalWindows(WindowNarrowing):
    """Each window only has to suit the way from the origin, and the way back."""

    arcs: OptionalArcs

    def narrow(self, control: Control) -> None:
        origin = self.arcs.origin
        self.closes = np.minimum(self.closes, self.closes[origin] - self.quickest[:, origin])
        self.arcs.allowed &= self.opens[:, None] + self._arc_times <= self.closes
        self.arcs.leave_out(self.empty_windows())

    def may_go_straight_back(self) -> bool:
        """Whether the tour of the origin alone is on time."""
        origin = self.arcs.origin
        return bool(self.opens[origin] + self._arc_times[origin, origin] <= self.closes[origin])
