"""Local search for a tour above one corner of the front, where no weighted sum reaches."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport Probe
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
    cdef int32_t* best

    def aim(self, guide, const int32_t[::1] spare, const double[::1] corner,
            const double[::1] units, double enough, int32_t tries, Archive known, Archive found):
        """Adds the tour that leads the corner most to `found`. Stops at a lead of `enough`.

        It starts from the nearest known tour, or else from `spare`.
        """
        cdef Probe probe
        cdef int32_t i, attempt
        cdef double before
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.best, self.best_lead, self.enough = self.ints(self.n, 0), 0, enough
        self.quota = 16 * tries
        self.use_pieces()
        for i in range(self.g.k):
            # An objective that the corner leaves open gets an endless lead.
            self.corner[i] = corner[i]
            self.weight[i] = 1 / units[i] if corner[i] > -INFINITY else 1
        probe.corner, probe.origin, probe.weight = NULL, &self.corner[0], &self.weight[0]
        probe.score, probe.slot = -INFINITY, -1
        with nogil:
            known.probe(0, &probe)
            for attempt in range(tries):
                if probe.slot >= 0:
                    known.load(probe.slot, self.order)
                else:
                    memcpy(self.order, &spare[0], self.n * sizeof(int32_t))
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
                    memcpy(self.best, self.order, self.n * sizeof(int32_t))
            if self.best_lead > 0:
                found.offer(self.best)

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
        self.value_after(move, value)
        self.work += 10 * self.g.k
        cdef double merit = move.gain + self.penalty - self.imbalance(value)
        if merit > self.merit:
            self.merit, self.chosen = merit, move[0]
        return 0
