from libc.stdint cimport int32_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.relaxation.support cimport Support
from mctsp.graph.order cimport MOST_WORDS, Order


cdef class Passages(Arena):
    cdef Order order
    cdef Separator separator
    cdef Support support
    cdef int32_t n
    cdef int32_t words          # in a set of vertices

    # The residual network. Link 2 e runs along arc e of the support, and link 2 e + 1 against it.
    cdef int32_t link_capacity  # how many links the arrays hold
    cdef int32_t* first_link    # per vertex, or -1
    cdef int32_t* next_link     # out of the same vertex, or -1
    cdef int32_t* heads
    cdef double* residual
    cdef uint64_t blocked[MOST_WORDS]   # the vertices that no flow may pass

    # The last breadth-first search.
    cdef int32_t* queue         # the vertices that it has reached
    cdef int32_t reached_count
    cdef int32_t stamp
    cdef int32_t* marks         # per vertex; equal to `stamp` if it was reached
    cdef int32_t* via           # per vertex, the link that it was reached by

    cdef int32_t separate(self) except -1 nogil
    cdef int32_t build_network(self) except -1 nogil
    cdef int32_t try_origin(self, int32_t v, bint backward) except -1 nogil
    cdef int32_t try_precedence(self, int32_t u, int32_t v) except -1 nogil
    cdef int32_t try_required_edge(self, int32_t u, int32_t v) except -1 nogil
    cdef bint has_small_cut(self, int32_t source, int32_t sink, bint backward) noexcept nogil
    cdef bint find_path(self, int32_t source, int32_t sink) noexcept nogil
    cdef double augment(self, int32_t source, int32_t sink) noexcept nogil
    cdef int32_t keep_cut(self, bint backward) except -1 nogil
    cdef int32_t keep_passage(self, const uint64_t* tails, const uint64_t* heads) except -1 nogil
