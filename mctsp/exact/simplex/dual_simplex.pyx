"""The dual simplex method, with steepest edges and a ratio test that flips bounds.

Nothing that it computes is trusted: a fault here costs time, and no proof.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memset

from mctsp.exact.simplex.factors cimport MOST_UPDATES
from mctsp.exact.simplex.program cimport Term

cdef extern from *:
    const double PRIMAL_TOLERANCE "1e-8"
    const double DUAL_TOLERANCE "1e-10"
    const double LEAST_PIVOT "1e-7"


@cython.final
cdef class Simplex(Arena):

    def __init__(self, Program program, Control control):
        self.program, self.control, self.factors = program, control, Factors(program)
        self.multipliers = self.doubles(program.first, 0)
        self.column, self.moved = self.doubles(program.first, 0), self.doubles(program.first, 0)
        self.saved_basis = self.ints(program.first, 0)
        self.most_work = INT64_MAX

    def solve(self):
        return Outcome(self.run(INT64_MAX, 0, -INFINITY))

    cdef int64_t work(self) noexcept nogil:
        return self.own_work + self.factors.work

    cdef int32_t refresh(self) except -1 nogil:
        """Factors the basis, and computes the reduced costs anew."""
        cdef int32_t v, room = self.program.room
        if self.room < room:
            self.reduced = <double*>self.resize(self.reduced, room, sizeof(double))
            self.side = <double*>self.resize(self.side, room, sizeof(double))
            self.pivot_row = <double*>self.resize(self.pivot_row, room, sizeof(double))
            self.breakpoints = <Breakpoint*>self.resize(self.breakpoints, room, sizeof(Breakpoint))
            self.live = <int32_t*>self.resize(self.live, room, sizeof(int32_t))
            self.saved = <double*>self.resize(self.saved, 3 * <int64_t>room, sizeof(double))
            self.room = room
        if self.program.changed:
            self.program.index()
            self.own_work += 6 * self.program.entry_count
        self.factors.factor()
        self.staleness = 0
        for v in range(self.program.rows):
            self.multipliers[v] = self.program.cost[self.factors.basis[v]]
        self.factors.solve_transposed(self.multipliers)
        self.price(self.multipliers)
        for v in range(self.program.rows):
            self.reduced[v] = self.program.cost[v] - self.pivot_row[v]
        for v in range(self.program.first, self.program.end):
            self.reduced[v] = self.program.cost[v] - self.pivot_row[v]
        return 0

    cdef void price(self, const double* multipliers) noexcept nogil:
        """Sets `pivot_row` to the multipliers times each variable's column."""
        cdef double* sums = self.pivot_row
        cdef const Term* terms = self.program.by_row
        cdef const int64_t* start = self.program.row_start
        cdef int32_t row, columns = self.program.end - self.program.first
        cdef int64_t at, work = 3 * columns
        cdef double factor
        memset(sums + self.program.first, 0, columns * sizeof(double))
        for row in range(self.program.rows):
            factor = multipliers[row]
            sums[row] = -factor
            if fabs(factor) > 1e-13:
                for at in range(start[row], start[row + 1]):
                    sums[terms[at].index] += factor * terms[at].value
                work += 6 + start[row + 1] - start[row]
        self.own_work += work

    cdef void price_live(self) noexcept nogil:
        """As `price`, but may skip the fixed columns. Deep in a tree, they are most."""
        cdef const int64_t* start = self.program.row_start
        cdef int64_t by_rows = self.program.end - self.program.first
        cdef int32_t at
        for at in range(self.program.rows):
            self.pivot_row[at] = -self.multipliers[at]
            by_rows += (start[at + 1] - start[at]) * (fabs(self.multipliers[at]) > 1e-13)
        if by_rows < self.live_entries + 4 * self.live_count:
            self.price(self.multipliers)
            return
        for at in range(self.live_count):
            self.pivot_row[self.live[at]] = self.times_column(self.multipliers, self.live[at])
        self.own_work += self.live_entries + 6 * self.live_count

    cdef inline double times_column(self, const double* vector, int32_t variable) noexcept nogil:
        cdef const Term* terms = self.program.by_column
        cdef double total = 0
        cdef int64_t at
        for at in range(self.program.column_start[variable],
                        self.program.column_start[variable + 1]):
            total += vector[terms[at].index] * terms[at].value
        return total

    cdef void list_live(self) noexcept nogil:
        """Sets `live`, and gives a column that was fixed its reduced cost back."""
        cdef const int64_t* start = self.program.column_start
        cdef double* duals = self.moved
        cdef int32_t v
        for v in range(self.program.rows):
            duals[v] = self.reduced[v] - self.program.cost[v]
        self.live_count = self.live_entries = 0
        for v in range(self.program.first, self.program.end):
            if self.program.lower[v] == self.program.upper[v] and not self.program.basic[v]:
                self.reduced[v] = NAN
                continue
            if isnan(self.reduced[v]):
                self.reduced[v] = self.program.cost[v] - self.times_column(duals, v)
            self.live[self.live_count] = v
            self.live_count += 1
            self.live_entries += start[v + 1] - start[v]

    cdef inline void add_column(self, double* vector, int32_t variable, double factor
                                ) noexcept nogil:
        cdef int64_t at
        cdef const Term* terms = self.program.by_column
        if variable < self.program.first:
            vector[variable] -= factor
            return
        for at in range(self.program.column_start[variable],
                        self.program.column_start[variable + 1]):
            vector[terms[at].index] += factor * terms[at].value

    cdef void place(self) noexcept nogil:
        """Puts each variable outside the basis at the bound that its reduced cost asks for."""
        cdef double* value = self.program.value
        cdef const double* lower = self.program.lower
        cdef const double* upper = self.program.upper
        cdef int32_t v = 0, rows = self.program.rows
        self.list_live()
        memset(self.column, 0, rows * sizeof(double))
        while v < self.program.end:
            if v == rows:
                v = self.program.first
            self.side[v] = 0
            if self.program.basic[v]:
                self.reduced[v] = 0
            else:
                if lower[v] < upper[v]:
                    self.side[v] = -1 if value[v] == upper[v] else 1
                    if self.side[v] * self.reduced[v] > 100 * DUAL_TOLERANCE:
                        self.side[v] = -self.side[v]
                value[v] = upper[v] if self.side[v] < 0 else lower[v]
                if value[v] != 0:
                    self.add_column(self.column, v, -value[v])
            v += 1
        self.factors.solve(self.column)
        for v in range(rows):
            value[self.factors.basis[v]] = self.column[v]
        self.own_work += 4 * (self.program.end - self.program.first) + 20 * rows

    cdef int32_t run(self, int64_t pivots, int32_t watched, double cutoff) except -1 nogil:
        """Goes on from the last basis, whatever has changed in the program since."""
        cdef int32_t row, variable, entering
        cdef double way, excess
        if self.program.changed:
            self.refresh()
        self.place()
        while True:
            if self.program.value[watched] < cutoff:
                return BELOW
            row = self.leaving_row()
            if row < 0:
                return OPTIMAL
            if pivots <= 0 or self.work() > self.most_work:
                return UNFINISHED
            if self.pivots % 16 == 0 and self.control.over():
                return UNFINISHED
            if self.factors.update_count == MOST_UPDATES or (
                    self.staleness > self.factors.effort and not self.probing):
                if self.probing:
                    return UNFINISHED
                self.refresh()
                self.place()
                continue
            pivots -= 1
            self.pivots += 1
            variable = self.factors.basis[row]
            excess = self.program.value[variable] - self.program.upper[variable]
            way = 1 if excess > 0 else -1
            if way < 0:
                excess = self.program.lower[variable] - self.program.value[variable]
            memset(self.multipliers, 0, self.program.rows * sizeof(double))
            self.multipliers[row] = 1
            self.factors.solve_transposed(self.multipliers)
            self.price_live()
            entering = self.entering(way, excess)
            if entering < 0:
                for row in range(self.program.rows):
                    self.multipliers[row] *= way
                return INFEASIBLE
            if not self.exchange(row, entering, way):
                if self.probing:
                    return UNFINISHED
                self.refresh()
                self.place()

    cdef int32_t leaving_row(self) noexcept nogil:
        cdef const double* value = self.program.value
        cdef const double* lower = self.program.lower
        cdef const double* upper = self.program.upper
        cdef int32_t row, v, best = -1
        cdef double excess, highest = 0
        for row in range(self.program.rows):
            v = self.factors.basis[row]
            excess = max(lower[v] - value[v], value[v] - upper[v])
            if excess > PRIMAL_TOLERANCE and excess * excess > highest * self.program.steepness[v]:
                highest, best = excess * excess / self.program.steepness[v], row
        return best

    cdef int32_t entering(self, double way, double excess) noexcept nogil:
        """Harris's test, in passes. Leaves the variables to flip at the start of `breakpoints`."""
        cdef Breakpoint* points = self.breakpoints
        cdef const double* pivot_row = self.pivot_row
        cdef const double* side = self.side
        cdef int32_t v, at, passed, best, count = 0
        cdef double reach, largest
        for v in range(self.program.rows):
            points[count].variable = v
            count += way * pivot_row[v] * side[v] > LEAST_PIVOT
        for at in range(self.live_count):
            v = self.live[at]
            points[count].variable = v
            count += way * pivot_row[v] * side[v] > LEAST_PIVOT
        for at in range(count):
            v = points[at].variable
            points[at].pull, points[at].slack = fabs(pivot_row[v]), -self.reduced[v] * side[v]
        self.flips = 0
        while self.flips < count:
            reach = INFINITY
            for at in range(self.flips, count):
                if points[at].slack + DUAL_TOLERANCE < reach * points[at].pull:
                    reach = (points[at].slack + DUAL_TOLERANCE) / points[at].pull
            reach = max(reach, 0)
            passed, best, largest = self.flips, -1, 0
            for at in range(self.flips, count):
                if points[at].slack <= reach * points[at].pull * (1 + 1e-15):
                    v = points[at].variable
                    excess -= points[at].pull * (self.program.upper[v] - self.program.lower[v])
                    if points[at].pull > largest:
                        largest, best = points[at].pull, v
                    points[at], points[passed] = points[passed], points[at]
                    passed += 1
            self.own_work += 3 * (count - self.flips)
            if excess <= PRIMAL_TOLERANCE or best < 0:
                return best
            self.flips = passed
        return -1

    cdef int32_t exchange(self, int32_t row, int32_t entering, double way) except -1 nogil:
        """Pivots. Returns False, with nothing changed, if the factors have lost too many digits."""
        cdef double* value = self.program.value
        cdef double* steepness = self.program.steepness
        cdef double* reduced = self.reduced
        cdef const double* pivot_row = self.pivot_row
        cdef int32_t* basis = self.factors.basis
        cdef int32_t at, v, leaving = basis[row], rows = self.program.rows
        cdef double share, stride, norm = 0
        memset(self.column, 0, rows * sizeof(double))
        self.add_column(self.column, entering, 1)
        self.factors.solve(self.column)
        cdef double pivot = self.column[row]
        if not fabs(pivot - pivot_row[entering]) < 1e-7 * fabs(pivot) and (
                self.factors.update_count or pivot == 0):
            return False
        if self.flips:
            memset(self.moved, 0, rows * sizeof(double))
            for at in range(self.flips):
                v = self.breakpoints[at].variable
                self.side[v] = -self.side[v]
                stride = self.program.upper[v] if self.side[v] < 0 else self.program.lower[v]
                self.add_column(self.moved, v, stride - value[v])
                value[v] = stride
            self.factors.solve(self.moved)
            for at in range(rows):
                value[basis[at]] -= self.moved[at]

        stride = reduced[entering] / pivot_row[entering]
        if stride * way < 0:
            for v in range(rows):
                reduced[v] -= stride * pivot_row[v]
            for at in range(self.live_count):
                reduced[self.live[at]] -= stride * pivot_row[self.live[at]]
            reduced[leaving] = -stride
        else:
            reduced[leaving] = 0
        reduced[entering] = 0

        cdef double bound = self.program.upper[leaving] if way > 0 else self.program.lower[leaving]
        stride = (value[leaving] - bound) / pivot
        for at in range(rows):
            norm += self.multipliers[at] * self.multipliers[at]
        self.factors.solve(self.multipliers)
        for at in range(rows):
            if self.column[at] != 0:
                v, share = basis[at], self.column[at] / pivot
                value[v] -= stride * self.column[at]
                steepness[v] = max(
                    steepness[v] + share * (share * norm - 2 * self.multipliers[at]), 1e-4)
        value[entering] += stride
        value[leaving], steepness[entering] = bound, max(norm / (pivot * pivot), 1e-4)
        self.side[leaving] = -way * (self.program.lower[leaving] < self.program.upper[leaving])
        self.side[entering], basis[row] = 0, entering
        self.program.basic[leaving], self.program.basic[entering] = False, True
        self.factors.update(row, self.column)
        self.staleness += 2 * (self.factors.used - self.factors.fresh_size)
        self.own_work += 8 * rows
        return True

    cdef void explain(self, int32_t variable) noexcept nogil:
        """Sets `multipliers` to those that bound a variable from above, whatever the costs."""
        cdef int32_t row
        for row in range(self.program.rows):
            self.multipliers[row] = -(self.factors.basis[row] == variable)
        self.factors.solve_transposed(self.multipliers)

    cdef int32_t begin_probes(self) except -1 nogil:
        """Remembers the basis for `undo_probe`. Probes end when `probing` is cleared."""
        cdef int64_t size = self.program.end * sizeof(double)
        if self.program.changed or self.staleness > self.factors.effort // 4:
            self.refresh()
            self.place()
        memcpy(self.saved, self.reduced, size)
        memcpy(self.saved + self.room, self.program.value, size)
        memcpy(self.saved + 2 * self.room, self.program.steepness, size)
        memcpy(self.saved_basis, self.factors.basis, self.program.rows * sizeof(int32_t))
        self.saved_updates, self.probing = self.factors.update_count, True
        self.saved_staleness = self.staleness
        return 0

    cdef void undo_probe(self) noexcept nogil:
        cdef int64_t size = self.program.end * sizeof(double)
        cdef int32_t row
        memcpy(self.reduced, self.saved, size)
        memcpy(self.program.value, self.saved + self.room, size)
        memcpy(self.program.steepness, self.saved + 2 * self.room, size)
        for row in range(self.program.rows):
            self.program.basic[self.factors.basis[row]] = False
        for row in range(self.program.rows):
            self.factors.basis[row] = self.saved_basis[row]
            self.program.basic[self.saved_basis[row]] = True
        self.factors.forget(self.saved_updates)
        self.staleness = self.saved_staleness
        self.own_work += self.program.end
