"""The Pfaffian of a skew-symmetric matrix over the prime field, by elimination."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.exact.algebra.field cimport ONE, inverse, minus, plus, times


@cython.final
cdef class SkewMatrix(Arena):
    """A matrix of even size, and one more column that serves as the right side of an equation."""

    def __init__(self, int32_t size, Control control):
        self.size, self.control = size, control
        self.entries = <uint64_t*>self.take(<int64_t>size * (size + 1), 8)
        self.inverses, self.swapped = <uint64_t*>self.take(size, 8), <uint64_t*>self.take(size, 8)
        self.order = self.ints(size, 0)

    cdef void clear(self) noexcept nogil:
        cdef int32_t row
        memset(self.entries, 0, <int64_t>self.size * (self.size + 1) * 8)
        for row in range(self.size):
            self.order[row] = row

    cdef void put(self, int32_t row, int32_t column, uint64_t value) noexcept nogil:
        if row < column:
            row_at(self, row)[column] = value
        else:
            row_at(self, column)[row] = minus(0, value)

    cdef uint64_t eliminate(self) noexcept nogil:
        """Returns the Pfaffian, or 0 if the run ended. Each step clears a pair of columns."""
        cdef uint64_t pfaffian = ONE
        cdef uint64_t* upper
        cdef uint64_t* lower
        cdef int32_t first, second, pivot, row, size = self.size
        for first in range(0, size, 2):
            second = pivot = first + 1
            upper, lower = row_at(self, first), row_at(self, second)
            while pivot < size and upper[pivot] == 0:
                pivot += 1
            if pivot == size or self.control.over():
                return 0
            if pivot != second:
                self.swap(second, pivot)
                pfaffian = minus(0, pfaffian)
            pfaffian = times(pfaffian, upper[second])
            self.inverses[first] = inverse(upper[second])
            for row in range(second + 1, size):
                add_multiple(row_at(self, row), upper, times(lower[row], self.inverses[first]),
                             row + 1, size + 1)
                add_multiple(row_at(self, row), lower,
                             minus(0, times(upper[row], self.inverses[first])), row + 1, size + 1)
        return pfaffian

    cdef void solve(self, uint64_t* solution) noexcept nogil:
        """Finds the combination of columns that cancels the side, once a Pfaffian is not 0."""
        cdef uint64_t[2] sums
        cdef const uint64_t* row
        cdef int32_t first, side, column
        for first in range(self.size - 2, -1, -2):
            for side in range(2):
                row = row_at(self, first + side)
                sums[side] = row[self.size]
                for column in range(first + 2, self.size):
                    sums[side] = plus(sums[side], times(row[column], self.swapped[column]))
            self.swapped[first] = times(sums[1], self.inverses[first])
            self.swapped[first + 1] = minus(0, times(sums[0], self.inverses[first]))
        for column in range(self.size):
            solution[self.order[column]] = self.swapped[column]

    cdef void swap(self, int32_t first, int32_t second) noexcept nogil:
        """Swaps two rows and their columns. An entry that crosses the diagonal turns its sign."""
        cdef uint64_t* upper = row_at(self, first)
        cdef uint64_t* lower = row_at(self, second)
        cdef uint64_t* row
        cdef int32_t at
        for at in range(first):
            row = row_at(self, at)
            row[first], row[second] = row[second], row[first]
        for at in range(first + 1, second):
            row = row_at(self, at)
            upper[at], row[second] = minus(0, row[second]), minus(0, upper[at])
        upper[second] = minus(0, upper[second])
        for at in range(second + 1, self.size + 1):
            upper[at], lower[at] = lower[at], upper[at]
        self.order[first], self.order[second] = self.order[second], self.order[first]


cdef inline uint64_t* row_at(SkewMatrix matrix, int32_t row) noexcept nogil:
    return matrix.entries + <int64_t>row * (matrix.size + 1)


cdef inline void add_multiple(uint64_t* row, const uint64_t* other, uint64_t factor,
                              int32_t start, int32_t end) noexcept nogil:
    cdef int32_t at
    if factor != 0:  # half of the factors are, if the graph is directed
        for at in range(start, end):
            row[at] = plus(row[at], times(factor, other[at]))
