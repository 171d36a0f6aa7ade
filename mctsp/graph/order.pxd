from libc.stdint cimport int32_t, int64_t, uint64_t


cdef enum:
    MOST_WORDS = 32     # of a set of vertices; `MAX_ORDERED` keeps a graph within that


cdef class Order:
    cdef list arrays    # that the pointers lead into
    cdef int32_t n, words, origin
    # Per vertex, the set of those that come before it, and of those that come after it.
    cdef const uint64_t* earlier
    cdef const uint64_t* later
    # The later ones that no third vertex has to precede: next_later[first_later[v]:...[v + 1]].
    cdef const int32_t* first_later
    cdef const int32_t* next_later
    cdef const int32_t* beside  # (n, 2), or NULL
    cdef bint timed             # whether the rest is set
    cdef const double* earliest
    cdef const double* latest
    cdef const double* service
    cdef const double* travel
    cdef const double* opens
    cdef const double* closes
    cdef const double* quickest

    cdef bint admits(self, const int32_t* tour) noexcept nogil


cdef inline double arrival(Order order, double time, int32_t u, int32_t v) noexcept nogil:
    """The time at v, before any wait, if service at u begins at `time`."""
    return (time + order.service[u]) + order.travel[<int64_t>u * order.n + v]
