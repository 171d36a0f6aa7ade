from libc.stdint cimport int32_t


cdef enum:
    LEAF_SIZE = 8   # the most points in a leaf of a k-d tree


cdef inline int32_t leaves_for(int32_t count) noexcept nogil:
    """The number of leaves in a k-d tree over so many points. It is a power of two."""
    cdef int32_t leaves = 1
    while leaves * LEAF_SIZE < count:
        leaves *= 2
    return leaves
