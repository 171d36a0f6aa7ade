"""The LU factors of a basis, with updates in product form."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

cdef extern from *:
    const double NEGLIGIBLE "1e-14"


cdef inline void scatter(double* vector, const Term* terms, int32_t length, double factor
                         ) noexcept nogil:
    cdef int32_t at
    for at in range(length):
        vector[terms[at].index] -= factor * terms[at].value


cdef inline double gather(const double* vector, const Term* terms, int32_t length) noexcept nogil:
    cdef int32_t at
    cdef double even = 0, odd = 0
    for at in range(0, length - 1, 2):
        even += vector[terms[at].index] * terms[at].value
        odd += vector[terms[at + 1].index] * terms[at + 1].value
    if length & 1:
        even += vector[terms[length - 1].index] * terms[length - 1].value
    return even + odd


@cython.final
cdef class Factors(Arena):
    """A basic variable takes the number of its pivot row, so no solve needs a permutation."""

    def __init__(self, Program program):
        cdef int32_t rows = program.first
        self.program, self.elimination = program, Elimination(rows, program.dense_rows)
        self.basis, self.columns = self.ints(rows, 0), self.ints(rows, 0)
        self.row4column = self.ints(rows, 0)
        self.scratch = <Term*>self.take(rows, sizeof(Term))
        self.lower = <Pivot*>self.take(rows, sizeof(Pivot))
        self.upper_rows = <Pivot*>self.take(rows, sizeof(Pivot))
        self.upper_columns = <Pivot*>self.take(rows, sizeof(Pivot))
        self.updates = <Pivot*>self.take(MOST_UPDATES, sizeof(Pivot))

    cdef int32_t reserve(self, int64_t more) except -1 nogil:
        if self.used + more > self.room:
            self.terms = <Term*>self.resize(self.terms, 2 * (self.used + more), sizeof(Term))
            self.room = 2 * (self.used + more)
        return 0

    cdef int32_t factor(self) except -1 nogil:
        """Any set of basic variables will do: rows fill in for columns that are dependent."""
        cdef int32_t variable, row, lowers, uppers, count = 0
        self.elimination.work = 0
        for variable in range(self.program.first, self.program.end):
            if self.program.basic[variable] and count < self.program.rows:
                self.columns[count], self.row4column[count] = variable, -1
                count += 1
            self.program.basic[variable] = False
        for row in range(self.program.rows):
            self.basis[row] = row
        self.elimination.load(self.program, self.columns, count)
        self.used = self.lowers = self.pivots = self.update_count = 0
        while self.pivots < count and self.elimination.choose():
            row = self.elimination.pivot_row
            self.row4column[self.elimination.pivot_column] = row
            self.basis[row] = self.columns[self.elimination.pivot_column]
            self.program.basic[self.basis[row]] = True
            self.reserve(2 * self.program.rows)
            uppers = self.elimination.eliminate(self.scratch, &lowers, self.terms + self.used)
            self.upper_rows[self.pivots] = Pivot(row, uppers, self.used, 1 / self.elimination.pivot)
            self.pivots += 1
            self.used += uppers
            if lowers:
                memcpy(self.terms + self.used, self.scratch, lowers * sizeof(Term))
                self.lower[self.lowers] = Pivot(row, lowers, self.used, 1)
                self.lowers += 1
                self.used += lowers
        self.work += self.elimination.work
        cdef bint repaired = False
        for row in range(self.program.rows):
            if self.basis[row] == row and not self.program.basic[row]:
                self.program.basic[row] = repaired = True
        return self.factor() if repaired else self.finish(count)

    cdef int32_t finish(self, int32_t count) except -1 nogil:
        """Numbers U's entries by pivot row, stores it by column too, and adds the basic rows."""
        cdef int32_t stage, row, column, kept
        cdef int64_t at, first
        cdef Pivot* line
        cdef Pivot* target
        cdef const Term* term
        cdef int32_t* step4row = self.elimination.mark
        for stage in range(self.pivots):
            step4row[self.upper_rows[stage].row] = stage
            self.upper_columns[stage] = self.upper_rows[stage]
            self.upper_columns[stage].length = 0
        for stage in range(self.pivots):
            line, kept = self.upper_rows + stage, 0
            for at in range(line.start, line.start + line.length):
                row = self.row4column[self.terms[at].index]
                if row >= 0:
                    self.terms[line.start + kept] = Term(row, self.terms[at].value)
                    self.upper_columns[step4row[row]].length += 1
                    kept += 1
            line.length = kept
        for stage in range(self.pivots):
            target = self.upper_columns + stage
            column = self.basis[target.row]
            first = self.program.column_start[column]
            self.reserve(target.length + self.program.column_start[column + 1] - first)
            target.start, kept = self.used, 0
            for at in range(first, self.program.column_start[column + 1]):
                term = self.program.by_column + at
                if self.basis[term.index] == term.index:
                    self.terms[self.used + kept] = term[0]
                    kept += 1
            self.used += kept + target.length
            target.length = kept
        for stage in range(self.pivots):
            line = self.upper_rows + stage
            for at in range(line.start, line.start + line.length):
                target = self.upper_columns + step4row[self.terms[at].index]
                self.terms[target.start + target.length] = Term(line.row, self.terms[at].value)
                target.length += 1
        # A row whose activity is basic has the pivot -1, before all others.
        stage = self.pivots
        for row in range(self.program.rows):
            if self.basis[row] == row:
                self.upper_rows[stage] = Pivot(row, 0, 0, -1)
                stage += 1
        if self.located < self.program.room:
            self.factored_at = <int32_t*>self.resize(self.factored_at, self.program.room, 4)
            self.located = self.program.room
        for column in range(self.program.first, self.program.end):
            self.factored_at[column] = -1
        for stage in range(count):
            self.factored_at[self.columns[stage]] = self.row4column[stage]
        self.fresh_size, self.effort = self.used, self.elimination.work + 4 * self.used
        self.work += 4 * self.used
        return 0

    cdef void solve(self, double* vector) noexcept nogil:
        cdef int32_t at
        cdef int64_t work = self.program.rows + self.pivots
        cdef const Pivot* stage
        cdef double value
        for at in range(self.lowers):
            stage = self.lower + at
            if fabs(vector[stage.row]) > NEGLIGIBLE:
                scatter(vector, self.terms + stage.start, stage.length, vector[stage.row])
                work += 4 + stage.length
        for at in range(self.pivots - 1, -1, -1):
            work += substitute(vector, self.upper_columns + at, self.terms)
        for at in range(self.pivots, self.program.rows):
            vector[self.upper_rows[at].row] = -vector[self.upper_rows[at].row]
        for at in range(self.update_count):
            stage = self.updates + at
            value = vector[stage.row] = vector[stage.row] * stage.inverse
            if fabs(value) > NEGLIGIBLE:
                scatter(vector, self.terms + stage.start, stage.length, value)
                work += stage.length
        self.work += work

    cdef void solve_transposed(self, double* vector) noexcept nogil:
        cdef int32_t at, row
        cdef int64_t entry, work = self.program.rows + self.used - self.fresh_size
        cdef const Pivot* stage
        cdef const Term* term
        cdef double value
        for at in range(self.update_count - 1, -1, -1):
            stage = self.updates + at
            vector[stage.row] = stage.inverse * (
                vector[stage.row] - gather(vector, self.terms + stage.start, stage.length))
        for at in range(self.pivots, self.program.rows):
            row = self.upper_rows[at].row
            value = vector[row] = -vector[row]
            if fabs(value) > NEGLIGIBLE:
                for entry in range(self.program.row_start[row], self.program.row_start[row + 1]):
                    term = self.program.by_row + entry
                    if self.factored_at[term.index] >= 0:
                        vector[self.factored_at[term.index]] -= value * term.value
                work += self.program.row_start[row + 1] - self.program.row_start[row]
        for at in range(self.pivots):
            work += substitute(vector, self.upper_rows + at, self.terms)
        for at in range(self.lowers - 1, -1, -1):
            stage = self.lower + at
            vector[stage.row] -= gather(vector, self.terms + stage.start, stage.length)
            work += 2 + stage.length
        self.work += work

    cdef int32_t update(self, int32_t row, const double* column) except -1 nogil:
        """`column` is the entering one after `solve`."""
        cdef int32_t i, length = 0
        self.reserve(self.program.rows)
        cdef Term* terms = self.terms + self.used
        for i in range(self.program.rows):
            terms[length] = Term(i, column[i])
            length += (fabs(column[i]) > NEGLIGIBLE) & (i != row)
        self.updates[self.update_count] = Pivot(row, length, self.used, 1 / column[row])
        self.update_count += 1
        self.used += length
        return 0

    cdef void forget(self, int32_t update_count) noexcept nogil:
        """Takes back the updates after so many."""
        if update_count < self.update_count:
            self.used, self.update_count = self.updates[update_count].start, update_count


cdef inline int32_t substitute(double* vector, const Pivot* stage,
                               const Term* terms) noexcept nogil:
    """One pivot of a triangular solve. Returns its work."""
    cdef double value = vector[stage.row] * stage.inverse
    if fabs(value) > NEGLIGIBLE:
        vector[stage.row] = value
        scatter(vector, terms + stage.start, stage.length, value)
        return 4 + stage.length
    vector[stage.row] = 0
    return 0
