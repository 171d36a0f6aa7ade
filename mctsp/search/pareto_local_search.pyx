"""Pareto local search: finds the 3-opt neighbours of tours that the front does not dominate."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.archive cimport Archive
from mctsp.search.neighbourhood cimport STORING_WORK, Move, Neighbourhood, is_wanted

cdef enum:
    VERTICES_PER_POLL = 8
    COPYING_WORK = 2    # per vertex of a tour that is stored


@cython.final
cdef class ParetoLocalSearch(Neighbourhood):

    cdef const int32_t[::1] slots   # of the tours in `known` to search from
    cdef bint sums_are_exact        # so that a value need not be summed anew after a move
    cdef int32_t tours_begun
    cdef int32_t vertices_scanned   # of the present tour
    cdef double allowed_loss        # of weighted sum, in a move from the present tour

    def explore(self, guide, const int32_t[::1] slots, int32_t quota, Archive known, Archive found):
        """Lets `advance` try about `quota` moves per vertex on the tours in some slots of `known`.

        The neighbours that `known` wants go to `found`.
        """
        cdef int32_t i
        self.set_guide(guide.direction, guide.potentials, guide.neighbours)
        self.slots = slots
        self.quota = quota
        self.known = known
        self.found = found
        self.tours_begun = 0
        self.vertices_scanned = self.n
        self.sums_are_exact = True
        for i in range(self.gains.k):
            if self.gains.whole[i] == 0:
                self.sums_are_exact = False

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.vertices_scanned % VERTICES_PER_POLL == 0 and self.control.over():
                    is_done = True
                elif self.vertices_scanned < self.n:
                    self.scan_around(self.vertices_scanned, self.allowed_loss)
                    self.vertices_scanned += 1
                elif self.tours_begun < self.slots.shape[0]:
                    self.begin_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void begin_next_tour(self) noexcept nogil:
        self.known.load(self.slots[self.tours_begun], self.order)
        self.index_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.allowed_loss = self.gap_depth()
        self.tours_begun += 1
        self.vertices_scanned = 0

    cdef bint visit(self, const Move* move) except -1 nogil:
        """Stores the tour that a move leads to if it is wanted, and keeps the present tour."""
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t k = self.gains.k
        self.value_after(move, value)
        if not is_wanted(self, value):
            return False
        self.apply(move)
        if not self.sums_are_exact:
            self.graph.evaluate_tour(self.order, value)
        self.found.store(value, self.order)
        self.undo(0)
        self.work += COPYING_WORK * self.n + STORING_WORK * k * k
        return False
