"""Sums of the user's weights."""

import numpy as np

from mctsp.core.arrays import Array


def row_sums(terms: Array) -> Array:
    """Adds along the last axis, to int64, or floats that are all but correctly rounded.

    So a better tour never gets a worse value, and a tour has one value however it is written.
    """
    if terms.dtype.kind != "f":
        whole: Array = terms.sum(axis=-1, dtype=np.int64)
        return whole
    terms = terms.astype(np.float64)
    # Adding and taking off a power of two above any sum leaves parts that add up exactly.
    reach = abs(terms).max(axis=-1, keepdims=True, initial=0) * (terms.shape[-1] + 2)
    grid = np.ldexp(1.0, np.frexp(reach)[1])
    coarse = (terms + grid) - grid
    rounded: Array = coarse.sum(axis=-1) + (terms - coarse).sum(axis=-1)
    return rounded
