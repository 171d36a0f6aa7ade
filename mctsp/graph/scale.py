"""How one objective's gains relate to the user's weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.checker import tolerance
from mctsp.core.arrays import Floats

EPSILON = float(tolerance.EPSILON)
# Where gains count from the greatest weight, a measure is 0 or at least this share of the spread.
LEAST_MEASURE = 1 / 16


class Scale(NamedTuple):
    """gain = sign * (weight - shift) / unit, and a ratio compares sign * sum of gains + base.

    All gains have one sign, so that their sums lose no digits to cancellation.
    """

    sign: int
    shift: float
    unit: float  # the weights' common step if `exact`, else a power of two
    offset: float  # the weight that ratios measure from
    base: float
    exact: bool  # every sum of gains is an integer that a float64 holds
    largest: float  # the largest |gain|
    highest: float  # no cover's sum of gains is higher
    ideal: float = 0.0  # the best gain, on every edge of a solution
    from_top: bool = False  # the shift is the greatest weight, and not at or below the least
    least_gain: float = 0.0  # no gain, and so no sum of gains, lies between 0 and this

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
        return 4 * EPSILON * self.base / self.largest / LEAST_MEASURE


def rounding_of_sum(terms: int) -> float:
    """The share of their sizes that a sum of so many floats is allowed to be off by."""
    return float(tolerance.rounding_of_sum(terms))


def equal_within(n: int, k: int) -> float:
    """The share of their size within which the manual lets two float sums count as equal."""
    return float(tolerance.equal_within(n, k))


def measures(gains: Floats, scales: Sequence[Scale]) -> Floats:
    """The non-negative numbers that ratios compare, for rows of values."""
    found = gains * [scale.sign for scale in scales] + [scale.base for scale in scales]
    noise = [scale.largest * LEAST_MEASURE / 2 if scale.blur else 0 for scale in scales]
    return np.where(found > noise, found, 0.0)
