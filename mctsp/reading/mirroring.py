"""Completes a symmetric matrix of which a file gives one half."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import Objective
from mctsp.reading.options import Reading


def with_both_halves(objective: Objective, reading: Reading) -> Objective:
    """An absent half is mirrored unless `mirror` is False, and a half of zeros only if True."""
    matrix, mirror = objective.build(), reading.options.mirror
    if mirror is False or not isinstance(matrix, np.ndarray) or len(matrix) < 3 - bool(mirror):
        return objective
    if np.ma.isMaskedArray(matrix):
        full = _mirrored(matrix, ~np.ma.getmaskarray(matrix))
    else:
        full = _mirrored(matrix, matrix)
        if full is not None and not mirror:
            reading.warn(
                "one half of the matrix is all zeros, and is read as written; give mirror=True "
                "if the matrix is symmetric, or mirror=False if the zeros are weights"
            )
            full = None
    return objective if full is None else replace(objective, build=lambda: full)


def _mirrored(matrix: Array, given: Array) -> Array | None:
    """Fills the half in which nothing is `given` from the other, if there is one such."""
    n = len(matrix)
    lower, upper = (any(side[row, :row].any() for row in range(n)) for side in (given, given.T))
    if lower == upper:
        return None
    full = matrix.copy()
    known = full if lower else full.T
    for row in range(n):
        known[:row, row] = known[row, :row]
    return full
