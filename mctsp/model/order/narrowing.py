"""Finds what rules of order imply: narrower windows, more precedences and arcs that no tour takes.

The checker derives all of this again. A rule that is added here has to be added there too.
"""

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.graph.timing import Timing
from mctsp.model.order.closure import closure_of
from mctsp.model.order.quickest import shorten, times_from
from mctsp.model.order.tightening import tightened_windows

Mask = NDArray[np.bool_]

_ROUNDS = 6  # later ones narrow next to nothing
# Finding the quickest ways between all pairs takes cubic time, which is 0.3 s at this size.
_MOST_FOR_ALL_WAYS = 800
_NO_DEADLINE = 1e300  # finite, so that a vertex that cannot be reached counts as late
# Deadlines are put off by this share of the largest time in any window. That is more than the
# rounding of all sums along a tour, and of all rounds.
_ROOM_FOR_ROUNDING = 2.0**-32


class ArcNarrowing:
    """Keeps the precedences transitive, and excludes the arcs that they rule out.

    Attributes:
        allowed: [u, v] says that a tour may still take the arc from u to v.
        before: [u, v] says that u must come earlier than v. The origin is left out.
        right_before: The pairs of `before` that no two others imply.
    """

    def __init__(self, origin: int, allowed: Mask, before: Mask) -> None:
        self.origin = origin
        self.allowed = allowed
        self._set_precedences(before)

    @property
    def has_cycle(self) -> bool:
        return bool(self.before.diagonal().any())

    def add_precedences(self, before: Mask) -> None:
        if (before & ~self.before).any():
            self._set_precedences(self.before | before)

    def _set_precedences(self, before: Mask) -> None:
        before, skips_a_vertex = closure_of(before)
        has_earlier = before.any(axis=0)
        has_later = before.any(axis=1)
        self.before = before
        self.right_before = before & ~skips_a_vertex

        goes_back = before.T
        self.allowed &= ~(goes_back | skips_a_vertex)
        self.allowed[self.origin] &= ~has_earlier
        self.allowed[:, self.origin] &= ~has_later


def _quickest_times(arc_times: Floats, origin: int, control: Control) -> Floats:
    """The least time between each two vertices, or a bound on it. It may overwrite `arc_times`."""
    if len(arc_times) <= _MOST_FOR_ALL_WAYS:
        if not shorten(arc_times, origin, control):
            arc_times[:] = 0  # the run has ended, and 0 is a lower bound on any time
        return arc_times
    # A way that is not the arc itself has a first arc and a last one.
    detours = arc_times.min(axis=1)[:, None] + arc_times.min(axis=0)
    quickest: Floats = np.minimum(arc_times, detours, out=detours)
    if not control.check():
        quickest[origin] = times_from(arc_times, origin)
    if not control.check():
        quickest[:, origin] = times_from(arc_times.T, origin)
    return quickest


class WindowNarrowing:
    """Shrinks the windows, and hands the precedences and excluded arcs that follow to `arcs`.

    Attributes:
        opens, closes: No tour that keeps the rules serves a vertex sooner, or later. `closes` has
            room for the rounding in all of these numbers.
        quickest: [u, v] is at most the time from the service at u to that at v, by any way.
    """

    def __init__(self, arcs: ArcNarrowing, timing: Timing, control: Control) -> None:
        """Opens no window before the quickest way from the origin can get there."""
        self.arcs = arcs
        self.timing = timing
        self._arc_times = timing.service[:, None] + timing.travel
        arcs.allowed &= self._arc_times < np.inf

        allowed_times = np.where(arcs.allowed, self._arc_times, np.inf)
        self.quickest = _quickest_times(allowed_times, arcs.origin, control)
        np.fill_diagonal(self.quickest, 0)

        departure = timing.earliest[arcs.origin]
        self.opens: Floats = np.maximum(timing.earliest, departure + self.quickest[arcs.origin])
        finite_times = np.concatenate([timing.earliest, timing.latest[timing.latest < np.inf]])
        room = _ROOM_FOR_ROUNDING * abs(finite_times).max()
        self.closes: Floats = np.minimum(timing.latest + room, _NO_DEADLINE)

    def narrow(self, control: Control) -> None:
        """Narrows arcs and windows in turns, until nothing changes or a contradiction shows.

        That is a cycle of precedences, or a window that closes before it opens.
        """
        for _ in range(_ROUNDS):
            if control.check():
                return
            arc_count = np.count_nonzero(self.arcs.allowed)
            self.arcs.allowed &= self.opens[:, None] + self._arc_times <= self.closes
            if control.check():
                return
            self.arcs.add_precedences(self.too_late().T)
            if self.arcs.has_cycle or control.check():
                return
            has_fewer_arcs = np.count_nonzero(self.arcs.allowed) < arc_count
            has_narrower_windows = self._narrow_windows()
            if not (has_fewer_arcs or has_narrower_windows) or self.empty_windows().any():
                return

    def empty_windows(self) -> Mask:
        return self.opens > self.closes

    def too_late(self) -> Mask:
        """[u, v] says that the window of v is missed if u is served before v."""
        late: Mask = self.opens[:, None] + self.quickest > self.closes
        late[self.arcs.origin] = False
        late[:, self.arcs.origin] = False
        np.fill_diagonal(late, False)
        return late

    def _narrow_windows(self) -> bool:
        """Makes one pass over all windows, and returns whether any has changed."""
        arcs = self.arcs
        opens, closes = tightened_windows(
            self.opens,
            self.closes,
            self._arc_times,
            self.quickest,
            arcs.allowed.view(np.uint8),
            arcs.before.view(np.uint8),
            arcs.origin,
        )
        is_same = np.array_equal(opens, self.opens) and np.array_equal(closes, self.closes)
        self.opens = opens
        self.closes = closes
        return not is_same
