"""Sparse Gaussian elimination, with Markowitz's choice of pivots.

Only the columns hold values. A row holds the numbers of its columns, and keeps those of eliminated
ones, so that the program's dense rows cost no more than the others.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

cdef enum:
    ANY_ROW = -1
    SPARE_TERMS = 2     # per line, so that a little fill-in does not move it
    LINES_TO_TRY = 4    # after which the best pivot so far is taken

    # Counted work.
    LOAD_WORK = 3       # per term
    SEARCH_WORK = 3     # per entry that is considered as a pivot
    COLUMN_WORK = 10    # per column of the pivot row
    SUBTRACT_WORK = 2   # per entry of such a column, and of the pivot column

cdef extern from *:
    const double PIVOT_THRESHOLD "0.1"  # the least share of its column's largest entry
    const double SINGULAR "1e-9"        # a column counts as having an entry at least this large
    const double NEGLIGIBLE "1e-14"     # a smaller entry is left out of U
    # For a pivot in a sparse row, the entries of dense rows count with this share of their size.
    const double DENSE_SHARE "1e-4"
    const double DENSE_PENALTY "1e9"    # on a dense row's count, so that it is eliminated last


@cython.final
cdef class Elimination(Arena):
    """After `load`, a step is `choose_pivot`, `eliminate_column` and `eliminate_row`."""

    def __init__(self, int32_t most_rows, int32_t dense_rows):
        self.dense_rows = dense_rows
        self.lines = <Line*>self.take(2 * most_rows, sizeof(Line))
        self.row_lists = self.ints(most_rows + 1, 0)
        self.column_lists = self.ints(most_rows + 1, 0)
        self.multiplier = self.doubles(most_rows, 0)
        self.marks = self.ints(most_rows, 0)

    cdef int32_t load(self, Program program, const int32_t* variables, int32_t count
                      ) except -1 nogil:
        """Starts on the columns of these variables, without the rows that are basic themselves."""
        cdef int32_t size = program.row_count
        cdef int32_t at, line
        self.size = size
        self.used = 0
        self.stamp = 0
        memset(self.lines, 0, 2 * size * sizeof(Line))
        memset(self.marks, 0, size * sizeof(int32_t))
        for at in range(size + 1):
            self.row_lists[at] = -1
            self.column_lists[at] = -1
        for at in range(count):
            self.load_column(program, variables[at], self.lines + size + at)
        self.build_rows(count)
        for line in range(2 * size):
            self.lines[line].count = -1
            if self.lines[line].length > 0:
                self.set_count(line, self.lines[line].length)
        self.work += LOAD_WORK * self.used
        return 0

    cdef inline int32_t load_column(self, Program program, int32_t variable, Line* column
                                    ) except -1 nogil:
        """Copies a variable's entries, and counts each one in the capacity of its row."""
        cdef int64_t start = program.column_start[variable]
        cdef int64_t end = program.column_start[variable + 1]
        cdef int64_t at
        cdef int32_t row
        self.reserve(end - start + SPARE_TERMS)
        column.start = self.used
        for at in range(start, end):
            row = program.by_column[at].index
            if not program.is_basic[row]:
                self.terms[self.used] = program.by_column[at]
                self.lines[row].capacity += 1
                self.used += 1
        column.length = <int32_t>(self.used - column.start)
        column.capacity = column.length + SPARE_TERMS
        self.used += SPARE_TERMS
        return 0

    cdef int32_t build_rows(self, int32_t column_count) except -1 nogil:
        """Lists in each row the columns that have an entry in it."""
        cdef int32_t line, number
        cdef int64_t at
        cdef const Line* column
        cdef Line* row
        self.reserve(self.used + SPARE_TERMS * self.size)
        for line in range(self.size):
            row = self.lines + line
            row.start = self.used
            row.capacity += SPARE_TERMS
            self.used += row.capacity
        for number in range(column_count):
            column = self.lines + self.size + number
            for at in range(column.start, column.start + column.length):
                row = self.lines + self.terms[at].index
                self.terms[row.start + row.length].index = number
                row.length += 1
        return 0

    cdef int32_t reserve(self, int64_t more) except -1 nogil:
        """Makes room for so many more terms, which may move `terms`."""
        cdef int64_t needed = self.used + more
        if needed > self.capacity:
            self.terms = <Term*>self.resize(self.terms, 2 * needed, sizeof(Term))
            self.capacity = 2 * needed
        return 0

    cdef inline int32_t append(self, int32_t line, int32_t index, double value) except -1 nogil:
        """Adds a term to a line. A full line first moves to the end of `terms`."""
        cdef Line* growing = self.lines + line
        if growing.length == growing.capacity:
            growing.capacity = 2 * growing.capacity + SPARE_TERMS
            self.reserve(growing.capacity)
            memcpy(self.terms + self.used, self.terms + growing.start,
                   growing.length * sizeof(Term))
            growing.start = self.used
            self.used += growing.capacity
        self.terms[growing.start + growing.length] = Term(index, value)
        growing.length += 1
        return 0

    cdef inline void set_count(self, int32_t line, int32_t count) noexcept nogil:
        """Moves a line to the list for its new count. The count -1 takes it out of all lists."""
        cdef Line* moved = self.lines + line
        cdef int32_t* lists = self.row_lists if line < self.size else self.column_lists
        if moved.count == count:
            return
        if moved.count >= 0:
            if moved.previous >= 0:
                self.lines[moved.previous].next = moved.next
            else:
                lists[moved.count] = moved.next
            if moved.next >= 0:
                self.lines[moved.next].previous = moved.previous
        moved.count = count
        if count >= 0:
            moved.previous = -1
            moved.next = lists[count]
            if moved.next >= 0:
                self.lines[moved.next].previous = line
            lists[count] = line

    cdef bint choose_pivot(self) noexcept nogil:
        """Searches the shortest lines for a pivot. Returns False if all that is left is about 0."""
        cdef int32_t count, line
        cdef int32_t tried = 0
        self.pivot_cost = INFINITY
        for count in range(1, self.size + 1):
            line = self.column_lists[count]
            while line >= 0:
                self.try_column(line - self.size, ANY_ROW)
                tried += 1
                if self.may_stop(tried, (count - 1) * (count - 1)):
                    return True
                line = self.lines[line].next
            line = self.row_lists[count]
            while line >= 0:
                self.try_row(line)
                tried += 1
                if self.may_stop(tried, count * (count - 1)):
                    return True
                line = self.lines[line].next
        return self.pivot_cost < INFINITY

    cdef inline bint may_stop(self, int32_t tried, int32_t least_cost) noexcept nogil:
        """Whether the best pivot so far will do, if no untried one costs less than `least_cost`."""
        if self.pivot_cost <= least_cost:
            return True
        return tried >= LINES_TO_TRY and self.pivot_cost < DENSE_PENALTY

    cdef inline void try_row(self, int32_t row) noexcept nogil:
        """Takes the cheapest stable entry of a row as the pivot, if it beats the best so far."""
        cdef const Line* line = self.lines + row
        cdef int64_t at
        cdef int32_t column
        for at in range(line.start, line.start + line.length):
            column = self.terms[at].index
            if self.lines[self.size + column].count > 0:
                self.try_column(column, row)

    cdef inline void try_column(self, int32_t column, int32_t only_row) noexcept nogil:
        """Takes the cheapest stable entry of a column as the pivot, if it beats the best so far.

        Dense rows are eliminated last, so their larger entries must not rule out the others.
        """
        cdef const Line* line = self.lines + self.size + column
        cdef const Term* terms = self.terms + line.start
        cdef double sparse_scale = SINGULAR
        cdef double dense_scale = SINGULAR
        cdef double scale, others_in_row, cost
        cdef int32_t at, row
        for at in range(line.length):
            if terms[at].index < self.dense_rows:
                dense_scale = max(dense_scale, fabs(terms[at].value))
            else:
                sparse_scale = max(sparse_scale, fabs(terms[at].value))
        dense_scale = max(sparse_scale, dense_scale)
        sparse_scale = max(sparse_scale, DENSE_SHARE * dense_scale)
        for at in range(line.length):
            row = terms[at].index
            if only_row != ANY_ROW and row != only_row:
                continue
            scale = sparse_scale
            others_in_row = self.lines[row].count - 1
            if row < self.dense_rows:
                scale = dense_scale
                others_in_row += DENSE_PENALTY
            cost = (line.length - 1.0) * others_in_row
            if fabs(terms[at].value) > PIVOT_THRESHOLD * scale and cost < self.pivot_cost:
                self.pivot_cost = cost
                self.pivot = terms[at].value
                self.pivot_row = row
                self.pivot_column = column
        self.work += SEARCH_WORK * line.length

    cdef int32_t eliminate_column(self, Term* lower) noexcept nogil:
        """Writes the pivot's column of L into `lower`, and returns its length."""
        cdef const Line* column = self.lines + self.size + self.pivot_column
        cdef const Term* terms = self.terms + column.start
        cdef int32_t at, row
        cdef int32_t length = 0
        self.set_count(self.pivot_row, -1)
        self.set_count(self.size + self.pivot_column, -1)
        for at in range(column.length):
            row = terms[at].index
            if row != self.pivot_row:
                self.multiplier[row] = terms[at].value / self.pivot
                lower[length] = Term(row, self.multiplier[row])
                length += 1
                self.set_count(row, self.lines[row].count - 1)
        return length

    cdef int32_t eliminate_row(self, const Term* lower, int32_t lower_length, Term* upper
                               ) except -1 nogil:
        """Subtracts multiples of the pivot row from the rows in `lower`.

        Writes the pivot's row of U into `upper`, and returns its length.
        """
        cdef const Line* row = self.lines + self.pivot_row
        cdef Line* line
        cdef int32_t at, column
        cdef double entry
        cdef int32_t length = 0
        for at in range(row.length):
            column = self.terms[row.start + at].index
            line = self.lines + self.size + column
            if line.count < 0:
                continue
            entry = self.pop_pivot_row(line)
            if fabs(entry) > NEGLIGIBLE:
                upper[length] = Term(column, entry)
                length += 1
                if lower_length:
                    self.subtract(column, entry, lower, lower_length)
            self.set_count(self.size + column, line.length)
            self.work += COLUMN_WORK + SUBTRACT_WORK * (line.length + lower_length)
        for at in range(lower_length):
            self.multiplier[lower[at].index] = 0
        return length

    cdef inline double pop_pivot_row(self, Line* column) noexcept nogil:
        """Removes a column's entry in the pivot row, and returns its value."""
        cdef Term* terms = self.terms + column.start
        cdef int32_t at = 0
        while terms[at].index != self.pivot_row:
            at += 1
        cdef double value = terms[at].value
        column.length -= 1
        terms[at] = terms[column.length]
        return value

    cdef inline int32_t subtract(self, int32_t column, double factor, const Term* lower,
                                 int32_t lower_length) except -1 nogil:
        """Subtracts `factor` times `lower` from a column, which gets new entries where needed."""
        cdef const Line* line = self.lines + self.size + column
        cdef Term* terms = self.terms + line.start
        cdef int32_t at, row
        self.stamp += 1
        for at in range(line.length):
            row = terms[at].index
            terms[at].value -= self.multiplier[row] * factor
            self.marks[row] = self.stamp
        for at in range(lower_length):
            row = lower[at].index
            if self.marks[row] != self.stamp:
                self.append(self.size + column, row, -lower[at].value * factor)
                self.append(row, column, 0)
                self.set_count(row, self.lines[row].count + 1)
        return 0
