from libc.stdint cimport int32_t


cdef inline int32_t lower_half(int32_t count, int32_t leaf_size) noexcept nogil:
    """How many of a node's points its first child gets. All leaves but the very last are full."""
    cdef int32_t leaves = (count + leaf_size - 1) // leaf_size
    return (leaves + 1) // 2 * leaf_size
