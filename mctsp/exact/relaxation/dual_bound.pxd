from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.inequalities cimport Tally
from mctsp.graph.graph cimport Gains

ctypedef struct PricedTally:
    Tally tally
    double price


cdef class DualBound(Arena):
    cdef Formulation form
    cdef Control control
    cdef const Gains* g
    cdef int32_t n
    # Every tour of the branch has  weights . (its sums of clipped gains) <= bound.
    cdef double weights[2 * MAX_OBJECTIVES]
    cdef double bound
    cdef const double* multipliers
    cdef double* leaving
    cdef double* entering
    cdef double* set_prices
    cdef int32_t sets, set_room, words
    cdef uint64_t* sets4vertex
    # Passages share `set_prices`. Per vertex, those that it is a tail of, and then a head of.
    cdef int32_t passages
    cdef uint64_t* passages4vertex
    cdef PricedTally* tallies
    cdef int32_t tally_count
    cdef double* ceilings   # per vertex: no edge gets more from the sets that hold it
    cdef double* profits
    cdef double* reduced    # per edge in use
    cdef int32_t edge_room
    cdef double total, lost, magnitude, cancelling, noise, small
    cdef int32_t added
    cdef int64_t work

    cdef int32_t check(self, const double* multipliers) except -1 nogil
    cdef double take_prices(self, const double* multipliers) except? -1 nogil
    cdef void take_passage(self, int32_t first_set, double price) noexcept nogil
    cdef double load(self, int32_t u, int32_t v) noexcept nogil
    cdef double tally_prices(self, int32_t u, int32_t v) noexcept nogil
    cdef void count(self, double profit) noexcept nogil
    cdef int32_t price_unused(self) except -1 nogil
    cdef void row_profits(self, int32_t u, int32_t first) noexcept nogil
    cdef double room_at(self, const double* target) noexcept nogil
    cdef double surplus_of(self, double room) noexcept nogil
    cdef as_cut(self)
    cdef as_dual(self)
