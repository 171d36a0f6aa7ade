"""Checked allocation that is released with its owner."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free, realloc


cdef enum:
    LIST_GROWTH = 32  # entries by which the list of an arena's blocks grows


cdef int32_t out_of_memory(int64_t count, size_t size) except -1 nogil:
    with gil:
        raise MemoryError(f"mctsp could not allocate {count * size} bytes")


cdef class Arena:
    """The base class of the kernels. It owns their buffers, so no error path can leak one."""

    def __dealloc__(self):
        cdef int32_t i
        for i in range(self.block_count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, int64_t count, size_t size) except NULL nogil:
        """A zeroed block for `count` items of `size` bytes."""
        cdef void* block
        if self.block_count == self.block_capacity:
            grow_list(self)
        block = calloc(max(count, 1), size)
        if block == NULL:
            out_of_memory(count, size)
        self.blocks[self.block_count] = block
        self.block_count += 1
        return block

    cdef void* resize(self, void* block, int64_t count, size_t size) except NULL nogil:
        """Changes the size of one of this arena's blocks, and returns its new address.

        An added part is not zeroed. For NULL, it takes a new block.
        """
        cdef int32_t i = 0
        if block == NULL:
            return self.take(count, size)
        while self.blocks[i] != block:
            i += 1
        block = realloc(block, max(count, 1) * size)
        if block == NULL:
            out_of_memory(count, size)
        self.blocks[i] = block
        return block

    cdef double* doubles(self, int64_t count, double value) except NULL nogil:
        """A block of `count` doubles, all set to `value`."""
        cdef double* block = <double*>self.take(count, sizeof(double))
        cdef int64_t i
        if value != 0:
            for i in range(count):
                block[i] = value
        return block

    cdef int32_t* ints(self, int64_t count, int32_t value) except NULL nogil:
        """A block of `count` integers, all set to `value`."""
        cdef int32_t* block = <int32_t*>self.take(count, sizeof(int32_t))
        cdef int64_t i
        if value != 0:
            for i in range(count):
                block[i] = value
        return block


cdef int32_t grow_list(Arena arena) except -1 nogil:
    cdef int32_t capacity = arena.block_capacity + LIST_GROWTH
    cdef void* blocks = realloc(arena.blocks, capacity * sizeof(void*))
    if blocks == NULL:
        out_of_memory(capacity, sizeof(void*))
    arena.blocks = <void**>blocks
    arena.block_capacity = capacity
    return 0
