"""Local search for a tour above one corner of the front, where no weighted sum reaches."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.search.neighbourhood cimport Move, Neighbourhood


cdef enum:
    MAX_PASSES = 20
    CEILING_SLOPE = 32  # steep, since the best tours lie just under a ceiling


@cython.final
cdef class AimedSearch(Neighbourhood):
    """Maximises a blend of the weighted sum and of the least lead over the corner.

    The blend begins near the sum, so that the cheapest moves towards the corner come first.
    """

    cdef double[MAX_OBJECTIVES] corner
    cdef double[MAX_OBJECTIVES] weight
    cdef double blend, penalty, merit, best_lead, enough
    cdef Move chosen
    cdef const int32_t[::1] first_tour
    cdef int32_t[::1] best
    cdef int32_t tries, attempt
    cdef double earlier_lead    # the best before this attempt
    # The climb at the present blend: its last vertex, its steps, and those since one improved.
    cdef int32_t vertex
    cdef int64_t steps, idle

    def aim(self, guide, const int32_t[::1] start, const double[::1] corner,
            const double[::1] units, double enough, int32_t tries):
        """Lets `advance` seek the tour that leads the corner most, up to a lead of `enough`."""
        cdef int32_t i
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.first_tour = start
        self.best = np.empty(self.n, dtype=np.int32)
        self.best_lead = 0
        self.enough = enough
        self.tries = tries
        self.attempt = 0
        self.quota = 16 * tries
        self.use_pieces()
        for i in range(self.g.k):
            # An objective that the corner leaves open gets an endless lead.
            self.corner[i] = corner[i]
            self.weight[i] = 1 / units[i] if corner[i] > -INFINITY else 1
        self.begin_attempt()

    def advance(self, int64_t until):
        with nogil:
            while self.attempt < self.tries and self.climb(until):
                self.blend *= 3
                if self.blend < 2.5:
                    self.begin_climb()
                else:
                    self.end_attempt()
        return self.attempt == self.tries

    @property
    def tour(self):
        """None unless one leads the corner."""
        return np.asarray(self.best) if self.best_lead > 0 else None

    cdef void begin_attempt(self) noexcept nogil:
        memcpy(self.order, &self.first_tour[0], self.n * sizeof(int32_t))
        self.index()
        self.graph.evaluate_tour(self.order, self.value)
        self.earlier_lead = self.best_lead
        self.blend = 0.02 * (1 + random_below(&self.random, 8)) if self.attempt else 0.1
        self.begin_climb()

    cdef void end_attempt(self) noexcept nogil:
        if self.best_lead > self.earlier_lead:
            self.undo(0)
            self.flatten()
            memcpy(&self.best[0], self.order, self.n * sizeof(int32_t))
        self.attempt += 1
        if self.attempt < self.tries:
            self.begin_attempt()

    cdef void begin_climb(self) noexcept nogil:
        self.vertex = random_below(&self.random, self.n)
        self.steps = self.idle = 0

    cdef double lead(self, const double* value) noexcept nogil:
        cdef double least = INFINITY
        cdef int32_t i
        for i in range(self.g.k):
            least = min(least, self.weight[i] * (value[i] - self.corner[i]))
        if self.g.limited:
            for i in range(self.g.k):
                least = min(least, CEILING_SLOPE * self.weight[i] * (
                    self.g.at_most[i] + self.g.whole[i] / 2 - value[i]))
        return least

    cdef double imbalance(self, const double* value) noexcept nogil:
        """What the blend takes off the weighted sum."""
        cdef double mean = 0
        cdef int32_t i
        for i in range(self.g.k):
            if self.sum.direction[i] > 0:
                mean += self.sum.direction[i] * (value[i] - self.corner[i])
        return min(self.blend, 0.95) * (mean - self.lead(value))

    cdef int32_t climb(self, int64_t until) except -1 nogil:
        """Returns whether the climb has ended."""
        while self.steps < <int64_t>MAX_PASSES * self.n:
            if self.idle == self.n or self.best_lead >= self.enough:
                break
            if self.vertex % 16 == 0 and self.control.over():
                break
            if self.work >= until:
                return False
            self.steps += 1
            self.vertex = self.vertex + 1 if self.vertex + 1 < self.n else 0
            self.idle = 0 if self.improve(self.vertex) else self.idle + 1
        return True

    cdef int32_t improve(self, int32_t t1) except -1 nogil:
        self.penalty, self.merit, self.chosen.t1 = self.imbalance(self.value), 1e-12, -1
        self.scan_around(t1, self.penalty)
        if self.chosen.t1 < 0:
            return False
        self.value_after(&self.chosen, self.value)
        self.apply(&self.chosen)
        if self.lead(self.value) > self.best_lead:
            self.best_lead, self.journal_size = self.lead(self.value), 0
        return True

    cdef int32_t visit(self, const Move* move) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        if move.gain + self.penalty <= self.merit:
            return 0
        self.value_after(move, value)
        cdef double merit = move.gain + self.penalty - self.imbalance(value)
        if merit > self.merit:
            self.merit, self.chosen = merit, move[0]
        return 0
