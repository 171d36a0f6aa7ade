from libc.stdint cimport int32_t, uint64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena


cdef class SkewMatrix(Arena):
    cdef Control control
    cdef int32_t size
    cdef uint64_t* entries          # (size, size + 1), of which only the upper triangle is used
    cdef uint64_t* pivot_inverses   # at the first row of each pair that has been eliminated
    cdef int32_t* original_index    # the index that each row had before the swaps
    cdef uint64_t* swapped_solution  # in the order that the rows have after the swaps

    cdef void clear(self) noexcept nogil
    cdef void put(self, int32_t row, int32_t column, uint64_t value) noexcept nogil
    cdef uint64_t eliminate(self) noexcept nogil
    cdef void solve(self, uint64_t* solution) noexcept nogil
    cdef void swap(self, int32_t first, int32_t second) noexcept nogil
