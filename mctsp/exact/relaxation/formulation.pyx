"""The linear relaxation of "some solution reaches this target", on the edges in use.

    maximise surplus
    subject to  gains[i] . x >= target[i] + surplus * unit[i]
                the degrees of a cycle cover
                subtour and comb inequalities, and the passages that rules of order ask for
                the tallies of heavy edges that a branch sets

A negative surplus refutes the target. Only right-hand sides change from one target to the next.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.structures.rng cimport scramble, unit_interval
from mctsp.exact.relaxation.inequalities cimport (
    Inequality, is_passage, is_tally, least_crossings, member, members)
from mctsp.graph.graph cimport is_forbidden, is_required

cdef extern from *:
    const double WIDEST_SURPLUS "1e6"
    const double PERTURBATION "2e-7"


@cython.final
cdef class Formulation(Arena):

    def __init__(self, Graph graph, targets, basis):
        """The basis's edges and inequalities keep their order, if none is there twice."""
        cdef const int32_t[:, ::1] edges = basis.edges
        cdef const double[::1] values = basis.values
        cdef const uint8_t[::1] basic = basis.basic.view(np.uint8)
        cdef const uint8_t[::1] basic_rows = basis.basic_rows.view(np.uint8)
        cdef int32_t c, at, k = graph.gains.k
        self.graph, self.g, self.n = graph, &graph.gains, graph.gains.n
        self.choose_criteria(targets)
        self.shifts = self.doubles(self.criteria * self.n, 0)
        self.scale_rows(edges)
        self.head_rows = self.criteria + (self.n if self.g.directed else 0)
        self.first_inequality = self.head_rows + self.n
        self.program = Program(
            self.first_inequality + max(2 * self.n + 128, len(basis.counts)), self.criteria)
        self.destination = self.ints(self.program.first, 0)
        self.in_use = <uint8_t*>self.take(<int64_t>self.n * self.n // 8 + 1, 1)
        self.inequalities = Inequalities(self.n)
        self.surplus = self.program.new_column(-WIDEST_SURPLUS, WIDEST_SURPLUS, 1)
        self.first_edge = self.surplus + 1
        for c in range(self.criteria):
            self.program.new_row(0, 0)
            self.program.put(c, self.surplus, -self.criterion[c].reach)
        for _ in range(self.criteria, self.first_inequality):
            self.program.new_row(2 - self.g.directed, 2 - self.g.directed)
        with nogil:
            for at in range(edges.shape[0]):
                if self.add_edge(edges[at, 0], edges[at, 1]):
                    self.program.value[self.program.end - 1] = values[at] > 0.5
                    self.program.basic[self.program.end - 1] = basic[at]
            if self.g.required != NULL:
                for at in range(2 * self.n):
                    if self.g.required[at] >= 0 and is_required(
                            self.g, at // 2, self.g.required[at]):
                        self.add_edge(at // 2, self.g.required[at])
        self.inequalities.extend(basis.counts, basis.tallies, basis.sets)
        with nogil:
            for at in range(self.inequalities.count):
                self.add_row_of(at)
        if basic_rows.shape[0]:
            self.program.basic[self.surplus] = True
            for c in range(self.criteria):
                at = self.criterion[c].objective + k * (self.criterion[c].sign < 0)
                self.program.basic[c] = basic_rows[at]
            for at in range(self.criteria, self.program.rows):
                self.program.basic[at] = basic_rows[at - self.criteria + 2 * k]

    def basic_rows(self):
        cdef int32_t c, k = self.g.k
        rows = np.array(<int32_t[:self.program.rows]>self.program.basic) > 0
        objectives = np.ones(2 * k, dtype=bool)
        for c in range(self.criteria):
            objectives[self.criterion[c].objective + k * (self.criterion[c].sign < 0)] = rows[c]
        return np.concatenate([objectives, rows[self.criteria:]])

    cdef choose_criteria(self, targets):
        """Clipping keeps a stand-in from drowning the other gains, and tightens the relaxation."""
        cdef int32_t i
        cdef double low, high, largest
        finite = targets > -INFINITY
        for i in range(self.g.k):
            largest, wanted = self.g.largest[i], targets[finite[:, i], i]
            low, high = -largest * self.g.negative[i], largest * (not self.g.negative[i])
            if len(wanted):
                if self.g.negative[i] and (wanted.min() < 0 or self.g.whole[i]):
                    low = max(low, 16 * min(wanted.min(), -self.g.whole[i]))
                elif not self.g.negative[i] and 0 < 2 * wanted.max() < largest * self.n:
                    high = min(high, wanted.max())
            if len(wanted) or not finite.any():
                self.criterion[self.criteria] = Criterion(
                    i, 1, low, high, self.n * low * (1 + 1e-12), 1, 1, 0)
                if self.g.whole[i] and len(wanted) and fabs(wanted[0]) < 4 * self.n:
                    # Asking a count for a fraction more would only make the solution fractional.
                    self.criterion[self.criteria].reach = 1.0 / 256
                self.criteria += 1
        if all([self.criterion[i].reach < 1 for i in range(self.criteria)]):
            for i in range(self.criteria):
                self.criterion[i].reach = 1
        for i in range(self.g.k):
            if self.g.at_most[i] < INFINITY:
                largest = self.g.largest[i]
                self.criterion[self.criteria] = Criterion(
                    i, -1, -largest, largest, -INFINITY, 1, 0, 0)
                self.criteria += 1

    cdef void scale_rows(self, const int32_t[:, ::1] edges) noexcept:
        """Makes the entries about -1, and none positive, so that the method starts from 0."""
        cdef Criterion* criterion
        cdef double* shift
        cdef double total, value
        cdef int32_t c, at, u, v
        cdef int exponent
        for c in range(self.criteria):
            criterion, shift, total = self.criterion + c, self.shifts + c * self.n, 0
            for v in range(self.n):
                shift[v] = criterion.low
            for at in range(edges.shape[0]):
                u, v = edges[at, 0], edges[at, 1]
                value = clipped(self.g, criterion, u, v)
                shift[u] = max(shift[u], value)
                shift[v] = shift[v] if self.g.directed else max(shift[v], value)
            for at in range(edges.shape[0]):
                total -= self.shifted_gain(c, edges[at, 0], edges[at, 1]) / edges.shape[0]
            for v in range(self.n):
                criterion.shifted += shift[v]
            total = total if total > 0 else (criterion.high - criterion.low) / 8
            frexp(total if total > 0 else 1, &exponent)
            criterion.unit = ldexp(1, max(exponent, -900))

    cdef inline double shifted_gain(self, int32_t c, int32_t u, int32_t v) noexcept nogil:
        cdef const double* shift = self.shifts + c * self.n
        return clipped(self.g, self.criterion + c, u, v) - (
            shift[u] if self.g.directed else (shift[u] + shift[v]) / 2)

    cdef int32_t add_edge(self, int32_t u, int32_t v) except -1 nogil:
        """Whether the edge was new, and allowed."""
        cdef int32_t c, item, variable
        cdef double value
        if not self.g.directed and u > v:
            u, v = v, u
        if u == v or uses(self, u, v) or is_forbidden(self.g, u, v):
            return False
        if self.edge_count == self.edge_room:
            self.edge_room = 2 * self.edge_room + 8 * self.n
            self.edges = <Edge*>self.resize(self.edges, self.edge_room, sizeof(Edge))
        self.in_use[(<int64_t>u * self.n + v) >> 3] |= 1 << ((<int64_t>u * self.n + v) & 7)
        self.edges[self.edge_count] = Edge(u, v)
        self.edge_count += 1
        # Tiny distinct costs keep ties from stalling the simplex method; no proof sees them.
        variable = self.program.new_column(
            is_required(self.g, u, v), 1,
            -PERTURBATION * (1 + unit_interval(scramble(<uint64_t>u << 32 | v))))
        for c in range(self.criteria):
            value = self.shifted_gain(c, u, v)
            if value != 0:
                self.program.put(c, variable, value / self.criterion[c].unit)
        self.program.put(self.criteria + u, variable, 1)
        self.program.put(self.head_rows + v, variable, 1)
        for item in range(self.program.rows - self.first_inequality):
            value = self.entry(item, u, v)
            if value != 0:
                self.program.put(self.first_inequality + item, variable, value)
        self.work += 40 + 3 * self.inequalities.set_count
        return True

    cdef inline double entry(self, int32_t item, int32_t u, int32_t v) noexcept nogil:
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef const uint64_t* bits
        cdef int32_t at, total = 0
        if is_tally(inequality):
            return is_counted(self.g, &inequality.tally, u, v)
        if is_passage(inequality):
            return (member(members(self.inequalities, inequality.first), u)
                    & member(members(self.inequalities, inequality.first + 1), v))
        for at in range(inequality.first, inequality.first + inequality.count):
            bits = members(self.inequalities, at)
            if self.inequalities.sizes[at] <= SMALL_SET:
                total -= 2 * (member(bits, u) & member(bits, v))
            else:
                total += member(bits, u) ^ member(bits, v)
        return total

    cdef double unwritten(self, int32_t item) noexcept nogil:
        """An inequality's crossings, less its row's activity."""
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef int32_t at, total = 0
        if is_passage(inequality):
            return 0
        for at in range(inequality.first, inequality.first + inequality.count):
            if self.inequalities.sizes[at] <= SMALL_SET:
                total += 2 * self.inequalities.sizes[at]
        return total

    cdef int32_t add_inequality(self, Inequalities source, int32_t item) except -1 nogil:
        """Whether there was room for it."""
        if self.program.rows == self.program.first:
            return False
        self.add_row_of(self.inequalities.copy(source, item))
        return True

    cdef int32_t add_row_of(self, int32_t item) except -1 nogil:
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef double value = self.unwritten(item)
        cdef double most = self.n if is_tally(inequality) else 2.0 * self.n * inequality.count
        cdef int32_t edge, row = self.program.new_row(
            least_crossings(inequality) - value, most - value)
        for edge in range(self.edge_count):
            value = self.entry(item, self.edges[edge].tail, self.edges[edge].head)
            if value != 0:
                self.program.put(row, self.first_edge + edge, value)
        self.work += 2 * self.edge_count * max(inequality.count, 1)
        return row

    cdef bint expresses(self, const double* target) noexcept nogil:
        """Whether the program tells this target from lower ones. Otherwise it takes a new one."""
        cdef int32_t c, i, conditions = 0
        for i in range(self.g.k):
            conditions += target[i] > -INFINITY
        for c in range(self.criteria):
            i = self.criterion[c].objective
            if self.criterion[c].sign > 0 and target[i] > -INFINITY:
                conditions -= self.wanted(c, target) >= target[i]
        return conditions == 0

    cdef double wanted(self, int32_t c, const double* target) noexcept nogil:
        """The least sum of clipped gains of a tour that reaches the target."""
        cdef const Criterion* criterion = self.criterion + c
        cdef double value = target[criterion.objective]
        if criterion.sign < 0:
            return -self.g.at_most[criterion.objective]
        if 0 < criterion.high < self.g.largest[criterion.objective]:
            value = min(value, criterion.high)
        return max(value, criterion.least)

    cdef void set_target(self, const double* target) noexcept nogil:
        cdef const Criterion* criterion
        cdef int32_t c
        cdef double lower, blur = 8 * self.n * profit_rounding(self)
        for c in range(self.criteria):
            criterion = self.criterion + c
            lower = (self.wanted(c, target) - criterion.shifted) / criterion.unit
            if criterion.sign > 0 and target[criterion.objective] == -INFINITY:
                lower -= 100 * self.n
            if criterion.sign < 0:
                # An excess too small to prove would hide every other reason to end a branch.
                lower -= blur * criterion.high / criterion.unit
            lower = min(max(lower, -WIDEST_SURPLUS / 2), WIDEST_SURPLUS / 2)
            self.program.lower[c], self.program.upper[c] = lower, 10 * WIDEST_SURPLUS

    cdef bint drop_idle(self, int32_t patience) noexcept nogil:
        """Ages the slack inequalities, and drops the old ones if they are many.

        `destination` then says where each row went.
        """
        cdef Inequality* inequality
        cdef int32_t row, kept = 0
        for row in range(self.program.rows):
            self.destination[row] = kept
            if row >= self.first_inequality:
                inequality = self.inequalities.items + row - self.first_inequality
                inequality.idle = inequality.idle + 1 if self.program.basic[row] else 0
                if inequality.idle > patience and not inequality.holders:
                    self.destination[row] = -1
            kept += self.destination[row] >= 0
        if kept == self.program.rows or (
                patience and self.program.rows - kept < 4 + self.inequalities.count // 8):
            return False
        self.program.move_rows(self.destination)
        self.inequalities.move(self.destination, self.first_inequality)
        self.work += 2 * self.program.entry_count
        return True
