"""One pass over all edges: the bound that potentials prove, and the edges that they favour.

The profit of an edge (u, v) to u is its gain less the potential of v.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport Gains, WeightedSum, relaxed_edge
from mctsp.graph.shortlist cimport best_columns


cdef enum:
    ROWS_PER_POLL = 32

ctypedef struct Bound:
    double value
    double magnitude  # the sum of the terms' sizes, which limits the rounding error


cdef inline void add_vertex(Bound* bound, double best_profit, double second_profit,
                            double potential) noexcept nogil:
    """Adds the most that a vertex can contribute to a cover, given its two best profits."""
    bound.value += (best_profit + second_profit) / 2 + potential
    bound.magnitude += (fabs(best_profit) + fabs(second_profit)) / 2 + fabs(potential)


def price_edges(WeightedSum total, const double[::1] potential, int32_t width, Control control):
    """An upper bound on all covers, and each vertex's `width` most profitable neighbours.

    The bound holds for any potentials, so no fault in a solver can make it too low. Returns None
    if the run ended first.
    """
    cdef const Gains* g = total.sum.gains
    # A vertex of a directed cover has only one outgoing arc, so its best profit counts twice.
    cdef int32_t second = 0 if g.directed else 1
    cdef Bound bound = Bound(value=0, magnitude=0)
    cdef bint has_ended = False
    cdef int32_t u
    width = min(width, g.n - 1)
    result = np.empty((g.n, width), dtype=np.int32)
    cdef int32_t[:, ::1] neighbours = result
    cdef double[::1] scratch = np.empty(g.n + width)
    cdef double* buffer = &scratch[0]
    cdef double* profits = &scratch[g.n]
    with nogil:
        for u in range(g.n):
            if (u + 1) % ROWS_PER_POLL == 0 and control.over():
                has_ended = True
                break
            best_columns(g, total.row(u, buffer), &potential[0], u, -INFINITY, width,
                         &neighbours[u, 0], profits)
            add_vertex(&bound, profits[0], profits[second], potential[u])
    if has_ended:
        return None
    return total.safe_bound(bound.value, bound.magnitude), result


def list_hub(WeightedSum total, const double[::1] potential, int32_t[:, ::1] columns,
             double[:, ::1] profits):
    """Writes the most profitable neighbours of the hub, the last vertex, and their profits."""
    cdef const Gains* g = total.sum.gains
    cdef int32_t hub = g.n - 1
    cdef double[::1] buffer = np.empty(g.n)
    best_columns(g, total.row(hub, &buffer[0]), &potential[0], hub, -INFINITY, columns.shape[1],
                 &columns[hub, 0], &profits[hub, 0])


def bound_of(WeightedSum total, const double[::1] potential, const double[:, ::1] profits):
    """An upper bound on all undirected covers, from each vertex's best profits in falling order."""
    cdef Bound bound = Bound(value=0, magnitude=0)
    cdef int32_t u
    with nogil:
        for u in range(total.sum.gains.n):
            add_vertex(&bound, profits[u, 0], profits[u, 1], potential[u])
    return total.safe_bound(bound.value, bound.magnitude)


def profits_of(WeightedSum total, const double[::1] potential, const int32_t[:, ::1] columns):
    """The profit of the edge from each vertex u to each of `columns[u]`."""
    result = np.empty((columns.shape[0], columns.shape[1]))
    cdef double[:, ::1] profits = result
    cdef int32_t u, v, at
    with nogil:
        for u in range(columns.shape[0]):
            for at in range(columns.shape[1]):
                v = columns[u, at]
                profits[u, at] = relaxed_edge(&total.sum, u, v) - potential[v]
    return result
