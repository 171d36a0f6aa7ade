"""Pareto local search: the neighbours of a tour that the front does not dominate."""

cimport cython
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport at_least
from mctsp.search.neighbourhood cimport Move, Neighbourhood


@cython.final
cdef class ParetoLocalSearch(Neighbourhood):
    """`known` is only read, so that several explorers can share it."""

    cdef Archive known, found
    cdef bint exact

    def explore(self, guide, const int32_t[::1] slots, int32_t quota, Archive known, Archive found):
        """Tries about `quota` moves per vertex, of those that lose less than the front sags."""
        cdef int32_t i, t1
        cdef double slack
        self.quota = quota
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.known, self.found, self.exact = known, found, True
        for i in range(self.g.k):
            self.exact &= self.g.whole[i] != 0
        with nogil:
            for i in range(slots.shape[0]):
                known.load(slots[i], self.order)
                self.index()
                self.graph.evaluate_tour(self.order, self.value)
                slack = self.gap_depth(known)
                for t1 in range(self.n):
                    if t1 % 8 == 0 and self.control.over():
                        break
                    self.scan_around(t1, slack)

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
