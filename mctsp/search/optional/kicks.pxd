from libc.stdint cimport int32_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.search.optional.cycle cimport Cycle
from mctsp.search.optional.descent cimport Descent


cdef class Kicker(Arena):
    cdef Cycle cycle
    cdef Descent descent
    cdef uint64_t random
    cdef int32_t* pending   # the vertices that a kick has removed, or is about to add
    cdef int32_t pending_count

    cdef void kick(self, int32_t size) noexcept nogil
    cdef void complete(self, bint with_all) noexcept nogil
    cdef void move_region(self, int32_t size) noexcept nogil
    cdef int32_t random_stop(self) noexcept nogil
    cdef int32_t random_skipped(self, bint anywhere) noexcept nogil
    cdef void force_in(self, int32_t v) noexcept nogil
    cdef void add_cluster(self, int32_t centre, int32_t size) noexcept nogil
    cdef void remove_string(self, int32_t v, int32_t length) noexcept nogil
    cdef void ruin(self, int32_t size) noexcept nogil
    cdef void recreate(self, bint with_optional) noexcept nogil
    cdef void swap_near_segments(self) noexcept nogil
