from libc.stdint cimport int32_t, uint64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.inequalities cimport Inequalities
from mctsp.exact.relaxation.support cimport Support


cdef class Separator(Arena):
    cdef Support support
    cdef Control control
    cdef readonly Inequalities found
    cdef int32_t n, most
    cdef uint64_t random
    cdef uint64_t* bits
    cdef uint64_t* fingerprints
    # Per node:
    cdef int32_t* inside
    cdef int32_t* is_sink
    cdef int32_t* parent
    cdef int32_t* order
    cdef int32_t* placed
    cdef int32_t* handle
    cdef int32_t* teeth
    cdef int32_t* bitten

    cdef void clear(self) noexcept nogil
    cdef int32_t subtours(self) except -1 nogil
    cdef int32_t combs(self, int32_t shrinkings, bint thorough) except -1 nogil
    cdef bint shrink(self, double chance) noexcept nogil
    cdef int32_t blossoms(self, bint thorough) except -1 nogil
    cdef int32_t gather(self, int32_t node, int32_t end, double least) noexcept nogil
    cdef int32_t split_handle(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef int32_t try_handle(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef int32_t add_nodes(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef int32_t keep_if_new(self) noexcept nogil
