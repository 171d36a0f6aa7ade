from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.elimination cimport Elimination
from mctsp.exact.simplex.program cimport Program, Term

cdef enum:
    MOST_UPDATES = 160  # before the basis has to be factored again

ctypedef struct Eta:    # one row or column of a factor
    int32_t row         # of its pivot
    int32_t length      # of its other entries, which lie in `terms`
    int64_t start
    double inverse      # of its pivot


cdef class Factors(Arena):
    cdef Program program
    cdef Elimination elimination
    cdef int32_t* basis             # per row, the basic variable that it stands for

    # The basic columns at the last factoring, numbered as in `elimination`.
    cdef int32_t column_count
    cdef int32_t* columns           # their variables
    cdef int32_t* row_of_column     # their pivot rows, or -1
    cdef int32_t* row_of_variable   # the same per variable of a column; -1 if it was not basic
    cdef int32_t variable_capacity
    cdef int32_t* step_of_row       # per pivot row, its position in U

    # The entries of all etas.
    cdef Term* terms
    cdef int64_t used
    cdef int64_t capacity
    cdef Term* scratch              # for one column of L

    cdef Eta* lower                 # the columns of L that are not empty
    cdef int32_t lower_count
    # U, in the order of the pivots. In `upper_rows`, the rows that are basic themselves follow.
    cdef Eta* upper_rows
    cdef Eta* upper_columns
    cdef int32_t pivot_count
    cdef Eta* updates
    cdef int32_t update_count

    cdef int64_t fresh_size         # `used` before any update
    cdef int64_t factoring_work     # of the last factoring
    cdef int64_t work

    cdef int32_t reserve(self, int64_t more) except -1 nogil
    cdef int32_t factor(self) except -1 nogil
    cdef int32_t eliminate_columns(self) except -1 nogil
    cdef int32_t take_pivot(self) except -1 nogil
    cdef bint complete_basis(self) noexcept nogil
    cdef void renumber_upper_rows(self) noexcept nogil
    cdef int32_t build_upper_columns(self) except -1 nogil
    cdef void list_basic_rows(self) noexcept nogil
    cdef int32_t locate_variables(self) except -1 nogil
    cdef void solve(self, double* vector) noexcept nogil
    cdef void solve_transposed(self, double* vector) noexcept nogil
    cdef int64_t substitute_basic_row(self, double* vector, int32_t row) noexcept nogil
    cdef int32_t update(self, int32_t row, const double* column) except -1 nogil
    cdef void undo_updates(self, int32_t kept) noexcept nogil
