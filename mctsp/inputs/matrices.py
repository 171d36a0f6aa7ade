"""One objective's matrix, from an array, nested lists, a DataFrame or a condensed vector."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import as_numbers, as_objects
from mctsp.inputs.frames.frame import frame_matrix, frame_of, is_frame
from mctsp.inputs.weights import Matrix


def as_matrix(matrix: Any, source: str) -> Matrix:
    labels = None
    if is_frame(matrix):
        matrix, labels = frame_matrix(frame_of(matrix), source)
    return Matrix(as_entries(matrix, source), labels, source)


def as_entries(matrix: Any, source: str) -> Array:
    """Numbers, masked where the matrix is masked or holds None."""
    if is_list(matrix):
        # Through objects, or an infinite diagonal would turn large integers into rounded floats.
        rows = [row.tolist() if np.ma.isMaskedArray(row) else row for row in matrix]
        matrix = as_objects(rows, (len(rows), len(rows)), source)
    mask = np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else None
    array = np.asarray(matrix)
    if array.dtype == object:
        nothing: Any = None
        return as_numbers(array.copy() if mask is None else np.where(mask, nothing, array), source)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{source} must hold real numbers, not {array.dtype}")
    return array if mask is None else np.ma.array(array, mask=mask)


def is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def condensed_size(value: object) -> int | None:
    """The number of vertices, if this is an upper triangle by rows, as SciPy's `pdist` gives."""
    if type(value) is not np.ndarray or value.ndim != 1 or value.dtype.kind not in "biuf":
        return None
    n = (1 + math.isqrt(1 + 8 * len(value))) // 2
    return n if n > 1 and n * (n - 1) == 2 * len(value) else None


def expanded(condensed: Array, n: int) -> Array:
    matrix, start = np.zeros((n, n), condensed.dtype), 0
    for row in range(n - 1):
        stop = start + n - 1 - row
        matrix[row, row + 1 :] = matrix[row + 1 :, row] = condensed[start:stop]
        start = stop
    return matrix
