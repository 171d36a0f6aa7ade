from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.simplex.program cimport Program, Term

ctypedef struct Line:   # a row or a column of what is left to eliminate
    int64_t start
    int32_t length, room
    int32_t count       # of live entries; -1 once it is eliminated
    int32_t before, after


cdef class Elimination(Arena):
    cdef int32_t size, dense_rows
    cdef Line* lines        # the rows, then the columns
    cdef int32_t* buckets   # per count: the first row, then the first column
    cdef Term* terms
    cdef int64_t used, room
    cdef double* multiplier
    cdef int32_t* mark
    cdef int32_t stamp
    cdef int64_t work
    cdef int32_t pivot_row, pivot_column
    cdef double pivot, merit

    cdef int32_t load(self, Program program, const int32_t* variables, int32_t count
                      ) except -1 nogil
    cdef bint choose(self) noexcept nogil
    cdef void weigh(self, int32_t column, int32_t only_row) noexcept nogil
    cdef int32_t eliminate(self, Term* lower, int32_t* lowers, Term* upper) except -1 nogil
    cdef int32_t append(self, int32_t line, int32_t index, double value) except -1 nogil
    cdef int32_t reserve(self, int64_t more) except -1 nogil
    cdef void recount(self, int32_t line, int32_t count) noexcept nogil
