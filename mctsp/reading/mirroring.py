"""Completes a symmetric matrix of which a file gives one half."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mctsp.core.arrays import Array
from mctsp.reading.objective import Objective
from mctsp.reading.state import Reading


def with_both_halves(objective: Objective, reading: Reading) -> Objective:
    """The objective with an empty half of its matrix filled from the other half.

    A half that is absent is filled unless the option `mirror` is False. A half of zeros is filled
    only if it is True.
    """
    matrix = objective.build()
    mirror = reading.options.mirror
    if mirror is False or not isinstance(matrix, np.ndarray):
        return objective
    # With two vertices a half is one entry, which is too little to guess from.
    fewest_vertices = 2 if mirror else 3
    if len(matrix) < fewest_vertices:
        return objective

    is_masked = np.ma.isMaskedArray(matrix)
    given = ~np.ma.getmaskarray(matrix) if is_masked else matrix
    full = _mirrored(matrix, given)
    if full is None:
        return objective
    if not is_masked and not mirror:
        reading.warn(
            "one half of the matrix is all zeros, and is read as written; give mirror=True "
            "if the matrix is symmetric, or mirror=False if the zeros are weights"
        )
        return objective
    return replace(objective, build=lambda: full)


def mirrored_on_request(objective: Objective, reading: Reading) -> Objective:
    """Fills an empty half only for mirror=True, in a format that is meant to state both halves."""
    if reading.options.mirror:
        return with_both_halves(objective, reading)
    return objective


def _mirrored(matrix: Array, given: Array) -> Array | None:
    """A symmetric copy, or None unless `given` has non-zero entries in exactly one triangle."""
    has_lower = _has_lower_entries(given)
    has_upper = _has_lower_entries(given.T)
    if has_lower == has_upper:
        return None
    full = matrix.copy()
    view = full if has_lower else full.T  # In this view, the lower triangle is the given one.
    for row in range(len(matrix)):
        view[:row, row] = view[row, :row]
    return full


def _has_lower_entries(matrix: Array) -> bool:
    return any(matrix[row, :row].any() for row in range(len(matrix)))
