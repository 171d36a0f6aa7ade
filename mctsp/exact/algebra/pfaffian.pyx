"""The Pfaffian of a skew-symmetric matrix over the prime field, by elimination."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.exact.algebra.field cimport ONE, inverse, negated, plus, times


@cython.final
cdef class SkewMatrix(Arena):
    """A matrix of even size, and one more column that serves as the right side of an equation."""

    def __init__(self, int32_t size, Control control):
        self.size = size
        self.control = control
        self.entries = <uint64_t*>self.take(<int64_t>size * (size + 1), sizeof(uint64_t))
        self.pivot_inverses = <uint64_t*>self.take(size, sizeof(uint64_t))
        self.swapped_solution = <uint64_t*>self.take(size, sizeof(uint64_t))
        self.original_index = self.ints(size, 0)

    cdef void clear(self) noexcept nogil:
        cdef int32_t row
        memset(self.entries, 0, <int64_t>self.size * (self.size + 1) * sizeof(uint64_t))
        for row in range(self.size):
            self.original_index[row] = row

    cdef void put(self, int32_t row, int32_t column, uint64_t value) noexcept nogil:
        """Sets an entry, and with it the negated one across the diagonal."""
        if row < column:
            row_at(self, row)[column] = value
        else:
            row_at(self, column)[row] = negated(value)

    cdef uint64_t eliminate(self) noexcept nogil:
        """Clears two columns at a time. Returns the Pfaffian, or 0 if the run ended first."""
        cdef uint64_t pfaffian = ONE
        cdef int32_t size = self.size
        cdef const uint64_t* upper
        cdef int32_t first, second, pivot
        for first in range(0, size, 2):
            second = first + 1
            upper = row_at(self, first)
            pivot = second
            while pivot < size and upper[pivot] == 0:
                pivot += 1
            if pivot == size or self.control.over():
                return 0
            if pivot != second:
                self.swap(second, pivot)
                pfaffian = negated(pfaffian)
            pfaffian = times(pfaffian, upper[second])
            self.pivot_inverses[first] = inverse(upper[second])
            clear_columns(self, first)
        return pfaffian

    cdef void solve(self, uint64_t* solution) noexcept nogil:
        """Writes the x for which matrix * x + right side = 0, by back substitution.

        `eliminate` must have run, and returned a Pfaffian that is not 0.
        """
        cdef uint64_t upper_sum, lower_sum
        cdef int32_t first, column
        for first in range(self.size - 2, -1, -2):
            upper_sum = known_part(self, first, first + 2)
            lower_sum = known_part(self, first + 1, first + 2)
            self.swapped_solution[first] = times(lower_sum, self.pivot_inverses[first])
            self.swapped_solution[first + 1] = negated(times(upper_sum, self.pivot_inverses[first]))
        for column in range(self.size):
            solution[self.original_index[column]] = self.swapped_solution[column]

    cdef void swap(self, int32_t first, int32_t second) noexcept nogil:
        """Swaps two rows and their columns. An entry that crosses the diagonal is negated."""
        cdef uint64_t* upper = row_at(self, first)
        cdef uint64_t* lower = row_at(self, second)
        cdef int32_t* index = self.original_index
        cdef uint64_t* row
        cdef int32_t at
        for at in range(first):
            row = row_at(self, at)
            row[first], row[second] = row[second], row[first]
        for at in range(first + 1, second):
            row = row_at(self, at)
            upper[at], row[second] = negated(row[second]), negated(upper[at])
        upper[second] = negated(upper[second])
        for at in range(second + 1, self.size + 1):
            upper[at], lower[at] = lower[at], upper[at]
        index[first], index[second] = index[second], index[first]


cdef inline uint64_t* row_at(SkewMatrix matrix, int32_t row) noexcept nogil:
    return matrix.entries + <int64_t>row * (matrix.size + 1)


cdef inline void clear_columns(SkewMatrix matrix, int32_t first) noexcept nogil:
    """Adds multiples of a pair of rows to all later ones, which clears that pair of columns."""
    cdef const uint64_t* upper = row_at(matrix, first)
    cdef const uint64_t* lower = row_at(matrix, first + 1)
    cdef uint64_t pivot_inverse = matrix.pivot_inverses[first]
    cdef int32_t size = matrix.size
    cdef uint64_t upper_factor, lower_factor
    cdef int32_t row
    for row in range(first + 2, size):
        upper_factor = times(lower[row], pivot_inverse)
        lower_factor = negated(times(upper[row], pivot_inverse))
        add_multiple(row_at(matrix, row), upper, upper_factor, row + 1, size + 1)
        add_multiple(row_at(matrix, row), lower, lower_factor, row + 1, size + 1)


cdef inline void add_multiple(uint64_t* row, const uint64_t* other, uint64_t factor,
                              int32_t start, int32_t end) noexcept nogil:
    cdef int32_t at
    if factor == 0:  # Half of the factors are 0 if the graph is directed.
        return
    for at in range(start, end):
        row[at] = plus(row[at], times(factor, other[at]))


cdef inline uint64_t known_part(SkewMatrix matrix, int32_t row, int32_t start) noexcept nogil:
    """A row's right side, plus its product with the solution in the columns from `start` on."""
    cdef const uint64_t* entries = row_at(matrix, row)
    cdef uint64_t total = entries[matrix.size]
    cdef int32_t column
    for column in range(start, matrix.size):
        total = plus(total, times(entries[column], matrix.swapped_solution[column]))
    return total
