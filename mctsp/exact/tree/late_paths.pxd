from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.graph.order cimport Order


cdef class LatePaths(Arena):
    cdef Formulation formulation
    cdef Order order
    # Per vertex, of the edges that `collect_edges` has found:
    cdef int32_t* leaving       # the one out of it, or -1
    cdef int32_t* is_entered    # whether one leads into it

    cdef bint has_fixed_late_path(self) noexcept nogil
    cdef int32_t branching_variable(self) noexcept nogil
    cdef void collect_edges(self, const double* values) noexcept nogil
    cdef int32_t arcs_until_late(self, int32_t first, int32_t most) noexcept nogil
