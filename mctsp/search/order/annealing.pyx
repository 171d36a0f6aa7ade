"""Simulated annealing on one weighted sum, by moves that keep the precedences.

A tour may be late on the way. It then pays for the time that it would have to turn the clock back
by (Nagata, Bräysy and Dullaert, 2010), at a price that keeps it on time about half of the run.
Summaries of the tour before and after a move leave only the moved stretch to look at, and nearly
all moves fail on their cost before that.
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
from mctsp.search.order.moves cimport Move, Piece, exchange, reverse, swap

cdef enum:
    STAGES = 256    # of the temperature, and of the price of lateness
    LAST_STAGES = 24
    MOVE_WORK = 18

cdef extern from *:
    const double COOLING "0.06"     # of the first temperature, over all stages but the last ones
    const double QUENCHING "0.85"   # per stage, in those
    # The price of lateness moves by these per stage. A quick rise would freeze a first tour late.
    const double QUICK_STEP "1.15"
    const double SLOW_STEP "1.04"
    const double WORST_RISE "10.0"  # temperatures; a greater one would all but never be taken


@cython.final
cdef class Annealing(Arena):
    cdef ReducedCosts costs
    cdef Graph graph
    cdef Order order
    cdef Control control
    cdef Archive known, found
    cdef uint64_t random
    cdef int32_t n
    cdef int32_t first_row  # of the lists of arcs in use
    cdef int32_t* vertices  # the origin stands at 0 and at n
    cdef int32_t* position
    cdef int32_t* moved
    cdef int32_t* best
    cdef int64_t* marks
    cdef int64_t stamp
    # Per position: the cost of the arc into it, and of the path up to it in either direction.
    cdef double* arc
    cdef double* forward
    cdef double* backward
    # The time of service and the lateness so far; the last time that adds none, and what follows.
    cdef double* time
    cdef double* late
    cdef double* due
    cdef double* late_after
    cdef double price, best_cost
    cdef double[MAX_OBJECTIVES] value
    cdef int32_t stage
    cdef int64_t moves_per_stage
    cdef double temperature
    cdef readonly int64_t work

    def __init__(self, ReducedCosts costs, uint64_t seed, Control control):
        cdef int32_t n = costs.n
        self.costs, self.graph, self.order, self.n = costs, costs.graph, costs.graph.order, n
        self.control, self.random = control, seed
        self.vertices, self.position = self.ints(n + 1, 0), self.ints(n, 0)
        self.moved, self.best = self.ints(n, 0), self.ints(n, 0)
        self.marks = <int64_t*>self.take(n, 8)
        self.arc, self.forward = self.doubles(n + 1, 0), self.doubles(n + 1, 0)
        self.backward, self.time = self.doubles(n + 1, 0), self.doubles(n + 1, 0)
        self.late, self.due = self.doubles(n + 1, 0), self.doubles(n + 1, 0)
        self.late_after = self.doubles(n + 1, 0)

    def start(self, const int32_t[::1] tour, int64_t moves, double heat, Archive known,
              Archive found):
        """Lets `advance` try so many moves. `found` gets what `known` wants.

        `tour` begins at the origin and keeps the precedences. `heat` is the first temperature, as
        a share of the usual cost.
        """
        self.known = known
        self.found = found
        self.best_cost = INFINITY
        self.stage = 0
        self.moves_per_stage = moves // STAGES + 1
        self.temperature = self.costs.usual * heat
        memcpy(self.vertices, &tour[0], 4 * self.n)
        self.vertices[self.n] = self.order.origin
        self.summarise(1, self.n - 1)
        self.graph.evaluate_tour(self.vertices, self.value)
        self.book()
        self.price = self.costs.time_price * (4 if self.best_cost < INFINITY else 0.5)

    def advance(self, int64_t until):
        with nogil:
            while self.stage < STAGES and self.work < until:
                if self.control.over():
                    self.stage = STAGES
                else:
                    self.run_stage()
        return self.stage == STAGES

    @property
    def tour(self):
        """The best one that obeys, or else the last."""
        cdef int32_t* tour = self.best if self.best_cost < INFINITY else self.vertices
        return np.array(<int32_t[:self.n]>tour)

    cdef int32_t run_stage(self) except -1 nogil:
        cdef double step = QUICK_STEP
        if self.stage < STAGES - LAST_STAGES:
            self.temperature *= pow(COOLING, 1.0 / (STAGES - LAST_STAGES))
            if self.best_cost == INFINITY:
                step = SLOW_STEP
        else:
            self.temperature *= QUENCHING
        # While time is dear, only quick arcs lead to a tour that is on time.
        cdef bint is_hasty = self.price > self.costs.time_price * (1 if self.stage % 2 else 8)
        self.first_row = 0
        if self.order.timed and (is_hasty or self.best_cost == INFINITY):
            self.first_row = 2 * self.n
        if 2 * self.wander(self.moves_per_stage, self.temperature) < self.moves_per_stage:
            self.price = min(self.price * step, 1e6 * self.costs.time_price)
        else:
            self.price = max(self.price / step, self.costs.time_price / 16)
        self.stage += 1
        return 0

    cdef int64_t wander(self, int64_t moves, double temperature) except -1 nogil:
        """Returns for how many of the moves the tour was on time."""
        cdef Move move
        cdef double rise, room
        cdef int64_t on_time = 0
        self.work += MOVE_WORK * moves
        for _ in range(moves):
            on_time += self.late[self.n] == 0
            if not self.propose(&move):
                continue
            rise = self.change(&move) - self.price * self.late[self.n]
            if rise > WORST_RISE * temperature:
                continue
            room = -temperature * log(1 - unit_interval(random_bits(&self.random))) - rise
            self.work += 10
            if room < 0 or (self.order.timed and not self.is_late_within(&move, room / self.price)):
                continue
            if self.keeps_precedences(&move):
                self.make(&move)
                self.book()
        return on_time

    cdef inline int32_t pick(self, int32_t row, uint64_t bits) noexcept nogil:
        """One of a row's cheapest arcs, the cheaper the likelier. Uses 16 of the bits."""
        cdef uint64_t share = bits & 0xFFFF
        row += self.first_row
        return self.costs.cheapest[
            row * self.costs.width + (share * share * self.costs.counts[row] >> 32)]

    cdef inline int32_t before(self, int32_t v) noexcept nogil:
        """The position to cut before, for the arc into v."""
        return self.n if v == self.order.origin else self.position[v]

    cdef inline bint propose(self, Move* move) noexcept nogil:
        """A move that brings in a cheap arc, from the vertex before `one` to that at `two`."""
        cdef uint64_t bits = random_bits(&self.random)
        cdef int32_t kind = bits & 15, length = 1 + ((bits >> 4) & 3) % 3, three, n = self.n
        cdef int32_t one = 1 + ((bits >> 40) * n >> 24)
        cdef int32_t two = self.before(self.pick(self.vertices[one - 1], bits >> 8))
        cdef bint heads = (bits >> 6) & 1, turn = (bits >> 6) & 3 == 0
        if kind < 5:
            three = self.before(self.pick(self.vertices[two - 1], bits >> 24))
            return exchange(move, one, two, three, False)
        if kind < 9:
            three = self.position[self.pick(n + self.vertices[one], bits >> 24)] + 1
            return exchange(move, one, two, three, False)
        if kind < 13:
            three = two + length if kind < 11 else one - length
            return 1 <= three <= n and exchange(move, one, two, three, turn)
        if kind == 13:
            return max(one, two) < n and swap(move, min(one, two), max(one, two))
        if two < one:
            return reverse(move, two + heads, one - 2 + heads)
        return 1 <= one - heads and two - heads < n and reverse(move, one - heads, two - heads)

    cdef inline double change(self, const Move* move) noexcept nogil:
        cdef Piece piece
        cdef int32_t at, u = self.vertices[move.low - 1]
        cdef double total = -self.arc[move.high + 1]
        for at in range(move.count):
            piece = move.pieces[at]
            total += cost_of(self.costs, u, self.vertices[piece.first])
            total -= self.arc[min(piece.first, piece.last)]
            if piece.first > piece.last:
                total += self.backward[piece.first] - self.backward[piece.last]
                total -= self.forward[piece.first] - self.forward[piece.last]
            u = self.vertices[piece.last]
        return total + cost_of(self.costs, u, self.vertices[move.high + 1])

    cdef bint is_late_within(self, const Move* move, double most) noexcept nogil:
        cdef Piece piece
        cdef int32_t at, index, step, v, u = self.vertices[move.low - 1]
        cdef double time = self.time[move.low - 1]
        cdef double late = self.late[move.low - 1] + self.late_after[move.high + 1]
        for index in range(move.count):
            piece = move.pieces[index]
            step, at = 1 if piece.first <= piece.last else -1, piece.first
            while at != piece.last + step:
                v = self.vertices[at]
                time = max(arrival(self.order, time, u, v), self.order.opens[v])
                self.work += 2
                if time > self.order.closes[v]:
                    late += time - self.order.closes[v]
                    time = self.order.closes[v]
                    if late > most:
                        return False
                u, at = v, at + step
        time = arrival(self.order, time, u, self.vertices[move.high + 1])
        return late + max(time - self.due[move.high + 1], 0) <= most

    cdef bint keeps_precedences(self, const Move* move) noexcept nogil:
        """Writes the stretch to `moved`, as far as no vertex follows one that should follow it."""
        cdef Piece piece
        cdef int32_t at, index, step, v, link, count = 0
        self.stamp += 1
        for index in range(move.count):
            piece = move.pieces[index]
            step, at = 1 if piece.first <= piece.last else -1, piece.first
            while at != piece.last + step:
                v = self.vertices[at]
                self.work += 3 + (self.order.first_later[v + 1] - self.order.first_later[v]) // 2
                for link in range(self.order.first_later[v], self.order.first_later[v + 1]):
                    if self.marks[self.order.next_later[link]] == self.stamp:
                        return False
                self.marks[v], self.moved[count] = self.stamp, v
                at, count = at + step, count + 1
        return True

    cdef void make(self, const Move* move) noexcept nogil:
        self.add_gains(move, -1)
        memcpy(self.vertices + move.low, self.moved, 4 * (move.high - move.low + 1))
        self.add_gains(move, 1)
        self.summarise(move.low, move.high)

    cdef void add_gains(self, const Move* move, double sign) noexcept nogil:
        """Follows the value where the best weighted sum is not all that counts."""
        cdef int32_t i, at
        if self.graph.gains.k == 1 and not self.graph.gains.limited:
            return
        for i in range(self.graph.gains.k):
            for at in range(move.low, move.high + 2):
                self.value[i] += sign * gain(
                    &self.graph.gains, i, self.vertices[at - 1], self.vertices[at])
        self.work += self.graph.gains.k * (move.high - move.low + 2)

    cdef void summarise(self, int32_t low, int32_t high) noexcept nogil:
        """Brings all in line with a new stretch."""
        cdef int32_t at, u, v, n = self.n
        cdef double time, old_forward = self.forward[high + 1]
        cdef double old_backward = self.backward[high + 1]
        for at in range(low, high + 2):
            u, v = self.vertices[at - 1], self.vertices[at]
            self.position[u], self.arc[at] = at - 1, cost_of(self.costs, u, v)
            self.forward[at] = self.forward[at - 1] + self.arc[at]
            self.backward[at] = self.backward[at - 1] + cost_of(self.costs, v, u)
        old_forward -= self.forward[high + 1]
        old_backward -= self.backward[high + 1]
        for at in range(high + 2, n + 1):
            self.forward[at] -= old_forward
            self.backward[at] -= old_backward
        self.work += 40 + 3 * (high - low) + (n - high) // 4
        if not self.order.timed:
            return
        self.time[0] = self.order.opens[self.order.origin]
        self.due[n] = self.order.closes[self.order.origin]
        for at in range(low, n + 1):
            u, v = self.vertices[at - 1], self.vertices[at]
            time = max(arrival(self.order, self.time[at - 1], u, v), self.order.opens[v])
            self.time[at] = min(time, self.order.closes[v])
            self.late[at] = self.late[at - 1] + (time - self.time[at])
        for at in range(high, 0, -1):
            u, v = self.vertices[at], self.vertices[at + 1]
            time = min(self.due[at + 1] - arrival(self.order, 0, u, v), self.order.closes[u])
            self.due[at] = max(time, self.order.opens[u])
            self.late_after[at] = self.late_after[at + 1] + (self.due[at] - time)
        self.work += 3 * (n + high - low)

    cdef int32_t book(self) except -1 nogil:
        cdef bint only_best = self.graph.gains.k == 1 and not self.graph.gains.limited
        if self.late[self.n] > 0:
            return 0
        if self.forward[self.n] < self.best_cost - 1e-9 * self.costs.usual:
            self.work += 4 * self.n
            if self.graph.keeps_all_but_limits(self.vertices):
                self.best_cost = self.forward[self.n]
                memcpy(self.best, self.vertices, 4 * self.n)
        if not only_best:
            self.work += 30 * self.graph.gains.k
            if self.known.wants(self.value) and self.found.wants(self.value):
                self.work += (6 + 2 * self.graph.gains.k) * self.n
                self.found.offer(self.vertices)
        return 0
