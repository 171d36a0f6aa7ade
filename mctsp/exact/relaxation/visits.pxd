from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.relaxation.support cimport Support

ctypedef struct Visit:
    int32_t degree  # twice the share to which the vertex is visited, on a fine grid
    int32_t rank    # in a breadth-first search from the origin
    int32_t vertex


cdef class Visits(Arena):
    cdef Separator separator
    cdef Support support
    cdef int32_t origin
    cdef Visit* visits

    cdef int32_t find_subtours(self) except -1 nogil
    cdef int32_t find_overused_edges(self) except -1 nogil
    cdef int32_t list_visits(self) noexcept nogil
    cdef int32_t keep(self, const int32_t* vertices, int32_t count, int32_t witness) except -1 nogil
