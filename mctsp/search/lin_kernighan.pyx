"""Iterated Lin-Kernighan on one weighted sum: chains of 3-opt moves, and double-bridge kicks.

`start`, `start_anywhere`, `iterate` and `anneal` only say what to do next, and `advance` does it.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from mctsp.core.structures.rng cimport random_below, random_bits, unit_interval
from mctsp.graph.graph cimport joins_required, sum_edge
from mctsp.pareto.archive cimport Archive
from mctsp.search.neighbourhood cimport Move, Neighbourhood, cost
from mctsp.search.tour cimport beside


cdef enum:
    CHAIN = 6
    KICK_WALK = 4
    # A long tour has faults that only longer chains and wider kicks reach.
    LONG_CHAIN = 16
    LONG_WALK = 16
    MOST_TURNS = 200    # per vertex, in a descent; rounding could keep it going for ever


@cython.final
cdef class LinKernighan(Neighbourhood):

    cdef int32_t* queue
    cdef uint8_t* queued
    cdef int32_t queue_head, queue_size
    cdef Move[LONG_CHAIN] chain
    cdef int32_t chain_size
    cdef bint annealing
    cdef double spread      # of a vertex's candidates' costs
    cdef Move closing
    cdef int64_t turns      # of the present descent
    cdef int64_t kicks_left
    cdef double reached, enough
    cdef double cooling     # the loss that may be taken, for each kick that is left
    cdef Archive known, found

    def start(self, direction, potential, neighbours, const int32_t[::1] tour, double noise=0):
        """Descends from a tour, under costs blurred by `noise` times the candidates' spread."""
        cdef int32_t v
        cdef double spread = 0, size = 0
        if self.queue == NULL:
            self.queue, self.queued = self.ints(self.n, 0), <uint8_t*>self.take(self.n, 1)
            self.use_pieces()
        self.noise = 0
        self.chaining = True
        self.annealing = False
        self.turns = self.kicks_left = 0
        self.guide(direction, potential, neighbours)
        with nogil:
            memcpy(self.order, &tour[0], self.n * sizeof(int32_t))
            self.index()
            for v in range(self.n):
                spread += (self.candidates[v * self.width + min(4, self.width - 1)].cost
                           - self.candidates[v * self.width].cost)
                size += fabs(self.potential[v]) + fabs(self.candidates[v * self.width].cost)
                self.wake(self.order[v])
            # Smaller gains may be rounding.
            self.slack = -1e-13 * (size / self.n + self.sum.penalty)
            self.spread = spread / self.n
            if noise > 0:
                self.noise, self.noise_seed = noise * spread / self.n, random_bits(&self.random)
                self.sort_candidates()

    def start_anywhere(self, direction, potential, const int32_t[:, ::1] neighbours):
        """Descends from a random walk along candidate edges, which keeps required ones."""
        result = np.empty(self.n, dtype=np.int32)
        cdef int32_t[::1] tour = result
        cdef int32_t[::1] placed = np.zeros(self.n, dtype=np.int32)
        cdef int32_t at, i, ahead, spare = random_below(&self.random, self.n), v = -1
        with nogil:
            for at in range(self.n):
                ahead = self.required_after(v, &placed[0])
                if ahead < 0 <= v:
                    for i in range(neighbours.shape[1]):
                        if self.may_enter(neighbours[v, i], &placed[0]):
                            ahead = neighbours[v, i]
                            if random_below(&self.random, 3):
                                break
                i = 0
                while ahead < 0:
                    spare, i = (spare + 1) % self.n, i + 1
                    if self.may_enter(spare, &placed[0]) or (i > self.n and not placed[spare]):
                        ahead = spare
                tour[at], placed[ahead], v = ahead, True, ahead
        self.start(direction, potential, neighbours, result)

    cdef int32_t required_after(self, int32_t v, const int32_t* placed) noexcept nogil:
        cdef int32_t side, partner
        if v >= 0 and self.g.required != NULL:
            for side in range(2 - self.g.directed):
                partner = self.g.required[2 * v + side]
                if partner >= 0 and not placed[partner]:
                    return partner
        return -1

    cdef bint may_enter(self, int32_t v, const int32_t* placed) noexcept nogil:
        """Whether it is free, and begins its stretch of required edges."""
        return not placed[v] and (self.g.required == NULL or self.g.required[2 * v + 1] < 0)

    def iterate(self, int64_t kicks, double enough, Archive known=None, Archive found=None):
        """Kicks and descends, keeping what is no worse, until the weighted sum is `enough`.

        Every local optimum that `known` wants goes to `found`.
        """
        self.kicks_left = kicks
        self.enough = enough
        self.reached = self.weighted_sum()
        self.annealing = False
        self.known = known
        self.found = found
        if found is not None:
            self.report(known, found)

    def anneal(self, int64_t kicks, double enough, double heat):
        """Iterates, but takes losses of up to `heat` times the spread, and less and less."""
        self.iterate(kicks, enough)
        self.annealing = True
        self.cooling = heat * self.spread / max(kicks, 1)

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            self.descend(until)
            while self.queue_size == 0:
                is_done = (self.kicks_left == 0 or self.reached >= self.enough
                           or self.control.over())
                if is_done or self.work >= until:
                    break
                self.kick_and_descend()
        return is_done

    cdef int32_t kick_and_descend(self) except -1 nogil:
        cdef double change, least = 0
        self.kicks_left -= 1
        self.journal_size = self.turns = 0
        change = self.kick()
        change += self.descend(INT64_MAX)
        if self.found is not None and fabs(change) > -self.slack:
            self.report(self.known, self.found)
        if self.annealing:
            least = -self.cooling * self.kicks_left * unit_interval(random_bits(&self.random))
        if change < least:
            self.undo(0)
        else:
            self.reached += change
        return 0

    @property
    def tour(self):
        self.flatten()
        return np.array(<int32_t[:self.n]>self.order)

    cpdef double weighted_sum(self) noexcept:
        cdef double total = 0
        cdef int32_t v
        for v in range(self.n):
            total += sum_edge(&self.sum, v, beside(self, v, 1))
        return total

    cdef int32_t report(self, Archive known, Archive found) except -1 nogil:
        self.flatten()
        self.graph.evaluate_tour(self.order, self.value)
        self.work += 3 * self.n * self.g.k
        return known.wants(self.value) and found.store(self.value, self.order)

    cdef inline void wake(self, int32_t v) noexcept nogil:
        if not self.queued[v]:
            self.queued[v], self.queue[(self.queue_head + self.queue_size) % self.n] = True, v
            self.queue_size += 1

    cdef double descend(self, int64_t until) except? -1 nogil:
        """Improves from the woken vertices, and returns the gain."""
        cdef double gain, total = 0
        cdef int64_t most_turns = <int64_t>MOST_TURNS * self.n
        cdef int32_t t1
        while self.queue_size > 0 and self.work < until:
            t1 = self.queue[self.queue_head]
            self.queue_head = (self.queue_head + 1) % self.n
            self.queue_size -= 1
            self.queued[t1] = False
            self.turns += 1
            if self.turns > most_turns:
                continue
            if self.turns % 32 == 0 and self.control.over():
                self.turns = most_turns
            gain = self.improve(t1, beside(self, t1, -1))
            if gain == 0 and not self.g.directed:
                gain = self.improve(t1, beside(self, t1, 1))
            total += gain
        return total

    cdef double improve(self, int32_t t1, int32_t t2) except? -1 nogil:
        """Follows the most promising moves until one closes with a gain; else takes them back."""
        cdef int64_t mark = self.journal_size
        cdef double gain = cost(self, t2, t1)
        cdef int32_t i, longest = LONG_CHAIN if self.annealing else CHAIN
        self.chain_size = 0
        while True:
            self.opening.gain, self.opening.t1 = -1e308, -1
            if self.scan(t1, t2, gain):
                break
            if self.opening.t1 < 0 or self.chain_size == longest - 1:
                self.undo(mark)
                return 0
            self.push(&self.opening)
            t2, gain = self.opening.t6, self.opening.gain
        self.push(&self.closing)
        self.wake(t1)
        for i in range(self.chain_size):
            self.wake(self.chain[i].t2)
            self.wake(self.chain[i].t3)
            self.wake(self.chain[i].t4)
            self.wake(self.chain[i].t5)
            self.wake(self.chain[i].t6)
        return self.closing.gain

    cdef inline int32_t push(self, const Move* move) except -1 nogil:
        self.chain[self.chain_size] = move[0]
        self.chain_size += 1
        return self.apply(move)

    cdef int32_t visit(self, const Move* move) except -1 nogil:
        self.closing = move[0]
        return 1

    cdef bint may_open(self, const Move* move) noexcept nogil:
        """A chain does not remove what it added."""
        cdef int32_t i
        cdef const Move* earlier
        for i in range(self.chain_size):
            earlier = &self.chain[i]
            if (same(move.t5, move.t6, earlier.t2, earlier.t3)
                    or same(move.t5, move.t6, earlier.t4, earlier.t5)
                    or same(move.t3, move.t4, earlier.t2, earlier.t3)
                    or same(move.t3, move.t4, earlier.t4, earlier.t5)):
                return False
        return True

    cdef double kick(self) except? -1 nogil:
        """A double bridge between four vertices that are close in the candidate graph."""
        cdef int32_t[4] heads
        cdef int32_t[4] order
        cdef int32_t i, tail, count = 0, v = random_below(&self.random, self.n)
        cdef double gain = 0
        for _ in range(16):
            for i in range(count):
                if heads[i] == v:
                    break
            else:
                if not joins_required(self.g, v, beside(self, v, -1)):
                    heads[count] = v
                    count += 1
            if count == 4:
                break
            for _ in range(LONG_WALK if self.annealing else KICK_WALK):
                v = self.candidates[v * self.width + random_below(&self.random, self.width)].vertex
                v = beside(self, v, -1) if self.g.directed else v
            v = beside(self, v, 1) if self.g.directed else v
        if count < 4:
            return 0
        for i in range(4):
            tail = beside(self, heads[i], -1)
            gain += cost(self, tail, heads[i])
            self.wake(tail)
            self.wake(heads[i])
        order = heads
        self.reorder(order, 4)
        for i in range(4):
            gain -= cost(self, beside(self, heads[i], -1), heads[i])
        return gain


cdef inline bint same(int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil:
    return (a == c and b == d) or (a == d and b == c)
