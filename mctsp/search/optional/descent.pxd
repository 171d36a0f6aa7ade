from libc.stdint cimport int32_t, uint8_t

from mctsp.core.memory cimport Arena
from mctsp.search.optional.cycle cimport Cycle, Totals
from mctsp.search.optional.score cimport Score

ctypedef struct Insertion:
    int32_t after   # -1 if no place was found
    double gain     # of the edges


cdef class Descent(Arena):
    cdef Cycle cycle
    cdef Score score
    cdef const int32_t* neighbours  # (n, width)
    cdef int32_t width
    cdef bint keeps_stops           # whether it only reorders
    cdef double least_gain          # A move that gains less may be rounding.
    cdef int32_t lookup_work

    # A ring of the vertices at which a move may have become possible.
    cdef int32_t* queue
    cdef uint8_t* is_queued
    cdef int32_t first_queued
    cdef int32_t queued_count

    cdef double reweigh(self) noexcept nogil
    cdef void wake(self, int32_t v) noexcept nogil
    cdef bint descend(self, int32_t most_steps) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef Insertion best_insertion(self, int32_t v, bint must_fit) noexcept nogil
    cdef void insert(self, int32_t v, int32_t after) noexcept nogil
    cdef void remove(self, int32_t v) noexcept nogil

    cdef bint is_better(self, const Totals* totals) noexcept nogil
    cdef bint try_to_add(self, int32_t v) noexcept nogil
    cdef bint try_to_drop(self, int32_t v) noexcept nogil
    cdef bint try_exchanges(self, int32_t t2, bint forward) noexcept nogil
    cdef bint try_reversal(self, int32_t t1, int32_t t2, int32_t t3, bint forward) noexcept nogil
    cdef bint try_third_exchange(self, int32_t t1, int32_t t2, int32_t t3, int32_t t4,
                                 double gained, bint forward) noexcept nogil
