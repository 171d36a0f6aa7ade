from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph, Sum, gain, sum_edge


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


cdef inline double prize_of(const Gains* g, int32_t i, int32_t v, int32_t origin) noexcept nogil:
    """An arc has the prize of its tail, and an edge half of those of its ends."""
    if g.directed:
        return gain(g, i, v, origin)
    return 2 * gain(g, i, v, origin) - gain(g, i, origin, origin)
