"""Local search for a tour above one corner of the front, where no weighted sum reaches."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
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

    def aim(self, guide, const int32_t[::1] start, const double[::1] corner,
            const double[::1] units, double enough, int32_t tries):
        """The tour that leads the corner most, or None. Stops at a lead of `enough`."""
        result = np.empty(self.n, dtype=np.int32)
        cdef int32_t[::1] best = result
        cdef int32_t i, attempt
        cdef double before
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.best_lead, self.enough = 0, enough
        self.quota = 16 * tries
        self.use_pieces()
        for i in range(self.g.k):
            # An objective that the corner leaves open gets an endless lead.
            self.corner[i] = corner[i]
            self.weight[i] = 1 / units[i] if corner[i] > -INFINITY else 1
        with nogil:
            for attempt in range(tries):
                memcpy(self.order, &start[0], self.n * sizeof(int32_t))
                self.index()
                self.graph.evaluate_tour(self.order, self.value)
                before = self.best_lead
                self.blend = 0.02 * (1 + random_below(&self.random, 8)) if attempt else 0.1
                while self.blend < 2.5:
                    self.climb()
                    self.blend *= 3
                if self.best_lead > before:
                    self.undo(0)
                    self.flatten()
                    memcpy(&best[0], self.order, self.n * sizeof(int32_t))
        return result if self.best_lead > 0 else None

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

    cdef int32_t climb(self) except -1 nogil:
        cdef int32_t t1 = random_below(&self.random, self.n), idle = 0
        for _ in range(MAX_PASSES * self.n):
            if idle == self.n or self.best_lead >= self.enough or (
                    t1 % 16 == 0 and self.control.over()):
                break
            t1 = t1 + 1 if t1 + 1 < self.n else 0
            idle = 0 if self.improve(t1) else idle + 1
        return 0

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
