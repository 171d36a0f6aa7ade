"""Whether a path may still become a tour that reaches a target, as far as weighted sums tell."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.exact.dp.states cimport may_go, state_count, state_of, step_gain
from mctsp.graph.graph cimport Graph, rounding
from mctsp.graph.vector cimport lowest_bit
from mctsp.pareto.tree cimport at_least


@cython.final
cdef class CompletionBounds(Arena):

    def __init__(self, Graph graph, targets, directions, Control control):
        self.graph, self.control, self.g = graph, control, &graph.gains
        self.directions, self.sums = directions, len(directions)
        self.needs, self.witness = PointTree(self.sums), -1
        negative = np.array([scale.negative for scale in graph.scales])
        largest = np.array([scale.largest for scale in graph.scales]) * (graph.n + 1)
        targets = np.maximum(targets, -largest * negative)
        sizes = np.where(negative, abs(targets), [scale.highest for scale in graph.scales])
        needs = (2 * rounding(self.g) * sizes - targets)[:, None, :] * directions
        self.needs.add_points(needs.sum(axis=2) + 1e-320, control)
        self.work = 200 * self.sums * len(targets)
        self.weighted = self.doubles(graph.n * graph.n * self.sums, 0)
        self.hopes = self.doubles(self.sums, 0)
        self.best = self.doubles(state_count(graph.n) * self.sums, 0)

    cdef bint face(self, bint backward) noexcept nogil:
        """Finds the best completions of the paths that go one way. False if the run ended."""
        cdef int32_t u, v, d, i, n = self.g.n, sums = self.sums
        cdef uint32_t lasts, nexts, everyone = (1u << n) - 1, visited = everyone
        cdef bint closes
        cdef double* best
        cdef const double* rest
        cdef const double* edge
        for u in range(n * n):
            for d in range(sums):
                self.weighted[u * sums + d] = 0
                for i in range(self.g.k):
                    self.weighted[u * sums + d] += self.directions[d, i] * step_gain(
                        self.g, backward, i, u // n, u % n)
        while visited > 1:
            if visited % 2048 == 1 and self.control.over():
                return False
            lasts = visited - 1
            while lasts:
                u, lasts = lowest_bit(lasts), lasts & (lasts - 1)
                best, nexts = self.best + state_of(n, visited, u) * sums, everyone ^ visited
                closes = nexts == 0 and may_go(self.g, backward, visited, u, 0)
                for d in range(sums):
                    best[d] = self.weighted[u * n * sums + d] if closes else -INFINITY
                while nexts:
                    v, nexts = lowest_bit(nexts), nexts & (nexts - 1)
                    if may_go(self.g, backward, visited, u, v):
                        rest = self.best + state_of(n, visited | 1u << v, v) * sums
                        edge = self.weighted + (u * n + v) * sums
                        for d in range(sums):
                            best[d] = max(edge[d] + rest[d], best[d])
            visited -= 2
        self.work += (<int64_t>n * n << n) * (sums + 8) // 16
        return True

    cdef bint is_hopeful(self, const double* label, int64_t state) noexcept nogil:
        cdef int32_t d, i
        cdef double total
        for d in range(self.sums):
            total = 0
            for i in range(self.g.k):
                total += self.directions[d, i] * label[i]
            self.hopes[d] = -(total + self.best[state * self.sums + d])
        self.work += self.sums * self.g.k
        if self.witness >= 0 and at_least(
                self.needs.points + <int64_t>self.witness * self.sums, self.hopes, self.sums):
            return True
        d = self.needs.reacher(0, self.hopes)
        self.work += 8 * self.sums * self.g.k
        self.witness = self.witness if d < 0 else d
        return d >= 0
