"""The least time between all pairs of vertices, since travel times may have short cuts."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control


def shorten(double[:, ::1] times, int32_t origin, Control control):
    """Floyd and Warshall, in place, on the ways that avoid the origin. False if the run ended."""
    cdef int32_t middle, u, v, n = times.shape[0]
    cdef double there
    cdef double* row
    cdef const double* onward
    with nogil:
        for middle in range(n):
            if control.over():
                break
            if middle == origin:
                continue
            onward = &times[middle, 0]
            for u in range(n):
                row, there = &times[u, 0], times[u, middle]
                if u != middle and there < INFINITY:
                    for v in range(n):
                        row[v] = min(row[v], there + onward[v])
    return not control.check()
