"""A growing binary min-heap."""

cimport cython
from libc.stdint cimport int32_t, int64_t


cdef enum:
    FIRST_CAPACITY = 64


@cython.final
cdef class Heap(Arena):
    """`entries[0]` holds the least key."""

    cdef int32_t push(self, int64_t key, int32_t item) except -1 nogil:
        cdef int64_t hole = self.size
        cdef int64_t capacity, parent
        if self.size == self.capacity:
            capacity = 2 * self.size + FIRST_CAPACITY
            self.entries = <Entry*>self.resize(self.entries, capacity, sizeof(Entry))
            self.capacity = capacity
        self.size += 1
        while hole > 0:
            parent = (hole - 1) // 2
            if self.entries[parent].key <= key:
                break
            self.entries[hole] = self.entries[parent]
            hole = parent
        self.entries[hole].key = key
        self.entries[hole].item = item
        return 0

    cdef Entry pop(self) noexcept nogil:
        """Removes and returns an entry with the least key. The heap must not be empty."""
        cdef Entry least = self.entries[0]
        cdef Entry last = self.entries[self.size - 1]
        cdef int64_t hole = 0
        cdef int64_t child = 1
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
