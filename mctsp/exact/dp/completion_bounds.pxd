from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph
from mctsp.pareto.tree cimport PointTree


cdef class CompletionBounds(Arena):
    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef int32_t sum_count
    cdef const double[:, ::1] directions
    cdef double* arc_sums           # Each arc's weighted sums, with shape (n, n, sum_count).
    cdef double* best_completions   # For each state, the most that the rest can add to each sum.
    # Both are negated, because a tree finds a point above a query, and a target has to lie below.
    cdef PointTree negated_targets
    cdef double* negated_bounds
    cdef int32_t last_target        # The slot of the target that was last within reach, or -1.
    cdef int64_t work

    cdef bint tabulate(self, bint backward) noexcept nogil
    cdef void weigh_arcs(self, bint backward) noexcept nogil
    cdef void complete_state(self, bint backward, uint32_t visited, int32_t u) noexcept nogil
    cdef bint may_reach_target(self, const double* value, int64_t state) noexcept nogil
