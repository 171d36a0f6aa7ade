from libc.stdint cimport int32_t

from mctsp.bounds.optional.costs cimport Costs
from mctsp.bounds.optional.growth cimport Moats
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena


cdef class MoatBound(Arena):
    cdef Moats moats
    cdef Costs costs
    cdef Control control
    cdef double* best_gains     # per cluster

    # Per position in the moats' order:
    cdef int32_t* vertex_at
    cdef double* depths         # the widths of all moats round the vertex
    cdef double* shared         # those of the moats round both it and the one before
    # Per vertex, the most by which the moats overfill one of its edges, and that edge's other end.
    cdef double* excesses
    cdef int32_t* partners

    cdef double on_candidates(self) noexcept nogil
    cdef double on_all_edges(self) noexcept nogil
    cdef void order_vertices(self) noexcept nogil
    cdef void check_arcs(self, int32_t position, int32_t step) noexcept nogil
    cdef void note_excess(self, int32_t u, int32_t v, double excess) noexcept nogil
    cdef double best_gain(self, const double* excesses) noexcept nogil
    cdef double rounding_error(self) noexcept nogil
