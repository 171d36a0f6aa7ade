"""Each vertex's best edges, in a graph whose tours may skip vertices."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.graph.graph cimport WeightedSum, relaxed_edge
from mctsp.graph.shortlist cimport best_columns


def best_neighbours(WeightedSum total, int32_t first, int32_t[:, ::1] neighbours):
    """Fills the rows for the vertices from `first` on. An arc counts with its better direction."""
    cdef int32_t n = total.sum.gains.n
    cdef int32_t width = neighbours.shape[1]
    cdef double[::1] buffer = np.empty(n)
    cdef double[::1] either_way = np.empty(n)
    cdef double[::1] profits = np.empty(width)
    cdef const double* gains
    cdef int32_t row, u, v
    with nogil:
        for row in range(neighbours.shape[0]):
            u = first + row
            gains = total.row(u, &buffer[0])
            if total.sum.gains.directed:
                for v in range(n):
                    either_way[v] = max(gains[v], relaxed_edge(&total.sum, v, u))
                gains = &either_way[0]
            best_columns(total.sum.gains, gains, total.sum.gains.zeros, u, -INFINITY, width,
                         &neighbours[row, 0], &profits[0])
