"""Turns any multipliers into a bound, which is checked on all edges and rounded upwards.

An edge's profit is its weighted gains, plus the prices of its two ends, plus the prices of the sets
whose border it crosses and of the passages and tallies that count it. Over a tour, the ends' prices
add up to a constant, and the other prices to at least what the inequalities' bounds say. The
profits add up to at most the sum of all positive ones. Together, that bounds the weighted gains.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.core.constants cimport TINIEST
from mctsp.exact.relaxation.formulation cimport (
    SMALL_SET, Criterion, clipped_gain, clips_above, is_ceiling, is_counted, is_left_out,
    profit_rounding, uses_edge)
from mctsp.exact.relaxation.inequalities cimport (
    WORD_BITS, Inequality, is_passage, is_tally, members_of, words_for)
from mctsp.graph.graph cimport DBL_EPSILON, add_exactly, is_forbidden
from mctsp.graph.order cimport add_to_set
from mctsp.graph.vector cimport lowest_bit

from mctsp.exact.evidence import Dual
from mctsp.exact.relaxation.reach import best_short_sum

cdef enum:
    VERTICES_PER_POLL = 32
    # A `Dual` takes up so many roundings of a profit, besides one per criterion and tally.
    DUAL_ROUNDINGS = 4

    # Counted work.
    USED_EDGE_WORK = 10
    USED_WORD_WORK = 2      # per edge in use and word of its sets
    UNUSED_EDGE_WORK = 15   # per unused edge that passes the filter
    UNUSED_WORD_WORK = 3    # per such edge and word of its sets
    TALLY_WORK = 2          # per tally, where a criterion takes 1 in the filter
    ARCS_PER_WORK = 2       # that the filter handles
    SET_VERTEX_WORK = 4     # per vertex of a priced set
    PASSAGE_VERTEX_WORK = 3     # per priced passage and vertex of the graph

cdef extern from *:
    const double LEAST_PRICE "1e-13"        # a smaller multiplier is taken for 0
    const double NEGLIGIBLE_SHARE "1e-13"   # of the largest prices at a vertex, for a profit
    const double UNDERFLOW "1e-321"         # more than a profit can lose when its terms underflow
    # The filter on unused edges allows for its own rounding, in multiples of a negligible profit:
    # a fixed number, and one more per so many sets.
    const double FILTER_ALLOWANCE "16.0"
    const double SETS_PER_ALLOWANCE "64.0"


@cython.final
cdef class DualBound(Arena):

    def __init__(self, Formulation formulation, Control control):
        self.formulation = formulation
        self.program = formulation.program
        self.inequalities = formulation.inequalities
        self.control = control
        self.g = formulation.g
        self.n = formulation.n
        self.tail_prices = self.doubles(2 * self.n, 0)
        self.head_prices = self.tail_prices + self.n if self.g.directed else self.tail_prices
        self.most_from_sets = self.doubles(self.n, 0)
        if self.g.optional != NULL:
            self.loop_prices = self.doubles(self.n, 0)
        self.weighted_gains = self.doubles(self.n, 0)
        self.head_thresholds = self.doubles(self.n, 0)

    cdef int32_t compute(self, const double* multipliers) except -1 nogil:
        """Sets `weights` and `bound`, and adds to the program unused edges that weaken the bound.

        If the run is stopped on the way, the bound is infinite.
        """
        self.multipliers = multipliers
        self.bound = INFINITY
        self.added_edges = 0
        self.total = 0
        self.lost = 0
        self.magnitude = 0
        self.cancelled = 0
        self.largest_left_out = 0

        self.take_weights()
        self.clear_sets()
        self.take_tallies()
        cdef double error = self.take_inequalities()
        self.add_vertex_prices()
        self.price_used_edges()
        if not self.price_unused_edges():
            return 0

        self.cancelled = self.most_cancelled()
        # A tour has n edges, so it can collect only n of the profits that were left out.
        error += self.n * (self.largest_left_out + UNDERFLOW)
        cdef double share = profit_rounding(self.formulation) + self.tally_count * DBL_EPSILON
        error += share * (self.magnitude + self.cancelled)
        self.bound = self.total + (self.lost + error)
        if not fabs(self.bound) < INFINITY:
            self.bound = INFINITY
        return 0

    cdef inline void add_to_bound(self, double term) noexcept nogil:
        add_exactly(&self.total, &self.lost, term)
        self.magnitude += fabs(term)

    cdef double most_cancelled(self) noexcept nogil:
        """Twice the most that the positive weighted gains of a tour can add up to.

        Terms of opposite signs cancel inside a profit, but their rounding errors do not.
        """
        cdef const Criterion* criterion
        cdef double highest_sum
        cdef double total = 0
        cdef int32_t c
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            if is_ceiling(criterion):
                total += 2 * self.weights[c] * self.n * criterion.high
            elif criterion.high > 0:
                highest_sum = min(self.g.highest[criterion.objective], self.n * criterion.high)
                total += 2 * self.weights[c] * highest_sum
        return total

    # From the rows' multipliers to prices.

    cdef void take_weights(self) noexcept nogil:
        """Sets `weights` and the vertices' prices, undoing the criteria's units and shifts."""
        cdef double share_per_end = 1 if self.g.directed else 0.5
        cdef const double* shifts
        cdef double price
        cdef int32_t c, v
        for v in range(self.n):
            self.head_prices[v] = self.multipliers[self.formulation.first_head_row + v]
            self.tail_prices[v] = self.multipliers[self.formulation.first_tail_row + v]
        for c in range(self.formulation.criterion_count):
            price = self.multipliers[c] if self.multipliers[c] > LEAST_PRICE else 0
            self.weights[c] = price / self.formulation.criteria[c].unit
            shifts = self.formulation.shifts + c * self.n
            for v in range(self.n):
                self.tail_prices[v] -= share_per_end * self.weights[c] * shifts[v]

    cdef int32_t clear_sets(self) except -1 nogil:
        """Empties the tables of priced sets, and sizes them for the current multipliers."""
        cdef const double* prices = self.multipliers + self.formulation.first_inequality
        cdef const Inequality* inequality
        cdef int32_t item
        cdef int64_t table_words
        cdef int32_t most_sets = 0
        if self.set_capacity < self.inequalities.set_count + WORD_BITS:
            self.set_capacity = 2 * self.inequalities.set_count + WORD_BITS
            table_words = <int64_t>self.n * words_for(self.set_capacity)
            self.set_prices = <double*>self.resize(
                self.set_prices, self.set_capacity, sizeof(double))
            self.sets_of_vertex = <uint64_t*>self.resize(
                self.sets_of_vertex, table_words, sizeof(uint64_t))
            if self.formulation.graph.order is not None:
                self.passages_of_tail = <uint64_t*>self.resize(
                    self.passages_of_tail, table_words, sizeof(uint64_t))
                self.passages_of_head = <uint64_t*>self.resize(
                    self.passages_of_head, table_words, sizeof(uint64_t))
        for item in range(self.inequalities.count):
            inequality = self.inequalities.items + item
            if fabs(prices[item]) > LEAST_PRICE:
                most_sets += 1 if is_passage(inequality) else inequality.set_count
        self.words = words_for(most_sets)
        self.set_count = 0
        self.passage_count = 0
        table_words = <int64_t>self.n * self.words
        memset(self.most_from_sets, 0, self.n * sizeof(double))
        memset(self.sets_of_vertex, 0, table_words * sizeof(uint64_t))
        if self.loop_prices != NULL:
            memset(self.loop_prices, 0, self.n * sizeof(double))
        if self.passages_of_tail != NULL:
            memset(self.passages_of_tail, 0, table_words * sizeof(uint64_t))
            memset(self.passages_of_head, 0, table_words * sizeof(uint64_t))
        return 0

    cdef int32_t take_tallies(self) except -1 nogil:
        """Lists the tallies that have a price."""
        cdef const double* prices = self.multipliers + self.formulation.first_inequality
        cdef const Inequality* inequality
        cdef int32_t item
        self.tally_count = 0
        for item in range(self.inequalities.count):
            inequality = self.inequalities.items + item
            if is_tally(inequality) and is_priced(inequality, prices[item]):
                self.tallies = <PricedTally*>self.resize(
                    self.tallies, self.tally_count + 1, sizeof(PricedTally))
                self.tallies[self.tally_count].tally = inequality.tally
                self.tallies[self.tally_count].price = prices[item]
                self.tally_count += 1
        return 0

    cdef double take_inequalities(self) noexcept nogil:
        """Enters the priced inequalities' sets, and takes their right-hand sides off the bound.

        Returns the most that rounding can change the sum of `price_from_sets` over a tour.
        """
        cdef const Inequality* inequality
        cdef double price, row_bound, term
        cdef double magnitude = 0
        cdef int32_t item, row, index
        for item in range(self.inequalities.count):
            inequality = self.inequalities.items + item
            row = self.formulation.first_inequality + item
            price = self.multipliers[row]
            if not is_priced(inequality, price):
                continue
            row_bound = self.program.lower[row] if price > 0 else self.program.upper[row]
            term = price * (row_bound + self.formulation.row_offset(item))
            self.add_to_bound(-term)
            magnitude += fabs(term)
            if is_passage(inequality):
                # A tour may take a passage with each of its arcs.
                magnitude += self.n * price
                self.take_passage(inequality.first_set, price)
                continue
            for index in range(inequality.first_set, inequality.first_set + inequality.set_count):
                self.take_set(index, price)
        return self.set_count * DBL_EPSILON * magnitude

    cdef inline void take_set(self, int32_t index, double price) noexcept nogil:
        """Puts a price on crossing the border of a set."""
        cdef const int32_t* members = members_of(self.inequalities, index)
        cdef int32_t size = self.inequalities.sets[index].size
        cdef int32_t at, v, which
        for at in range(size):
            v = members[at]
            add_to_set(self.sets_of_vertex + <int64_t>v * self.words, self.set_count)
            self.most_from_sets[v] += max(price, 0)
            # A small set's row is its crossings minus the degrees of its vertices.
            if size <= SMALL_SET:
                self.tail_prices[v] -= price
                if self.g.directed:
                    self.head_prices[v] -= price
        if self.loop_prices != NULL:
            for which in range(2):
                v = self.inequalities.sets[index].witnesses[which]
                if v >= 0:
                    self.loop_prices[v] += 2 * price
        self.set_prices[self.set_count] = price
        self.set_count += 1
        self.work += SET_VERTEX_WORK * size

    cdef void take_passage(self, int32_t first_set, double price) noexcept nogil:
        """Puts a price on the arcs from one set to the next."""
        cdef const int32_t* tails = members_of(self.inequalities, first_set)
        cdef const int32_t* heads = members_of(self.inequalities, first_set + 1)
        cdef int32_t tail_count = self.inequalities.sets[first_set].size
        cdef int32_t head_count = self.inequalities.sets[first_set + 1].size
        # Each of the arcs has an end in both sets, so `most_from_sets` needs only one of them.
        cdef const int32_t* smaller = tails if tail_count <= head_count else heads
        cdef int32_t at
        for at in range(tail_count):
            add_to_set(self.passages_of_tail + <int64_t>tails[at] * self.words, self.set_count)
        for at in range(head_count):
            add_to_set(self.passages_of_head + <int64_t>heads[at] * self.words, self.set_count)
        for at in range(min(tail_count, head_count)):
            self.most_from_sets[smaller[at]] += price
        self.set_prices[self.set_count] = price
        self.set_count += 1
        self.passage_count += 1
        self.work += PASSAGE_VERTEX_WORK * self.n

    cdef void add_vertex_prices(self) noexcept nogil:
        """Takes what every tour collects at the vertices off the bound, and sets `negligible`."""
        cdef double largest = 0
        cdef double size
        cdef int32_t v
        for v in range(self.n):
            self.add_to_bound(-self.tail_prices[v])
            self.add_to_bound(-self.head_prices[v])
            size = fabs(self.tail_prices[v]) + fabs(self.head_prices[v]) + self.most_from_sets[v]
            largest = max(largest, size)
        self.negligible = NEGLIGIBLE_SHARE * largest

    # The profits of the edges.

    cdef inline double price_from_sets(self, int32_t u, int32_t v) noexcept nogil:
        """The prices of the borders that an edge crosses, and of the passages that it takes."""
        cdef int64_t tail = <int64_t>u * self.words
        cdef int64_t head = <int64_t>v * self.words
        cdef uint64_t crossed
        cdef int32_t word
        cdef double total = 0
        if u == v:
            return self.loop_prices[v]
        for word in range(self.words):
            crossed = self.sets_of_vertex[tail + word] ^ self.sets_of_vertex[head + word]
            if self.passage_count:
                crossed |= self.passages_of_tail[tail + word] & self.passages_of_head[head + word]
            while crossed:
                total += self.set_prices[WORD_BITS * word + lowest_bit(crossed)]
                crossed &= crossed - 1
        return total

    cdef inline double price_from_tallies(self, int32_t u, int32_t v) noexcept nogil:
        cdef int32_t at
        cdef double total = 0
        for at in range(self.tally_count):
            if is_counted(self.g, &self.tallies[at].tally, u, v):
                total += self.tallies[at].price
        return total

    cdef inline double price_from_ends_and_sets(self, int32_t u, int32_t v) noexcept nogil:
        return self.tail_prices[u] + self.head_prices[v] + self.price_from_sets(u, v)

    cdef int32_t price_used_edges(self) except -1 nogil:
        """Adds to the bound the positive profits in the program, and all of edges fixed at 1."""
        cdef const Criterion* criteria = self.formulation.criteria
        cdef int32_t edge, variable, c, u, v
        cdef double profit
        if self.edge_capacity < self.formulation.edge_count:
            self.edge_capacity = self.formulation.edge_capacity
            self.edge_profits = <double*>self.resize(
                self.edge_profits, self.edge_capacity, sizeof(double))
        for edge in range(self.formulation.edge_count):
            variable = self.formulation.first_edge + edge
            if self.program.upper[variable] == 0:
                self.edge_profits[edge] = 0
                continue
            u = self.formulation.edges[edge].tail
            v = self.formulation.edges[edge].head
            profit = 0
            for c in range(self.formulation.criterion_count):
                profit += self.weights[c] * clipped_gain(self.g, criteria + c, u, v)
            if self.tally_count:
                profit += self.price_from_tallies(u, v)
            profit += self.price_from_ends_and_sets(u, v)
            if self.program.lower[variable] > 0 or profit > self.negligible:
                self.add_to_bound(profit)
            else:
                self.largest_left_out = max(self.largest_left_out, profit)
            self.edge_profits[edge] = profit if fabs(profit) > self.negligible else 0
        self.work += (USED_EDGE_WORK + USED_WORD_WORK * self.words) * self.formulation.edge_count
        return 0

    cdef int32_t price_unused_edges(self) except -1 nogil:
        """Adds to the bound the positive profits outside the program. Returns False if stopped."""
        cdef int64_t priced = 0
        cdef int64_t tail_count = 0
        cdef int32_t u, v
        for v in range(self.n):
            self.head_thresholds[v] = -self.head_prices[v] - self.most_from_sets[v]
            if is_left_out(self.formulation, v):
                self.head_thresholds[v] = INFINITY
        for u in range(self.n):
            if (u + 1) % VERTICES_PER_POLL == 0 and self.control.over():
                return False
            if not is_left_out(self.formulation, u):
                priced += self.price_unused_at(u)
                tail_count += 1
        cdef int32_t passes = 1 + self.formulation.criterion_count + TALLY_WORK * self.tally_count
        cdef int64_t filter_work = tail_count * self.n * passes // ARCS_PER_WORK
        if not self.g.directed:
            filter_work //= 2
        self.work += filter_work + priced * (UNUSED_EDGE_WORK + UNUSED_WORD_WORK * self.words)
        return True

    cdef inline int32_t price_unused_at(self, int32_t u) except -1 nogil:
        """Prices the unused edges out of u, and adds the most profitable one to the program.

        A vector loop first filters out those that no prices from sets could make profitable.
        Returns how many passed it.
        """
        cdef double allowance = FILTER_ALLOWANCE + self.set_count / SETS_PER_ALLOWANCE
        cdef double tail_threshold = (
            -self.tail_prices[u] - self.most_from_sets[u] - allowance * self.negligible)
        cdef int32_t v = 0 if self.g.directed else u + 1
        cdef int32_t priced = 0
        cdef int32_t best = -1
        cdef double best_profit = 0
        cdef double profit
        self.weigh_gains(u, v)
        while True:
            v = self.g.kernels.next_above(
                self.weighted_gains, self.head_thresholds, tail_threshold, v, self.n)
            if v == self.n:
                break
            if v != u and not uses_edge(self.formulation, u, v) and not is_forbidden(self.g, u, v):
                profit = self.weighted_gains[v] + self.price_from_ends_and_sets(u, v)
                priced += 1
                if profit <= self.negligible:
                    self.largest_left_out = max(self.largest_left_out, profit)
                else:
                    self.add_to_bound(profit)
                    # A tie goes to the first head after u, so that tails choose different heads.
                    if profit > best_profit or (profit == best_profit and best < u < v):
                        best = v
                        best_profit = profit
            v += 1
        if best >= 0 and self.formulation.add_edge(u, best):
            self.added_edges += 1
        return priced

    cdef void weigh_gains(self, int32_t u, int32_t first) noexcept nogil:
        """Fills `weighted_gains` for the edges from u to the vertices from `first` on."""
        cdef int32_t n = self.n
        cdef int32_t count = n - first
        cdef double* sums = self.weighted_gains
        cdef const Criterion* criterion
        cdef double weight
        cdef bint is_clipped
        cdef int32_t c, v
        cdef int64_t at
        memset(sums + first, 0, count * sizeof(double))
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            weight = self.weights[c]
            if weight == 0:
                continue
            is_clipped = criterion.high - criterion.low < self.g.largest[criterion.objective]
            at = (<int64_t>criterion.objective * n + u) * n + first
            if is_clipped or self.g.point_data != NULL:
                for v in range(first, n):
                    sums[v] += weight * clipped_gain(self.g, criterion, u, v)
            elif self.g.narrow != NULL:
                self.g.kernels.add_float(
                    sums + first, sums + first, self.g.narrow + at, criterion.sign * weight, count)
            else:
                self.g.kernels.add_double(
                    sums + first, sums + first, self.g.wide + at, criterion.sign * weight, count)
        if self.tally_count:
            for v in range(first, n):
                sums[v] += self.price_from_tallies(u, v)

    # What the bound says.

    cdef double slack_at(self, const double* target) noexcept nogil:
        """How far the bound lies above a target, rounded up. Below 0, no tour reaches it."""
        cdef double required = 0
        cdef double magnitude = fabs(self.bound)
        cdef double term
        cdef int32_t c
        for c in range(self.formulation.criterion_count):
            term = self.weights[c] * self.formulation.required_sum(c, target)
            required += term
            magnitude += fabs(term)
        cdef double error = rounding_error(self.formulation.criterion_count + 2, magnitude)
        return self.bound - required + error if magnitude < INFINITY else INFINITY

    cdef double surplus_of(self, double slack) noexcept nogil:
        """The greatest surplus that the program can have for a target with this slack."""
        cdef const Criterion* criterion
        cdef double rate = 0
        cdef int32_t c
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            rate += self.weights[c] * criterion.unit * criterion.surplus_rate
        return slack / rate if rate > 0 else INFINITY

    cdef as_cut(self):
        """A direction and a bound on the true gains, or None if the multipliers give none."""
        cdef const Criterion* criterion
        cdef double bound = self.bound
        cdef double magnitude = fabs(self.bound)
        cdef double term
        cdef int32_t c
        if self.formulation.is_left_out != NULL:  # The bound holds only near the origin.
            return None
        direction = np.zeros(self.g.k)
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            if is_ceiling(criterion):
                term = self.weights[c] * self.g.at_most[criterion.objective]
                bound += term
                magnitude += fabs(term)
            elif self.weights[c] and clips_above(self.g, criterion):
                return None
            else:
                direction[criterion.objective] = self.weights[c]
        bound += rounding_error(self.formulation.criterion_count + 1, magnitude)
        if self.g.optional != NULL:
            bound = max(bound, best_short_sum(self.formulation.graph, direction))
        if bound < INFINITY and direction.any():
            return direction, bound
        return None

    cdef as_dual(self):
        """The bound as a `Dual`. It must be asked for before the multipliers or the rows change.

        `bound` allows for rounding on the n edges of a tour, but a checker adds up the positive
        profits of all edges. So the prices take up that allowance, and no exact profit is higher
        than the one that was counted.
        """
        cdef int32_t terms = self.formulation.criterion_count + self.tally_count
        cdef double share = (terms + DUAL_ROUNDINGS) * DBL_EPSILON
        cdef double inequality_share = share + self.set_count * DBL_EPSILON / 2
        cdef int32_t price_rows = 2 if self.g.directed else 1
        cdef int32_t item
        cdef double price
        inequalities = []
        inequality_prices = []
        for item in range(self.inequalities.count):
            price = self.multipliers[self.formulation.first_inequality + item]
            if is_priced(self.inequalities.items + item, price):
                inequalities.append(self.inequalities.name_of(item))
                inequality_prices.append(price - inequality_share * fabs(price))
        prices = -np.asarray(<double[:price_rows, :self.n]>self.tail_prices)
        magnitudes = abs(prices) + self.cancelled / (2 * self.n)
        prices += share * magnitudes + self.largest_left_out / 2
        multipliers, clips = self.multipliers_and_clips()
        return Dual(multipliers, clips, prices, inequalities, np.array(inequality_prices))

    cdef tuple multipliers_and_clips(self):
        """The two fields of a `Dual` that describe the criteria."""
        cdef const Criterion* criterion
        cdef int32_t c
        multipliers = np.zeros((2, self.g.k))
        clips = np.full((2, self.g.k), INFINITY)
        clips[0] = -INFINITY
        for c in range(self.formulation.criterion_count):
            criterion = self.formulation.criteria + c
            if is_ceiling(criterion):
                multipliers[1, criterion.objective] = self.weights[c]
                continue
            multipliers[0, criterion.objective] = self.weights[c]
            clips[0, criterion.objective] = criterion.low
            if clips_above(self.g, criterion):
                clips[1, criterion.objective] = criterion.high
        return multipliers, clips


cdef inline bint is_priced(const Inequality* inequality, double price) noexcept nogil:
    """Whether the bound uses an inequality's multiplier.

    A negative one rests on the row's upper bound, which is of use only if branching has set it.
    """
    return price > LEAST_PRICE or (price < -LEAST_PRICE and inequality.decision_count > 0)


cdef inline double rounding_error(int32_t operations, double magnitude) noexcept nogil:
    """The most that so many operations can lose, on terms whose sizes add up to `magnitude`."""
    return operations * (DBL_EPSILON * magnitude + TINIEST)
