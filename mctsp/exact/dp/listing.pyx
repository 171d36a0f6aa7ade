"""Lists all tours or cycle covers of a very small graph, to find one that reaches a target."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph, gain
from mctsp.pareto.archive cimport Archive

cdef enum:
    SOLUTIONS_PER_POLL = 64


@cython.final
cdef class Listing(Arena):
    """Keeps the non-dominated solutions. They are incomplete if the run ends while it lists."""

    cdef Archive front
    cdef Control control
    cdef const Gains* g
    cdef int32_t* solution  # A tour's vertices in order, or each vertex's successor in a cover.
    cdef double* sums       # Row p has the value of the edges chosen before position p.
    cdef int64_t listed

    def __init__(self, Graph graph, bint of_covers, Control control):
        cdef int32_t first_free = 0 if of_covers else 1  # A tour always begins at vertex 0.
        cdef int32_t v
        self.front = Archive(graph, of_covers)
        self.control = control
        self.g = &graph.gains
        self.solution = self.ints(self.g.n, 0)
        self.sums = self.doubles((self.g.n + 1) * self.g.k, 0)
        for v in range(self.g.n):
            self.solution[v] = v
        with nogil:
            self.extend(first_free)

    def find(self, target):
        """A solution that reaches the target, or None."""
        return self.front.reaching(target)

    cdef inline void swap(self, int32_t first, int32_t second) noexcept nogil:
        self.solution[first], self.solution[second] = self.solution[second], self.solution[first]

    cdef int32_t extend(self, int32_t at) except -1 nogil:
        """Tries each remaining vertex at a position. False if the run ended."""
        cdef int32_t k = self.g.k
        cdef int32_t i, other, tail, head
        if at == self.g.n:
            return self.record()
        tail = at if self.front.of_covers else self.solution[at - 1]
        for other in range(at, self.g.n):
            head = self.solution[other]
            if self.front.of_covers and self.closes_too_short_a_cycle(tail, head):
                continue
            for i in range(k):
                self.sums[(at + 1) * k + i] = self.sums[at * k + i] + gain(self.g, i, tail, head)
            self.swap(at, other)
            if not self.extend(at + 1):
                return False
            self.swap(at, other)
        return True

    cdef inline bint closes_too_short_a_cycle(self, int32_t tail, int32_t head) noexcept nogil:
        """A cover has no loop, and an undirected one does not use an edge there and back."""
        if head == tail:
            return True
        return not self.g.directed and head < tail and self.solution[head] == tail

    cdef int32_t record(self) except -1 nogil:
        """Offers the finished solution to the front. False if the run ended."""
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t n = self.g.n
        cdef int32_t i
        for i in range(self.g.k):
            value[i] = self.sums[n * self.g.k + i]
            if not self.front.of_covers:
                value[i] += gain(self.g, i, self.solution[n - 1], self.solution[0])
        # These sums may be off by a rounding, which every target allows for.
        if not self.front.reaches(value):
            self.front.offer(self.solution)
        self.listed += 1
        if self.listed % SOLUTIONS_PER_POLL == 0 and self.control.over():
            return False
        return True
