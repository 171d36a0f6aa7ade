"""When two sums of floats count as equal. That depends on the weights alone."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .records import Array

EPSILON = Fraction(1, 2**52)
# A sum's size ignores an offset that is so many times further away than its terms are large.
_FAR_OFFSET = 2**16
# A sum's size is at least its terms or its distance from the ideal, divided by this.
_LEAST_SIZE_DIVISOR = 8
# A sum is allowed the rounding of so many terms more than it has.
_SPARE_TERMS = 8
# Two sums count as equal within so many times the rounding that one of them is allowed.
_ROUNDINGS_WITHIN_EQUAL = 64


def rounding_of_sum(terms: int) -> Fraction:
    """Twice the share of their sizes that adding so many floats can lose, with room to spare."""
    return (terms + _SPARE_TERMS) * EPSILON


def equal_within(n: int, k: int) -> Fraction:
    """The share of their size within which two sums count as equal."""
    return _ROUNDINGS_WITHIN_EQUAL * rounding_of_sum(n + k)


class Magnitudes(NamedTuple):
    """What the size of a sum depends on in one objective. Each is a weight times the edges."""

    offset: Any
    ideal: Any  # The greatest weight if maximising, else the least.
    cancelling: Any  # The most that terms of one sign can take from those of the other.
    usual: Any  # The median of the vertices' best edges, without its sign.

    @classmethod
    def of(cls, low: Any, high: Any, sign: int, row_bests: Array, edges: int) -> "Magnitudes":
        """Describes the allowed weights. Fractions as `low` and `high` make all sizes exact."""
        number_type = type(low)
        median = np.sort(abs(row_bests))[len(row_bests) // 2].item()
        best = high if sign > 0 else low
        return cls(
            offset=edges * min(low, 0),
            ideal=edges * best,
            cancelling=edges * max(min(-low, high), 0),
            usual=edges * number_type(median),
        )

    @classmethod
    def of_one_term(cls, offset: Any) -> "Magnitudes":
        """Describes a value that is no sum. Its size is simply its distance from the offset."""
        return cls(offset=offset, ideal=offset, cancelling=0, usual=abs(offset))

    def terms(self, sums: Array) -> Array:
        """A bound on the total of each sum's terms without their signs, and at least `usual`."""
        return np.asarray(np.maximum(abs(sums) + 2 * self.cancelling, self.usual))

    def sizes(self, sums: Array) -> Array:
        """The size of each sum, of which its tolerance is a share.

        A huge weight counts only for the sums that it is part of, or can cancel in.
        """
        terms = self.terms(sums)
        from_offset = sums - self.offset
        # A sum that lies at the offset has still been rounded, so its size must not be 0.
        least_sizes = np.minimum(terms, self.ideal - sums) / _LEAST_SIZE_DIVISOR
        is_offset_near = from_offset / _FAR_OFFSET <= terms
        return np.asarray(np.where(is_offset_near, np.maximum(from_offset, least_sizes), terms))
