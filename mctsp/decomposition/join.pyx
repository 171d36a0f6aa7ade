"""Opens the cycles of a cover and joins the paths into a tour."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.covers.transport cimport holds, swap_slot
from mctsp.graph.graph cimport Gains, WeightedSum, gain, joins_required, sum_edge

from mctsp.decomposition.search import Decomposer


@cython.final
cdef class Fragments(Arena):
    """Disjoint paths and cycles, given as `Transport.links` gives them."""

    cdef WeightedSum total
    cdef const Gains* g
    cdef int32_t* links
    # The cycles: edge e leads from tails[e] to heads[e], and cycle c begins at starts[c].
    cdef int32_t* tails
    cdef int32_t* heads
    cdef int32_t* starts
    cdef int32_t cycles

    def __init__(self, WeightedSum total, const int32_t[:, ::1] links):
        cdef int32_t slot
        self.total, self.g = total, total.sum.gains
        self.links = self.ints(2 * self.g.n, 0)
        self.tails, self.heads = self.ints(self.g.n, 0), self.ints(self.g.n, 0)
        self.starts = self.ints(self.g.n + 1, 0)
        for slot in range(2 * self.g.n):
            self.links[slot] = links[slot // 2, slot % 2]
        if self.g.required != NULL:
            for slot in range(2 * self.g.n):
                if self.g.required[slot] >= 0 and not (self.g.directed and slot % 2):
                    self.insist(slot // 2, self.g.required[slot])
        self.find_cycles()

    cdef void insist(self, int32_t u, int32_t v) noexcept nogil:
        """Adds a required edge, in place of others that are not."""
        if self.g.directed:
            if self.links[2 * u] >= 0:
                self.unlink(u, self.links[2 * u])
            if self.links[2 * v + 1] >= 0:
                self.unlink(self.links[2 * v + 1], v)
            self.links[2 * u], self.links[2 * v + 1] = v, u
        elif not holds(self.links, u, v):
            self.make_room(u)
            self.make_room(v)
            swap_slot(self.links, u, -1, v)
            swap_slot(self.links, v, -1, u)

    cdef void make_room(self, int32_t v) noexcept nogil:
        if not holds(self.links, v, -1):
            self.unlink(v, self.links[2 * v + joins_required(self.g, v, self.links[2 * v])])

    cdef void unlink(self, int32_t u, int32_t v) noexcept nogil:
        if self.g.directed:
            self.links[2 * u] = self.links[2 * v + 1] = -1
        else:
            swap_slot(self.links, u, v, -1)
            swap_slot(self.links, v, u, -1)

    cdef inline int32_t onward(self, int32_t previous, int32_t v) noexcept nogil:
        return self.links[2 * v + (not self.g.directed and self.links[2 * v] == previous)]

    cdef int32_t find_cycles(self) except -1 nogil:
        cdef int32_t* seen = self.ints(self.g.n, 0)
        cdef int32_t first, previous, v, count
        for first in range(self.g.n):
            previous, v, count = self.links[2 * first + 1], first, self.starts[self.cycles]
            while v >= 0 and not seen[v]:
                seen[v] = True
                self.tails[count], self.heads[count] = v, self.onward(previous, v)
                previous, v = v, self.heads[count]
                count += 1
            if v == first and count > self.starts[self.cycles]:
                self.cycles += 1
                self.starts[self.cycles] = count
        return 0

    def open_balanced(self, budget):
        """Decomposes the cycles, for maximised objectives and no required edge."""
        if self.cycles == 0:
            return
        weights = np.empty((self.starts[self.cycles], self.g.k))
        starts = np.empty(self.cycles + 1, dtype=np.int32)
        cdef double[:, ::1] weight = weights
        cdef int32_t[::1] view = starts
        cdef int32_t edge, i, cycle
        for cycle in range(self.cycles + 1):
            view[cycle] = self.starts[cycle]
        for edge in range(weight.shape[0]):
            for i in range(self.g.k):
                weight[edge, i] = max(gain(self.g, i, self.tails[edge], self.heads[edge])
                                      + self.g.base[i] / self.g.n, 0)
        view = Decomposer(weights, starts, self.g.directed).search(budget)
        for cycle in range(self.cycles):
            self.unlink(self.tails[view[cycle]], self.heads[view[cycle]])
        self.cycles = 0

    cdef void open_lightest(self) noexcept nogil:
        cdef int32_t cycle, edge, lightest
        cdef double least, weight
        for cycle in range(self.cycles):
            least, lightest = INFINITY, self.starts[cycle]
            for edge in range(self.starts[cycle], self.starts[cycle + 1]):
                weight = sum_edge(&self.total.sum, self.tails[edge], self.heads[edge])
                if weight < least and not joins_required(
                        self.g, self.tails[edge], self.heads[edge]):
                    least, lightest = weight, edge
            self.unlink(self.tails[lightest], self.heads[lightest])
        self.cycles = 0

    def join(self, const double[::1] potential, Control control):
        """A tour through all the paths, each time taking the best edge to a free end.

        Cycles that are left lose their lightest edge. Once the run has ended, any edge will do.
        """
        result = np.empty(self.g.n, dtype=np.int32)
        cdef int32_t[::1] tour = result
        cdef int32_t* ends = self.ints(self.g.n, 0)
        cdef int32_t* placed = self.ints(self.g.n, 0)
        cdef int32_t v, previous, count = 0, at = 0, i
        cdef double best, profit
        with nogil:
            self.open_lightest()
            for v in range(self.g.n):
                if self.links[2 * v + 1] < 0 or (self.links[2 * v] < 0 and not self.g.directed):
                    ends[count] = v
                    count += 1
            v = ends[0]
            while v >= 0:
                previous = -1
                while v >= 0:
                    tour[at], placed[v] = v, True
                    at += 1
                    previous, v = v, self.onward(previous, v)
                best, i = -INFINITY, count - 1
                while i >= 0 and not (v >= 0 and i % 256 == 255 and control.over()):
                    if placed[ends[i]]:
                        count -= 1
                        ends[i] = ends[count]
                    else:
                        profit = sum_edge(&self.total.sum, previous, ends[i]) - potential[ends[i]]
                        if profit >= best:
                            best, v = profit, ends[i]
                    i -= 1
        return result
