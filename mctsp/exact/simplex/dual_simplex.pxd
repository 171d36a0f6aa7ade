from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.factors cimport Factors
from mctsp.exact.simplex.program cimport Program


cpdef enum Outcome:
    OPTIMAL
    INFEASIBLE      # `multipliers` show it
    BELOW           # the watched variable fell under its cutoff
    UNFINISHED

ctypedef struct Breakpoint:
    int32_t variable
    double pull, slack


cdef class Simplex(Arena):
    cdef Program program
    cdef Factors factors
    cdef Control control
    cdef int32_t room
    # Per variable:
    cdef double* reduced    # NaN for a fixed column, until it is set free
    cdef double* side       # 1 at the lower bound, -1 at the upper, 0 if basic or fixed
    cdef double* pivot_row
    cdef Breakpoint* breakpoints
    cdef int32_t* live      # the columns that are basic or free to move
    cdef int32_t live_count
    cdef int64_t live_entries
    # Per row:
    cdef double* multipliers
    cdef double* column
    cdef double* moved
    cdef int32_t flips
    cdef int64_t staleness, saved_staleness     # the work that updates have added to solves
    cdef bint probing
    cdef double* saved
    cdef int32_t* saved_basis
    cdef int32_t saved_updates
    cdef readonly int64_t pivots
    cdef int64_t own_work
    cdef int64_t most_work  # at which `run` gives up

    cdef int64_t work(self) noexcept nogil
    cdef int32_t refresh(self) except -1 nogil
    cdef void price(self, const double* multipliers) noexcept nogil
    cdef void price_live(self) noexcept nogil
    cdef double times_column(self, const double* vector, int32_t variable) noexcept nogil
    cdef void list_live(self) noexcept nogil
    cdef void place(self) noexcept nogil
    cdef void add_column(self, double* vector, int32_t variable, double factor) noexcept nogil
    cdef int32_t run(self, int64_t pivots, int32_t watched, double cutoff) except -1 nogil
    cdef int32_t leaving_row(self) noexcept nogil
    cdef int32_t entering(self, double way, double excess) noexcept nogil
    cdef int32_t exchange(self, int32_t row, int32_t entering, double way) except -1 nogil
    cdef void explain(self, int32_t variable) noexcept nogil
    cdef int32_t begin_probes(self) except -1 nogil
    cdef void undo_probe(self) noexcept nogil
