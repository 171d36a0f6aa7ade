"""Inserts stops one by one, always the one that gains most for what it costs.

A candidate's priority is only estimated between its turns, from the arcs that have been added. So
it is evaluated anew before it is inserted.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.graph cimport Gains
from mctsp.search.days.day cimport Change
from mctsp.search.days.score cimport score_of

cdef enum:
    OFFER_WORK = 25
    RATING_WORK = 4

cdef double URGENT = 1e9        # the priority of a needed vertex, and the cost of a fault
cdef double LEAST_COST = 0.02   # in steps; it keeps the priority of a free stop finite


@cython.final
cdef class Filling(Arena):
    """Offers each tour on its way to `found`, unless `known` has one as good."""

    def __init__(self, Day day, neighbours, Archive known, Archive found):
        self.day = day
        self.neighbours = neighbours
        self.known = known
        self.found = found
        self.candidates = <Candidate*>self.take(day.g.n, sizeof(Candidate))
        self.is_listed = <uint8_t*>self.take(day.g.n, sizeof(uint8_t))
        self.row = self.ints(day.g.n, 0)

    cdef void add(self, int32_t v, double favour) noexcept nogil:
        """Makes v a candidate, unless it is one or is visited."""
        if not self.is_listed[v] and self.day.position[v] < 0:
            self.is_listed[v] = True
            self.candidates[self.count] = Candidate(v, favour, 0)
            self.count += 1

    cdef int32_t fill(self) except -1 nogil:
        """Inserts the candidates that fit and raise the score, and forgets the others."""
        cdef Change change
        cdef Candidate* best
        cdef int32_t index, at
        cdef double estimate
        for index in range(self.count - 1, -1, -1):
            if find_position(self, self.candidates + index, &change) < 0:
                drop(self, index)
        while self.count > 0:
            index = most_urgent(self)
            best = self.candidates + index
            estimate = best.priority
            at = find_position(self, best, &change)
            if at >= 0 and best.priority < estimate:
                continue
            if at >= 0:
                self.day.insert(best.vertex, at)
                self.offer()
            drop(self, index)
            if at >= 0:
                try_new_arcs(self, at)
        return 0

    cdef int32_t offer(self) except -1 nogil:
        cdef const Gains* g = self.day.g
        cdef int32_t at
        if self.day.faults > 0 or self.day.missing > 0:
            return 0
        self.work += OFFER_WORK
        if not (self.known.wants(self.day.value) and self.found.wants(self.day.value)):
            return 0
        for at in range(g.n):
            self.row[at] = self.day.stops[at] if at < self.day.count else g.n
        self.work += 4 * OFFER_WORK + 3 * g.n + g.edge_work * self.day.count
        return self.found.offer(self.row)


cdef inline void drop(Filling filling, int32_t index) noexcept nogil:
    filling.is_listed[filling.candidates[index].vertex] = False
    filling.count -= 1
    filling.candidates[index] = filling.candidates[filling.count]


cdef inline int32_t most_urgent(Filling filling) noexcept nogil:
    cdef int32_t best = 0
    cdef int32_t index
    for index in range(1, filling.count):
        if filling.candidates[index].priority > filling.candidates[best].priority:
            best = index
    filling.work += filling.count // 2
    return best


cdef inline int32_t find_position(Filling filling, Candidate* candidate, Change* best
                                  ) noexcept nogil:
    """The position after which a candidate is best inserted, or -1. It sets its priority."""
    cdef int32_t v = candidate.vertex
    cdef int32_t width = filling.neighbours.shape[1]
    cdef int32_t best_at = -1
    cdef int32_t first, last, at, rank
    cdef double best_merit = -INFINITY
    filling.day.find_span(v, &first, &last)
    if last - first <= 2 * width or not filling.day.g.optional[v]:
        for at in range(first, last + 1):
            try_position(filling, v, at, best, &best_at, &best_merit)
    else:
        try_position(filling, v, first, best, &best_at, &best_merit)
        try_position(filling, v, last, best, &best_at, &best_merit)
        for rank in range(width):
            at = filling.day.position[filling.neighbours[v, rank]]
            if first < at <= last:
                try_position(filling, v, at - 1, best, &best_at, &best_merit)
                try_position(filling, v, at, best, &best_at, &best_merit)
    if best_at < 0 or not is_worthwhile(filling, v, best):
        return -1
    candidate.priority = priority_of(filling, candidate, best)
    return best_at


cdef inline void try_position(Filling filling, int32_t v, int32_t at, Change* best,
                              int32_t* best_at, double* best_merit) noexcept nogil:
    cdef Change change
    cdef int32_t i
    if not filling.day.try_insertion(v, at, &change):
        return
    cdef double merit = -time_cost(filling, &change) - URGENT * change.faults
    for i in range(filling.day.g.k):
        merit += filling.scoring.rates[i] * change.gains[i]
    if merit > best_merit[0]:
        best_merit[0] = merit
        best_at[0] = at
        best[0] = change


cdef inline void try_new_arcs(Filling filling, int32_t first) noexcept nogil:
    """Raises the priorities of the candidates that fit well next to a new stop."""
    cdef Change change
    cdef Candidate* candidate
    cdef int32_t index, at
    for index in range(filling.count):
        candidate = filling.candidates + index
        for at in range(first, first + 2):
            if filling.day.try_insertion(candidate.vertex, at, &change):
                candidate.priority = max(
                    candidate.priority, priority_of(filling, candidate, &change))


cdef inline bint is_worthwhile(Filling filling, int32_t v, const Change* change) noexcept nogil:
    cdef double[MAX_OBJECTIVES] value
    cdef int32_t i
    if change.faults < 0 or not filling.day.g.optional[v]:
        return True
    if change.faults > 0:
        return False
    for i in range(filling.day.g.k):
        value[i] = filling.day.value[i] + change.gains[i]
    filling.work += 2 * RATING_WORK
    return score_of(&filling.scoring, value) > score_of(&filling.scoring, filling.day.value)


cdef inline double time_cost(Filling filling, const Change* change) noexcept nogil:
    cdef double time = change.busy + filling.wait_share * (change.delay - change.busy)
    return filling.scoring.time_rate * time


cdef inline double priority_of(Filling filling, const Candidate* candidate, const Change* change
                               ) noexcept nogil:
    cdef double benefit = 0
    cdef double cost = LEAST_COST + max(time_cost(filling, change), 0)
    cdef int32_t i
    filling.work += RATING_WORK
    if not filling.day.g.optional[candidate.vertex]:
        return URGENT * candidate.favour / (1 + max(change.faults, 0))
    for i in range(filling.day.g.k):
        if change.gains[i] > 0:
            benefit += filling.scoring.rates[i] * change.gains[i]
        else:
            cost -= filling.scoring.rates[i] * change.gains[i]
    if filling.prefers_large:
        benefit *= benefit
    return candidate.favour * benefit / cost
