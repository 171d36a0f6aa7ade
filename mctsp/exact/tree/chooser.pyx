"""Chooses what to branch on: an edge, how often a set is entered, or how many edges are heavy."""

cimport cython
from libc.math cimport fabs, floor
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.exact.relaxation.formulation cimport Criterion, Edge, is_counted
from mctsp.exact.relaxation.inequalities cimport Inequality, Tally, enrol, member, members
from mctsp.exact.simplex.dual_simplex cimport INFEASIBLE
from mctsp.graph.graph cimport gain
from mctsp.graph.shortlist cimport rank

cdef enum:
    MOST_CANDIDATES = 32
    PROBE_PIVOTS = 20
    RELIABLE = 4    # probes after which an edge's history stands in for more

cdef extern from *:
    const double FRACTIONAL "1e-4"
    const double HEAVY "4.0"    # times an edge's average share of the target
    # Shares of a gain. They are not round, so that a checker's rounding moves no edge across them.
    const double SIMILAR "0.432109877"
    const double EQUAL "0.999991237"


@cython.final
cdef class Chooser(Arena):

    def __init__(self, Formulation form, Simplex simplex, const double[:, ::1] history):
        cdef int32_t at
        self.form, self.simplex, self.sets = form, simplex, Inequalities(form.n)
        self.bits = <uint64_t*>self.take(self.sets.words, 8)
        self.candidates = self.ints(2 * MOST_CANDIDATES + MAX_OBJECTIVES, 0)
        self.scores = self.doubles(2 * MOST_CANDIDATES, 0)
        self.make_room()
        self.overall = [1e-3, 1, 1e-3, 1]
        for at in range(4 * min(history.shape[0], form.edge_count)):
            self.history[at] = history[at // 4, at % 4]
            self.overall[at % 4] += self.history[at]

    cdef int32_t make_room(self) except -1 nogil:
        cdef int32_t room = self.form.edge_room + 1
        if self.remembered < room:
            self.history = <double*>self.resize(self.history, 4 * room, sizeof(double))
            memset(self.history + 4 * self.remembered, 0, 32 * (room - self.remembered))
            self.remembered = room
        return 0

    cdef int32_t choose(self, Split* best, const double* target, int32_t probes, bint with_sets
                        ) except -1 nogil:
        """Tries the most promising splits for a few pivots each. False if none is fractional."""
        cdef double[2] losses
        cdef double value, width, score, highest = -1
        cdef double surplus = self.form.program.value[self.form.surplus]
        cdef double least = 1e-3 * max(surplus, 1e-6)
        cdef int32_t at, side, edge, count, edges, sets
        cdef Split split
        self.make_room()
        count = edges = min(self.rank_edges(), 2 * probes)
        if with_sets and count:
            count = self.add_sets(count, probes)
        if count == 0:
            return False
        sets = count
        count = self.add_tallies(count, target)
        self.simplex.begin_probes()
        for at in range(count):
            split.variable = self.candidates[at]
            value, edge = self.form.program.value[split.variable], -1
            width = 2 if edges <= at < sets else 1
            split.below = width * floor(value / width)
            split.above = split.below + width
            if not (self.form.program.lower[split.variable] <= split.below
                    and split.above <= self.form.program.upper[split.variable]):
                continue
            if at < edges:
                edge = split.variable - self.form.first_edge
                if min(self.history[4 * edge + 1], self.history[4 * edge + 3]) >= RELIABLE and at:
                    continue
                probes -= 1
                if probes < 0:
                    continue
            for side in range(2):
                losses[side] = self.probe(&split, side, surplus)
                if edge >= 0:
                    score = losses[side] / max(1 - value if side else value, FRACTIONAL)
                    self.history[4 * edge + 2 * side] += score
                    self.history[4 * edge + 2 * side + 1] += 1
                    self.overall[2 * side] += score
                    self.overall[2 * side + 1] += 1
            score = (losses[0] + least) * (losses[1] + least)
            if score > highest:
                split.above_first = losses[1] <= losses[0]
                highest, best[0] = score, split
            if min(losses[0], losses[1]) > surplus:
                break
        self.simplex.probing = False
        return highest >= 0

    cdef double probe(self, const Split* split, int32_t side, double surplus) except? -1 nogil:
        """What a side costs the surplus, counted up to a little more than all of it."""
        cdef double* bound = (self.form.program.lower if side
                              else self.form.program.upper) + split.variable
        cdef double kept = bound[0], most = 1.25 * max(surplus, 0) + 1e-6
        bound[0] = split.above if side else split.below
        cdef int32_t outcome = self.simplex.run(PROBE_PIVOTS, self.form.surplus, surplus - most)
        cdef double loss = surplus - self.form.program.value[self.form.surplus]
        bound[0] = kept
        self.simplex.undo_probe()
        return most if outcome == INFEASIBLE else min(max(loss, 0), most)

    cdef inline double expected(self, int32_t edge, int32_t side, double value) noexcept nogil:
        cdef const double* past = self.history + 4 * edge + 2 * side
        cdef double usual = self.overall[2 * side] / self.overall[2 * side + 1]
        return (1 - value if side else value) * (past[0] + 0.5 * usual) / (past[1] + 0.5)

    cdef int32_t rank_edges(self) noexcept nogil:
        cdef int32_t edge, count = 0
        cdef double value, score
        for edge in range(MOST_CANDIDATES):
            self.scores[edge] = -1
        for edge in range(self.form.edge_count):
            value = self.form.program.value[self.form.first_edge + edge]
            if FRACTIONAL < value < 1 - FRACTIONAL:
                score = self.expected(edge, 0, value) * self.expected(edge, 1, value)
                count += 1
                if score > self.scores[MOST_CANDIDATES - 1]:
                    rank(self.form.first_edge + edge, score, MOST_CANDIDATES, self.candidates,
                         self.scores)
        return min(count, MOST_CANDIDATES)

    cdef int32_t add_sets(self, int32_t count, int32_t most) except -1 nogil:
        """Offers sets that are crossed about three times: the ends of arcs, and combs' handles."""
        cdef const Inequality* comb
        cdef Edge edge
        cdef int32_t at, item, edges = count, inequalities = self.form.inequalities.count
        cdef int32_t pairs = min(edges, most) if self.form.g.directed else 0
        self.sets.count = self.sets.set_count = 0
        for at in range(pairs + inequalities):
            if at < pairs:
                edge = self.form.edges[self.candidates[at] - self.form.first_edge]
                memset(self.bits, 0, 8 * self.sets.words)
                enrol(self.bits, edge.tail)
                enrol(self.bits, edge.head)
            else:
                item = inequalities - 1 - (at - pairs)
                comb = self.form.inequalities.items + item
                if comb.count <= 2 or self.form.program.basic[self.form.first_inequality + item]:
                    continue
                memcpy(self.bits, members(self.form.inequalities, comb.first), 8 * self.sets.words)
            if count - edges >= min(most + pairs // 2, MOST_CANDIDATES):
                break
            if fabs(self.crossings() - 3) < (0.9 if at < pairs else 0.5):
                item = self.sets.begin()
                self.sets.add_set(self.bits)
                if self.form.add_inequality(self.sets, item):
                    self.candidates[count] = self.form.program.rows - 1
                    count += 1
        return count

    cdef int32_t add_tallies(self, int32_t count, const double* target) except -1 nogil:
        """Offers the number of edges like a heavy fractional one, which others could replace."""
        cdef const Criterion* criterion
        cdef Tally tally
        cdef double heaviest, useful
        cdef int32_t c, item
        for c in range(self.form.criteria):
            criterion = self.form.criterion + c
            if criterion.sign < 0 or criterion.high <= 0:
                continue
            heaviest = self.heaviest_fractional(criterion.objective)
            useful = min(heaviest, criterion.high)
            if useful <= 0 or useful * self.form.n < HEAVY * target[criterion.objective]:
                continue
            tally = Tally(criterion.objective, useful * SIMILAR)
            if not self.is_fractional(&tally):
                tally.threshold = heaviest * EQUAL
                if not self.is_fractional(&tally):
                    continue
            item = self.sets.begin()
            self.sets.items[item].tally = tally
            if self.form.add_inequality(self.sets, item):
                self.candidates[count] = self.form.program.rows - 1
                count += 1
        return count

    cdef double heaviest_fractional(self, int32_t objective) noexcept nogil:
        cdef const double* values = self.form.program.value + self.form.first_edge
        cdef const Edge* edges = self.form.edges
        cdef int32_t at
        cdef double heaviest = 0
        for at in range(self.form.edge_count):
            if FRACTIONAL < values[at] < 1 - FRACTIONAL:
                heaviest = max(
                    heaviest, gain(self.form.g, objective, edges[at].tail, edges[at].head))
        return heaviest

    cdef bint is_fractional(self, const Tally* tally) noexcept nogil:
        cdef const double* values = self.form.program.value + self.form.first_edge
        cdef const Edge* edges = self.form.edges
        cdef int32_t at
        cdef double total = 0
        for at in range(self.form.edge_count):
            if values[at] > 0 and is_counted(self.form.g, tally, edges[at].tail, edges[at].head):
                total += values[at]
        return FRACTIONAL < total - floor(total) < 1 - FRACTIONAL

    cdef double crossings(self) noexcept nogil:
        cdef const double* values = self.form.program.value + self.form.first_edge
        cdef int32_t edge
        cdef double total = 0
        for edge in range(self.form.edge_count):
            total += values[edge] * (member(self.bits, self.form.edges[edge].tail)
                                     ^ member(self.bits, self.form.edges[edge].head))
        self.form.work += 2 * self.form.edge_count
        return total
