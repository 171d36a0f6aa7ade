from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.factors cimport Factors
from mctsp.exact.simplex.program cimport Program


cpdef enum Outcome:
    OPTIMAL
    INFEASIBLE      # `multipliers` hold a Farkas proof
    CUT_OFF         # the watched variable fell below its cutoff
    UNFINISHED      # pivots, work or time ran out

# A candidate of the ratio test. Its reduced cost changes sign after a step of slack / rate.
ctypedef struct Breakpoint:
    int32_t variable
    double rate     # the size of its entry in the pivot row
    double slack    # how far its reduced cost is from 0


cdef class Simplex(Arena):
    cdef Program program
    cdef Factors factors
    cdef Control control

    # Per variable:
    cdef int32_t capacity
    cdef double* reduced_cost   # NaN for a fixed column, until it is set free
    cdef double* side           # 1 at the lower bound, -1 at the upper, 0 if basic or fixed
    cdef double* pivot_row

    # Per row:
    cdef double* multipliers
    cdef double* pivot_column
    cdef double* scratch

    # The columns that are basic or free to move. Deep in a tree, most are neither.
    cdef int32_t* active
    cdef int32_t active_count
    cdef int64_t active_entries

    cdef Breakpoint* breakpoints
    cdef int32_t flip_count     # how many of the first breakpoints go to their other bound
    cdef int64_t update_work    # what the factors' updates have added to solves since `refactor`

    # A probe is a few pivots that are taken back, as in strong branching. It returns to this state.
    cdef bint is_probing
    cdef double* saved_reduced_cost
    cdef double* saved_side
    cdef double* saved_value
    cdef double* saved_steepness
    cdef int32_t* saved_basis
    cdef int32_t saved_update_count
    cdef int64_t saved_update_work

    cdef readonly int64_t pivots
    cdef int64_t own_work       # without that of the factors
    cdef int64_t most_work      # at which `run` gives up

    cdef int64_t work(self) noexcept nogil
    cdef int32_t run(self, int64_t most_pivots, int32_t watched, double cutoff) except -1 nogil
    cdef bint must_stop(self) noexcept nogil
    cdef bint should_refactor(self) noexcept nogil

    cdef int32_t grow(self, int32_t capacity) except -1 nogil
    cdef int32_t refactor(self) except -1 nogil
    cdef void compute_values(self) noexcept nogil
    cdef void list_active(self) noexcept nogil
    cdef void place(self, int32_t variable, double* right_side) noexcept nogil

    cdef void price(self) noexcept nogil
    cdef void compute_pivot_row(self, int32_t row) noexcept nogil
    cdef double dot_column(self, const double* vector, int32_t variable) noexcept nogil
    cdef void add_column(self, double* vector, int32_t variable, double factor) noexcept nogil

    cdef int32_t choose_leaving_row(self) noexcept nogil
    cdef int32_t list_breakpoints(self, double direction) noexcept nogil
    cdef int32_t choose_entering(self, double direction, double violation) noexcept nogil
    cdef int32_t exchange(self, int32_t row, int32_t entering, double direction) except -1 nogil
    cdef void flip_bounds(self) noexcept nogil
    cdef void take_dual_step(self, int32_t leaving, int32_t entering, double direction
                             ) noexcept nogil
    cdef void take_primal_step(self, int32_t row, int32_t entering, double bound) noexcept nogil

    cdef void find_multipliers_for(self, int32_t variable) noexcept nogil
    cdef int32_t begin_probes(self) except -1 nogil
    cdef void undo_probe(self) noexcept nogil
    cdef void end_probes(self) noexcept nogil
