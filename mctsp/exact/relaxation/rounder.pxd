from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation


cdef class Rounder(Arena):
    cdef Formulation formulation
    cdef int32_t n
    cdef bint directed
    cdef bint of_covers
    cdef int32_t loop_count
    # (n, 2): each vertex's neighbours, or -1. If directed, its successor and then its predecessor.
    cdef int32_t* links
    cdef int32_t* successors
    cdef int32_t* order     # the vertices, cycle by cycle

    cdef const int32_t* solution(self, const double* values) noexcept nogil
    cdef bint link_edges(self, const double* values) noexcept nogil
    cdef bint link(self, int32_t u, int32_t v) noexcept nogil
    cdef int32_t follow_cycle(self, int32_t first, int32_t length) noexcept nogil
