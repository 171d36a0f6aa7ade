"""Turns any multipliers into a bound, checked on all edges and rounded against the claim.

An edge's profit is its weighted gains, plus prices of its two ends, plus the prices of the sets
whose border it crosses and of the passages and tallies that count it. Over a tour the ends' prices
add up to a constant, and the others to at least one. The profits add up to at most the positive
ones, which bounds the weighted gains.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.core.constants cimport TINIEST
from mctsp.exact.relaxation.formulation cimport (
    SMALL_SET, Criterion, clipped, is_counted, profit_rounding, uses)
from mctsp.exact.relaxation.inequalities cimport (
    Inequality, enrol, is_passage, is_tally, member, members)
from mctsp.graph.graph cimport DBL_EPSILON, add_exactly, is_forbidden
from mctsp.graph.vector cimport lowest_bit

from mctsp.exact.evidence import Dual


@cython.final
cdef class DualBound(Arena):

    def __init__(self, Formulation form, Control control):
        self.form, self.control, self.g, self.n = form, control, form.g, form.n
        self.leaving = self.doubles(2 * self.n, 0)
        self.entering = self.leaving + (self.n if self.g.directed else 0)
        self.ceilings, self.profits = self.doubles(2 * self.n, 0), self.doubles(self.n, 0)

    cdef int32_t check(self, const double* multipliers) except -1 nogil:
        """Sets `weights` and `bound`. Unused edges that weaken the bound are `added`."""
        cdef const Criterion* criterion
        cdef double profit, error
        cdef int32_t edge, c, u, v, variable
        self.total = self.lost = self.magnitude = self.cancelling = self.noise = 0
        self.multipliers = multipliers
        error = self.take_prices(multipliers)
        if self.edge_room < self.form.edge_count:
            self.edge_room = self.form.edge_room
            self.reduced = <double*>self.resize(self.reduced, self.edge_room, sizeof(double))
        for edge in range(self.form.edge_count):
            variable = self.form.first_edge + edge
            self.reduced[edge] = 0
            if self.form.program.upper[variable] == 0:
                continue
            u, v, profit = self.form.edges[edge].tail, self.form.edges[edge].head, 0
            for c in range(self.form.criteria):
                profit += self.weights[c] * clipped(self.g, self.form.criterion + c, u, v)
            if self.tally_count:
                profit += self.tally_prices(u, v)
            profit += self.leaving[u] + self.entering[v] + self.load(u, v)
            if self.form.program.lower[variable] > 0 or profit > self.small:
                self.count(profit)
            else:
                self.noise = max(self.noise, profit)
            self.reduced[edge] = profit if fabs(profit) > self.small else 0
        self.work += (10 + 2 * self.words) * self.form.edge_count
        self.added, self.bound = 0, INFINITY
        if not self.price_unused():
            return 0
        # Gains of opposite signs cancel inside a profit, so the positive ones are charged too.
        for c in range(self.form.criteria):
            criterion = self.form.criterion + c
            if criterion.sign < 0:
                self.cancelling += 2 * self.weights[c] * self.n * criterion.high
            elif criterion.high > 0:
                self.cancelling += 2 * self.weights[c] * min(
                    self.g.highest[criterion.objective], self.n * criterion.high)
        # A tour has n edges, so only n of the profits that were too small to count can add up.
        error += self.n * (self.noise + 1e-321)
        error += (profit_rounding(self.form) + self.tally_count * DBL_EPSILON) * (
            self.magnitude + self.cancelling)
        self.bound = self.total + (self.lost + error)
        if not fabs(self.bound) < INFINITY:
            self.bound = INFINITY
        return 0

    cdef inline void count(self, double profit) noexcept nogil:
        add_exactly(&self.total, &self.lost, profit)
        self.magnitude += fabs(profit)

    cdef double take_prices(self, const double* multipliers) except? -1 nogil:
        """Converts the rows' prices to the gains' own units. Returns the error of the loads."""
        cdef const Inequality* inequality
        cdef const uint64_t* bits
        cdef uint64_t rest
        cdef double price, size = 0, share = 1 if self.g.directed else 0.5, loads = 0
        cdef int32_t c, v, item, at, row, word, room = self.form.inequalities.set_count
        for v in range(self.n):
            self.entering[v] = multipliers[self.form.head_rows + v]
            self.leaving[v], self.ceilings[v] = multipliers[self.form.criteria + v], 0
        for c in range(self.form.criteria):
            price = multipliers[c] if multipliers[c] > 1e-13 else 0
            self.weights[c] = price / self.form.criterion[c].unit
            for v in range(self.n):
                self.leaving[v] -= share * self.weights[c] * self.form.shifts[c * self.n + v]
        if self.set_room < room + 64:
            self.set_room = 2 * room + 64
            self.set_prices = <double*>self.resize(self.set_prices, self.set_room, 8)
            self.sets4vertex = <uint64_t*>self.resize(
                self.sets4vertex, <int64_t>self.n * (self.set_room // 64 + 1), 8)
            if self.form.graph.order is not None:
                self.passages4vertex = <uint64_t*>self.resize(
                    self.passages4vertex, <int64_t>2 * self.n * (self.set_room // 64 + 1), 8)
        room = self.tally_count = 0
        for item in range(self.form.inequalities.count):
            inequality = self.form.inequalities.items + item
            price = multipliers[self.form.first_inequality + item]
            if fabs(price) > 1e-13:
                room += 1 if is_passage(inequality) else inequality.count
            if is_tally(inequality) and is_priced(inequality, price):
                self.tallies = <PricedTally*>self.resize(
                    self.tallies, self.tally_count + 1, sizeof(PricedTally))
                self.tallies[self.tally_count].tally = inequality.tally
                self.tallies[self.tally_count].price = price
                self.tally_count += 1
        self.sets, self.passages, self.words = 0, 0, (room + 63) // 64
        memset(self.sets4vertex, 0, <int64_t>self.n * self.words * 8)
        if self.passages4vertex != NULL:
            memset(self.passages4vertex, 0, <int64_t>self.n * self.words * 16)
        for item in range(self.form.inequalities.count):
            inequality, row = self.form.inequalities.items + item, self.form.first_inequality + item
            price = multipliers[row]
            if not is_priced(inequality, price):
                continue
            size = self.form.program.lower[row] if price > 0 else self.form.program.upper[row]
            size = price * (size + self.form.unwritten(item))
            self.count(-size)
            loads += fabs(size)
            if is_passage(inequality):
                # A tour may take a passage with each of its arcs.
                loads += self.n * price
                self.take_passage(inequality.first, price)
                continue
            for at in range(inequality.first, inequality.first + inequality.count):
                bits, self.set_prices[self.sets] = members(self.form.inequalities, at), price
                for word in range(self.form.inequalities.words):
                    rest = bits[word]
                    while rest:
                        v, rest = 64 * word + lowest_bit(rest), rest & (rest - 1)
                        enrol(self.sets4vertex + <int64_t>v * self.words, self.sets)
                        self.ceilings[v] += max(price, 0)
                        if self.form.inequalities.sizes[at] <= SMALL_SET:
                            self.leaving[v] -= price
                            self.entering[v] -= price if self.g.directed else 0
                self.sets += 1
                self.work += 4 * self.form.inequalities.sizes[at]
        size = 0
        for v in range(self.n):
            self.count(-self.leaving[v])
            self.count(-self.entering[v])
            size = max(size, fabs(self.leaving[v]) + fabs(self.entering[v]) + self.ceilings[v])
        self.small = 1e-13 * size
        return self.sets * DBL_EPSILON * loads

    cdef void take_passage(self, int32_t first_set, double price) noexcept nogil:
        cdef const uint64_t* tails = members(self.form.inequalities, first_set)
        cdef const uint64_t* heads = members(self.form.inequalities, first_set + 1)
        cdef bint few_tails = (self.form.inequalities.sizes[first_set]
                               <= self.form.inequalities.sizes[first_set + 1])
        cdef int32_t v
        for v in range(self.n):
            if member(tails, v):
                enrol(self.passages4vertex + <int64_t>v * self.words, self.sets)
            if member(heads, v):
                enrol(self.passages4vertex + <int64_t>(self.n + v) * self.words, self.sets)
            if member(tails if few_tails else heads, v):
                self.ceilings[v] += price
        self.set_prices[self.sets] = price
        self.sets += 1
        self.passages += 1
        self.work += 3 * self.n

    cdef inline double load(self, int32_t u, int32_t v) noexcept nogil:
        cdef const uint64_t* first = self.sets4vertex + <int64_t>u * self.words
        cdef const uint64_t* second = self.sets4vertex + <int64_t>v * self.words
        cdef uint64_t crossed
        cdef int32_t word
        cdef double total = 0
        for word in range(self.words):
            crossed = first[word] ^ second[word]
            if self.passages:
                crossed |= (self.passages4vertex[<int64_t>u * self.words + word]
                            & self.passages4vertex[<int64_t>(self.n + v) * self.words + word])
            while crossed:
                total += self.set_prices[64 * word + lowest_bit(crossed)]
                crossed &= crossed - 1
        return total

    cdef inline double tally_prices(self, int32_t u, int32_t v) noexcept nogil:
        cdef int32_t at
        cdef double total = 0
        for at in range(self.tally_count):
            if is_counted(self.g, &self.tallies[at].tally, u, v):
                total += self.tallies[at].price
        return total

    cdef int32_t price_unused(self) except -1 nogil:
        """Counts the unused edges' profits, and takes each row's best. 0 if the run ended."""
        cdef double* prices = self.ceilings + self.n
        cdef double profit, highest, least
        cdef int32_t u, v, best, tried = 0
        for v in range(self.n):
            prices[v] = -self.entering[v] - self.ceilings[v]
        for u in range(self.n):
            if u % 32 == 31 and self.control.over():
                return 0
            v, best, highest = 0 if self.g.directed else u + 1, -1, 0
            least = -self.leaving[u] - self.ceilings[u] - (16 + self.sets / 64.0) * self.small
            self.row_profits(u, v)
            while True:
                v = self.g.kernels.next_above(self.profits, prices, least, v, self.n)
                if v == self.n:
                    break
                if v != u and not uses(self.form, u, v) and not is_forbidden(self.g, u, v):
                    profit = self.profits[v] + (
                        self.leaving[u] + self.entering[v] + self.load(u, v))
                    tried += 1
                    if profit <= self.small:
                        self.noise = max(self.noise, profit)
                    else:
                        self.count(profit)
                        # Distance from the diagonal breaks ties, so that rows choose differently.
                        if profit > highest or (profit == highest and best < u < v):
                            best, highest = v, profit
                v += 1
            if best >= 0:
                self.added += self.form.add_edge(u, best)
        self.work += <int64_t>tried * (15 + 3 * self.words) + <int64_t>self.n * self.n * (
            1 + self.form.criteria + 2 * self.tally_count) // (2 if self.g.directed else 4)
        return 1

    cdef void row_profits(self, int32_t u, int32_t first) noexcept nogil:
        cdef double* profits = self.profits
        cdef const Criterion* criterion
        cdef double weight, sign
        cdef int32_t c, v, n = self.n
        cdef int64_t at
        memset(profits + first, 0, (n - first) * sizeof(double))
        for c in range(self.form.criteria):
            criterion, weight = self.form.criterion + c, self.weights[c]
            sign = criterion.sign
            at = (<int64_t>criterion.objective * n + u) * n + first
            if weight == 0:
                continue
            if (criterion.high - criterion.low < self.g.largest[criterion.objective]
                    or self.g.point_data != NULL):
                for v in range(first, n):
                    profits[v] += weight * clipped(self.g, criterion, u, v)
            elif self.g.narrow != NULL:
                self.g.kernels.add_float(
                    profits + first, profits + first, self.g.narrow + at, sign * weight, n - first)
            else:
                self.g.kernels.add_double(
                    profits + first, profits + first, self.g.wide + at, sign * weight, n - first)
        if self.tally_count:
            for v in range(first, n):
                profits[v] += self.tally_prices(u, v)

    cdef double room_at(self, const double* target) noexcept nogil:
        """The most by which the bound lies above a target. Below 0, no tour reaches it."""
        cdef double term, total = 0, magnitude = fabs(self.bound)
        cdef int32_t c
        for c in range(self.form.criteria):
            term = self.weights[c] * self.form.wanted(c, target)
            total += term
            magnitude += fabs(term)
        total = self.bound - total + (self.form.criteria + 2) * (DBL_EPSILON * magnitude + TINIEST)
        return total if magnitude < INFINITY else INFINITY

    cdef double surplus_of(self, double room) noexcept nogil:
        cdef double rate = 0
        cdef int32_t c
        for c in range(self.form.criteria):
            rate += self.weights[c] * self.form.criterion[c].unit * self.form.criterion[c].reach
        return room / rate if rate > 0 else INFINITY

    cdef as_cut(self):
        """The same as a cut on the true gains, or None if clips hide them."""
        cdef const Criterion* criterion
        cdef double term, bound = self.bound, magnitude = fabs(self.bound)
        cdef int32_t c
        direction = np.zeros(self.g.k)
        for c in range(self.form.criteria):
            criterion = self.form.criterion + c
            if criterion.sign < 0:
                term = self.weights[c] * self.g.at_most[criterion.objective]
                bound, magnitude = bound + term, magnitude + fabs(term)
            elif self.weights[c] and 0 < criterion.high < self.g.largest[criterion.objective]:
                return None
            else:
                direction[criterion.objective] = self.weights[c]
        bound += (self.form.criteria + 1) * (DBL_EPSILON * magnitude + TINIEST)
        return (direction, bound) if bound < INFINITY and direction.any() else None

    cdef as_dual(self):
        """Writes the bound as a `Dual`, which works until the multipliers or the rows change.

        `bound` allows for rounding on the n edges of a tour, but a checker adds up the positive
        profits of all edges. So the prices take up that allowance, and no exact profit is higher
        than the one that was counted.
        """
        cdef const Criterion* criterion
        cdef double price, share = (self.form.criteria + self.tally_count + 4) * DBL_EPSILON
        cdef int32_t c, i, item
        multipliers, clips = np.zeros((2, self.g.k)), np.full((2, self.g.k), INFINITY)
        clips[0] = -INFINITY
        for c in range(self.form.criteria):
            criterion, i = self.form.criterion + c, self.form.criterion[c].objective
            multipliers[0 if criterion.sign > 0 else 1, i] = self.weights[c]
            if criterion.sign > 0:
                clips[0, i] = criterion.low
                clips[1, i] = criterion.high if 0 < criterion.high < self.g.largest[i] else INFINITY
        inequalities, inequality_prices = [], []
        for item in range(self.form.inequalities.count):
            price = self.multipliers[self.form.first_inequality + item]
            if is_priced(self.form.inequalities.items + item, price):
                inequalities.append(self.form.inequalities.name_of(item))
                price -= (share + self.sets * DBL_EPSILON / 2) * fabs(price)
                inequality_prices.append(price)
        prices = -np.asarray(<double[:1 + self.g.directed, :self.n]>self.leaving)
        prices += share * (abs(prices) + self.cancelling / (2 * self.n)) + self.noise / 2
        return Dual(multipliers, clips, prices, inequalities, np.array(inequality_prices))


cdef inline bint is_priced(const Inequality* inequality, double price) noexcept nogil:
    """Only a split puts a useful upper bound on crossings."""
    return price > 1e-13 or (price < -1e-13 and inequality.holders)
