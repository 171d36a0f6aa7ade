"""The LU factors of a basis B, with updates in product form.

The variable of a row has the column -1 in that row and 0 elsewhere. So a basic row needs no
elimination, and its entries are read from the program.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

cdef enum:
    # Counted work, besides 1 per entry that a solve reads.
    STORE_WORK = 4      # per term of the factors
    SCATTER_WORK = 4    # per call
    GATHER_WORK = 2     # per call

cdef extern from *:
    const double NEGLIGIBLE "1e-14"     # a smaller value is taken for 0


@cython.final
cdef class Factors(Arena):
    """A basic variable takes the number of its pivot row, so no solve needs a permutation."""

    def __init__(self, Program program):
        cdef int32_t most_rows = program.first_column
        self.program = program
        self.elimination = Elimination(most_rows, program.dense_rows)
        self.basis = self.ints(most_rows, 0)
        self.columns = self.ints(most_rows, 0)
        self.row_of_column = self.ints(most_rows, 0)
        self.step_of_row = self.ints(most_rows, 0)
        self.scratch = <Term*>self.take(most_rows, sizeof(Term))
        self.lower = <Eta*>self.take(most_rows, sizeof(Eta))
        self.upper_rows = <Eta*>self.take(most_rows, sizeof(Eta))
        self.upper_columns = <Eta*>self.take(most_rows, sizeof(Eta))
        self.updates = <Eta*>self.take(MOST_UPDATES, sizeof(Eta))

    cdef int32_t reserve(self, int64_t more) except -1 nogil:
        """Makes room for so many more terms, which may move `terms`."""
        cdef int64_t needed = self.used + more
        if needed > self.capacity:
            self.terms = <Term*>self.resize(self.terms, 2 * needed, sizeof(Term))
            self.capacity = 2 * needed
        return 0

    cdef int32_t factor(self) except -1 nogil:
        """Factors the program's basic variables, and repairs them if they do not form a basis."""
        self.eliminate_columns()
        while self.complete_basis():
            self.eliminate_columns()
        self.renumber_upper_rows()
        self.build_upper_columns()
        self.list_basic_rows()
        self.locate_variables()
        self.fresh_size = self.used
        self.factoring_work = self.elimination.work + STORE_WORK * self.used
        self.work += STORE_WORK * self.used
        return 0

    cdef int32_t eliminate_columns(self) except -1 nogil:
        """Computes L and the rows of U. A basic column that gets no pivot leaves the basis."""
        cdef int32_t variable, row
        cdef int32_t count = 0
        for variable in range(self.program.first_column, self.program.column_end):
            if self.program.is_basic[variable] and count < self.program.row_count:
                self.columns[count] = variable
                self.row_of_column[count] = -1
                count += 1
            self.program.is_basic[variable] = False
        self.column_count = count
        for row in range(self.program.row_count):
            self.basis[row] = row
        self.used = 0
        self.lower_count = 0
        self.pivot_count = 0
        self.update_count = 0
        self.elimination.work = 0
        self.elimination.load(self.program, self.columns, count)
        while self.pivot_count < count and self.elimination.choose_pivot():
            self.take_pivot()
        self.work += self.elimination.work
        return 0

    cdef inline int32_t take_pivot(self) except -1 nogil:
        """Eliminates the chosen pivot, and stores its row of U and its column of L."""
        cdef int32_t row = self.elimination.pivot_row
        cdef int32_t column = self.elimination.pivot_column
        cdef int32_t lower_length, upper_length
        self.row_of_column[column] = row
        self.basis[row] = self.columns[column]
        self.program.is_basic[self.basis[row]] = True
        self.reserve(2 * self.program.row_count)
        lower_length = self.elimination.eliminate_column(self.scratch)
        upper_length = self.elimination.eliminate_row(
            self.scratch, lower_length, self.terms + self.used)
        self.upper_rows[self.pivot_count] = Eta(
            row, upper_length, self.used, 1 / self.elimination.pivot)
        self.pivot_count += 1
        self.used += upper_length
        if lower_length:
            memcpy(self.terms + self.used, self.scratch, lower_length * sizeof(Term))
            self.lower[self.lower_count] = Eta(row, lower_length, self.used, 1)
            self.lower_count += 1
            self.used += lower_length
        return 0

    cdef bint complete_basis(self) noexcept nogil:
        """Makes each row without a pivot basic, and returns whether that has changed any."""
        cdef int32_t row
        cdef bint is_changed = False
        for row in range(self.program.row_count):
            if self.basis[row] == row and not self.program.is_basic[row]:
                self.program.is_basic[row] = True
                is_changed = True
        return is_changed

    cdef void renumber_upper_rows(self) noexcept nogil:
        """Numbers U's entries by the pivot rows of their columns, and counts those per column."""
        cdef int32_t step, row, kept
        cdef int64_t at
        cdef Eta* upper_row
        for step in range(self.pivot_count):
            self.step_of_row[self.upper_rows[step].row] = step
            self.upper_columns[step] = self.upper_rows[step]
            self.upper_columns[step].length = 0
        for step in range(self.pivot_count):
            upper_row = self.upper_rows + step
            kept = 0
            for at in range(upper_row.start, upper_row.start + upper_row.length):
                row = self.row_of_column[self.terms[at].index]
                if row >= 0:
                    self.terms[upper_row.start + kept] = Term(row, self.terms[at].value)
                    self.upper_columns[self.step_of_row[row]].length += 1
                    kept += 1
            upper_row.length = kept

    cdef int32_t build_upper_columns(self) except -1 nogil:
        """Stores U by column too. Each column begins with its entries in the basic rows."""
        cdef int32_t step, variable, copied
        cdef int64_t at, start, end
        cdef const Eta* upper_row
        cdef Eta* column
        cdef const Term* term
        for step in range(self.pivot_count):
            column = self.upper_columns + step
            variable = self.basis[column.row]
            start = self.program.column_start[variable]
            end = self.program.column_start[variable + 1]
            self.reserve(column.length + end - start)
            column.start = self.used
            copied = 0
            for at in range(start, end):
                term = self.program.by_column + at
                if self.basis[term.index] == term.index:
                    self.terms[column.start + copied] = term[0]
                    copied += 1
            # Room is left for the entries that were counted, which the next loop fills in.
            self.used += copied + column.length
            column.length = copied
        for step in range(self.pivot_count):
            upper_row = self.upper_rows + step
            for at in range(upper_row.start, upper_row.start + upper_row.length):
                column = self.upper_columns + self.step_of_row[self.terms[at].index]
                self.terms[column.start + column.length] = Term(upper_row.row, self.terms[at].value)
                column.length += 1
        return 0

    cdef void list_basic_rows(self) noexcept nogil:
        """Appends the basic rows to `upper_rows`. In U, their pivots of -1 precede all others."""
        cdef int32_t row
        cdef int32_t step = self.pivot_count
        for row in range(self.program.row_count):
            if self.basis[row] == row:
                self.upper_rows[step] = Eta(row, 0, 0, -1)
                step += 1

    cdef int32_t locate_variables(self) except -1 nogil:
        """Fills `row_of_variable`."""
        cdef int32_t variable, column
        if self.variable_capacity < self.program.capacity:
            self.row_of_variable = <int32_t*>self.resize(
                self.row_of_variable, self.program.capacity, sizeof(int32_t))
            self.variable_capacity = self.program.capacity
        for variable in range(self.program.first_column, self.program.column_end):
            self.row_of_variable[variable] = -1
        for column in range(self.column_count):
            self.row_of_variable[self.columns[column]] = self.row_of_column[column]
        return 0

    cdef void solve(self, double* vector) noexcept nogil:
        """Replaces the vector by the x with B x = vector (FTRAN)."""
        cdef int64_t work = self.program.row_count + self.pivot_count
        cdef int32_t at, row
        cdef const Eta* eta
        cdef double value
        for at in range(self.lower_count):
            eta = self.lower + at
            if fabs(vector[eta.row]) > NEGLIGIBLE:
                scatter(vector, self.terms + eta.start, eta.length, vector[eta.row])
                work += SCATTER_WORK + eta.length
        for at in range(self.pivot_count - 1, -1, -1):
            work += substitute(vector, self.upper_columns + at, self.terms)
        for at in range(self.pivot_count, self.program.row_count):
            row = self.upper_rows[at].row
            vector[row] = -vector[row]
        for at in range(self.update_count):
            eta = self.updates + at
            value = vector[eta.row] * eta.inverse
            vector[eta.row] = value
            if fabs(value) > NEGLIGIBLE:
                scatter(vector, self.terms + eta.start, eta.length, value)
                work += eta.length
        self.work += work

    cdef void solve_transposed(self, double* vector) noexcept nogil:
        """Replaces the vector by the y with y B = vector (BTRAN)."""
        cdef int64_t work = self.program.row_count + self.used - self.fresh_size
        cdef int32_t at
        cdef const Eta* eta
        cdef double product
        for at in range(self.update_count - 1, -1, -1):
            eta = self.updates + at
            product = gather(vector, self.terms + eta.start, eta.length)
            vector[eta.row] = eta.inverse * (vector[eta.row] - product)
        for at in range(self.pivot_count, self.program.row_count):
            work += self.substitute_basic_row(vector, self.upper_rows[at].row)
        for at in range(self.pivot_count):
            work += substitute(vector, self.upper_rows + at, self.terms)
        for at in range(self.lower_count - 1, -1, -1):
            eta = self.lower + at
            vector[eta.row] -= gather(vector, self.terms + eta.start, eta.length)
            work += GATHER_WORK + eta.length
        self.work += work

    cdef inline int64_t substitute_basic_row(self, double* vector, int32_t row) noexcept nogil:
        """Does the step of a transposed solve for a basic row, and returns its work."""
        cdef double value = -vector[row]
        cdef int64_t at
        cdef int32_t pivot_row
        cdef const Term* term
        vector[row] = value
        if fabs(value) > NEGLIGIBLE:
            for at in range(self.program.row_start[row], self.program.row_start[row + 1]):
                term = self.program.by_row + at
                pivot_row = self.row_of_variable[term.index]
                if pivot_row >= 0:
                    vector[pivot_row] -= value * term.value
            return self.program.row_start[row + 1] - self.program.row_start[row]
        return 0

    cdef int32_t update(self, int32_t row, const double* column) except -1 nogil:
        """Replaces the basis's column for a row. `column` is the entering one, after `solve`."""
        cdef int32_t i
        cdef int32_t length = 0
        self.reserve(self.program.row_count)
        cdef Term* terms = self.terms + self.used
        for i in range(self.program.row_count):
            # This hot loop has no branch: a term that is not counted gets overwritten by the next.
            terms[length] = Term(i, column[i])
            length += (fabs(column[i]) > NEGLIGIBLE) & (i != row)
        self.updates[self.update_count] = Eta(row, length, self.used, 1 / column[row])
        self.update_count += 1
        self.used += length
        return 0

    cdef void undo_updates(self, int32_t kept) noexcept nogil:
        """Takes back all but the first `kept` updates."""
        if kept < self.update_count:
            self.used = self.updates[kept].start
            self.update_count = kept


cdef inline void scatter(double* vector, const Term* terms, int32_t length, double factor
                         ) noexcept nogil:
    """Subtracts a multiple of a sparse vector from a dense one."""
    cdef int32_t at
    for at in range(length):
        vector[terms[at].index] -= factor * terms[at].value


cdef inline double gather(const double* vector, const Term* terms, int32_t length) noexcept nogil:
    """The dot product of a dense and a sparse vector. Two sums let the additions overlap."""
    cdef int32_t at
    cdef double even = 0
    cdef double odd = 0
    for at in range(0, length - 1, 2):
        even += vector[terms[at].index] * terms[at].value
        odd += vector[terms[at + 1].index] * terms[at + 1].value
    if length % 2:
        even += vector[terms[length - 1].index] * terms[length - 1].value
    return even + odd


cdef inline int32_t substitute(double* vector, const Eta* eta, const Term* terms) noexcept nogil:
    """Does one step of a triangular solve, and returns its work."""
    cdef double value = vector[eta.row] * eta.inverse
    if fabs(value) > NEGLIGIBLE:
        vector[eta.row] = value
        scatter(vector, terms + eta.start, eta.length, value)
        return SCATTER_WORK + eta.length
    vector[eta.row] = 0
    return 0
