"""One pass over all edges: the bound that potentials prove, and the edges that they favour."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport Gains, WeightedSum, relaxed_edge
from mctsp.graph.shortlist cimport best_columns


def price_edges(WeightedSum total, const double[::1] potential, int32_t width, Control control):
    """An upper bound on all covers, and each vertex's `width` edges of least reduced cost.

    The bound holds for any potentials, so no fault in a solver can make it too low. None if the
    run ended first.
    """
    cdef const Gains* g = total.sum.gains
    cdef int32_t u = 0, last = 0 if g.directed else 1
    cdef double bound = 0, magnitude = 0
    width = min(width, g.n - 1)
    result = np.empty((g.n, width), dtype=np.int32)
    cdef int32_t[:, ::1] neighbours = result
    cdef double[::1] scratch = np.empty(g.n + width)
    cdef double* profits = &scratch[g.n]
    with nogil:
        while u < g.n and not (u % 32 == 31 and control.over()):
            best_columns(g, total.row(u, &scratch[0]), &potential[0], u, -INFINITY, width,
                         &neighbours[u, 0], profits)
            bound += (profits[0] + profits[last]) / 2 + potential[u]
            magnitude += (fabs(profits[0]) + fabs(profits[last])) / 2 + fabs(potential[u])
            u += 1
    return (total.safe_bound(bound, magnitude), result) if u == g.n else None


def list_hub(WeightedSum total, const double[::1] potential, int32_t[:, ::1] columns,
             double[:, ::1] profits):
    """Fills the last vertex's list."""
    cdef const Gains* g = total.sum.gains
    cdef double[::1] buffer = np.empty(g.n)
    best_columns(g, total.row(g.n - 1, &buffer[0]), &potential[0], g.n - 1, -INFINITY,
                 columns.shape[1], &columns[g.n - 1, 0], &profits[g.n - 1, 0])


def bound_of(WeightedSum total, const double[::1] potential, const double[:, ::1] profits):
    """The bound of `price_edges`, from the lists of an undirected graph."""
    cdef double bound = 0, magnitude = 0
    cdef int32_t u
    with nogil:
        for u in range(total.sum.gains.n):
            bound += (profits[u, 0] + profits[u, 1]) / 2 + potential[u]
            magnitude += (fabs(profits[u, 0]) + fabs(profits[u, 1])) / 2 + fabs(potential[u])
    return total.safe_bound(bound, magnitude)


def profits_of(WeightedSum total, const double[::1] potential, const int32_t[:, ::1] columns):
    result = np.empty((columns.shape[0], columns.shape[1]))
    cdef double[:, ::1] profits = result
    cdef int32_t u, at
    with nogil:
        for u in range(columns.shape[0]):
            for at in range(columns.shape[1]):
                profits[u, at] = (relaxed_edge(&total.sum, u, columns[u, at])
                                  - potential[columns[u, at]])
    return result
