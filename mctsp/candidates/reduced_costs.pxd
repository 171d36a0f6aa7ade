from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph, WeightedSum


cdef class ReducedCosts(Arena):
    cdef Graph graph
    cdef int32_t n
    cdef double* costs      # (n, n)
    cdef double penalty     # what a forbidden arc costs, and a required one saves
    # The typical cost of an arc that is a few places from the cheapest out of its tail.
    cdef readonly double usual
    cdef readonly double time_price     # `usual` per time that such an arc takes; 0 without windows
    # Lists of the other ends of each vertex's cheapest allowed arcs, each with room for `width`.
    # List v has the arcs out of v, and list n + v those into it. With windows, the lists 2 n + v
    # and 3 n + v are the same, but count an arc's travel time as a cost too.
    cdef int32_t width
    cdef int32_t* cheapest
    cdef int32_t* counts    # of the entries in each list
    cdef readonly int64_t work

    cdef double fill_costs(self, WeightedSum total, const double* potentials) noexcept nogil
    cdef void reward_required(self) noexcept nogil
    cdef void cap_costs(self) noexcept nogil
    cdef void list_cheapest(self, int32_t row, double cost_per_time) noexcept nogil
    cdef median_cost_and_time(self)
    cdef set_scales(self, double median_cost)


cdef inline double cost_of(ReducedCosts table, int32_t u, int32_t v) noexcept nogil:
    return table.costs[<int64_t>u * table.n + v]
