from libc.stdint cimport int32_t, int64_t


cdef class Arena:
    cdef void** blocks
    cdef int32_t block_count, block_capacity

    cdef void* take(self, int64_t count, size_t size) except NULL nogil
    cdef void* resize(self, void* block, int64_t count, size_t size) except NULL nogil
    cdef double* doubles(self, int64_t count, double value) except NULL nogil
    cdef int32_t* ints(self, int64_t count, int32_t value) except NULL nogil
