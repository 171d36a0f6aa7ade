"""Reads plain integer matrices in place. Copying them would cost as much as a cycle cover."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.control cimport Control

cdef enum:
    ROWS_PER_POLL = 64  # between two looks for Ctrl-C

ctypedef fused integer:
    int32_t
    int64_t


def is_plain(matrix):
    """Whether the other functions of this module can read a matrix."""
    if matrix.dtype not in (np.dtype(np.int32), np.dtype(np.int64)):
        return False
    return matrix.flags.c_contiguous and matrix.flags.aligned and len(matrix) > 1


def row_ranges(const integer[:, ::1] matrix):
    """Each row's least and greatest weight off the diagonal, in the shape (2, n)."""
    cdef Py_ssize_t n = matrix.shape[0]
    cdef Py_ssize_t u, v
    result = np.empty((2, n), dtype=np.int64)
    cdef int64_t[:, ::1] ranges = result
    cdef const integer* row
    cdef integer low, high
    cdef Control control = Control()
    with nogil:
        for u in range(n):
            if u % ROWS_PER_POLL == 0 and control.over():
                break
            row = &matrix[u, 0]
            low = row[1] if u == 0 else row[0]
            high = low
            for v in range(u):
                low = min(low, row[v])
                high = max(high, row[v])
            for v in range(u + 1, n):
                low = min(low, row[v])
                high = max(high, row[v])
            ranges[0, u] = low
            ranges[1, u] = high
    control.check()
    return result


def write_gains(const integer[:, ::1] matrix, int64_t shift, int32_t sign, float[:, ::1] gains):
    """Writes sign * (weight - shift) to `gains`.

    Off the diagonal, no weight may be further than 2**24 from `shift`.
    """
    cdef Py_ssize_t n = matrix.shape[0]
    cdef Py_ssize_t u, v
    cdef const integer* row
    cdef float* target
    cdef float factor = sign
    cdef int32_t difference
    cdef Control control = Control()
    with nogil:
        for u in range(n):
            if u % ROWS_PER_POLL == 0 and control.over():
                break
            row = &matrix[u, 0]
            target = &gains[u, 0]
            for v in range(n):
                # The diagonal may hold anything, and only unsigned numbers may wrap around.
                difference = <int32_t>(<uint64_t>row[v] - <uint64_t>shift)
                target[v] = factor * difference + <float>0  # adding 0 turns -0 into 0
    control.check()
