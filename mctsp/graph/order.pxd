from libc.stdint cimport int32_t, int64_t, uint64_t


cdef enum:
    # The most 64-bit words in a set of vertices. `MAX_ORDERED` keeps a graph within that.
    MOST_WORDS = 32


cdef class Order:
    cdef list arrays                # keeps alive what the pointers below lead into
    cdef int32_t n
    cdef int32_t words              # in a set of vertices
    cdef readonly int32_t origin
    # Per vertex, the set of those that must come before it, and of those that must come after it.
    cdef const uint64_t* earlier
    cdef const uint64_t* later
    # The transitive reduction of the precedences: the direct successors of v are
    # successors[first_successor[v]:first_successor[v + 1]].
    cdef const int32_t* first_successor
    cdef const int32_t* successors
    # (n, 2): the vertices that each must be next to, on either side, or -1. NULL if none must.
    cdef const int32_t* beside
    cdef bint timed                 # whether there are windows; if not, the times below are NULL
    # The arrays of `timing`.
    cdef const double* earliest
    cdef const double* latest
    cdef const double* service
    cdef const double* travel
    # The windows of `narrowed`.
    cdef const double* opens
    cdef const double* closes
    cdef const double* quickest

    cdef readonly object timing
    cdef readonly object narrowed
    cdef object before
    cdef tuple arguments            # of the constructor, for pickling

    cdef bint admits(self, const int32_t* tour) noexcept nogil


cdef inline double arrival(Order order, double time, int32_t u, int32_t v) noexcept nogil:
    """The time at v, before any wait, if service at u begins at `time`."""
    return (time + order.service[u]) + order.travel[<int64_t>u * order.n + v]


cdef inline bint is_in_set(const uint64_t* bits, int32_t index) noexcept nogil:
    return (bits[index >> 6] >> (index & 63)) & 1


cdef inline void add_to_set(uint64_t* bits, int32_t index) noexcept nogil:
    bits[index >> 6] |= <uint64_t>1 << (index & 63)
