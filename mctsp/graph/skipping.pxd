# Tours that skip optional vertices. Such a tour is a row of n entries: the vertices of its cycle,
# and then n as padding. Each skipped vertex adds the gain of its loop, which is on the diagonal.
# So does the origin if it is alone, since its cycle is then that loop.

from libc.stdint cimport int32_t


cdef inline int32_t stop_count(const int32_t* tour, int32_t n) noexcept nogil:
    """How many vertices a tour visits."""
    cdef int32_t count = n
    while count > 0 and tour[count - 1] == n:
        count -= 1
    return count
