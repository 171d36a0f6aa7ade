"""A sparse linear program: maximise cost . x, with bounds on x and on the rows of A x.

All bounds are finite, so any basis is dual feasible once the other variables sit at the right
one. That lets one basis serve across branches, targets, new rows and new columns.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset


@cython.final
cdef class Program(Arena):

    def __init__(self, int32_t most_rows, int32_t dense_rows=0):
        self.first = self.end = most_rows
        self.dense_rows = dense_rows
        self.row_start = <int64_t*>self.take(most_rows + 2, sizeof(int64_t))
        self.grow(3 * most_rows)

    @staticmethod
    def of(matrix, row_bounds, bounds, costs):
        """Builds a program from a dense matrix, and a pair of bounds per row and column."""
        cdef Program program = Program(len(matrix))
        for lower, upper in row_bounds:
            program.new_row(lower, upper)
        for column, (lower, upper), cost in zip(np.transpose(matrix), bounds, costs):
            variable = program.new_column(lower, upper, cost)
            for row in np.flatnonzero(column):
                program.put(row, variable, column[row])
        return program

    @property
    def solution(self):
        return np.array([self.value[variable] for variable in range(self.first, self.end)])

    cdef int32_t grow(self, int32_t room) except -1 nogil:
        self.lower = <double*>self.resize(self.lower, room, sizeof(double))
        self.upper = <double*>self.resize(self.upper, room, sizeof(double))
        self.cost = <double*>self.resize(self.cost, room, sizeof(double))
        self.value = <double*>self.resize(self.value, room, sizeof(double))
        self.steepness = <double*>self.resize(self.steepness, room, sizeof(double))
        self.basic = <int32_t*>self.resize(self.basic, room, sizeof(int32_t))
        self.column_start = <int64_t*>self.resize(self.column_start, room + 2, sizeof(int64_t))
        self.room = room
        return 0

    cdef int32_t new_row(self, double lower, double upper) noexcept nogil:
        cdef int32_t row = self.rows
        self.lower[row], self.upper[row], self.cost[row] = lower, upper, 0
        self.value[row], self.steepness[row], self.basic[row] = lower, 1, True
        self.rows += 1
        self.changed = True
        return row

    cdef int32_t new_column(self, double lower, double upper, double cost) except -1 nogil:
        cdef int32_t variable = self.end
        if variable == self.room:
            self.grow(2 * self.room)
        self.lower[variable], self.upper[variable], self.cost[variable] = lower, upper, cost
        self.value[variable], self.steepness[variable], self.basic[variable] = lower, 1, False
        self.end += 1
        self.changed = True
        return variable

    cdef int32_t put(self, int32_t row, int32_t variable, double value) except -1 nogil:
        """Each entry is given at most once."""
        cdef int64_t room = 2 * self.entry_room + 4096
        if self.entry_count == self.entry_room:
            self.entries = <Entry*>self.resize(self.entries, room, sizeof(Entry))
            self.by_row = <Term*>self.resize(self.by_row, room, sizeof(Term))
            self.by_column = <Term*>self.resize(self.by_column, room, sizeof(Term))
            self.entry_room = room
        self.entries[self.entry_count] = Entry(row, variable, value)
        self.entry_count += 1
        return 0

    cdef void move_rows(self, const int32_t* destination) noexcept nogil:
        """Drops the rows whose destination is -1. The others keep their order."""
        cdef int32_t row, to, count = 0
        cdef int64_t at, kept = 0
        for row in range(self.rows):
            to = destination[row]
            if to >= 0:
                self.lower[to], self.upper[to] = self.lower[row], self.upper[row]
                self.cost[to], self.value[to] = self.cost[row], self.value[row]
                self.steepness[to], self.basic[to] = self.steepness[row], self.basic[row]
                count += 1
        for at in range(self.entry_count):
            self.entries[kept] = self.entries[at]
            self.entries[kept].row = destination[self.entries[at].row]
            kept += self.entries[kept].row >= 0
        self.rows, self.entry_count, self.changed = count, kept, True

    cdef void index(self) noexcept nogil:
        """Two counting sorts. A row's entries mostly come in runs, which spare its counter."""
        cdef int64_t* rows = self.row_start + 1
        cdef int64_t* columns = self.column_start + 1
        cdef const Entry* entries = self.entries
        cdef Term* by_row = self.by_row
        cdef Term* by_column = self.by_column
        cdef Entry entry
        cdef int64_t at, run = 0, count = self.entry_count
        cdef int32_t row = 0
        memset(self.row_start, 0, (self.rows + 2) * sizeof(int64_t))
        memset(self.column_start + self.first, 0, (self.end - self.first + 2) * sizeof(int64_t))
        for at in range(count):
            if entries[at].row != row:
                rows[row + 1] += at - run
                row, run = entries[at].row, at
            columns[entries[at].variable + 1] += 1
        if count:
            rows[row + 1] += count - run
        for at in range(self.rows):
            rows[at + 1] += rows[at]
        for at in range(self.first, self.end):
            columns[at + 1] += columns[at]
        row, run = 0, 0
        for at in range(count):
            entry = entries[at]
            if entry.row != row:
                rows[row] = run
                row, run = entry.row, rows[entry.row]
            by_row[run] = Term(entry.variable, entry.value)
            run += 1
            by_column[columns[entry.variable]] = Term(entry.row, entry.value)
            columns[entry.variable] += 1
        rows[row] = run
        self.changed = False
