"""The linear relaxation of "some solution reaches this target", on the edges in use.

    maximise surplus
    subject to  gains[i] . x >= target[i] + surplus * unit[i]
                the degrees of a cycle cover
                subtour and comb inequalities, and the passages that rules of order ask for
                the tallies of heavy edges that a branch sets

Where tours may skip vertices, each of those has a loop among its edges.

A negative surplus refutes the target. Only right-hand sides change from one target to the next.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.structures.rng cimport scramble, unit_interval
from mctsp.exact.relaxation.inequalities cimport (
    Inequality, VertexSet, is_member, is_passage, is_tally, least_count, members_of)
from mctsp.graph.graph cimport is_forbidden, is_required
from mctsp.graph.kind cimport is_sum

cdef enum:
    # The program has room for so many inequalities per vertex, and for the spare ones.
    INEQUALITIES_PER_VERTEX = 2
    SPARE_INEQUALITIES = 128
    FIRST_EDGES_PER_VERTEX = 8  # in the first allocation
    # Dropping rows takes new factors. So it waits for this many, plus a share of all inequalities.
    LEAST_DROPPED = 4
    DROPPED_ONE_IN = 8

    LOW_CLIP = 16               # times the lowest target; an edge that bad misses them all
    SMALL_COUNT = 4             # per vertex; a smaller whole target is treated as a count
    UNITS_PER_RANGE = 8         # of the clipped gains, if the first edges suggest no unit
    LEAST_UNIT_EXPONENT = -900  # keeps divisions by a unit from overflowing
    FREE_ROW_UNITS = 100        # per vertex, by which a row is loosened if its target is -inf
    CEILING_ROUNDINGS = 8       # times a tour's rounding error, by which a ceiling is loosened

    # Counted work.
    EDGE_WORK = 40              # per new edge
    EDGE_SET_WORK = 3           # per new edge and set
    ROW_WORK = 2                # per edge and set of a new inequality, even if the edge is skipped
    MOVE_WORK = 2               # per entry, when rows are dropped

cdef extern from *:
    # The simplex method needs finite bounds.
    const double WIDEST_SURPLUS "1e6"
    const double HIGHEST_ACTIVITY "1e7"
    const double PERTURBATION "2e-7"            # the least cost of an edge
    const double COUNT_SURPLUS_RATE "(1.0 / 256)"
    const double ROUND_OUTWARDS "(1 + 1e-12)"   # makes up for the rounding of a product


@cython.final
cdef class Formulation(Arena):

    def __init__(self, Graph graph, targets, basis, left_out=None):
        """The basis's edges and inequalities keep their order, if none is there twice.

        `left_out` is a mask of optional vertices that the tours have to skip.
        """
        cdef int32_t c, v
        self.graph = graph
        self.g = &graph.gains
        self.n = graph.gains.n
        self.origin = graph.rules.origin
        if left_out is not None and left_out.any():
            self.is_left_out = <uint8_t*>self.take(self.n, sizeof(uint8_t))
            for v in np.flatnonzero(left_out):
                self.is_left_out[v] = True
        self.choose_criteria(targets)
        self.shifts = self.doubles(self.criterion_count * self.n, 0)
        for c in range(self.criterion_count):
            self.scale_row(c, basis.edges)
        self.begin_program(len(basis.inequalities.set_counts))
        self.load_edges(basis)
        self.load_inequalities(basis)
        if len(basis.basic_rows):
            self.load_basic_rows(basis.basic_rows.view(np.uint8))

    def basic_rows(self):
        """Which rows are basic, as `Basis.basic_rows` holds it."""
        cdef int32_t c
        is_basic = np.array(<int32_t[:self.program.row_count]>self.program.is_basic) > 0
        criteria = np.ones(2 * self.g.k, dtype=bool)
        for c in range(self.criterion_count):
            criteria[self.place_in_basis(c)] = is_basic[c]
        return np.concatenate([criteria, is_basic[self.criterion_count:]])

    # Setting up.

    cdef choose_criteria(self, targets):
        """Takes each objective that some target restricts (if none, all), and each ceiling."""
        cdef int32_t objective, c
        cdef double largest
        is_finite = targets > -INFINITY
        for objective in range(self.g.k):
            wanted = targets[is_finite[:, objective], objective]
            if len(wanted) or not is_finite.any():
                self.criteria[self.criterion_count] = self.criterion_for(objective, wanted)
                self.criterion_count += 1
        # The rates only matter relative to each other, so some criterion has to have the full one.
        if all([self.criteria[c].surplus_rate < 1 for c in range(self.criterion_count)]):
            for c in range(self.criterion_count):
                self.criteria[c].surplus_rate = 1
        for objective in range(self.g.k):
            # A sum that only bounds a value may well pass that value's ceiling.
            if self.g.at_most[objective] < INFINITY and is_sum(self.g.kind[objective]):
                largest = self.g.largest[objective]
                self.criteria[self.criterion_count] = Criterion(
                    objective=objective, sign=-1, low=-largest, high=largest, least_sum=-INFINITY,
                    unit=1, surplus_rate=0, total_shift=0)
                self.criterion_count += 1

    cdef Criterion criterion_for(self, int32_t objective, wanted) except *:
        """The criterion for an objective in which the targets have the finite values `wanted`.

        An edge that decides all targets by itself has its gain clipped. That keeps a huge weight
        from drowning the others, and tightens the relaxation.
        """
        cdef double largest = self.g.largest[objective]
        cdef double whole = self.g.whole[objective]
        cdef double surplus_rate = 1
        cdef double low, high, lowest_target, highest_target
        if self.g.negative[objective]:
            low = -largest
            high = 0
            if len(wanted):
                lowest_target = wanted.min()
                if lowest_target < 0 or whole:
                    low = max(low, LOW_CLIP * min(lowest_target, -whole))
        else:
            low = -0.0  # The sign changes no bound, but it shows in a certificate's bytes.
            high = largest
            if len(wanted):
                highest_target = wanted.max()
                if 0 < 2 * highest_target < largest * self.n:
                    high = min(high, highest_target)
        if whole and len(wanted) and fabs(wanted[0]) < SMALL_COUNT * self.n:
            # Asking a count for a fraction more would only make the solution fractional.
            surplus_rate = COUNT_SURPLUS_RATE
        return Criterion(
            objective=objective, sign=1, low=low, high=high,
            least_sum=self.n * low * ROUND_OUTWARDS, unit=1, surplus_rate=surplus_rate,
            total_shift=0)

    cdef void scale_row(self, int32_t c, const int32_t[:, ::1] edges) noexcept:
        """Chooses a criterion's shifts and unit, so that these edges have entries of about -1.

        No entry is positive, so the simplex method can start with all edges at 0. The unit is a
        power of two, so that dividing by it is exact.
        """
        cdef Criterion* criterion = self.criteria + c
        cdef double* shift = self.shifts + c * self.n
        cdef double mean_loss = 0
        cdef double value
        cdef int32_t at, u, v
        cdef int exponent
        for v in range(self.n):
            shift[v] = criterion.low
        for at in range(edges.shape[0]):
            u, v = edges[at, 0], edges[at, 1]
            value = clipped_gain(self.g, criterion, u, v)
            shift[u] = max(shift[u], value)
            if not self.g.directed:
                shift[v] = max(shift[v], value)
        for v in range(self.n):
            criterion.total_shift += shift[v]
        for at in range(edges.shape[0]):
            mean_loss -= self.shifted_gain(c, edges[at, 0], edges[at, 1]) / edges.shape[0]
        if not mean_loss > 0:
            mean_loss = (criterion.high - criterion.low) / UNITS_PER_RANGE
        frexp(mean_loss if mean_loss > 0 else 1, &exponent)
        if exponent < LEAST_UNIT_EXPONENT:
            exponent = LEAST_UNIT_EXPONENT
        criterion.unit = ldexp(1, exponent)

    cdef begin_program(self, int32_t inequality_count):
        """Makes a program with the surplus, the criteria and the degrees, but no edges yet."""
        cdef int32_t degree = 1 if self.g.directed else 2
        cdef int32_t usual_count = INEQUALITIES_PER_VERTEX * self.n + SPARE_INEQUALITIES
        cdef int32_t c
        self.first_tail_row = self.criterion_count
        self.first_head_row = self.first_tail_row
        if self.g.directed:
            self.first_head_row += self.n
        self.first_inequality = self.first_head_row + self.n
        cdef int32_t most_rows = self.first_inequality + max(usual_count, inequality_count)
        self.program = Program(most_rows, dense_rows=self.criterion_count)
        self.destination = self.ints(most_rows, 0)
        self.in_use = <uint8_t*>self.take(<int64_t>self.n * self.n // 8 + 1, sizeof(uint8_t))
        self.inequalities = Inequalities(self.n, self.g.optional != NULL)
        self.is_marked = <uint8_t*>self.take(self.n, sizeof(uint8_t))
        self.surplus = self.program.add_column(-WIDEST_SURPLUS, WIDEST_SURPLUS, 1)
        self.first_edge = self.surplus + 1
        for c in range(self.criterion_count):
            self.program.add_row(0, 0)
            self.program.add_entry(c, self.surplus, -self.criteria[c].surplus_rate)
        for _ in range(self.first_tail_row, self.first_inequality):
            self.program.add_row(degree, degree)

    cdef load_edges(self, basis):
        """Adds the basis's edges, each at its nearer bound, and then those that it needs."""
        cdef const int32_t[:, ::1] edges = basis.edges
        cdef const double[::1] values = basis.values
        cdef const uint8_t[::1] is_basic = basis.basic_edges.view(np.uint8)
        cdef int32_t at, variable, v
        with nogil:
            for at in range(edges.shape[0]):
                if self.append_edge(edges[at, 0], edges[at, 1]):
                    variable = self.program.column_end - 1
                    self.program.value[variable] = 1 if values[at] > 0.5 else 0
                    self.program.is_basic[variable] = is_basic[at]
            if self.g.required != NULL:
                self.add_required_edges()
            if self.g.optional != NULL:  # Pricing does not look at loops.
                for v in range(self.n):
                    self.append_edge(v, v)

    cdef int32_t add_required_edges(self) except -1 nogil:
        cdef int32_t u, v, slot
        for u in range(self.n):
            for slot in range(2 * u, 2 * u + 2):
                v = self.g.required[slot]
                if v >= 0 and is_required(self.g, u, v):
                    self.add_edge(u, v)
        return 0

    cdef load_inequalities(self, basis):
        cdef int32_t item
        self.inequalities.extend(basis.inequalities)
        with nogil:
            for item in range(self.inequalities.count):
                self.add_row_of(item)

    cdef load_basic_rows(self, const uint8_t[::1] basic_rows):
        cdef int32_t c, row
        self.program.is_basic[self.surplus] = True
        for c in range(self.criterion_count):
            self.program.is_basic[c] = basic_rows[self.place_in_basis(c)]
        for row in range(self.first_tail_row, self.program.row_count):
            self.program.is_basic[row] = basic_rows[2 * self.g.k + row - self.first_tail_row]

    cdef int32_t place_in_basis(self, int32_t c) noexcept nogil:
        """A criterion's index in `Basis.basic_rows`, which starts with k targets and k ceilings."""
        if is_ceiling(self.criteria + c):
            return self.g.k + self.criteria[c].objective
        return self.criteria[c].objective

    # Edges.

    cdef inline double shifted_gain(self, int32_t c, int32_t u, int32_t v) noexcept nogil:
        cdef const double* shifts = self.shifts + c * self.n
        cdef double shift = shifts[u] if self.g.directed else (shifts[u] + shifts[v]) / 2
        return clipped_gain(self.g, self.criteria + c, u, v) - shift

    cdef int32_t add_edge(self, int32_t u, int32_t v) except -1 nogil:
        """Appends a column for an edge. Returns False if it is in use already, or not allowed."""
        if is_left_out(self, u) or is_left_out(self, v):
            return False
        return self.append_edge(u, v)

    cdef int32_t append_edge(self, int32_t u, int32_t v) except -1 nogil:
        """The same, but an edge at a vertex that is left out gets a column, which is fixed."""
        if not self.g.directed and u > v:
            u, v = v, u
        if u == v and (self.g.optional == NULL or not self.g.optional[v]):
            return False
        if uses_edge(self, u, v) or is_forbidden(self.g, u, v):
            return False
        if self.edge_count == self.edge_capacity:
            self.edge_capacity = 2 * self.edge_capacity + FIRST_EDGES_PER_VERTEX * self.n
            self.edges = <Edge*>self.resize(self.edges, self.edge_capacity, sizeof(Edge))
        cdef int64_t bit = <int64_t>u * self.n + v
        self.in_use[bit >> 3] |= 1 << (bit & 7)
        self.edges[self.edge_count] = Edge(u, v)
        self.edge_count += 1
        self.add_column_of(u, v)
        return True

    cdef inline int32_t add_column_of(self, int32_t u, int32_t v) except -1 nogil:
        # Tiny distinct costs keep ties from stalling the simplex method. No proof uses them.
        cdef double jitter = unit_interval(scramble(<uint64_t>u << 32 | v))
        cdef double lower = 1 if is_required(self.g, u, v) else 0
        cdef double upper = 1
        if is_left_out(self, u) or is_left_out(self, v):
            lower = 1 if u == v else 0
            upper = lower
        cdef int32_t variable = self.program.add_column(lower, upper, -PERTURBATION * (1 + jitter))
        cdef int32_t c, item
        cdef double value
        for c in range(self.criterion_count):
            value = self.shifted_gain(c, u, v)
            if value != 0:
                self.program.add_entry(c, variable, value / self.criteria[c].unit)
        if self.first_tail_row + u == self.first_head_row + v:
            self.program.add_entry(self.first_tail_row + u, variable, 2)
        else:
            self.program.add_entry(self.first_tail_row + u, variable, 1)
            self.program.add_entry(self.first_head_row + v, variable, 1)
        for item in range(self.program.row_count - self.first_inequality):
            value = self.entry_of(item, u, v)
            if value != 0:
                self.program.add_entry(self.first_inequality + item, variable, value)
        self.work += EDGE_WORK + EDGE_SET_WORK * self.inequalities.set_count
        return 0

    # Inequalities.

    cdef inline int32_t entry_of(self, int32_t item, int32_t u, int32_t v) noexcept nogil:
        """An edge's entry in the row of an inequality."""
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef int32_t first_set = inequality.first_set
        cdef int32_t index
        cdef bint has_tail, has_head
        cdef int32_t total = 0
        if is_tally(inequality):
            return is_counted(self.g, &inequality.tally, u, v)
        if is_passage(inequality):
            has_tail = is_member(self.inequalities, first_set, u)
            return has_tail and is_member(self.inequalities, first_set + 1, v)
        for index in range(first_set, first_set + inequality.set_count):
            has_tail = is_member(self.inequalities, index, u)
            has_head = is_member(self.inequalities, index, v)
            total += entry_for_set(self.inequalities.sets[index], Edge(u, v), has_tail, has_head)
        return total

    cdef inline void mark_sets(self, int32_t item, uint8_t is_marked) noexcept nogil:
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef const int32_t* members
        cdef int32_t index, at
        for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
            members = members_of(self.inequalities, index)
            for at in range(self.inequalities.sets[index].size):
                self.is_marked[members[at]] = is_marked

    cdef double row_offset(self, int32_t item) noexcept nogil:
        """What an inequality counts, minus its row's activity. Only small sets make them differ."""
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef int32_t index
        cdef int32_t total = 0
        if is_passage(inequality):
            return 0
        for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
            if self.inequalities.sets[index].size <= SMALL_SET:
                total += 2 * self.inequalities.sets[index].size
        return total

    cdef int32_t add_inequality(self, Inequalities source, int32_t item) except -1 nogil:
        """Appends a row for an inequality of another list. Returns False if there is no room."""
        if self.program.row_count == self.program.first_column:
            return False
        self.add_row_of(self.inequalities.copy(source, item))
        return True

    cdef int32_t add_row_of(self, int32_t item) except -1 nogil:
        cdef const Inequality* inequality = self.inequalities.items + item
        cdef double offset = self.row_offset(item)
        cdef double most = self.n if is_tally(inequality) else 2.0 * self.n * inequality.set_count
        cdef int32_t row = self.program.add_row(least_count(inequality) - offset, most - offset)
        cdef const Edge* edges = self.edges
        cdef const uint8_t* is_marked = self.is_marked
        cdef bint counts_any_edge = is_tally(inequality)
        cdef int32_t edge, u, v, entry
        self.mark_sets(item, True)
        for edge in range(self.edge_count):
            u = edges[edge].tail
            v = edges[edge].head
            # An edge with no end in any of the sets has no entry, so it is skipped. A loop is not,
            # since it counts if its vertex is a witness, and that may lie outside the sets.
            if is_marked[u] | is_marked[v] or u == v or counts_any_edge:
                entry = self.entry_of(item, u, v)
                if entry != 0:
                    self.program.add_entry(row, self.first_edge + edge, entry)
        self.mark_sets(item, False)
        self.work += ROW_WORK * self.edge_count * max(inequality.set_count, 1)
        return 0

    cdef bint drop_idle_rows(self, int32_t patience) noexcept nogil:
        """Counts a round, and drops the inequalities that were slack in more than `patience`.

        Unless `patience` is 0, it waits until they are many. Returns whether any were dropped, in
        which case `destination` says where each row went.
        """
        cdef Inequality* inequality
        cdef int32_t row, item
        cdef int32_t dropped = 0
        for row in range(self.first_inequality):
            self.destination[row] = row
        for item in range(self.inequalities.count):
            inequality = self.inequalities.items + item
            row = self.first_inequality + item
            if self.program.is_basic[row]:
                inequality.idle_rounds += 1
            else:
                inequality.idle_rounds = 0
            if inequality.idle_rounds > patience and inequality.decision_count == 0:
                self.destination[row] = -1
                dropped += 1
            else:
                self.destination[row] = row - dropped
        if dropped == 0:
            return False
        if patience > 0 and dropped < LEAST_DROPPED + self.inequalities.count // DROPPED_ONE_IN:
            return False
        self.program.move_rows(self.destination)
        self.inequalities.compact(self.destination + self.first_inequality)
        self.work += MOVE_WORK * self.program.entry_count
        return True

    # Targets.

    cdef bint can_express(self, const double* target) noexcept nogil:
        """Whether the criteria can ask for all of a target. If not, it needs a new formulation."""
        cdef int32_t c, objective
        cdef int32_t unexpressed = 0
        for objective in range(self.g.k):
            if target[objective] > -INFINITY:
                unexpressed += 1
        for c in range(self.criterion_count):
            objective = self.criteria[c].objective
            if is_ceiling(self.criteria + c) or target[objective] == -INFINITY:
                continue
            if self.required_sum(c, target) >= target[objective]:
                unexpressed -= 1
        return unexpressed == 0

    cdef double required_sum(self, int32_t c, const double* target) noexcept nogil:
        """The least sum of a criterion's clipped gains over a tour that reaches the target."""
        cdef const Criterion* criterion = self.criteria + c
        cdef double value = target[criterion.objective]
        if is_ceiling(criterion):
            return -self.g.at_most[criterion.objective]
        if clips_above(self.g, criterion):
            value = min(value, criterion.high)
        return max(value, criterion.least_sum)

    cdef void set_target(self, const double* target) noexcept nogil:
        """Sets the bounds of the criteria's rows."""
        cdef double unprovable_share = CEILING_ROUNDINGS * self.n * profit_rounding(self)
        cdef const Criterion* criterion
        cdef int32_t c
        cdef double lower
        for c in range(self.criterion_count):
            criterion = self.criteria + c
            lower = (self.required_sum(c, target) - criterion.total_shift) / criterion.unit
            if is_ceiling(criterion):
                # An excess too small to prove would hide every other reason to end a branch.
                lower -= unprovable_share * criterion.high / criterion.unit
            elif target[criterion.objective] == -INFINITY:
                lower -= FREE_ROW_UNITS * self.n
            self.program.lower[c] = min(max(lower, -WIDEST_SURPLUS / 2), WIDEST_SURPLUS / 2)
            self.program.upper[c] = HIGHEST_ACTIVITY


cdef inline int32_t entry_for_set(VertexSet vertex_set, Edge edge, bint has_tail, bint has_head
                                  ) noexcept nogil:
    """What one set of a subtour or comb inequality adds to an edge's entry in its row."""
    cdef int32_t entry
    if vertex_set.size > SMALL_SET:
        entry = has_tail ^ has_head
    else:
        entry = -2 * (has_tail & has_head)
    if edge.tail == edge.head:
        entry += 2 * (vertex_set.witnesses[0] == edge.tail)
        entry += 2 * (vertex_set.witnesses[1] == edge.tail)
    return entry
