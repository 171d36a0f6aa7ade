"""A growing binary min-heap."""

cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Heap(Arena):
    """`entries[0]` holds the least key."""

    cdef int32_t push(self, int64_t key, int32_t item) except -1 nogil:
        cdef int64_t hole = self.size
        if self.size == self.capacity:
            self.entries = <Entry*>self.resize(self.entries, 2 * self.size + 64, sizeof(Entry))
            self.capacity = 2 * self.size + 64
        self.size += 1
        while hole > 0 and self.entries[(hole - 1) // 2].key > key:
            self.entries[hole] = self.entries[(hole - 1) // 2]
            hole = (hole - 1) // 2
        self.entries[hole].key = key
        self.entries[hole].item = item
        return 0

    cdef Entry pop(self) noexcept nogil:
        cdef Entry least = self.entries[0]
        cdef Entry last = self.entries[self.size - 1]
        cdef int64_t hole = 0, child = 1
        self.size -= 1
        while child < self.size:
            if child + 1 < self.size and self.entries[child + 1].key < self.entries[child].key:
                child += 1
            if self.entries[child].key >= last.key:
                break
            self.entries[hole] = self.entries[child]
            hole = child
            child = 2 * hole + 1
        self.entries[hole] = last
        return least
