from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.elimination cimport Elimination
from mctsp.exact.simplex.program cimport Program, Term

ctypedef struct Pivot:
    int32_t row
    int32_t length
    int64_t start
    double inverse      # of the pivot


cdef class Factors(Arena):
    cdef Program program
    cdef Elimination elimination
    cdef int32_t* basis     # the variable that each row stands for
    cdef int32_t* columns
    cdef int32_t* row4column
    cdef int32_t* factored_at   # per column: its row before any update, or -1
    cdef int32_t located
    cdef Term* terms
    cdef Term* scratch
    cdef int64_t used, room
    cdef Pivot* lower
    cdef Pivot* upper_rows
    cdef Pivot* upper_columns
    cdef Pivot* updates
    cdef int32_t lowers, pivots, update_count
    cdef int64_t fresh_size, effort     # of the last factoring
    cdef int64_t work

    cdef int32_t factor(self) except -1 nogil
    cdef int32_t finish(self, int32_t count) except -1 nogil
    cdef int32_t reserve(self, int64_t more) except -1 nogil
    cdef void solve(self, double* vector) noexcept nogil
    cdef void solve_transposed(self, double* vector) noexcept nogil
    cdef int32_t update(self, int32_t row, const double* column) except -1 nogil
    cdef void forget(self, int32_t update_count) noexcept nogil


cdef enum:
    MOST_UPDATES = 160
