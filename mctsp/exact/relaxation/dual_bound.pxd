from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.inequalities cimport Inequalities, Tally
from mctsp.exact.simplex.program cimport Program
from mctsp.graph.graph cimport Gains

ctypedef struct PricedTally:
    Tally tally
    double price


cdef class DualBound(Arena):
    cdef Formulation formulation
    cdef Program program
    cdef Inequalities inequalities
    cdef Control control
    cdef const Gains* g
    cdef int32_t n

    # The results of `compute`. Every tour of the branch has
    #     weights . (its sum of clipped gains per criterion) <= bound.
    cdef double weights[2 * MAX_OBJECTIVES]
    cdef double bound
    cdef int32_t added_edges
    cdef double* edge_profits   # per edge that was in use before; 0 if negligible or fixed at 0
    cdef int32_t edge_capacity

    cdef const double* multipliers  # per row of the program
    # The prices of the vertices. In an undirected graph, the two are the same array.
    cdef double* tail_prices
    cdef double* head_prices

    # The sets that have a price, among which a passage counts as one.
    cdef int32_t set_count
    cdef int32_t set_capacity
    cdef double* set_prices
    cdef int32_t words              # for one bit per priced set
    cdef uint64_t* sets_of_vertex   # (n, words): the sets that hold each vertex
    cdef int32_t passage_count
    cdef uint64_t* passages_of_tail     # (n, words); NULL without rules of order
    cdef uint64_t* passages_of_head
    # Per vertex. No edge gets more from the sets than the sum of this at its two ends.
    cdef double* most_from_sets
    cdef double* loop_prices        # per vertex, from the sets whose witness it is; or NULL

    cdef PricedTally* tallies
    cdef int32_t tally_count

    # Per head, while the unused edges of one tail are priced:
    cdef double* weighted_gains     # with the prices of tallies
    cdef double* head_thresholds    # the head's part of what those must exceed to yield a profit

    # The bound is the compensated sum total + lost, plus an allowance for rounding.
    cdef double total
    cdef double lost
    cdef double magnitude           # the sum of its terms' absolute values
    cdef double cancelled           # the most that cancels inside the profits of a tour
    cdef double negligible          # profits up to this are left out of the sum
    cdef double largest_left_out

    cdef int64_t work

    cdef int32_t compute(self, const double* multipliers) except -1 nogil
    cdef void add_to_bound(self, double term) noexcept nogil
    cdef double most_cancelled(self) noexcept nogil

    cdef void take_weights(self) noexcept nogil
    cdef int32_t clear_sets(self) except -1 nogil
    cdef int32_t take_tallies(self) except -1 nogil
    cdef double take_inequalities(self) noexcept nogil
    cdef void take_set(self, int32_t index, double price) noexcept nogil
    cdef void take_passage(self, int32_t first_set, double price) noexcept nogil
    cdef void add_vertex_prices(self) noexcept nogil

    cdef double price_from_sets(self, int32_t u, int32_t v) noexcept nogil
    cdef double price_from_tallies(self, int32_t u, int32_t v) noexcept nogil
    cdef double price_from_ends_and_sets(self, int32_t u, int32_t v) noexcept nogil
    cdef int32_t price_used_edges(self) except -1 nogil
    cdef int32_t price_unused_edges(self) except -1 nogil
    cdef int32_t price_unused_at(self, int32_t u) except -1 nogil
    cdef void weigh_gains(self, int32_t u, int32_t first) noexcept nogil

    cdef double slack_at(self, const double* target) noexcept nogil
    cdef double surplus_of(self, double slack) noexcept nogil
    cdef as_cut(self)
    cdef as_dual(self)
    cdef tuple multipliers_and_clips(self)
