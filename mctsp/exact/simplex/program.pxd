from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct Entry:  # of a sparse matrix
    int32_t row
    int32_t variable
    double value

ctypedef struct Term:   # of a sparse vector
    int32_t index
    double value


cdef class Program(Arena):
    # Rows and columns are numbered together, as variables. Variable r < row_count is the activity
    # of row r. The columns are those from `first_column` up to `column_end`. The numbers in
    # between are reserved, so `first_column` is also the greatest possible number of rows.
    cdef int32_t row_count
    cdef int32_t first_column
    cdef int32_t column_end
    cdef int32_t dense_rows     # how many of the first rows have an entry in nearly every column

    # Per variable. The basis is kept here, so that it follows the rows when they move.
    cdef int32_t capacity
    cdef double* lower
    cdef double* upper
    cdef double* cost
    cdef double* value
    cdef double* steepness      # the dual steepest-edge weight of a basic variable
    cdef int32_t* is_basic

    # The matrix, in the order in which its entries were added.
    cdef Entry* entries
    cdef int64_t entry_count
    cdef int64_t entry_capacity

    # The same in compressed rows and columns, as `build_indexes` has left them.
    cdef bint is_changed        # whether they are out of date
    cdef int64_t* row_start
    cdef Term* by_row
    cdef int64_t* column_start  # per variable
    cdef Term* by_column

    cdef int32_t grow(self, int32_t capacity) except -1 nogil
    cdef void set_up(self, int32_t variable, double lower, double upper, double cost) noexcept nogil
    cdef int32_t add_row(self, double lower, double upper) noexcept nogil
    cdef int32_t add_column(self, double lower, double upper, double cost) except -1 nogil
    cdef int32_t add_entry(self, int32_t row, int32_t variable, double value) except -1 nogil
    cdef void move_rows(self, const int32_t* destination) noexcept nogil
    cdef void build_indexes(self) noexcept nogil
    cdef void count_entries(self) noexcept nogil
    cdef void distribute_entries(self) noexcept nogil


cdef inline bint is_row(Program program, int32_t variable) noexcept nogil:
    return variable < program.first_column


cdef inline bint is_free(Program program, int32_t variable) noexcept nogil:
    """Whether the bounds leave a variable more than one value."""
    return program.lower[variable] < program.upper[variable]


cdef inline int32_t column_count(Program program) noexcept nogil:
    return program.column_end - program.first_column
