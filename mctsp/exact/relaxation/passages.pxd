from libc.stdint cimport int32_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.relaxation.support cimport Support
from mctsp.graph.order cimport MOST_WORDS, Order


cdef class Passages(Arena):
    cdef Order order
    cdef Separator separator
    cdef Support support
    cdef int32_t n, words, room, stamp, reached
    # Link 2 e runs along arc e of the support, and link 2 e + 1 against it.
    cdef int32_t* first_link    # per vertex
    cdef int32_t* next_link
    cdef int32_t* heads
    cdef double* spare
    cdef int32_t* queue
    cdef int32_t* via
    cdef int32_t* visited
    cdef uint64_t blocked[MOST_WORDS]

    cdef int32_t separate(self) except -1 nogil
    cdef int32_t link_up(self) except -1 nogil
    cdef int32_t try_end(self, int32_t v, bint backward) except -1 nogil
    cdef int32_t try_pair(self, int32_t u, int32_t v) except -1 nogil
    cdef int32_t try_edge(self, int32_t u, int32_t v) except -1 nogil
    cdef bint is_narrow(self, int32_t source, int32_t sink, bint backward) noexcept nogil
    cdef int32_t keep(self, bint backward) except -1 nogil
