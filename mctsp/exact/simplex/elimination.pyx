"""Sparse Gaussian elimination in Markowitz's order.

Columns hold the values. Rows hold only column numbers, and keep those of eliminated columns, so
that the program's dense rows cost no more than the others.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

cdef extern from *:
    const double THRESHOLD "0.1"
    const double SINGULAR "1e-9"


@cython.final
cdef class Elimination(Arena):

    def __init__(self, int32_t most_rows, int32_t dense_rows):
        self.dense_rows = dense_rows
        self.lines = <Line*>self.take(2 * most_rows, sizeof(Line))
        self.buckets = self.ints(2 * most_rows + 2, 0)
        self.multiplier, self.mark = self.doubles(most_rows, 0), self.ints(most_rows, 0)

    cdef int32_t load(self, Program program, const int32_t* variables, int32_t count
                      ) except -1 nogil:
        """Takes some columns, on the rows whose own activity is not basic."""
        cdef int32_t line, size = program.rows
        cdef int64_t at, first, last
        cdef Line* column
        cdef Line* row
        self.size, self.used, self.stamp = size, 0, 0
        memset(self.lines, 0, 2 * size * sizeof(Line))
        memset(self.mark, 0, size * sizeof(int32_t))
        memset(self.buckets, 255, (2 * size + 2) * sizeof(int32_t))
        for line in range(count):
            first = program.column_start[variables[line]]
            last = program.column_start[variables[line] + 1]
            self.reserve(last - first + 2)
            column = self.lines + size + line
            column.start = self.used
            for at in range(first, last):
                if not program.basic[program.by_column[at].index]:
                    self.terms[self.used] = program.by_column[at]
                    self.lines[program.by_column[at].index].room += 1
                    self.used += 1
            column.length = <int32_t>(self.used - column.start)
            column.room = column.length + 2
            self.used += 2
        self.reserve(self.used + 2 * size)
        for line in range(size):
            self.lines[line].start = self.used
            self.lines[line].room += 2
            self.used += self.lines[line].room
        for line in range(count):
            column = self.lines + size + line
            for at in range(column.start, column.start + column.length):
                row = self.lines + self.terms[at].index
                self.terms[row.start + row.length].index = line
                row.length += 1
        for line in range(2 * size):
            self.lines[line].count = -1
            if self.lines[line].length > 0:
                self.recount(line, self.lines[line].length)
        self.work += 3 * self.used
        return 0

    cdef int32_t reserve(self, int64_t more) except -1 nogil:
        if self.used + more > self.room:
            self.terms = <Term*>self.resize(self.terms, 2 * (self.used + more), sizeof(Term))
            self.room = 2 * (self.used + more)
        return 0

    cdef inline int32_t append(self, int32_t line, int32_t index, double value) except -1 nogil:
        cdef Line* target = self.lines + line
        if target.length == target.room:
            target.room = 2 * target.room + 2
            self.reserve(target.room)
            memcpy(self.terms + self.used, self.terms + target.start, target.length * sizeof(Term))
            target.start = self.used
            self.used += target.room
        self.terms[target.start + target.length] = Term(index, value)
        target.length += 1
        return 0

    cdef inline void recount(self, int32_t line, int32_t count) noexcept nogil:
        """Moves a line to the bucket of its new count; -1 takes it out."""
        cdef Line* moved = self.lines + line
        cdef int32_t side = line >= self.size
        if moved.count == count:
            return
        if moved.count >= 0:
            if moved.before >= 0:
                self.lines[moved.before].after = moved.after
            else:
                self.buckets[2 * moved.count + side] = moved.after
            if moved.after >= 0:
                self.lines[moved.after].before = moved.before
        moved.count = count
        if count >= 0:
            moved.before, moved.after = -1, self.buckets[2 * count + side]
            if moved.after >= 0:
                self.lines[moved.after].before = line
            self.buckets[2 * count + side] = line

    cdef bint choose(self) noexcept nogil:
        """Finds the next pivot. False if all that is left is about 0."""
        cdef int32_t count, line, column, tried = 0
        cdef int64_t at
        cdef const Line* row
        self.merit = INFINITY
        for count in range(1, self.size + 1):
            line = self.buckets[2 * count + 1]
            while line >= 0:
                self.weigh(line - self.size, -1)
                tried += 1
                if self.merit <= (count - 1) * (count - 1) or (tried > 3 and self.merit < 1e9):
                    return True
                line = self.lines[line].after
            line = self.buckets[2 * count]
            while line >= 0:
                row = self.lines + line
                for at in range(row.start, row.start + row.length):
                    column = self.terms[at].index
                    if self.lines[self.size + column].count > 0:
                        self.weigh(column, line)
                tried += 1
                if self.merit <= count * (count - 1) or (tried > 3 and self.merit < 1e9):
                    return True
                line = row.after
        return self.merit < INFINITY

    cdef inline void weigh(self, int32_t column, int32_t only_row) noexcept nogil:
        """Dense rows come last, and their larger entries do not count against the others."""
        cdef const Line* line = self.lines + self.size + column
        cdef const Term* terms = self.terms + line.start
        cdef double[2] largest = [SINGULAR, SINGULAR]
        cdef double merit
        cdef int32_t at, dense
        for at in range(line.length):
            dense = terms[at].index < self.dense_rows
            largest[dense] = max(largest[dense], fabs(terms[at].value))
        largest[1] = max(largest[0], largest[1])
        largest[0] = max(largest[0], 1e-4 * largest[1])
        for at in range(line.length):
            dense = terms[at].index < self.dense_rows
            if fabs(terms[at].value) > THRESHOLD * largest[dense] and (
                    only_row < 0 or terms[at].index == only_row):
                merit = (line.length - 1.0) * (self.lines[terms[at].index].count - 1 + 1e9 * dense)
                if merit < self.merit:
                    self.merit, self.pivot = merit, terms[at].value
                    self.pivot_row, self.pivot_column = terms[at].index, column
        self.work += 3 * line.length

    cdef int32_t eliminate(self, Term* lower, int32_t* lowers, Term* upper) except -1 nogil:
        """Writes the pivot's multipliers and the rest of its row, and returns that row's length."""
        cdef Line* line = self.lines + self.size + self.pivot_column
        cdef Term* terms = self.terms + line.start
        cdef int32_t at, i, row, column, count = 0, uppers = 0
        cdef double entry = 0
        self.recount(self.pivot_row, -1)
        self.recount(self.size + self.pivot_column, -1)
        for at in range(line.length):
            row = terms[at].index
            if row != self.pivot_row:
                lower[count] = Term(row, terms[at].value / self.pivot)
                self.multiplier[row] = lower[count].value
                self.recount(row, self.lines[row].count - 1)
                count += 1
        for i in range(self.lines[self.pivot_row].length):
            column = self.terms[self.lines[self.pivot_row].start + i].index
            line = self.lines + self.size + column
            if line.count < 0:
                continue
            terms, at = self.terms + line.start, 0
            while terms[at].index != self.pivot_row:
                at += 1
            entry = terms[at].value
            line.length -= 1
            terms[at] = terms[line.length]
            if fabs(entry) > 1e-14:
                upper[uppers] = Term(column, entry)
                uppers += 1
                self.stamp += 1
                if count:
                    for at in range(line.length):
                        row = terms[at].index
                        terms[at].value -= self.multiplier[row] * entry
                        self.mark[row] = self.stamp
                for at in range(count):
                    row = lower[at].index
                    if self.mark[row] != self.stamp:
                        self.append(self.size + column, row, -lower[at].value * entry)
                        self.append(row, column, 0)
                        self.recount(row, self.lines[row].count + 1)
            self.recount(self.size + column, line.length)
            self.work += 10 + 2 * (line.length + count)
        for at in range(count):
            self.multiplier[lower[at].index] = 0
        lowers[0] = count
        return uppers
