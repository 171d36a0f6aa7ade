"""Answers the brancher's question for a very small graph, from a list of all solutions."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph, gain
from mctsp.pareto.archive cimport Archive


@cython.final
cdef class Listing(Arena):

    cdef Archive front
    cdef Control control
    cdef const Gains* g
    cdef int32_t* solution
    cdef double* sums       # (n + 1, k): the value of the edges chosen so far
    cdef int64_t leaves

    def __init__(self, Graph graph, bint of_covers, Control control):
        cdef int32_t v
        self.front, self.control, self.g = Archive(graph, of_covers), control, &graph.gains
        self.solution = self.ints(self.g.n, 0)
        self.sums = self.doubles((self.g.n + 1) * self.g.k, 0)
        for v in range(self.g.n):
            self.solution[v] = v
        with nogil:
            self.extend(not of_covers)

    def find(self, target):
        """A solution that reaches the target, or None."""
        return self.front.reaching(target)

    cdef inline void swap(self, int32_t first, int32_t second) noexcept nogil:
        self.solution[first], self.solution[second] = self.solution[second], self.solution[first]

    cdef int32_t extend(self, int32_t at) except -1 nogil:
        """Tries each remaining vertex at a position. 0 if the run ended."""
        cdef int32_t i, other, head, k = self.g.k
        cdef int32_t tail = at if self.front.of_covers else self.solution[at - 1]
        if at == self.g.n:
            return self.record()
        for other in range(at, self.g.n):
            head = self.solution[other]
            if head == tail or (self.front.of_covers and not self.g.directed and head < at
                                and self.solution[head] == at):
                continue
            for i in range(k):
                self.sums[(at + 1) * k + i] = self.sums[at * k + i] + gain(self.g, i, tail, head)
            self.swap(at, other)
            if not self.extend(at + 1):
                return 0
            self.swap(at, other)
        return 1

    cdef int32_t record(self) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t i, n = self.g.n
        for i in range(self.g.k):
            value[i] = self.sums[n * self.g.k + i]
            if not self.front.of_covers:
                value[i] += gain(self.g, i, self.solution[n - 1], self.solution[0])
        # These sums may be off by a rounding, which every target allows for.
        if not self.front.reaches(value):
            self.front.offer(self.solution)
        self.leaves += 1
        return self.leaves % 64 != 0 or not self.control.over()
