"""The best walks back to the origin that keep the windows, but may visit a vertex again.

A walk remembers a visit for as long as it stays among the vertices that have this one as a
neighbour, and does not return to what it remembers (Baldacci, Mingozzi and Roberti, 2011). Walks
grow backwards from the end, and the one that may set out latest is extended first.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t, int64_t, uint32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.vector cimport lowest_bit

cdef enum:
    POLL_INTERVAL = 256     # walks between two looks at `Control`
    FIRST_ROOM = 4096

cdef enum:
    # The work that is counted for these steps.
    WALK_WORK = 20
    CANDIDATE_WORK = 9

ctypedef struct Walk:
    double profit       # of its arcs
    int32_t vertex      # its first one
    int32_t rest        # the walk from its second vertex on, or -1
    int32_t next        # another walk with the same deadline, or -1
    uint32_t memory     # a bit for each of its first vertex's neighbours

# The walk that was last queued for one vertex and memory.
ctypedef struct Queued:
    double profit
    int32_t deadline


@cython.final
cdef class Walks(Arena):
    """Times are whole ticks from 0 on.

    Args:
        steps: [v, u] is the time from the service at u to that at v.
        opens, closes: The windows.
        neighbours: For each vertex, the few others that it remembers.
        period_ticks: So many ticks share an entry of `rests`.
    """

    cdef int32_t n, origin, period_ticks, memories, width
    cdef const int32_t[:, ::1] steps, neighbours
    cdef const int32_t[::1] opens, closes
    cdef int8_t* bits           # (n, n): the bit for a vertex in another's memory, or -1
    cdef Control control
    cdef int64_t most_walks

    cdef const double[:, ::1] profits
    cdef const int32_t[:, ::1] tails
    cdef double grain
    cdef double* best           # (n, memories): of the walks so far that remember no more than that
    cdef double* least_best     # for each vertex, the entry for an empty memory
    cdef Queued* queued         # (n, memories)
    cdef int32_t* first_walks   # for each deadline, the head of the list of its walks
    cdef Walk* walks
    cdef int32_t count, room
    cdef int32_t deadline       # of the walks that are being extended
    cdef int32_t first_rest     # the best whole walk, without its first arc
    cdef double[:, ::1] best_by_period

    cdef readonly double profit     # of the best whole walk
    cdef readonly bint is_complete
    cdef readonly int64_t work

    def __init__(self, int32_t origin, steps, opens, closes, neighbours, int32_t period_ticks,
                 int64_t most_walks, Control control):
        cdef int32_t v, bit
        self.n = len(steps)
        self.origin = origin
        self.steps = steps
        self.opens = opens
        self.closes = closes
        self.neighbours = neighbours
        self.width = neighbours.shape[1]
        self.memories = 1 << self.width
        self.period_ticks = period_ticks
        self.most_walks = most_walks
        self.control = control
        self.bits = <int8_t*>self.take(self.n * self.n, sizeof(int8_t))
        for v in range(self.n * self.n):
            self.bits[v] = -1
        for v in range(self.n):
            for bit in range(self.width):
                self.bits[v * self.n + self.neighbours[v, bit]] = bit
        self.best = self.doubles(self.n * self.memories, 0)
        self.least_best = self.doubles(self.n, 0)
        self.queued = <Queued*>self.take(self.n * self.memories, sizeof(Queued))
        self.first_walks = self.ints(closes[origin] + 1, -1)

    def begin(self, const double[:, ::1] profits, const int32_t[:, ::1] tails, double grain,
              int32_t period_count):
        """Sets up a search. It only gives a bound with all tails, and with a grain of 0.

        Args:
            profits: [v, u] is that of the arc from u to v, or -inf.
            tails: For each vertex, those that a walk may come from. The end takes all.
            grain: A walk is dropped unless it is so much better than one that dominates otherwise.
        """
        cdef int32_t at
        self.profits = profits
        self.tails = tails
        self.grain = grain
        self.best_by_period = np.full((self.n, period_count), -INFINITY)
        for at in range(self.n * self.memories):
            self.best[at] = -INFINITY
            self.queued[at] = Queued(-INFINITY, 0)
        for at in range(self.n):
            self.least_best[at] = -INFINITY
        self.deadline = self.closes[self.origin]
        for at in range(self.deadline + 1):
            self.first_walks[at] = -1
        self.count = 0
        self.profit = -INFINITY
        self.first_rest = -1
        self.is_complete = False
        self.work += self.n * (self.memories + period_count) + self.deadline
        self.push(Walk(0, self.origin, -1, -1, 0), self.deadline)

    def advance(self, int64_t until):
        """Goes on until `work` reaches `until`. Returns whether it is over, complete or not."""
        cdef int32_t steps = 0
        cdef int32_t index
        cdef bint gives_up = False
        with nogil:
            while self.deadline >= 0 and self.work < until and not gives_up:
                index = self.first_walks[self.deadline]
                if index < 0:
                    self.deadline -= 1
                    continue
                self.first_walks[self.deadline] = self.walks[index].next
                if self.settle(index):
                    self.extend(index)
                    steps += 1
                    gives_up = self.count > self.most_walks
                    gives_up |= steps % POLL_INTERVAL == 0 and self.control.over()
        self.is_complete = self.deadline < 0
        return self.is_complete or gives_up

    def visits(self):
        """How often the best whole walk visits each vertex but the origin."""
        result = np.zeros(self.n)
        cdef double[::1] counts = result
        cdef int32_t index = self.first_rest
        while index > 0:
            counts[self.walks[index].vertex] += 1
            index = self.walks[index].rest
        return result

    def rests(self):
        """[v, period]: the most profit of a walk that can set out from v in that period."""
        latest_first = np.flip(self.best_by_period, axis=1)
        return np.flip(np.maximum.accumulate(latest_first, axis=1), axis=1)

    cdef inline bint settle(self, int32_t index) noexcept nogil:
        """Records a walk, unless one that may set out as late is as good and remembers no more."""
        cdef const Walk* walk = self.walks + index
        cdef double* best = self.best + walk.vertex * self.memories
        cdef uint32_t memory = walk.memory
        cdef int32_t period = self.deadline // self.period_ticks
        self.work += WALK_WORK
        if walk.profit <= best[memory]:
            return False
        while memory < <uint32_t>self.memories:
            best[memory] = max(best[memory], walk.profit + self.grain)
            memory = (memory + 1) | walk.memory
            self.work += 2
        self.least_best[walk.vertex] = best[0]
        if walk.profit > self.best_by_period[walk.vertex, period]:
            self.best_by_period[walk.vertex, period] = walk.profit
        return True

    cdef inline int32_t extend(self, int32_t index) except -1 nogil:
        cdef Walk walk = self.walks[index]
        cdef const double* profits = &self.profits[walk.vertex, 0]
        cdef const int32_t* steps = &self.steps[walk.vertex, 0]
        cdef const int32_t* tails = &self.tails[walk.vertex, 0]
        cdef bint takes_all = index == 0 or self.tails.shape[1] == self.n - 1
        cdef int32_t tail_count = self.n if takes_all else self.tails.shape[1]
        cdef int32_t at, u, deadline
        cdef double profit
        self.work += tail_count
        profit = walk.profit + profits[self.origin]
        if profit > self.profit and self.deadline >= steps[self.origin]:
            self.profit = profit
            self.first_rest = index
        for at in range(tail_count):
            u = at if takes_all else tails[at]
            profit = walk.profit + profits[u]
            if profit > self.least_best[u] and u != self.origin:
                deadline = min(self.deadline - steps[u], self.closes[u])
                if deadline >= self.opens[u]:
                    self.consider(&walk, index, u, profit, deadline)
        return 0

    cdef inline int32_t consider(self, const Walk* rest, int32_t index, int32_t u, double profit,
                                 int32_t deadline) except -1 nogil:
        """Queues the walk from u into `rest`, unless that remembers u or it is dominated."""
        cdef const int8_t* bits = self.bits + u * self.n
        cdef uint32_t remembered = rest.memory
        cdef uint32_t memory = 0
        cdef int32_t other = rest.vertex
        cdef Queued* queued
        self.work += CANDIDATE_WORK
        while True:
            if other == u:
                return 0
            if bits[other] >= 0:
                memory |= 1u << bits[other]
            if remembered == 0:
                break
            other = self.neighbours[rest.vertex, lowest_bit(remembered)]
            remembered &= remembered - 1
        queued = self.queued + u * self.memories + memory
        if profit <= self.best[u * self.memories + memory]:
            return 0
        if profit <= queued.profit + self.grain and deadline <= queued.deadline:
            return 0
        queued[0] = Queued(profit, deadline)
        return self.push(Walk(profit, u, index, -1, memory), deadline)

    cdef inline int32_t push(self, Walk walk, int32_t deadline) except -1 nogil:
        if self.count == self.room:
            self.room = 2 * self.room + FIRST_ROOM
            self.walks = <Walk*>self.resize(self.walks, self.room, sizeof(Walk))
        walk.next = self.first_walks[deadline]
        self.first_walks[deadline] = self.count
        self.walks[self.count] = walk
        self.count += 1
        return 0
