"""Pareto local search: the neighbours of a tour that the front does not dominate."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport at_least
from mctsp.search.neighbourhood cimport Move, Neighbourhood


@cython.final
cdef class ParetoLocalSearch(Neighbourhood):
    """`known` is only read, so that several explorers can share it."""

    cdef Archive known, found
    cdef bint exact
    cdef const int32_t[::1] slots
    cdef int32_t visited, scanned   # the slots that it has begun, and the vertices of the last
    cdef double sag                 # of the front, near the present tour

    def explore(self, guide, const int32_t[::1] slots, int32_t quota, Archive known, Archive found):
        """Lets `advance` try about `quota` moves per vertex that lose less than the front sags."""
        cdef int32_t i
        self.quota = quota
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.known = known
        self.found = found
        self.slots = slots
        self.visited = 0
        self.scanned = self.n
        self.exact = True
        for i in range(self.g.k):
            self.exact &= self.g.whole[i] != 0

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.scanned % 8 == 0 and self.control.over():
                    is_done = True
                elif self.scanned < self.n:
                    self.scan_around(self.scanned, self.sag)
                    self.scanned += 1
                elif self.visited < self.slots.shape[0]:
                    self.visit_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void visit_next_tour(self) noexcept nogil:
        self.known.load(self.slots[self.visited], self.order)
        self.index()
        self.graph.evaluate_tour(self.order, self.value)
        self.sag = self.gap_depth(self.known)
        self.visited += 1
        self.scanned = 0

    cdef int32_t visit(self, const Move* move) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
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
