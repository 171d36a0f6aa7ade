from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation


cdef class Rounder(Arena):
    cdef Formulation form
    cdef bint of_covers
    cdef int32_t* links
    cdef int32_t* following
    cdef int32_t* order

    cdef const int32_t* solution(self, const double* values) noexcept nogil
    cdef bint link(self, const double* values) noexcept nogil
