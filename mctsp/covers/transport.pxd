from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport WeightedSum


cdef class Transport(Arena):
    cdef WeightedSum total
    cdef Control control
    cdef int32_t n, degree
    cdef double* price
    cdef double* buffer
    # Two slots for each row and each column, -1 where empty. A directed graph uses the first.
    cdef int32_t* col4row
    cdef int32_t* row4col
    cdef readonly int64_t scans
    cdef object price_array

    cdef void vacate(self) noexcept nogil


cdef inline bint holds(const int32_t* slots, int32_t owner, int32_t item) noexcept nogil:
    return slots[2 * owner] == item or slots[2 * owner + 1] == item


cdef inline void swap_slot(int32_t* slots, int32_t owner, int32_t old, int32_t new) noexcept nogil:
    slots[2 * owner + (slots[2 * owner] != old)] = new
