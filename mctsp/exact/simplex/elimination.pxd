from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.program cimport Program, Term

ctypedef struct Line:   # a row or a column of the matrix that is left to eliminate
    int64_t start       # in `terms`
    int32_t length
    int32_t capacity
    int32_t count       # of its entries that are not eliminated; -1 once the line itself is
    # Its neighbours in the list of the rows, or the columns, with the same count; or -1.
    int32_t previous
    int32_t next


cdef class Elimination(Arena):
    cdef int32_t size       # the number of rows
    cdef int32_t dense_rows
    cdef Line* lines        # the rows, and from `size` on the columns
    # Per count, the first line in its list, or -1.
    cdef int32_t* row_lists
    cdef int32_t* column_lists
    # The entries of all lines.
    cdef Term* terms
    cdef int64_t used
    cdef int64_t capacity

    # Per row, during one step:
    cdef double* multiplier     # of the pivot row that is subtracted from it
    cdef int32_t* marks         # equal to `stamp` if it has an entry in the current column
    cdef int32_t stamp

    # The result of `choose_pivot`.
    cdef int32_t pivot_row
    cdef int32_t pivot_column
    cdef double pivot
    cdef double pivot_cost      # its Markowitz count, with a penalty in a dense row

    cdef int64_t work

    cdef int32_t load(self, Program program, const int32_t* variables, int32_t count
                      ) except -1 nogil
    cdef int32_t load_column(self, Program program, int32_t variable, Line* column) except -1 nogil
    cdef int32_t build_rows(self, int32_t column_count) except -1 nogil
    cdef int32_t reserve(self, int64_t more) except -1 nogil
    cdef int32_t append(self, int32_t line, int32_t index, double value) except -1 nogil
    cdef void set_count(self, int32_t line, int32_t count) noexcept nogil
    cdef bint choose_pivot(self) noexcept nogil
    cdef bint may_stop(self, int32_t tried, int32_t least_cost) noexcept nogil
    cdef void try_row(self, int32_t row) noexcept nogil
    cdef void try_column(self, int32_t column, int32_t only_row) noexcept nogil
    cdef int32_t eliminate_column(self, Term* lower) noexcept nogil
    cdef int32_t eliminate_row(self, const Term* lower, int32_t lower_length, Term* upper
                               ) except -1 nogil
    cdef double pop_pivot_row(self, Line* column) noexcept nogil
    cdef int32_t subtract(self, int32_t column, double factor, const Term* lower,
                          int32_t lower_length) except -1 nogil
