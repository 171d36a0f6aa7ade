"""The dual simplex method, with steepest-edge pricing and a bound-flipping ratio test.

Its results are checked before they count, so a fault here can cost time but cannot spoil a proof.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memset

from mctsp.exact.simplex.factors cimport MOST_UPDATES
from mctsp.exact.simplex.program cimport Term, column_count, is_free, is_row

cdef enum:
    PIVOTS_PER_POLL = 16
    # Every probe pays for the updates before it, so probes want new factors this much sooner.
    PROBE_FRESHNESS = 4
    # To choose how to price, a product with one column is taken to cost this besides its entries.
    COLUMN_OVERHEAD = 4

    # Counted work, besides 1 per entry that pricing reads.
    INDEX_WORK = 6          # per entry of the program
    CLEAR_WORK = 3          # per column, when pricing by rows
    PRODUCT_WORK = 6        # per row or column that pricing reads
    PLACE_COLUMN_WORK = 4   # per column, when all values are computed anew
    PLACE_ROW_WORK = 20     # the same per row
    BREAKPOINT_WORK = 3     # per breakpoint and pass of the ratio test
    EXCHANGE_WORK = 8       # per row and pivot
    UPDATE_TERM_WORK = 2    # per term of the factors' updates and pivot

cdef extern from *:
    const double PRIMAL_TOLERANCE "1e-8"
    const double DUAL_TOLERANCE "1e-10"
    # A reduced cost with the wrong sign by more than this sends its variable to the other bound.
    const double FLIP_TOLERANCE "(100 * 1e-10)"
    const double LEAST_PIVOT "1e-7"
    const double PIVOT_AGREEMENT "1e-7"     # between the pivots of the row and the column, relative
    const double NEGLIGIBLE "1e-13"         # pricing skips a row with a smaller multiplier
    const double LEAST_STEEPNESS "1e-4"     # keeps rounding from making a weight 0 or negative
    const double ROUNDING_ALLOWANCE "(1 + 1e-15)"   # lets a step reach the breakpoint that set it


@cython.final
cdef class Simplex(Arena):

    def __init__(self, Program program, Control control):
        cdef int32_t most_rows = program.first_column
        self.program = program
        self.control = control
        self.factors = Factors(program)
        self.multipliers = self.doubles(most_rows, 0)
        self.pivot_column = self.doubles(most_rows, 0)
        self.scratch = self.doubles(most_rows, 0)
        self.saved_basis = self.ints(most_rows, 0)
        self.most_work = INT64_MAX

    def solve(self):
        """Runs without a limit or a cutoff."""
        return Outcome(self.run(INT64_MAX, 0, -INFINITY))

    cdef int64_t work(self) noexcept nogil:
        return self.own_work + self.factors.work

    cdef int32_t run(self, int64_t most_pivots, int32_t watched, double cutoff) except -1 nogil:
        """Goes on from the last basis, whatever has changed since, and returns an `Outcome`.

        It ends early if the variable `watched` falls below `cutoff`.
        """
        cdef int64_t first_pivot = self.pivots
        cdef int32_t row, leaving, entering, at
        cdef double violation
        cdef double direction   # 1 if the leaving variable is above its bounds, -1 if below
        if self.program.is_changed:
            self.refactor()
        if not self.is_probing:  # A probe narrows a basic variable's bounds, which moves no value.
            self.compute_values()
        while True:
            if self.program.value[watched] < cutoff:
                return CUT_OFF
            row = self.choose_leaving_row()
            if row < 0:
                return OPTIMAL
            if self.pivots - first_pivot >= most_pivots or self.must_stop():
                return UNFINISHED
            if not self.should_refactor():
                self.pivots += 1
                leaving = self.factors.basis[row]
                if self.program.value[leaving] > self.program.upper[leaving]:
                    direction = 1
                    violation = self.program.value[leaving] - self.program.upper[leaving]
                else:
                    direction = -1
                    violation = self.program.lower[leaving] - self.program.value[leaving]
                self.compute_pivot_row(row)
                entering = self.choose_entering(direction, violation)
                if entering < 0:
                    for at in range(self.program.row_count):
                        self.multipliers[at] *= direction
                    return INFEASIBLE
                if self.exchange(row, entering, direction):
                    continue
            # The factors are too long or too inexact. New ones would keep a probe from returning.
            if self.is_probing:
                return UNFINISHED
            self.refactor()
            self.compute_values()

    cdef inline bint must_stop(self) noexcept nogil:
        if self.work() > self.most_work:
            return True
        return self.pivots % PIVOTS_PER_POLL == 0 and self.control.over()

    cdef inline bint should_refactor(self) noexcept nogil:
        """Whether no further update fits, or the updates have cost more than new factors would."""
        if self.factors.update_count == MOST_UPDATES:
            return True
        return self.update_work > self.factors.factoring_work and not self.is_probing

    # Computing everything anew from the basis.

    cdef int32_t grow(self, int32_t capacity) except -1 nogil:
        self.reduced_cost = <double*>self.resize(self.reduced_cost, capacity, sizeof(double))
        self.side = <double*>self.resize(self.side, capacity, sizeof(double))
        self.pivot_row = <double*>self.resize(self.pivot_row, capacity, sizeof(double))
        self.breakpoints = <Breakpoint*>self.resize(self.breakpoints, capacity, sizeof(Breakpoint))
        self.active = <int32_t*>self.resize(self.active, capacity, sizeof(int32_t))
        self.saved_reduced_cost = <double*>self.resize(
            self.saved_reduced_cost, capacity, sizeof(double))
        self.saved_side = <double*>self.resize(self.saved_side, capacity, sizeof(double))
        self.saved_value = <double*>self.resize(self.saved_value, capacity, sizeof(double))
        self.saved_steepness = <double*>self.resize(self.saved_steepness, capacity, sizeof(double))
        self.capacity = capacity
        return 0

    cdef int32_t refactor(self) except -1 nogil:
        """Factors the basis, and computes the reduced costs anew."""
        cdef int32_t row, variable
        if self.capacity < self.program.capacity:
            self.grow(self.program.capacity)
        if self.program.is_changed:
            self.program.build_indexes()
            self.own_work += INDEX_WORK * self.program.entry_count
        self.factors.factor()
        self.update_work = 0
        for row in range(self.program.row_count):
            self.multipliers[row] = self.program.cost[self.factors.basis[row]]
        self.factors.solve_transposed(self.multipliers)
        self.price()
        for row in range(self.program.row_count):
            self.reduced_cost[row] = self.program.cost[row] - self.pivot_row[row]
        for variable in range(self.program.first_column, self.program.column_end):
            self.reduced_cost[variable] = self.program.cost[variable] - self.pivot_row[variable]
        return 0

    cdef void compute_values(self) noexcept nogil:
        """Puts the nonbasic variables at their bounds, and solves for the basic ones."""
        cdef double* right_side = self.pivot_column
        cdef int32_t row_count = self.program.row_count
        cdef int32_t row, variable
        self.list_active()
        memset(right_side, 0, row_count * sizeof(double))
        for row in range(row_count):
            self.place(row, right_side)
        for variable in range(self.program.first_column, self.program.column_end):
            self.place(variable, right_side)
        self.factors.solve(right_side)
        for row in range(row_count):
            self.program.value[self.factors.basis[row]] = right_side[row]
        self.own_work += PLACE_COLUMN_WORK * column_count(self.program) + PLACE_ROW_WORK * row_count

    cdef void list_active(self) noexcept nogil:
        """Fills `active`, and computes the reduced cost of each column that is no longer fixed."""
        cdef const int64_t* start = self.program.column_start
        cdef const double* cost = self.program.cost
        cdef double* duals = self.scratch
        cdef int32_t row, variable
        for row in range(self.program.row_count):
            duals[row] = self.reduced_cost[row] - cost[row]
        self.active_count = 0
        self.active_entries = 0
        for variable in range(self.program.first_column, self.program.column_end):
            if (self.program.lower[variable] == self.program.upper[variable]
                    and not self.program.is_basic[variable]):
                self.reduced_cost[variable] = NAN
                continue
            if isnan(self.reduced_cost[variable]):
                self.reduced_cost[variable] = cost[variable] - self.dot_column(duals, variable)
            self.active[self.active_count] = variable
            self.active_count += 1
            self.active_entries += start[variable + 1] - start[variable]

    cdef inline void place(self, int32_t variable, double* right_side) noexcept nogil:
        """Puts a variable, unless it is basic, at the bound that its reduced cost favours.

        What it then adds to the rows is taken off `right_side`.
        """
        cdef double upper = self.program.upper[variable]
        cdef double side = 0
        cdef double value
        if self.program.is_basic[variable]:
            self.side[variable] = 0
            self.reduced_cost[variable] = 0
            return
        if is_free(self.program, variable):
            side = -1 if self.program.value[variable] == upper else 1
            if side * self.reduced_cost[variable] > FLIP_TOLERANCE:
                side = -side
        value = upper if side < 0 else self.program.lower[variable]
        self.side[variable] = side
        self.program.value[variable] = value
        if value != 0:
            self.add_column(right_side, variable, -value)

    # Products with the matrix.

    cdef void price(self) noexcept nogil:
        """Sets `pivot_row` to `multipliers` times each variable's column, working row by row."""
        cdef const double* multipliers = self.multipliers
        cdef double* sums = self.pivot_row
        cdef const Term* terms = self.program.by_row
        cdef const int64_t* start = self.program.row_start
        cdef int64_t work = CLEAR_WORK * column_count(self.program)
        cdef int32_t row
        cdef int64_t at
        cdef double factor
        memset(sums + self.program.first_column, 0, column_count(self.program) * sizeof(double))
        for row in range(self.program.row_count):
            factor = multipliers[row]
            sums[row] = -factor
            if fabs(factor) > NEGLIGIBLE:
                for at in range(start[row], start[row + 1]):
                    sums[terms[at].index] += factor * terms[at].value
                work += PRODUCT_WORK + start[row + 1] - start[row]
        self.own_work += work

    cdef void compute_pivot_row(self, int32_t row) noexcept nogil:
        """Sets `multipliers` to a row of the inverse basis, and `pivot_row` to the tableau's row.

        If it is cheaper, only the active columns get their entries.
        """
        cdef const int64_t* start = self.program.row_start
        cdef int64_t work_by_rows = column_count(self.program)
        cdef int32_t at, variable
        memset(self.multipliers, 0, self.program.row_count * sizeof(double))
        self.multipliers[row] = 1
        self.factors.solve_transposed(self.multipliers)
        for at in range(self.program.row_count):
            self.pivot_row[at] = -self.multipliers[at]
            # This hot loop multiplies by the condition, since a branch would be unpredictable.
            work_by_rows += (start[at + 1] - start[at]) * (fabs(self.multipliers[at]) > NEGLIGIBLE)
        if work_by_rows < self.active_entries + COLUMN_OVERHEAD * self.active_count:
            self.price()
            return
        for at in range(self.active_count):
            variable = self.active[at]
            self.pivot_row[variable] = self.dot_column(self.multipliers, variable)
        self.own_work += self.active_entries + PRODUCT_WORK * self.active_count

    cdef inline double dot_column(self, const double* vector, int32_t variable) noexcept nogil:
        cdef const Term* terms = self.program.by_column
        cdef const int64_t* start = self.program.column_start
        cdef double total = 0
        cdef int64_t at
        for at in range(start[variable], start[variable + 1]):
            total += vector[terms[at].index] * terms[at].value
        return total

    cdef inline void add_column(self, double* vector, int32_t variable, double factor
                                ) noexcept nogil:
        """Adds a multiple of a variable's column to a vector. A row's column is -1 in that row."""
        cdef const Term* terms = self.program.by_column
        cdef const int64_t* start = self.program.column_start
        cdef int64_t at
        if is_row(self.program, variable):
            vector[variable] -= factor
            return
        for at in range(start[variable], start[variable + 1]):
            vector[terms[at].index] += factor * terms[at].value

    # The steps of one pivot.

    cdef int32_t choose_leaving_row(self) noexcept nogil:
        """The row with the greatest squared violation per steepness; -1 if none is violated."""
        cdef const double* value = self.program.value
        cdef const double* lower = self.program.lower
        cdef const double* upper = self.program.upper
        cdef const double* steepness = self.program.steepness
        cdef int32_t row, variable
        cdef double violation, square
        cdef int32_t best_row = -1
        cdef double best_score = 0
        for row in range(self.program.row_count):
            variable = self.factors.basis[row]
            violation = max(lower[variable] - value[variable], value[variable] - upper[variable])
            square = violation * violation
            if violation > PRIMAL_TOLERANCE and square > best_score * steepness[variable]:
                best_score = square / steepness[variable]
                best_row = row
        return best_row

    cdef inline int32_t list_breakpoints(self, double direction) noexcept nogil:
        """Lists the variables whose move would reduce the violation, and returns their number."""
        cdef Breakpoint* points = self.breakpoints
        cdef const double* pivot_row = self.pivot_row
        cdef const double* side = self.side
        cdef int32_t variable, at
        cdef int32_t count = 0
        # These hot loops have no branch: a variable that is not counted gets overwritten.
        for variable in range(self.program.row_count):
            points[count].variable = variable
            count += direction * pivot_row[variable] * side[variable] > LEAST_PIVOT
        for at in range(self.active_count):
            variable = self.active[at]
            points[count].variable = variable
            count += direction * pivot_row[variable] * side[variable] > LEAST_PIVOT
        for at in range(count):
            variable = points[at].variable
            points[at].rate = fabs(pivot_row[variable])
            points[at].slack = -self.reduced_cost[variable] * side[variable]
        return count

    cdef int32_t choose_entering(self, double direction, double violation) noexcept nogil:
        """The entering variable by Harris's ratio test, or -1 if the program is infeasible.

        Each pass takes the nearest group of breakpoints. If flipping them all to their other
        bounds leaves some violation, they are noted for that. Otherwise the largest pivot enters.
        """
        cdef Breakpoint* points = self.breakpoints
        cdef const double* lower = self.program.lower
        cdef const double* upper = self.program.upper
        cdef int32_t count = self.list_breakpoints(direction)
        cdef int32_t variable, at, group_end, best
        cdef double step, best_rate
        self.flip_count = 0
        while self.flip_count < count:
            step = longest_step(points + self.flip_count, count - self.flip_count)
            group_end = self.flip_count
            best = -1
            best_rate = 0
            for at in range(self.flip_count, count):
                if points[at].slack <= step * points[at].rate * ROUNDING_ALLOWANCE:
                    variable = points[at].variable
                    violation -= points[at].rate * (upper[variable] - lower[variable])
                    if points[at].rate > best_rate:
                        best_rate = points[at].rate
                        best = variable
                    points[at], points[group_end] = points[group_end], points[at]
                    group_end += 1
            self.own_work += BREAKPOINT_WORK * (count - self.flip_count)
            if violation <= PRIMAL_TOLERANCE or best < 0:
                return best
            self.flip_count = group_end
        return -1

    cdef int32_t exchange(self, int32_t row, int32_t entering, double direction) except -1 nogil:
        """Pivots. Returns False, with nothing changed, if the factors have lost too many digits."""
        cdef int32_t leaving = self.factors.basis[row]
        memset(self.pivot_column, 0, self.program.row_count * sizeof(double))
        self.add_column(self.pivot_column, entering, 1)
        self.factors.solve(self.pivot_column)
        cdef double pivot = self.pivot_column[row]
        cdef bint is_exact = fabs(pivot - self.pivot_row[entering]) < PIVOT_AGREEMENT * fabs(pivot)
        # Factors without updates cannot be improved, so with those any pivot but 0 has to do.
        if not is_exact and (self.factors.update_count > 0 or pivot == 0):
            return False

        if self.flip_count:
            self.flip_bounds()
        self.take_dual_step(leaving, entering, direction)
        if direction > 0:
            self.take_primal_step(row, entering, self.program.upper[leaving])
        else:
            self.take_primal_step(row, entering, self.program.lower[leaving])

        self.side[leaving] = -direction if is_free(self.program, leaving) else 0
        self.side[entering] = 0
        self.program.is_basic[leaving] = False
        self.program.is_basic[entering] = True
        self.factors.basis[row] = entering
        self.factors.update(row, self.pivot_column)
        self.update_work += UPDATE_TERM_WORK * (self.factors.used - self.factors.fresh_size)
        self.own_work += EXCHANGE_WORK * self.program.row_count
        return True

    cdef inline void flip_bounds(self) noexcept nogil:
        """Moves the variables that the ratio test has passed to their other bounds."""
        cdef double* value = self.program.value
        cdef double* change = self.scratch
        cdef int32_t at, row, variable
        cdef double bound
        memset(change, 0, self.program.row_count * sizeof(double))
        for at in range(self.flip_count):
            variable = self.breakpoints[at].variable
            self.side[variable] = -self.side[variable]
            if self.side[variable] < 0:
                bound = self.program.upper[variable]
            else:
                bound = self.program.lower[variable]
            self.add_column(change, variable, bound - value[variable])
            value[variable] = bound
        self.factors.solve(change)
        for row in range(self.program.row_count):
            value[self.factors.basis[row]] -= change[row]

    cdef inline void take_dual_step(self, int32_t leaving, int32_t entering, double direction
                                    ) noexcept nogil:
        """Updates the reduced costs, unless the ratio test's tolerance makes the step backward."""
        cdef double* reduced_cost = self.reduced_cost
        cdef const double* pivot_row = self.pivot_row
        cdef double step = reduced_cost[entering] / pivot_row[entering]
        cdef int32_t row, at, variable
        if step * direction < 0:
            for row in range(self.program.row_count):
                reduced_cost[row] -= step * pivot_row[row]
            for at in range(self.active_count):
                variable = self.active[at]
                reduced_cost[variable] -= step * pivot_row[variable]
            reduced_cost[leaving] = -step
        else:
            reduced_cost[leaving] = 0
        reduced_cost[entering] = 0

    cdef inline void take_primal_step(self, int32_t row, int32_t entering, double bound
                                      ) noexcept nogil:
        """Moves the entering variable until the row's variable is at `bound`.

        It also updates the steepest-edge weights, as Forrest and Goldfarb do, and for that
        overwrites `multipliers`. That takes a solve, so a probe only estimates them, as Devex does.
        """
        cdef double* value = self.program.value
        cdef double* steepness = self.program.steepness
        cdef double* multipliers = self.multipliers
        cdef const double* column = self.pivot_column
        cdef const int32_t* basis = self.factors.basis
        cdef int32_t leaving = basis[row]
        cdef double pivot = column[row]
        cdef double step = (value[leaving] - bound) / pivot
        cdef double squared_norm = 0
        cdef double ratio, growth
        cdef int32_t at, variable
        for at in range(self.program.row_count):
            squared_norm += multipliers[at] * multipliers[at]
        if not self.is_probing:
            self.factors.solve(multipliers)
        for at in range(self.program.row_count):
            if column[at] == 0:
                continue
            variable = basis[at]
            ratio = column[at] / pivot
            value[variable] -= step * column[at]
            if self.is_probing:
                steepness[variable] = max(steepness[variable], ratio * ratio * squared_norm)
            else:
                growth = ratio * (ratio * squared_norm - 2 * multipliers[at])
                steepness[variable] = max(steepness[variable] + growth, LEAST_STEEPNESS)
        value[entering] += step
        value[leaving] = bound
        steepness[entering] = max(squared_norm / (pivot * pivot), LEAST_STEEPNESS)

    # What a search tree needs.

    cdef void find_multipliers_for(self, int32_t variable) noexcept nogil:
        """Sets `multipliers` to those that bound a basic variable from above, without costs."""
        cdef int32_t row
        for row in range(self.program.row_count):
            self.multipliers[row] = -1 if self.factors.basis[row] == variable else 0
        self.factors.solve_transposed(self.multipliers)

    cdef int32_t begin_probes(self) except -1 nogil:
        """Saves the state that `undo_probe` returns to."""
        cdef int64_t size = self.program.column_end * sizeof(double)
        cdef int64_t most_update_work = self.factors.factoring_work // PROBE_FRESHNESS
        if self.program.is_changed or self.update_work > most_update_work:
            self.refactor()
            self.compute_values()
        memcpy(self.saved_reduced_cost, self.reduced_cost, size)
        memcpy(self.saved_side, self.side, size)
        memcpy(self.saved_value, self.program.value, size)
        memcpy(self.saved_steepness, self.program.steepness, size)
        memcpy(self.saved_basis, self.factors.basis, self.program.row_count * sizeof(int32_t))
        self.saved_update_count = self.factors.update_count
        self.saved_update_work = self.update_work
        self.is_probing = True
        return 0

    cdef void undo_probe(self) noexcept nogil:
        cdef int64_t size = self.program.column_end * sizeof(double)
        cdef int32_t row
        memcpy(self.reduced_cost, self.saved_reduced_cost, size)
        memcpy(self.side, self.saved_side, size)
        memcpy(self.program.value, self.saved_value, size)
        memcpy(self.program.steepness, self.saved_steepness, size)
        for row in range(self.program.row_count):
            self.program.is_basic[self.factors.basis[row]] = False
        for row in range(self.program.row_count):
            self.factors.basis[row] = self.saved_basis[row]
            self.program.is_basic[self.saved_basis[row]] = True
        self.factors.undo_updates(self.saved_update_count)
        self.update_work = self.saved_update_work
        self.own_work += self.program.column_end

    cdef void end_probes(self) noexcept nogil:
        self.is_probing = False


cdef inline double longest_step(const Breakpoint* points, int32_t count) noexcept nogil:
    """The longest dual step after which no reduced cost is wrong by more than the tolerance."""
    cdef double step = INFINITY
    cdef int32_t at
    for at in range(count):
        if points[at].slack + DUAL_TOLERANCE < step * points[at].rate:
            step = (points[at].slack + DUAL_TOLERANCE) / points[at].rate
    return max(step, 0)
