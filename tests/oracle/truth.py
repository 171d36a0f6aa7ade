"""One instance in exact arithmetic, and the only slack that docs/algorithms.md allows."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from .brute import ranks, tour_values
from .subsets import whole_front, whole_numbers

ONE = 2**52  # slack is counted in parts of this
WIDE_SHORTFALL = 1e-9


class Truth:
    """All sums here are Python integers, over `denominators`.

    `rivals` are the sums that a result is held against: the exact front, unless they are assigned.
    """

    def __init__(
        self, weights, signs=1, path=False, start=None, end=None, allowed=None, required=()
    ):
        self.weights, self.path, self.start, self.end = weights, path, start, end
        self.allowed, self.required = allowed, required
        self.k, self.n, _ = weights.shape
        self.signs = np.broadcast_to(signs, self.k).astype(object)
        self.is_float = weights.dtype.kind == "f"
        self.whole, self.denominators = whole_numbers(weights)
        self.edges = self.n - 1 if path or self.n == 1 else self.n
        # (k, n, n - 1): the weights that leave each vertex
        self.rows = self.whole[:, ~np.eye(self.n, dtype=bool) | (self.n == 1)].reshape(
            self.k, self.n, -1
        )
        self.least, self.greatest = self.rows.min(axis=(1, 2)), self.rows.max(axis=(1, 2))
        self.offsets = np.minimum(self.least, 0)

    @cached_property
    def rivals(self):
        route = self.path, self.start, self.end
        return whole_front(self.whole, self.signs, *route, self.allowed, self.required)

    def sums(self, tours):
        return tour_values(self.whole, tours, self.path)

    def shown(self, sums):
        """One row in the user's units, for messages."""
        return (sums / self.denominators if self.is_float else sums).tolist()

    def missed(self, sums, rivals, ratio=1, blurred=False):
        """The rivals that no row of `sums` covers within `ratio`.

        `blurred` also forgives what float64 cannot show, for results that have no ratio to lower.
        """
        slack = self._slack(sums)
        if blurred:
            slack = np.maximum(slack, self._spacing(sums))
        found = np.zeros(len(rivals), dtype=bool)
        for covers in self._covers(sums, slack, rivals, ratio):
            found |= covers.any(axis=0)
        return rivals[~found]

    def beyond(self, sums, rivals, margins):
        """The rivals that beat each row of `sums` by more than the margin in some objective."""
        widths = [
            math.floor(Fraction(min(margin, 1.7e308)) * denominator * ONE)
            for margin, denominator in zip(margins.tolist(), self.denominators, strict=True)
        ]
        mine = sums * self.signs * ONE + self._slack(sums) + np.array(widths, dtype=object)
        found = np.zeros(len(rivals), dtype=bool)
        for covers in covering(mine, rivals * self.signs * ONE):
            found |= covers.any(axis=0)
        return rivals[~found]

    def is_blurred(self):
        """Whether float64 lets one rival hide another that the ratio has to pay for."""
        rivals = self.rivals
        seeming = self._covers(rivals, self._spacing(rivals), rivals, 1)
        unpaid = 16 * (self.n + self.k + 8) * (rivals - self.edges * self.offsets) * self.is_float
        real = self._covers(rivals, unpaid, rivals, 1)
        return any((a & ~b).any() for a, b in zip(seeming, real, strict=True))

    def has_wide_near_ties(self, sums=None):
        """Whether an integer objective is too wide for float64, and has near ties.

        They are among its weights, or among the different values that it has in `sums`.
        """
        if self.is_float or self.n < 3:
            return False
        for i, (matrix, rows) in enumerate(zip(self.whole, self.rows, strict=True)):
            above = rows.ravel() - rows.min()
            if self.n * above.max() >= 2**53 * (math.gcd(*above) or 1):
                # A triangle at a time, as an edge and its mirror are no tie.
                halves = [side[np.triu_indices(self.n, 1)] for side in (matrix, matrix.T)]
                gap = np.diff(np.sort(halves)).min()
                if sums is not None:
                    gap = min([gap, *np.diff(sorted(set(sums[:, i])))])
                if gap <= WIDE_SHORTFALL * self.n * (rows.max() - self.offsets[i]):
                    return True
        return False

    def may_be_refused(self):
        """Whether the rows' extremes are beyond what docs/reference.md accepts."""
        highs, lows = self.rows.max(axis=2), self.rows.min(axis=2)
        if self.is_float:
            reach = np.maximum(highs, -lows).sum(axis=1)
            return any(r > int(1e300) * d for r, d in zip(reach, self.denominators, strict=True))
        most, least = highs.sum(axis=1), lows.sum(axis=1)
        if self.path:  # it leaves all vertices but one
            most = np.maximum(most, most - highs.min(axis=1))
            least = np.minimum(least, least - lows.max(axis=1))
        return max(most.max(), highs.max()) >= 2**63 or least.min() < -(2**63)

    def has_far_extreme(self):
        """Whether the least or the greatest weight lies far from a good tour, for its size."""
        if not self.is_float:
            return False
        extremes = self.edges * np.array([self.least, self.greatest])[:, None]
        return bool((abs(self.rivals - extremes) > self._sizes(self.rivals)).any())

    def _sizes(self, sums):
        cancelling = np.maximum(np.minimum(-self.least, self.greatest), 0)
        bests = (self.rows * self.signs[:, None, None]).max(axis=2)
        usual = np.sort(abs(bests))[:, self.n // 2]
        own = np.maximum(abs(sums) + 2 * self.edges * cancelling, self.edges * usual)
        measures = sums - self.edges * self.offsets
        from_ideal = np.where(self.signs > 0, self.edges * self.greatest - sums, 0)
        near = np.maximum(measures, np.minimum(own, from_ideal) // 8)
        return np.where(measures <= 2**16 * own, near, own)

    def _slack(self, sums):
        """How far another sum may be from each of these and count as equal."""
        if not self.is_float:
            return sums * 0
        return 64 * (self.n + self.k + 8) * self._sizes(sums)

    def _spacing(self, sums):
        """The distance between float64 numbers at each sum."""
        if not self.is_float:
            return sums * 0
        return np.frompyfunc(lambda total: ONE << total.bit_length() >> 53, 1, 1)(sums)

    def _covers(self, sums, slack, rivals, ratio):
        """Whether each row of `sums`, improved by its slack, covers each rival; in blocks."""
        top, bottom = Fraction(ratio).as_integer_ratio()
        for_mine = np.array([bottom if sign > 0 else top for sign in self.signs], dtype=object)
        for_theirs = top + bottom - for_mine
        shift = self.edges * self.offsets
        mine = ((sums - shift) * self.signs * ONE + slack) * for_mine
        theirs = (rivals - shift) * self.signs * ONE * for_theirs
        return covering(mine, theirs)


def covering(mine, theirs):
    """Yields, for a block of `mine` at a time, whether each row is at least each of `theirs`."""
    ranked = ranks(np.vstack([mine, theirs]))
    mine, theirs = ranked[: len(mine)], ranked[len(mine) :].T.copy()
    for block in np.array_split(mine, len(mine) * theirs.shape[1] // 10**7 + 1):
        yield np.logical_and.reduce([a[:, None] >= b for a, b in zip(block.T, theirs, strict=True)])
