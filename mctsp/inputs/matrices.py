"""One objective's matrix, from an array, nested lists, a DataFrame or a condensed vector."""

import math
from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import REAL_KINDS, as_numbers, as_objects
from mctsp.inputs.frames.frame import frame_matrix, frame_of, is_frame
from mctsp.inputs.weights import Matrix


def as_matrix(matrix: Any, source: str) -> Matrix:
    labels = None
    if is_frame(matrix):
        matrix, labels = frame_matrix(frame_of(matrix), source)
    return Matrix(as_entries(matrix, source), labels, source)


def as_entries(matrix: Any, source: str) -> Array:
    """The matrix as an array of numbers, masked where it is masked or holds None."""
    if is_list(matrix):
        # Converted directly, an infinite diagonal would turn large integers into rounded floats.
        rows = [row.tolist() if np.ma.isMaskedArray(row) else row for row in matrix]
        matrix = as_objects(rows, (len(rows), len(rows)), source)
    mask = np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else None
    array = np.asarray(matrix)
    if array.dtype == object:
        if mask is None:
            return as_numbers(array.copy(), source)
        absent: Any = None  # NumPy's type stubs do not allow a literal None in `where`.
        return as_numbers(np.where(mask, absent, array), source)
    if array.dtype.kind not in REAL_KINDS:
        raise TypeError(f"{source} must hold real numbers, not {array.dtype}")
    return array if mask is None else np.ma.array(array, mask=mask)


def is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def is_real_array(value: object, ndim: int) -> TypeGuard[Array]:
    """Whether this is an ndarray of real numbers, and no subclass such as a masked array."""
    return type(value) is np.ndarray and value.ndim == ndim and value.dtype.kind in REAL_KINDS


def condensed_size(value: object) -> int | None:
    """The number of vertices, if this is an upper triangle by rows, as SciPy's `pdist` gives."""
    if not is_real_array(value, ndim=1):
        return None
    # This solves n * (n - 1) / 2 = len(value) for n.
    n = (1 + math.isqrt(1 + 8 * len(value))) // 2
    if n > 1 and n * (n - 1) == 2 * len(value):
        return n
    return None


def expanded(condensed: Array, n: int) -> Array:
    """The symmetric matrix whose upper triangle, row by row, is `condensed`."""
    matrix = np.zeros((n, n), condensed.dtype)
    start = 0
    for row in range(n - 1):
        stop = start + n - 1 - row
        weights = condensed[start:stop]
        matrix[row, row + 1 :] = weights
        matrix[row + 1 :, row] = weights
        start = stop
    return matrix
