from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph, Sum, sum_edge


cdef class Costs(Arena):
    cdef Graph graph
    cdef int32_t n, k
    cdef const int32_t[::1] vertices    # the graph's number for each of the n
    cdef Sum sum
    cdef double* visit_gains            # (n, k)
    cdef double* prizes                 # their weighted sums

    cdef const int32_t[::1] starts
    cdef const int32_t[::1] heads
    cdef double* arc_gains              # (arcs, k), without the prizes of the ends
    cdef double* of_arcs
    cdef int64_t work

    cdef set_arcs(self, edges)
    cdef void read_arc(self, int32_t arc, int32_t u, int32_t v) noexcept nogil
    cdef void weigh(self, const double* direction) noexcept nogil


cdef inline double cost_of(Costs costs, int32_t u, int32_t v) noexcept nogil:
    """A tour's weighted gain is the prizes of its vertices, less this for each of its arcs."""
    cdef double weighted_gain = sum_edge(&costs.sum, costs.vertices[u], costs.vertices[v])
    if costs.sum.gains.directed:
        return costs.prizes[u] - weighted_gain
    return (costs.prizes[u] + costs.prizes[v]) / 2 - weighted_gain
