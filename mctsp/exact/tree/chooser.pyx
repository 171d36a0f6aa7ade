"""Chooses what to branch on: an edge, how often a set is entered, or how many edges are heavy.

Edges are ranked by their pseudocosts. The best candidates are then compared by strong branching,
which probes each side of a split with a few pivots. Where tours may skip vertices, a loop comes
before all of these.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, floor
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.exact.relaxation.formulation cimport Criterion, Edge, is_ceiling, is_counted
from mctsp.exact.relaxation.inequalities cimport Inequality, Tally, border_crossings, is_comb
from mctsp.exact.simplex.dual_simplex cimport INFEASIBLE
from mctsp.graph.graph cimport Gains, gain
from mctsp.graph.order cimport add_to_set
from mctsp.graph.shortlist cimport rank

cdef enum:
    MOST_CANDIDATES = 32    # among the edges, and again among the sets
    EDGES_PER_PROBE = 2     # that are candidates, since reliable ones are passed over
    PROBE_PIVOTS = 20
    RELIABLE_PROBES = 4     # after so many, an edge is only probed again if it ranks first
    CROSSING_WORK = 2       # per edge that is tested against a set

cdef extern from *:
    const double FRACTIONAL "1e-4"          # the least distance from a whole number that counts

    const double FIRST_PSEUDOCOST "1e-3"    # the average that is assumed before any probe
    const double AVERAGE_WEIGHT "0.5"       # in probes, of the average in each edge's estimate
    # A loss counts only up to a little more than the surplus, since that much ends a branch.
    const double MOST_LOSS_SHARE "1.25"
    const double TINY_SURPLUS "1e-6"
    # This share of the surplus is added to both losses, so that one of 0 does not hide the other.
    const double LEAST_LOSS_SHARE "1e-3"

    # A tour crosses a border an even number of times, so a set with about 3 crossings splits well.
    const double BEST_CROSSINGS "3.0"
    const double PAIR_TOLERANCE "0.9"
    const double HANDLE_TOLERANCE "0.5"

    const double HEAVY "4.0"    # times an edge's average share of the target
    # Shares of a heavy gain, above which a tally counts an edge as similar to it or as equal. They
    # are not round, so that a checker's rounding moves no edge across them.
    const double SIMILAR "0.432109877"
    const double EQUAL "0.999991237"


@cython.final
cdef class Chooser(Arena):

    def __init__(self, Formulation formulation, Simplex simplex, const double[:, ::1] pseudocosts):
        cdef int32_t edge
        cdef Pseudocosts* known
        self.formulation = formulation
        self.program = formulation.program
        self.simplex = simplex
        self.candidates = self.ints(2 * MOST_CANDIDATES + MAX_OBJECTIVES, 0)
        self.scores = self.doubles(MOST_CANDIDATES, 0)
        self.offered = Inequalities(formulation.n, formulation.g.optional != NULL)
        self.bits = <uint64_t*>self.take(self.offered.words, sizeof(uint64_t))
        self.reserve()
        self.overall.down = Pseudocost(FIRST_PSEUDOCOST, 1)
        self.overall.up = Pseudocost(FIRST_PSEUDOCOST, 1)
        for edge in range(min(pseudocosts.shape[0], formulation.edge_count)):
            known = self.pseudocosts + edge
            known.down = Pseudocost(pseudocosts[edge, 0], pseudocosts[edge, 1])
            known.up = Pseudocost(pseudocosts[edge, 2], pseudocosts[edge, 3])
            add_losses(&self.overall.down, known.down.total, known.down.count)
            add_losses(&self.overall.up, known.up.total, known.up.count)

    cdef int32_t reserve(self) except -1 nogil:
        """Gives empty pseudocosts to the edges that are new, and to at least one more."""
        cdef int32_t capacity = self.formulation.edge_capacity + 1
        if self.edge_capacity < capacity:
            self.pseudocosts = <Pseudocosts*>self.resize(
                self.pseudocosts, capacity, sizeof(Pseudocosts))
            memset(self.pseudocosts + self.edge_capacity, 0,
                   (capacity - self.edge_capacity) * sizeof(Pseudocosts))
            self.edge_capacity = capacity
        return 0

    cdef pseudocost_array(self):
        """The pseudocosts, as a `Basis` holds them."""
        cdef int32_t count = self.formulation.edge_count
        self.reserve()
        # Cython cannot view an empty array, so the view has one row more.
        return np.array(<double[:count + 1, :4]><double*>self.pseudocosts)[:count]

    cdef int32_t choose(self, Split* best, const double* target, int32_t probes, bint with_sets
                        ) except -1 nogil:
        """Writes the best split for the optimal solution into `best`. Returns False without one.

        It probes up to `probes` edges, about as many sets, and a tally per objective.
        """
        cdef double surplus = self.program.value[self.formulation.surplus]
        if self.formulation.g.optional != NULL and choose_loop(self.formulation, best):
            return True
        self.reserve()
        cdef int32_t edges_end = min(self.rank_edges(), EDGES_PER_PROBE * probes)
        if edges_end == 0:
            return False
        self.candidate_count = edges_end
        self.offered.clear()
        if with_sets:
            self.offer_sets(probes)
        cdef int32_t sets_end = self.candidate_count
        self.offer_tallies(target)
        self.simplex.begin_probes()
        cdef bint is_found = self.probe_candidates(best, edges_end, sets_end, probes, surplus)
        self.simplex.end_probes()
        return is_found

    # Strong branching.

    cdef int32_t probe_candidates(self, Split* best, int32_t edges_end, int32_t sets_end,
                                  int32_t edge_probes, double surplus) except -1 nogil:
        """Finds the split with the greatest product of its sides' losses, if there is any."""
        cdef double least_loss = LEAST_LOSS_SHARE * max(surplus, TINY_SURPLUS)
        cdef double best_score = -1
        cdef double value, step, below, above, down_loss, up_loss, score
        cdef int32_t at, variable
        for at in range(self.candidate_count):
            variable = self.candidates[at]
            value = self.program.value[variable]
            step = 2 if edges_end <= at < sets_end else 1   # a set's crossings are even
            below = step * floor(value / step)
            above = below + step
            if not (self.program.lower[variable] <= below
                    and above <= self.program.upper[variable]):
                continue
            if at < edges_end:
                if edge_probes == 0 or (at > 0 and self.is_reliable(variable)):
                    continue
                edge_probes -= 1
            down_loss = self.probe(self.program.upper + variable, below, surplus)
            up_loss = self.probe(self.program.lower + variable, above, surplus)
            if at < edges_end:
                self.learn(variable, value, down_loss, up_loss)
            score = (down_loss + least_loss) * (up_loss + least_loss)
            if score > best_score:
                best_score = score
                best[0] = Split(variable, below, above, is_up_first=up_loss <= down_loss)
            if min(down_loss, up_loss) > surplus:
                break   # Both sides end at once, so no split can be better.
        return best_score >= 0

    cdef double probe(self, double* bound, double new_bound, double surplus) except? -1 nogil:
        """What the surplus loses within a few pivots if one of the program's bounds is changed."""
        cdef double old_bound = bound[0]
        cdef double most_loss = MOST_LOSS_SHARE * max(surplus, 0) + TINY_SURPLUS
        bound[0] = new_bound
        cdef int32_t outcome = self.simplex.run(
            PROBE_PIVOTS, self.formulation.surplus, surplus - most_loss)
        cdef double loss = surplus - self.program.value[self.formulation.surplus]
        bound[0] = old_bound
        self.simplex.undo_probe()
        if outcome == INFEASIBLE:
            return most_loss
        return min(max(loss, 0), most_loss)

    cdef inline bint is_reliable(self, int32_t variable) noexcept nogil:
        """Whether an edge has been probed so often that its pseudocosts can be trusted."""
        cdef const Pseudocosts* known = self.pseudocosts + (variable - self.formulation.first_edge)
        return min(known.down.count, known.up.count) >= RELIABLE_PROBES

    cdef void learn(self, int32_t variable, double value, double down_loss, double up_loss
                    ) noexcept nogil:
        """Adds to the pseudocosts the losses of an edge that was probed at this value."""
        cdef Pseudocosts* known = self.pseudocosts + (variable - self.formulation.first_edge)
        cdef double down_rate = down_loss / max(value, FRACTIONAL)
        cdef double up_rate = up_loss / max(1 - value, FRACTIONAL)
        add_losses(&known.down, down_rate, 1)
        add_losses(&known.up, up_rate, 1)
        add_losses(&self.overall.down, down_rate, 1)
        add_losses(&self.overall.up, up_rate, 1)

    # The candidates.

    cdef int32_t rank_edges(self) noexcept nogil:
        """Puts the most promising fractional edges into `candidates`, and returns their number."""
        cdef int32_t at, edge, variable
        cdef int32_t count = 0
        cdef double value, down_loss, up_loss, score
        for at in range(MOST_CANDIDATES):
            self.scores[at] = -1
        for edge in range(self.formulation.edge_count):
            variable = self.formulation.first_edge + edge
            value = self.program.value[variable]
            if not is_fractional(value):
                continue
            down_loss = expected_loss(&self.pseudocosts[edge].down, &self.overall.down, value)
            up_loss = expected_loss(&self.pseudocosts[edge].up, &self.overall.up, 1 - value)
            score = down_loss * up_loss
            count += 1
            if score > self.scores[MOST_CANDIDATES - 1]:
                rank(variable, score, MOST_CANDIDATES, self.candidates, self.scores)
        return min(count, MOST_CANDIDATES)

    cdef int32_t offer(self, int32_t item) except -1 nogil:
        """Gives an inequality of `offered` a row and makes that a candidate, if there is room."""
        if self.formulation.add_inequality(self.offered, item):
            self.candidates[self.candidate_count] = self.program.row_count - 1
            self.candidate_count += 1
        return 0

    cdef int32_t offer_sets(self, int32_t most) except -1 nogil:
        """Offers the two ends of the best arcs, and then the handles of the newest tight combs."""
        cdef int32_t edges_end = self.candidate_count
        cdef int32_t pair_count = min(edges_end, most) if self.formulation.g.directed else 0
        cdef int32_t limit = edges_end + min(most + pair_count // 2, MOST_CANDIDATES)
        cdef int32_t inequality_count = self.formulation.inequalities.count
        cdef size_t set_bytes = self.offered.words * sizeof(uint64_t)
        cdef const Inequality* inequality
        cdef Edge arc
        cdef int32_t at, item, row
        for at in range(pair_count):
            if self.candidate_count >= limit:
                break
            arc = self.formulation.edges[self.candidates[at] - self.formulation.first_edge]
            memset(self.bits, 0, set_bytes)
            add_to_set(self.bits, arc.tail)
            add_to_set(self.bits, arc.head)
            self.offer_set_within(PAIR_TOLERANCE)
        for item in range(inequality_count - 1, -1, -1):
            if self.candidate_count >= limit:
                break
            inequality = self.formulation.inequalities.items + item
            row = self.formulation.first_inequality + item
            if is_comb(inequality) and not self.program.is_basic[row]:
                self.formulation.inequalities.write_bits(inequality.first_set, self.bits)
                self.offer_set_within(HANDLE_TOLERANCE)
        return 0

    cdef int32_t offer_set_within(self, double tolerance) except -1 nogil:
        """Offers the set in `bits` if the solution crosses its border about three times."""
        cdef const double* values = self.program.value + self.formulation.first_edge
        cdef const Edge* edges = self.formulation.edges
        cdef int32_t at, item
        cdef double crossings = 0
        for at in range(self.formulation.edge_count):
            crossings += values[at] * border_crossings(self.bits, edges[at].tail, edges[at].head)
        self.formulation.work += CROSSING_WORK * self.formulation.edge_count
        if fabs(crossings - BEST_CROSSINGS) < tolerance:
            item = self.offered.begin()
            self.offered.add_smaller_side(self.bits)
            self.offer(item)
        return 0

    cdef int32_t offer_tallies(self, const double* target) except -1 nogil:
        """Offers, per objective, the number of edges that are like its heaviest fractional one.

        A split on that edge alone would only make the relaxation take another of them.
        """
        cdef const Criterion* criterion
        cdef Tally tally
        cdef double heaviest, clipped
        cdef int32_t c, item
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            if is_ceiling(criterion) or criterion.high <= 0:
                continue
            heaviest = self.heaviest_fractional(criterion.objective)
            clipped = min(heaviest, criterion.high)
            if clipped <= 0 or clipped * self.formulation.n < HEAVY * target[criterion.objective]:
                continue
            tally = Tally(criterion.objective, clipped * SIMILAR)
            if not self.has_fractional_count(&tally):
                tally.threshold = heaviest * EQUAL
                if not self.has_fractional_count(&tally):
                    continue
            item = self.offered.begin()
            self.offered.items[item].tally = tally
            self.offer(item)
        return 0

    cdef double heaviest_fractional(self, int32_t objective) noexcept nogil:
        """The greatest gain of a fractional edge in an objective, but at least 0."""
        cdef const double* values = self.program.value + self.formulation.first_edge
        cdef const Edge* edges = self.formulation.edges
        cdef int32_t at
        cdef double edge_gain
        cdef double heaviest = 0
        for at in range(self.formulation.edge_count):
            if is_fractional(values[at]):
                edge_gain = gain(self.formulation.g, objective, edges[at].tail, edges[at].head)
                heaviest = max(heaviest, edge_gain)
        return heaviest

    cdef bint has_fractional_count(self, const Tally* tally) noexcept nogil:
        cdef const double* values = self.program.value + self.formulation.first_edge
        cdef const Edge* edges = self.formulation.edges
        cdef int32_t at
        cdef double count = 0
        for at in range(self.formulation.edge_count):
            if (values[at] > 0
                    and is_counted(self.formulation.g, tally, edges[at].tail, edges[at].head)):
                count += values[at]
        return is_fractional(count - floor(count))


cdef bint choose_loop(Formulation formulation, Split* best) noexcept nogil:
    """Splits on a far vertex that is about half visited. Returns False if no loop is fractional.

    The relaxation mostly mixes a short tour with a share of a long one, and a visit to a far vertex
    ends that. Probes would not show it, since it takes new inequalities.
    """
    cdef const double* values = formulation.program.value + formulation.first_edge
    cdef double best_score = -1
    cdef double score
    cdef int32_t edge, v
    for edge in range(formulation.edge_count):
        v = formulation.edges[edge].tail
        if v == formulation.edges[edge].head and is_fractional(values[edge]):
            score = values[edge] * (1 - values[edge]) * distance_of(formulation, v)
            if score > best_score:
                best_score = score
                best[0] = Split(formulation.first_edge + edge, 0, 1, is_up_first=False)
    return best_score >= 0


cdef inline double distance_of(Formulation formulation, int32_t v) noexcept nogil:
    """One more than the units that the way from the origin to a vertex and back costs."""
    cdef const Gains* g = formulation.g
    cdef const Criterion* criterion
    cdef double distance = 1
    cdef int32_t c, i
    for c in range(formulation.criterion_count):
        criterion = formulation.criteria + c
        i = criterion.objective
        if g.negative[i] and not is_ceiling(criterion):
            distance -= gain(g, i, formulation.origin, v) / criterion.unit
            distance -= gain(g, i, v, formulation.origin) / criterion.unit
    return distance


cdef inline bint is_fractional(double value) noexcept nogil:
    """Whether a value lies clearly between 0 and 1."""
    return FRACTIONAL < value < 1 - FRACTIONAL


cdef inline void add_losses(Pseudocost* pseudocost, double total, double count) noexcept nogil:
    pseudocost.total += total
    pseudocost.count += count


cdef inline double expected_loss(const Pseudocost* own, const Pseudocost* overall, double distance
                                 ) noexcept nogil:
    """What moving an edge so far should cost, by its own probes and the average of all."""
    cdef double average = overall.total / overall.count
    return distance * (own.total + AVERAGE_WEIGHT * average) / (own.count + AVERAGE_WEIGHT)
