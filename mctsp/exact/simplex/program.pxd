from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct Entry:
    int32_t row, variable
    double value

ctypedef struct Term:
    int32_t index
    double value


cdef class Program(Arena):
    # Variable r < rows is the activity of row r. Columns are the variables from `first` to `end`.
    cdef readonly int32_t rows, first, end
    cdef int32_t room
    cdef int32_t dense_rows     # the first rows, which hold nearly every column
    cdef double* lower
    cdef double* upper
    cdef double* cost
    # The basis lives here, so that it follows the rows as they move.
    cdef double* value
    cdef double* steepness
    cdef int32_t* basic
    cdef Entry* entries
    cdef int64_t entry_count, entry_room
    cdef bint changed           # the two indexes below are out of date
    cdef int64_t* row_start
    cdef Term* by_row
    cdef int64_t* column_start  # by variable
    cdef Term* by_column

    cdef int32_t grow(self, int32_t room) except -1 nogil
    cdef int32_t new_row(self, double lower, double upper) noexcept nogil
    cdef int32_t new_column(self, double lower, double upper, double cost) except -1 nogil
    cdef int32_t put(self, int32_t row, int32_t variable, double value) except -1 nogil
    cdef void move_rows(self, const int32_t* destination) noexcept nogil
    cdef void index(self) noexcept nogil
