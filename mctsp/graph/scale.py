"""How one objective's gains relate to the user's weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.checker import tolerance
from mctsp.core.arrays import Floats
from mctsp.graph.kind import Kind

EPSILON = float(tolerance.EPSILON)
# A bound on the relative error of a few operations on floats.
FEW_ROUNDINGS = 4 * EPSILON
# Gains count down from the greatest weight only if each tour's measure is either 0 or at least this
# share of the range of the weights. A smaller measure would be lost in their rounding.
LEAST_MEASURE = 1 / 16


class Scale(NamedTuple):
    """The map from one objective's weights to its gains, and what is known of their sums.

    gain = sign * (weight - shift) / unit. All gains have one sign, so that their sums lose no
    digits to cancellation. A tour's measure, which ratios compare, is sign * sum of gains + base.
    """

    sign: int  # 1 if the objective is maximised, and -1 if it is minimised
    shift: float
    unit: float  # the weights' common step if `exact`, else a power of two
    offset: float  # the weight that ratios measure from
    base: float  # the measure of a tour whose gains are all 0
    exact: bool  # every sum of gains is an integer that a float64 holds
    largest: float  # the largest |gain|
    highest: float  # no cover's sum of gains is higher
    ideal: float = 0.0  # the sum of a tour that had the best gain on every edge
    from_top: bool = False  # the shift is the greatest weight; else it is at most the least
    least_gain: float = 0.0  # no gain, and so no sum of gains, lies between 0 and this
    kind: Kind = Kind.SUM

    @classmethod
    def plain(cls, sign: int, *, largest: float, highest: float) -> "Scale":
        """The scale of floats that are neither shifted nor divided."""
        return cls(
            sign, shift=0, unit=1, offset=0, base=0, exact=False, largest=largest, highest=highest
        )

    @property
    def negative(self) -> bool:
        """Whether gains are at most 0, rather than at least 0."""
        return (self.sign > 0) == self.from_top

    @property
    def blur(self) -> float:
        """The relative error that a measure can have, being a difference of rounded numbers."""
        if self.exact or not self.from_top or not self.largest:
            return 0.0
        return FEW_ROUNDINGS * self.base / self.largest / LEAST_MEASURE


def rounding_of_sum(terms: int) -> float:
    """A bound on the error of a sum of so many floats, as a share of the sum of their sizes."""
    return float(tolerance.rounding_of_sum(terms))


def equal_within(n: int, k: int) -> float:
    """The share of their size within which two sums of floats count as equal."""
    return float(tolerance.equal_within(n, k))


def measures(gains: Floats, scales: Sequence[Scale]) -> Floats:
    """The non-negative numbers that ratios compare, for rows of values."""
    signs = [scale.sign for scale in scales]
    bases = [scale.base for scale in scales]
    computed = gains * signs + bases
    # What lies far below the least positive measure is a rounded 0.
    noise = [scale.largest * LEAST_MEASURE / 2 if scale.blur else 0 for scale in scales]
    return np.where(computed > noise, computed, 0.0)
