"""The least time between all pairs of vertices, since travel times may have short cuts."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control


def shorten(double[:, ::1] times, int32_t origin, Control control):
    """Lowers each time to that of the quickest way that does not pass through the origin.

    This is the Floyd-Warshall algorithm, in place. Returns False if the run has ended.
    """
    cdef int32_t n = times.shape[0]
    cdef int32_t middle, u, v
    cdef double to_middle
    cdef double* row
    cdef const double* from_middle
    with nogil:
        for middle in range(n):
            if control.over():
                break
            if middle == origin:
                continue
            from_middle = &times[middle, 0]
            for u in range(n):
                row = &times[u, 0]
                to_middle = times[u, middle]
                if u != middle and to_middle < INFINITY:
                    for v in range(n):
                        row[v] = min(row[v], to_middle + from_middle[v])
    return not control.check()
