from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph


cdef class ReducedCosts(Arena):
    cdef Graph graph
    cdef int32_t n
    cdef double* costs      # (n, n)
    cdef double penalty     # what a forbidden arc costs, and a required one saves
    cdef readonly double usual      # the step from one of a vertex's cheap arcs to the next ones
    cdef readonly double time_price     # that, per unit of time; 0 without windows
    # Each vertex's cheapest allowed arcs, `width` apart: out of it, and from n on into it.
    # With windows, the same follows from 2 n on for arcs that are quick as well.
    cdef int32_t width
    cdef int32_t* cheapest
    cdef int32_t* counts
    cdef readonly int64_t work

    cdef void list_cheapest(self, int32_t row, double rate) noexcept nogil
    cdef medians(self)
    cdef find_scales(self)


cdef inline double cost_of(ReducedCosts table, int32_t u, int32_t v) noexcept nogil:
    return table.costs[<int64_t>u * table.n + v]
