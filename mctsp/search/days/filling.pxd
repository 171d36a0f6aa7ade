from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.pareto.archive cimport Archive
from mctsp.search.days.day cimport Day
from mctsp.search.days.score cimport Scoring

# A vertex that may be inserted.
ctypedef struct Candidate:
    int32_t vertex
    double favour       # a random factor on its priority
    double priority     # at its best position, as far as that is known


cdef class Filling(Arena):
    cdef Day day
    cdef Archive known, found
    cdef const int32_t[:, ::1] neighbours
    cdef Scoring scoring
    cdef double wait_share      # how much of a wait before a stop counts as its time
    cdef bint prefers_large     # whether a stop's gains count twice in its priority
    cdef Candidate* candidates
    cdef int32_t count
    cdef uint8_t* is_listed     # for each vertex
    cdef int32_t* row           # room for a padded tour
    cdef int64_t work

    cdef void add(self, int32_t v, double favour) noexcept nogil
    cdef int32_t fill(self) except -1 nogil
    cdef int32_t offer(self) except -1 nogil
