"""A sparse linear program: maximise cost . x, with bounds on x and on the rows of A x.

All bounds are finite, so any basis is dual feasible once each nonbasic variable sits at the bound
that its reduced cost favours. That lets one basis serve across branches, targets, new rows and new
columns.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

cdef enum:
    # The sizes of the first allocations.
    FIRST_VARIABLES_PER_ROW = 3
    FIRST_ENTRIES = 4096


@cython.final
cdef class Program(Arena):

    def __init__(self, int32_t most_rows, int32_t dense_rows=0):
        self.first_column = most_rows
        self.column_end = most_rows
        self.dense_rows = dense_rows
        self.row_start = <int64_t*>self.take(most_rows + 2, sizeof(int64_t))
        self.grow(FIRST_VARIABLES_PER_ROW * most_rows)

    @staticmethod
    def from_dense(matrix, row_bounds, bounds, costs):
        """Builds a program from a dense matrix, and a pair of bounds per row and column."""
        cdef Program program = Program(len(matrix))
        for lower, upper in row_bounds:
            program.add_row(lower, upper)
        for column, (lower, upper), cost in zip(np.transpose(matrix), bounds, costs):
            variable = program.add_column(lower, upper, cost)
            for row in np.flatnonzero(column):
                program.add_entry(row, variable, column[row])
        return program

    @property
    def solution(self):
        """The current value of each column."""
        columns = range(self.first_column, self.column_end)
        return np.array([self.value[variable] for variable in columns])

    cdef int32_t grow(self, int32_t capacity) except -1 nogil:
        self.lower = <double*>self.resize(self.lower, capacity, sizeof(double))
        self.upper = <double*>self.resize(self.upper, capacity, sizeof(double))
        self.cost = <double*>self.resize(self.cost, capacity, sizeof(double))
        self.value = <double*>self.resize(self.value, capacity, sizeof(double))
        self.steepness = <double*>self.resize(self.steepness, capacity, sizeof(double))
        self.is_basic = <int32_t*>self.resize(self.is_basic, capacity, sizeof(int32_t))
        self.column_start = <int64_t*>self.resize(self.column_start, capacity + 2, sizeof(int64_t))
        self.capacity = capacity
        return 0

    cdef inline void set_up(self, int32_t variable, double lower, double upper, double cost
                            ) noexcept nogil:
        self.lower[variable] = lower
        self.upper[variable] = upper
        self.cost[variable] = cost
        self.value[variable] = lower
        self.steepness[variable] = 1
        self.is_changed = True

    cdef int32_t add_row(self, double lower, double upper) noexcept nogil:
        """Returns a new, basic row. The caller has to check that there is room for it."""
        cdef int32_t row = self.row_count
        self.set_up(row, lower, upper, 0)
        self.is_basic[row] = True
        self.row_count += 1
        return row

    cdef int32_t add_column(self, double lower, double upper, double cost) except -1 nogil:
        """Returns the variable of a new, nonbasic column."""
        cdef int32_t variable = self.column_end
        if variable == self.capacity:
            self.grow(2 * self.capacity)
        self.set_up(variable, lower, upper, cost)
        self.is_basic[variable] = False
        self.column_end += 1
        return variable

    cdef int32_t add_entry(self, int32_t row, int32_t variable, double value) except -1 nogil:
        """Sets an entry of a new row or column. No entry may be given twice."""
        cdef int64_t capacity
        if self.entry_count == self.entry_capacity:
            capacity = 2 * self.entry_capacity + FIRST_ENTRIES
            self.entries = <Entry*>self.resize(self.entries, capacity, sizeof(Entry))
            self.by_row = <Term*>self.resize(self.by_row, capacity, sizeof(Term))
            self.by_column = <Term*>self.resize(self.by_column, capacity, sizeof(Term))
            self.entry_capacity = capacity
        self.entries[self.entry_count] = Entry(row, variable, value)
        self.entry_count += 1
        return 0

    cdef void move_rows(self, const int32_t* destination) noexcept nogil:
        """Drops the rows whose destination is -1. The others must keep their order."""
        cdef int32_t row, new_row
        cdef int64_t at
        cdef int32_t kept_rows = 0
        cdef int64_t kept_entries = 0
        for row in range(self.row_count):
            new_row = destination[row]
            if new_row >= 0:
                self.lower[new_row] = self.lower[row]
                self.upper[new_row] = self.upper[row]
                self.cost[new_row] = self.cost[row]
                self.value[new_row] = self.value[row]
                self.steepness[new_row] = self.steepness[row]
                self.is_basic[new_row] = self.is_basic[row]
                kept_rows += 1
        for at in range(self.entry_count):
            new_row = destination[self.entries[at].row]
            if new_row >= 0:
                self.entries[kept_entries] = self.entries[at]
                self.entries[kept_entries].row = new_row
                kept_entries += 1
        self.row_count = kept_rows
        self.entry_count = kept_entries
        self.is_changed = True

    cdef void build_indexes(self) noexcept nogil:
        """Sorts the entries into `by_row` and `by_column`, by two counting sorts at once.

        Most entries follow one of the same row, so a row's counter is touched only once per run.
        """
        cdef int32_t row, variable
        self.count_entries()
        for row in range(self.row_count):
            self.row_start[row + 2] += self.row_start[row + 1]
        for variable in range(self.first_column, self.column_end):
            self.column_start[variable + 2] += self.column_start[variable + 1]
        self.distribute_entries()
        self.is_changed = False

    cdef void count_entries(self) noexcept nogil:
        """Writes the length of row or column i at position i + 2 of its array of starts."""
        cdef int64_t* row_length = self.row_start + 2
        cdef int64_t* column_length = self.column_start + 2
        cdef const Entry* entries = self.entries
        cdef int64_t at
        cdef int64_t run_start = 0
        cdef int32_t row = 0
        memset(self.row_start, 0, (self.row_count + 2) * sizeof(int64_t))
        memset(self.column_start + self.first_column, 0, (column_count(self) + 2) * sizeof(int64_t))
        for at in range(self.entry_count):
            if entries[at].row != row:
                row_length[row] += at - run_start
                row = entries[at].row
                run_start = at
            column_length[entries[at].variable] += 1
        if self.entry_count:
            row_length[row] += self.entry_count - run_start

    cdef void distribute_entries(self) noexcept nogil:
        """Copies each entry into its row and its column.

        Position i + 1 of an array of starts serves as the cursor of row or column i. It begins at
        the start of i, and so it ends at the start of i + 1.
        """
        cdef int64_t* row_cursor = self.row_start + 1
        cdef int64_t* column_cursor = self.column_start + 1
        cdef const Entry* entries = self.entries
        cdef Term* by_row = self.by_row
        cdef Term* by_column = self.by_column
        cdef Entry entry
        cdef int64_t at
        cdef int32_t row = 0
        cdef int64_t cursor = 0     # stands in for `row_cursor[row]` during a run
        for at in range(self.entry_count):
            entry = entries[at]
            if entry.row != row:
                row_cursor[row] = cursor
                row = entry.row
                cursor = row_cursor[row]
            by_row[cursor] = Term(entry.variable, entry.value)
            cursor += 1
            by_column[column_cursor[entry.variable]] = Term(entry.row, entry.value)
            column_cursor[entry.variable] += 1
        row_cursor[row] = cursor
