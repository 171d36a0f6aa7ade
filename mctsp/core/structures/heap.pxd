from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct Entry:
    int64_t key
    int32_t item


cdef class Heap(Arena):
    cdef Entry* entries
    cdef int64_t size, capacity

    cdef int32_t push(self, int64_t key, int32_t item) except -1 nogil
    cdef Entry pop(self) noexcept nogil
