"""Sums of the user's weights."""

import numpy as np

from mctsp.core.arrays import Array


def row_sums(terms: Array) -> Array:
    """The sums along the last axis: as int64, or as floats that are almost correctly rounded.

    So a better tour never gets a worse value, and a tour's value is the same from any first vertex.
    """
    if terms.dtype.kind != "f":
        whole: Array = terms.sum(axis=-1, dtype=np.int64)
        return whole
    terms = terms.astype(np.float64)
    largest_term = abs(terms).max(axis=-1, keepdims=True, initial=0)
    above_any_sum = largest_term * (terms.shape[-1] + 2)
    _, exponent = np.frexp(above_any_sum)
    power_of_two = np.ldexp(1.0, exponent)
    # This rounds the terms to a grid on which they add up exactly. Only the tiny rests do not.
    coarse = (terms + power_of_two) - power_of_two
    rounded: Array = coarse.sum(axis=-1) + (terms - coarse).sum(axis=-1)
    return rounded
