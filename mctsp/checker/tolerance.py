"""When two sums of floats count as equal. Only the weights have a say in that."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .records import Array

EPSILON = Fraction(1, 2**52)
# An offset that lies so many times further off than a sum's terms is no measure for that sum.
_FAR = 2**16
_FROM_IDEAL = 8


def rounding_of_sum(terms: int) -> Fraction:
    """Twice the share of their sizes that adding so many floats can lose, with room to spare."""
    return (terms + 8) * EPSILON


def equal_within(n: int, k: int) -> Fraction:
    """The share of their size within which two sums count as equal."""
    return 64 * rounding_of_sum(n + k)


class Magnitudes(NamedTuple):
    """What the size of a sum depends on in one objective. Each is a weight times the edges."""

    offset: Any
    ideal: Any  # the greatest weight if maximising, else the least
    cancelling: Any  # the most that terms of one sign can take from those of the other
    usual: Any  # the median of the vertices' best edges, without its sign

    @classmethod
    def of(cls, low: Any, high: Any, sign: int, row_bests: Array, edges: int) -> "Magnitudes":
        """Describes the allowed weights. Fractions as `low` and `high` make all sizes exact."""
        usual = type(low)(np.sort(abs(row_bests))[len(row_bests) // 2].item())
        weights = min(low, 0), high if sign > 0 else low, max(min(-low, high), 0), usual
        return cls(*(edges * weight for weight in weights))

    def terms(self, sums: Array) -> Array:
        """How large the terms of such sums can be together, and at least a good tour's usual."""
        return np.asarray(np.maximum(abs(sums) + 2 * self.cancelling, self.usual))

    def sizes(self, sums: Array) -> Array:
        """A huge weight counts only for the sums that it is part of, or can cancel in."""
        terms, from_offset = self.terms(sums), sums - self.offset
        # A sum at the offset itself is known no better than its distance from the ideal.
        near = np.maximum(from_offset, np.minimum(terms, self.ideal - sums) / _FROM_IDEAL)
        return np.asarray(np.where(from_offset / _FAR <= terms, near, terms))
