"""Simulated annealing on one weighted sum, by moves that keep the precedences.

A tour may miss windows on the way. Its warp, which `Timeline` defines, is charged at a price that
keeps the tour on time for about half of the run.

Costs are stored for every prefix of the tour. Nearly all moves fail on their cost, before any time
is looked at.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.candidates.reduced_costs cimport ReducedCosts, cost_of
from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.graph.graph cimport Graph, gain
from mctsp.graph.order cimport Order
from mctsp.pareto.archive cimport Archive
from mctsp.search.order.moves cimport Move, Piece, exchange, reverse, step_of, swap
from mctsp.search.order.timeline cimport Timeline

cdef enum:
    STAGES = 256            # each has one temperature and one price of warp
    QUENCHING_STAGES = 24   # the last ones, which cool quickly

cdef enum:
    # Four random bits choose the kind of a move. Each kind has the numbers from the entry above
    # its own, up to its own.
    EXCHANGES_BY_TAIL = 5   # 3-opt, whose second new arc is a cheap one out of its tail
    EXCHANGES_BY_HEAD = 9   # 3-opt, whose third new arc is a cheap one into its head
    SHIFTS_OF_HEAD = 11     # Or-opt, which moves a few vertices from the cheap arc's head on
    SHIFTS_OF_TAIL = 13     # Or-opt, which moves a few vertices up to the cheap arc's tail
    SWAPS = 14              # the rest are 2-opt
    LONGEST_SHIFT = 3       # vertices
    # Where times matter more than arcs, half of the moves join vertices at most so far apart.
    NEAR = 32
    # Lateness has no usual cost of an arc. It takes a low rise among so many moves instead.
    SAMPLED_MOVES = 1024
    RISE_PERCENTILE = 2

cdef enum:
    # The work that is counted for these steps.
    PROPOSAL_WORK = 18
    THRESHOLD_WORK = 10
    PRECEDENCE_WORK = 3     # per vertex
    UPDATE_WORK = 40        # besides that per vertex
    LOOK_UP_WORK = 30       # in the archives, per objective

cdef extern from *:
    const double COOLING "0.06"     # the factor on the temperature over all stages before quenching
    const double QUENCHING "0.85"   # the factor per stage from then on
    # A move that costs more than so many temperatures would all but never be taken.
    const double WORST_RISE "10.0"
    # A tour is only better if it saves this share of the usual cost, which is more than rounding.
    const double LEAST_SAVING "1e-9"

    # The factors by which the price of warp changes per stage. The slow one applies until a
    # tour has been on time, since a quick rise would freeze the search in a late one.
    const double QUICK_STEP "1.15"
    const double SLOW_STEP "1.04"
    # Prices of warp, as multiples of the usual cost per usual time.
    const double FIRST_PRICE_ON_TIME "4.0"
    const double FIRST_PRICE_LATE "0.5"
    const double LEAST_PRICE "0.0625"
    const double GREATEST_PRICE "1e6"
    const double HIGH_PRICE "8.0"


@cython.final
cdef class Annealing(Arena):
    """One run: `start` sets it up, and `advance` carries it out in slices of work."""

    cdef ReducedCosts costs
    cdef Graph graph
    cdef Order order
    cdef Control control
    cdef Archive known, found
    cdef uint64_t random
    cdef int32_t n
    cdef bint tracks_value      # whether other tours count than the one with the best sum
    cdef bint repairs           # whether the aim is only to be on time up to `end`
    cdef int32_t first, end     # moves change the positions from `first` to before `end`
    cdef bint joins_near        # whether some moves ignore the lists
    cdef int32_t first_list     # of `costs.cheapest`: 0 for cheap arcs, 2 n for quick ones

    cdef int32_t* vertices      # the current tour, with the origin at 0 and at n
    cdef int32_t* position      # per vertex
    cdef double[MAX_OBJECTIVES] value
    # Costs, per position:
    cdef double* arc_cost       # of the arc into it
    cdef double* forward_cost   # of the path up to it
    cdef double* backward_cost  # of that path, reversed
    cdef Timeline times

    cdef int32_t* new_stretch   # as the move at hand would leave it
    cdef int64_t* marks         # per vertex; equal to `stamp` if it is in `new_stretch`
    cdef int64_t stamp

    cdef int32_t* best          # of the tours so far that keep the rules
    cdef double best_cost       # infinite while there is none
    cdef int32_t stage
    cdef int64_t moves_per_stage
    cdef double temperature
    cdef double usual           # cost
    cdef double usual_price     # of a unit of warp
    cdef double price
    cdef int64_t own_work

    def __init__(self, ReducedCosts costs, uint64_t seed, Control control):
        cdef int32_t n = costs.n
        self.costs = costs
        self.graph = costs.graph
        self.order = costs.graph.order
        self.control = control
        self.random = seed
        self.n = n
        self.vertices = self.ints(n + 1, 0)
        self.position = self.ints(n, 0)
        self.arc_cost = self.doubles(n + 1, 0)
        self.forward_cost = self.doubles(n + 1, 0)
        self.backward_cost = self.doubles(n + 1, 0)
        self.times = Timeline(costs)
        self.new_stretch = self.ints(n, 0)
        self.marks = <int64_t*>self.take(n, sizeof(int64_t))
        self.best = self.ints(n, 0)

    def start(self, const int32_t[::1] tour, int64_t moves, double heat, Archive known,
              Archive found, int32_t first=1, length=None):
        """Sets up a run of about so many moves from `tour`, on a stretch or by default on all.

        `tour` begins at the origin and keeps the precedences. `heat` is the first temperature, as
        a share of the usual cost. With several objectives or with limits, `found` gets the tours on
        the way that would be new to `known`.
        """
        self.known = known
        self.found = found
        self.tracks_value = self.graph.gains.k > 1 or self.graph.gains.limited
        self.repairs = False
        self.set_up(tour, moves, heat, first, self.n if length is None else first + length)

    def start_repair(self, const int32_t[::1] tour, int64_t moves, double heat, int32_t first,
                     int32_t length):
        """Like `start`, but a tour counts as obeying if it is on time to the end of the stretch."""
        self.tracks_value = False
        self.repairs = True
        self.set_up(tour, moves, heat, first, first + length)

    cdef set_up(self, const int32_t[::1] tour, int64_t moves, double heat, int32_t first,
                int32_t end):
        memcpy(self.vertices, &tour[0], self.n * sizeof(int32_t))
        self.vertices[self.n] = self.order.origin
        self.end = self.n
        self.update_costs(1, self.n - 1)
        self.first = first
        self.end = end
        if self.order.timed:
            self.times.lay_out(self.vertices, end if self.repairs else self.n)
            self.times.confine(first, end)
        self.graph.evaluate_tour(self.vertices, self.value)
        self.best_cost = INFINITY
        self.joins_near = self.repairs or self.costs.charges_time
        self.first_list = 2 * self.n if self.costs.is_flat and self.order.timed else 0

        self.usual = self.costs.usual
        self.usual_price = self.costs.time_price
        if self.costs.lateness_count > 0:
            self.usual = self.usual_rise()
            self.usual_price = self.usual / self.costs.usual_time
        self.stage = 0
        self.moves_per_stage = moves // STAGES + 1
        self.temperature = self.usual * heat
        self.record()
        if self.has_best():
            self.price = self.usual_price * FIRST_PRICE_ON_TIME
        else:
            self.price = self.usual_price * FIRST_PRICE_LATE

    cdef double usual_rise(self) except -1:
        """By how much the better ones of the moves that do not pay raise the cost."""
        cdef Move move
        cdef double rise
        rises = []
        for _ in range(SAMPLED_MOVES):
            if self.propose(&move):
                rise = self.cost_change(&move) + self.times.least_surcharge(&move)
                if rise > self.times.surcharge * (1 + LEAST_SAVING):
                    rises.append(rise - self.times.surcharge)
        self.own_work += 4 * PROPOSAL_WORK * SAMPLED_MOVES
        if not rises:
            return self.costs.usual
        return sorted(rises)[len(rises) * RISE_PERCENTILE // 100]

    @property
    def work(self):
        return self.own_work + self.times.work

    def advance(self, int64_t until):
        """Runs whole stages until `work` reaches `until`. Returns whether the run is over."""
        with nogil:
            while self.stage < STAGES and self.own_work + self.times.work < until:
                if self.control.over():
                    self.stage = STAGES
                else:
                    self.run_stage()
        return self.stage == STAGES

    @property
    def tour(self):
        """The best tour so far that keeps the rules, or the current one if there is none."""
        cdef int32_t* tour = self.best if self.has_best() else self.vertices
        return np.array(<int32_t[:self.n]>tour)

    cdef inline bint has_best(self) noexcept nogil:
        return self.best_cost < INFINITY

    cdef int32_t run_stage(self) except -1 nogil:
        """Cools, tries the stage's moves, and adapts the price of warp."""
        cdef double price_step = QUICK_STEP
        if self.stage < STAGES - QUENCHING_STAGES:
            self.temperature *= pow(COOLING, 1.0 / (STAGES - QUENCHING_STAGES))
            if not self.has_best():
                price_step = SLOW_STEP
        else:
            self.temperature *= QUENCHING
        self.first_list = 2 * self.n if self.needs_quick_arcs() else 0

        cdef int64_t on_time = self.try_moves(self.moves_per_stage, self.temperature)
        if 2 * on_time < self.moves_per_stage:
            self.price = min(self.price * price_step, GREATEST_PRICE * self.usual_price)
        else:
            self.price = max(self.price / price_step, LEAST_PRICE * self.usual_price)
        self.stage += 1
        return 0

    cdef inline bint needs_quick_arcs(self) noexcept nogil:
        """Whether being on time is so hard that moves should bring in quick arcs, not cheap ones.

        Between the usual price of warp and a high one, the two kinds take turns.
        """
        if not self.order.timed:
            return False
        if not self.has_best() or self.costs.is_flat:
            return True
        if self.stage % 2 == 1:
            return self.costs.lateness_count > 0 or self.price > self.usual_price
        return self.price > self.usual_price * HIGH_PRICE

    cdef int64_t try_moves(self, int64_t moves, double temperature) except -1 nogil:
        """Makes random moves by the Metropolis rule. Returns at how many the tour was on time."""
        cdef Move move
        cdef double rise, least_rise, threshold
        cdef int64_t on_time = 0
        self.own_work += PROPOSAL_WORK * moves
        for _ in range(moves):
            if self.times.warp == 0:
                on_time += 1
            if not self.propose(&move):
                continue
            # This is the rise if the move ends all warp and all surcharge. The room that the
            # threshold leaves above it is what those may cost afterwards.
            rise = self.cost_change(&move) - self.price * self.times.warp - self.times.surcharge
            least_rise = rise
            if self.costs.charges_time:
                least_rise += self.times.least_surcharge(&move)
            if least_rise > WORST_RISE * temperature:
                continue
            threshold = -temperature * log(1 - unit_interval(random_bits(&self.random)))
            self.own_work += THRESHOLD_WORK
            if least_rise > threshold:
                continue
            if self.order.timed and not self.times.is_within(&move, self.price, threshold - rise):
                continue
            if self.keeps_precedences(&move):
                self.apply(&move)
                self.record()
        return on_time

    cdef inline bint propose(self, Move* move) noexcept nogil:
        """Draws a move, and returns whether it is valid and lies within the stretch."""
        return self.draw(move) and self.first <= move.low and move.high < self.end

    cdef inline bint draw(self, Move* move) noexcept nogil:
        """Draws a move that brings in a cheap arc, from the vertex before `one` to that at `two`.

        Returns whether it is valid. All choices come from one random number: bits 0-3 give the
        kind, 4-5 a length, 6-7 a variant, 8-23 and 24-39 two cheap arcs, and 41-63 a position. Bit
        40 may replace the first arc by one to a near position.
        """
        cdef int32_t n = self.n
        cdef uint64_t bits = random_bits(&self.random)
        cdef int32_t kind = bits & 15
        cdef int32_t length = 1 + ((bits >> 4) & 3) % LONGEST_SHIFT
        cdef int32_t variant = (bits >> 6) & 3
        cdef int32_t one = self.first + (((bits >> 41) * (self.end - self.first + 1)) >> 23)
        cdef int32_t two, three
        if self.joins_near and (bits >> 40) & 1:
            two = one + near_offset(bits >> 8)
            if not 1 <= two <= n:
                return False
        else:
            two = self.position_as_head(self.cheap_head(self.vertices[one - 1], bits >> 8))
        if kind < EXCHANGES_BY_TAIL:
            three = self.position_as_head(self.cheap_head(self.vertices[two - 1], bits >> 24))
            return exchange(move, one, two, three, False)
        if kind < EXCHANGES_BY_HEAD:
            three = self.position[self.cheap_tail(self.vertices[one], bits >> 24)] + 1
            return exchange(move, one, two, three, False)
        if kind < SHIFTS_OF_TAIL:
            three = two + length if kind < SHIFTS_OF_HEAD else one - length
            return 1 <= three <= n and exchange(move, one, two, three, variant == 0)
        if kind < SWAPS:
            return max(one, two) < n and swap(move, min(one, two), max(one, two))
        # Two reversals make the arc's ends neighbours. With an offset of 0 the stretch has the
        # arc's head, and with 1 it has its tail.
        cdef int32_t offset = variant & 1
        if two < one:
            return reverse(move, two + offset, one - 2 + offset)
        return 1 <= one - offset and two - offset < n and reverse(move, one - offset, two - offset)

    cdef inline int32_t cheap_head(self, int32_t tail, uint64_t bits) noexcept nogil:
        return self.draw_from_list(self.first_list + tail, bits)

    cdef inline int32_t cheap_tail(self, int32_t head, uint64_t bits) noexcept nogil:
        return self.draw_from_list(self.first_list + self.n + head, bits)

    cdef inline int32_t draw_from_list(self, int32_t row, uint64_t bits) noexcept nogil:
        """An entry of one list of `costs.cheapest`, drawn by the lowest 16 bits.

        Their fraction is squared, which makes the cheaper arcs the likelier.
        """
        cdef uint64_t fraction = bits & 0xFFFF
        cdef uint64_t rank = (fraction * fraction * self.costs.counts[row]) >> 32
        return self.costs.cheapest[row * self.costs.width + rank]

    cdef inline int32_t position_as_head(self, int32_t v) noexcept nogil:
        """The position at which the tour enters v, which is n for the origin."""
        return self.n if v == self.order.origin else self.position[v]

    cdef inline double cost_change(self, const Move* move) noexcept nogil:
        """By how much a move raises the cost of the arcs."""
        cdef Piece piece
        cdef int32_t index
        cdef int32_t u = self.vertices[move.low - 1]
        cdef double total = -self.arc_cost[move.high + 1]
        for index in range(move.count):
            piece = move.pieces[index]
            total += cost_of(self.costs, u, self.vertices[piece.first])
            total -= self.arc_cost[min(piece.first, piece.last)]
            if piece.first > piece.last:
                total += self.backward_cost[piece.first] - self.backward_cost[piece.last]
                total -= self.forward_cost[piece.first] - self.forward_cost[piece.last]
            u = self.vertices[piece.last]
        return total + cost_of(self.costs, u, self.vertices[move.high + 1])

    cdef bint keeps_precedences(self, const Move* move) noexcept nogil:
        """Whether a move keeps the precedences. If so, `new_stretch` holds what it would leave."""
        cdef Piece piece
        cdef int32_t at, index, step, v, link, first_link, end_link
        cdef int32_t count = 0
        self.stamp += 1
        for index in range(move.count):
            piece = move.pieces[index]
            step = step_of(piece)
            at = piece.first
            while at != piece.last + step:
                v = self.vertices[at]
                first_link = self.order.first_successor[v]
                end_link = self.order.first_successor[v + 1]
                self.own_work += PRECEDENCE_WORK + (end_link - first_link) // 2
                for link in range(first_link, end_link):
                    if self.marks[self.order.successors[link]] == self.stamp:
                        return False
                self.marks[v] = self.stamp
                self.new_stretch[count] = v
                count += 1
                at += step
        return True

    cdef void apply(self, const Move* move) noexcept nogil:
        """Makes the move that `keeps_precedences` has just passed."""
        cdef int32_t length = move.high - move.low + 1
        self.add_to_value(move, -1)
        memcpy(self.vertices + move.low, self.new_stretch, length * sizeof(int32_t))
        self.add_to_value(move, 1)
        self.update_costs(move.low, move.high)
        if self.order.timed:
            self.times.update(move.low, move.high)

    cdef void add_to_value(self, const Move* move, double sign) noexcept nogil:
        """Adds `sign` times the gains of the arcs into, along and out of a move's stretch."""
        cdef int32_t i, at
        if not (self.tracks_value and self.graph.gains.only_sums):
            return
        for i in range(self.graph.gains.k):
            for at in range(move.low, move.high + 2):
                self.value[i] += sign * gain(
                    &self.graph.gains, i, self.vertices[at - 1], self.vertices[at])
        self.own_work += self.graph.gains.k * (move.high - move.low + 2)

    cdef void update_costs(self, int32_t low, int32_t high) noexcept nogil:
        """Brings positions and costs up to date after a stretch has changed."""
        cdef int32_t at, u, v
        cdef double old_forward = self.forward_cost[high + 1]
        cdef double old_backward = self.backward_cost[high + 1]
        for at in range(low, high + 2):
            u = self.vertices[at - 1]
            v = self.vertices[at]
            self.position[u] = at - 1
            self.arc_cost[at] = cost_of(self.costs, u, v)
            self.forward_cost[at] = self.forward_cost[at - 1] + self.arc_cost[at]
            self.backward_cost[at] = self.backward_cost[at - 1] + cost_of(self.costs, v, u)
        cdef double forward_saving = old_forward - self.forward_cost[high + 1]
        cdef double backward_saving = old_backward - self.backward_cost[high + 1]
        for at in range(high + 2, self.end + 1):
            self.forward_cost[at] -= forward_saving
            self.backward_cost[at] -= backward_saving
        self.own_work += UPDATE_WORK + 3 * (high - low) + (self.end - high) // 4

    cdef int32_t record(self) except -1 nogil:
        """If the current tour is on time, keeps it as the best, and offers it to `found`."""
        cdef double cost = self.forward_cost[self.end] + self.times.true_surcharge
        if self.times.warp > 0:
            return 0
        if cost < self.best_cost - LEAST_SAVING * self.usual:
            self.own_work += self.n // 8 if self.repairs else 4 * self.n
            if self.repairs or self.graph.keeps_all_but_limits(self.vertices):
                self.best_cost = cost
                memcpy(self.best, self.vertices, self.n * sizeof(int32_t))
        if self.tracks_value:
            if not self.graph.gains.only_sums:
                self.own_work += (2 + self.graph.gains.k) * self.n
                self.graph.evaluate_tour(self.vertices, self.value)
            self.own_work += LOOK_UP_WORK * self.graph.gains.k
            if self.known.wants(self.value) and self.found.wants(self.value):
                self.own_work += (6 + 2 * self.graph.gains.k) * self.n
                self.found.offer(self.vertices)
        return 0


cdef inline int32_t near_offset(uint64_t bits) noexcept nogil:
    """A distance of up to NEAR positions either way, by the lowest 16 bits. Short is likelier."""
    cdef uint64_t fraction = bits & 0x7FFF
    cdef int32_t distance = 1 + ((fraction * fraction * NEAR) >> 30)
    return distance if bits & 0x8000 else -1 - distance
