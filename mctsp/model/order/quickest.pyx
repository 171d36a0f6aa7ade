"""The least times between vertices, since travel times may have short cuts."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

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


def times_from(const double[:, :] arc_times, int32_t source):
    """The least time from the source to each vertex, by Dijkstra's algorithm."""
    cdef int32_t n = arc_times.shape[0]
    cdef double[::1] times = np.array(arc_times[source])
    cdef uint8_t[::1] is_open = np.ones(n, np.uint8)
    cdef int32_t nearest, v
    is_open[source] = False
    with nogil:
        for _ in range(n - 1):
            nearest = -1
            for v in range(n):
                if is_open[v] and (nearest < 0 or times[v] < times[nearest]):
                    nearest = v
            is_open[nearest] = False
            for v in range(n):
                times[v] = min(times[v], times[nearest] + arc_times[nearest, v])
    return np.asarray(times)
