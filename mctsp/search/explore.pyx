"""Pareto local search: the neighbours of a tour that the front does not dominate."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.graph cimport MAX_K, gain
from mctsp.core.rng cimport random_below
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport Probe, at_least
from mctsp.search.moves cimport Move, Mover
from mctsp.search.tour cimport step


cdef enum:
    SOUNDINGS = 12


@cython.final
cdef class Explorer(Mover):
    """`known` is only read, so that several explorers can share it."""

    cdef Archive known, found
    cdef bint exact

    def explore(self, guide, const int32_t[::1] slots, int32_t quota, Archive known, Archive found):
        """Tries about `quota` moves per vertex, of those that lose less than the front sags."""
        cdef int32_t i, t1
        cdef double slack
        self.quota = quota
        self.guide(guide[0], guide[1], guide[2])
        self.known, self.found, self.exact = known, found, True
        for i in range(self.g.k):
            self.exact &= self.g.step[i] != 0
        with nogil:
            for i in range(slots.shape[0]):
                known.load(slots[i], self.order)
                self.index()
                self.graph.evaluate_tour(self.order, self.value)
                slack = self.gap_depth()
                for t1 in range(self.n):
                    if t1 % 8 == 0 and self.control.over():
                        break
                    self.scan_around(t1, slack)

    cdef double gap_depth(self) noexcept nogil:
        """How far under this tour's weighted sum the front sags, sounded a move away from it."""
        cdef double[MAX_K] origin
        cdef double[MAX_K] weight
        cdef const double* box = self.known.boxes
        cdef double drift, norm = 0, deepest = 0
        cdef int32_t i, u, v, k = self.g.k
        cdef Probe probe
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &weight[0]
        for i in range(k):
            weight[i] = max(box[k + i] - box[i], 1e-3 * self.g.largest[i], 1e-280)
            norm += self.sum.direction[i] * weight[i]
        for i in range(k):
            weight[i] = norm / weight[i]
        for _ in range(SOUNDINGS):
            u, drift = random_below(&self.random, self.n), 0
            v = self.candidates[u * self.width + random_below(&self.random, self.width)].vertex
            for i in range(k):
                origin[i] = gain(self.g, i, u, v) - gain(self.g, i, u, step(self, u, 1))
                drift += self.sum.direction[i] * origin[i]
            for i in range(k):
                origin[i] = min(self.value[i] + origin[i] - drift / weight[i], box[k + i])
            probe.score = -INFINITY
            self.known.probe(0, &probe)
            deepest = max(deepest, -probe.score)
        self.work += 200 * SOUNDINGS * k
        return deepest

    cdef int32_t visit(self, const Move* move) except -1 nogil:
        cdef double[MAX_K] value
        self.value_after(move, value)
        self.work += 12 * self.g.k * self.g.k
        if at_least(self.value, value, self.g.k) or not (
                self.known.wants(value) and self.found.wants(value)):
            return 0
        self.apply(move)
        if not self.exact:
            self.graph.evaluate_tour(self.order, value)
        self.found.store(value, self.order)
        self.undo(0)
        self.work += 2 * self.n + 300 * self.g.k * self.g.k
        return 0
