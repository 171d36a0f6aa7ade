"""Simulated annealing on one weighted sum, by moves that keep the precedences.

A tour may be late on the way. Its lateness is the time warp of Nagata, Bräysy and Dullaert (2010):
how far it would have to turn the clock back to keep every window. That is charged at a price which
keeps the tour on time for about half of the run.

Costs and times are stored for every prefix and suffix of the tour, so that a move is judged by its
own stretch alone. Nearly all moves fail on their cost, before any time is looked at.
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
from mctsp.graph.order cimport Order, arrival
from mctsp.pareto.archive cimport Archive
from mctsp.search.order.moves cimport Move, Piece, exchange, reverse, step_of, swap

cdef enum:
    STAGES = 256            # each has one temperature and one price of lateness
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

cdef enum:
    # The work that is counted for these steps.
    PROPOSAL_WORK = 18
    THRESHOLD_WORK = 10
    TIMING_WORK = 2         # per vertex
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

    # The factors by which the price of lateness changes per stage. The slow one applies until a
    # tour has been on time, since a quick rise would freeze the search in a late one.
    const double QUICK_STEP "1.15"
    const double SLOW_STEP "1.04"
    # Prices of lateness, as multiples of `ReducedCosts.time_price`.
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
    cdef int32_t first_list     # of `costs.cheapest`: 0 for cheap arcs, 2 n for quick ones

    cdef int32_t* vertices      # the current tour, with the origin at 0 and at n
    cdef int32_t* position      # per vertex
    cdef double[MAX_OBJECTIVES] value
    # Costs, per position:
    cdef double* arc_cost       # of the arc into it
    cdef double* forward_cost   # of the path up to it
    cdef double* backward_cost  # of that path, reversed
    # Times, per position:
    cdef double* time           # when service begins
    cdef double* lateness       # of the path up to it
    cdef double* due            # the last arrival that adds nothing to the lateness after it
    cdef double* lateness_after     # what the path from it on cannot avoid

    cdef int32_t* new_stretch   # as the move at hand would leave it
    cdef int64_t* marks         # per vertex; equal to `stamp` if it is in `new_stretch`
    cdef int64_t stamp

    cdef int32_t* best          # of the tours so far that keep the rules
    cdef double best_cost       # infinite while there is none
    cdef int32_t stage
    cdef int64_t moves_per_stage
    cdef double temperature
    cdef double price           # of a unit of lateness
    cdef readonly int64_t work

    def __init__(self, ReducedCosts costs, uint64_t seed, Control control):
        cdef int32_t n = costs.n
        self.costs = costs
        self.graph = costs.graph
        self.order = costs.graph.order
        self.control = control
        self.random = seed
        self.n = n
        self.tracks_value = self.graph.gains.k > 1 or self.graph.gains.limited
        self.vertices = self.ints(n + 1, 0)
        self.position = self.ints(n, 0)
        self.arc_cost = self.doubles(n + 1, 0)
        self.forward_cost = self.doubles(n + 1, 0)
        self.backward_cost = self.doubles(n + 1, 0)
        self.time = self.doubles(n + 1, 0)
        self.lateness = self.doubles(n + 1, 0)
        self.due = self.doubles(n + 1, 0)
        self.lateness_after = self.doubles(n + 1, 0)
        self.new_stretch = self.ints(n, 0)
        self.marks = <int64_t*>self.take(n, sizeof(int64_t))
        self.best = self.ints(n, 0)

    def start(self, const int32_t[::1] tour, int64_t moves, double heat, Archive known,
              Archive found):
        """Sets up a run of about so many moves from `tour`.

        `tour` begins at the origin and keeps the precedences. `heat` is the first temperature, as
        a share of the usual cost. With several objectives or with limits, `found` gets the tours on
        the way that would be new to `known`.
        """
        self.known = known
        self.found = found
        self.best_cost = INFINITY
        self.stage = 0
        self.moves_per_stage = moves // STAGES + 1
        self.temperature = self.costs.usual * heat
        memcpy(self.vertices, &tour[0], self.n * sizeof(int32_t))
        self.vertices[self.n] = self.order.origin
        self.update(1, self.n - 1)
        self.graph.evaluate_tour(self.vertices, self.value)
        self.record()
        if self.has_best():
            self.price = self.costs.time_price * FIRST_PRICE_ON_TIME
        else:
            self.price = self.costs.time_price * FIRST_PRICE_LATE

    def advance(self, int64_t until):
        """Runs whole stages until `work` reaches `until`. Returns whether the run is over."""
        with nogil:
            while self.stage < STAGES and self.work < until:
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
        """Cools, tries the stage's moves, and adapts the price of lateness."""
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
            self.price = min(self.price * price_step, GREATEST_PRICE * self.costs.time_price)
        else:
            self.price = max(self.price / price_step, LEAST_PRICE * self.costs.time_price)
        self.stage += 1
        return 0

    cdef inline bint needs_quick_arcs(self) noexcept nogil:
        """Whether being on time is so hard that moves should bring in quick arcs, not cheap ones.

        Between the usual price of lateness and a high one, the two kinds take turns.
        """
        if not self.order.timed:
            return False
        if not self.has_best():
            return True
        if self.stage % 2 == 1:
            return self.price > self.costs.time_price
        return self.price > self.costs.time_price * HIGH_PRICE

    cdef int64_t try_moves(self, int64_t moves, double temperature) except -1 nogil:
        """Makes random moves by the Metropolis rule. Returns at how many the tour was on time."""
        cdef Move move
        cdef double rise, threshold, room
        cdef int64_t on_time = 0
        self.work += PROPOSAL_WORK * moves
        for _ in range(moves):
            if self.lateness[self.n] == 0:
                on_time += 1
            if not self.propose(&move):
                continue
            # This is the rise if the move ends all lateness. The room that the threshold leaves
            # above it is what the new lateness may cost.
            rise = self.cost_change(&move) - self.price * self.lateness[self.n]
            if rise > WORST_RISE * temperature:
                continue
            threshold = -temperature * log(1 - unit_interval(random_bits(&self.random)))
            room = threshold - rise
            self.work += THRESHOLD_WORK
            if room < 0:
                continue
            if self.order.timed and not self.is_lateness_within(&move, room / self.price):
                continue
            if self.keeps_precedences(&move):
                self.apply(&move)
                self.record()
        return on_time

    cdef inline bint propose(self, Move* move) noexcept nogil:
        """Draws a move that brings in a cheap arc, from the vertex before `one` to that at `two`.

        Returns whether it is valid. All choices come from one random number: bits 0-3 give the
        kind, 4-5 a length, 6-7 a variant, 8-23 and 24-39 two cheap arcs, and 40-63 a position.
        """
        cdef int32_t n = self.n
        cdef uint64_t bits = random_bits(&self.random)
        cdef int32_t kind = bits & 15
        cdef int32_t length = 1 + ((bits >> 4) & 3) % LONGEST_SHIFT
        cdef int32_t variant = (bits >> 6) & 3
        cdef int32_t one = 1 + (((bits >> 40) * n) >> 24)
        cdef int32_t two = self.position_as_head(self.cheap_head(self.vertices[one - 1], bits >> 8))
        cdef int32_t three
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

    cdef bint is_lateness_within(self, const Move* move, double most) noexcept nogil:
        """Whether the whole tour's lateness would be at most `most` after a move."""
        cdef Piece piece
        cdef int32_t at, index, step, v
        cdef int32_t u = self.vertices[move.low - 1]
        cdef double time = self.time[move.low - 1]
        cdef double lateness = self.lateness[move.low - 1] + self.lateness_after[move.high + 1]
        for index in range(move.count):
            piece = move.pieces[index]
            step = step_of(piece)
            at = piece.first
            while at != piece.last + step:
                v = self.vertices[at]
                time = max(arrival(self.order, time, u, v), self.order.opens[v])
                self.work += TIMING_WORK
                if time > self.order.closes[v]:
                    lateness += time - self.order.closes[v]
                    time = self.order.closes[v]
                    if lateness > most:
                        return False
                u = v
                at += step
        time = arrival(self.order, time, u, self.vertices[move.high + 1])
        return lateness + max(time - self.due[move.high + 1], 0) <= most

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
                self.work += PRECEDENCE_WORK + (end_link - first_link) // 2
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
        self.update(move.low, move.high)

    cdef void add_to_value(self, const Move* move, double sign) noexcept nogil:
        """Adds `sign` times the gains of the arcs into, along and out of a move's stretch."""
        cdef int32_t i, at
        if not self.tracks_value:
            return
        for i in range(self.graph.gains.k):
            for at in range(move.low, move.high + 2):
                self.value[i] += sign * gain(
                    &self.graph.gains, i, self.vertices[at - 1], self.vertices[at])
        self.work += self.graph.gains.k * (move.high - move.low + 2)

    cdef void update(self, int32_t low, int32_t high) noexcept nogil:
        """Brings positions, costs and times up to date after a stretch has changed."""
        self.update_costs(low, high)
        if self.order.timed:
            self.update_times(low, high)

    cdef inline void update_costs(self, int32_t low, int32_t high) noexcept nogil:
        cdef int32_t n = self.n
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
        for at in range(high + 2, n + 1):
            self.forward_cost[at] -= forward_saving
            self.backward_cost[at] -= backward_saving
        self.work += UPDATE_WORK + 3 * (high - low) + (n - high) // 4

    cdef inline void update_times(self, int32_t low, int32_t high) noexcept nogil:
        """Times the tour forward from the stretch to its end, and backward to its start."""
        cdef int32_t n = self.n
        cdef int32_t at, u, v
        cdef double time
        self.time[0] = self.order.opens[self.order.origin]
        for at in range(low, n + 1):
            u = self.vertices[at - 1]
            v = self.vertices[at]
            time = max(arrival(self.order, self.time[at - 1], u, v), self.order.opens[v])
            self.time[at] = min(time, self.order.closes[v])
            self.lateness[at] = self.lateness[at - 1] + (time - self.time[at])
        self.due[n] = self.order.closes[self.order.origin]
        for at in range(high, 0, -1):
            u = self.vertices[at]
            v = self.vertices[at + 1]
            time = min(self.due[at + 1] - arrival(self.order, 0, u, v), self.order.closes[u])
            self.due[at] = max(time, self.order.opens[u])
            self.lateness_after[at] = self.lateness_after[at + 1] + (self.due[at] - time)
        self.work += 3 * (n + high - low)

    cdef int32_t record(self) except -1 nogil:
        """If the current tour is on time, keeps it as the best, and offers it to `found`."""
        cdef double cost = self.forward_cost[self.n]
        if self.lateness[self.n] > 0:
            return 0
        if cost < self.best_cost - LEAST_SAVING * self.costs.usual:
            self.work += 4 * self.n
            if self.graph.keeps_all_but_limits(self.vertices):
                self.best_cost = cost
                memcpy(self.best, self.vertices, self.n * sizeof(int32_t))
        if self.tracks_value:
            self.work += LOOK_UP_WORK * self.graph.gains.k
            if self.known.wants(self.value) and self.found.wants(self.value):
                self.work += (6 + 2 * self.graph.gains.k) * self.n
                self.found.offer(self.vertices)
        return 0
