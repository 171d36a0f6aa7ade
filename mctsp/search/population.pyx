"""A genetic search on one weighted sum, by edge assembly.

A child replaces its first parent. The best child is the one that gains most for the diversity
that it costs, measured as the entropy of the edges in the population.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below, scramble
from mctsp.pareto.archive cimport Archive
from mctsp.search.edge_assembly cimport EdgeAssembly, Swap, links_of
from mctsp.search.neighbourhood cimport cost

cdef enum:
    CHILDREN = 20


@cython.final
cdef class Population(EdgeAssembly):

    cdef int32_t[:, ::1] tours
    cdef int32_t[:, ::1] all_links
    cdef double[:, ::1] values
    cdef int32_t size
    cdef int32_t* pairing
    cdef int32_t* counts    # of the tours that hold an edge; edges may share a counter
    cdef uint64_t mask
    cdef double* entropy    # by count
    cdef int32_t bred       # the parents of this generation that have had their turn
    cdef int32_t idle       # generations since a tour last improved
    cdef int32_t patience
    cdef int64_t most_work

    def start(self, guide, tours, int32_t patience, int64_t most_work, Archive known,
              Archive found):
        """Lets `advance` breed until `patience` generations gain nothing, or for `most_work`.

        Every child that `known` wants goes to `found`.
        """
        cdef int32_t i
        self.patience = patience
        self.most_work = most_work
        self.known = known
        self.found = found
        self.prepare()
        self.guide_unsorted(guide.direction, guide.potentials, guide.neighbours)
        self.tours, self.size = np.array(tours, dtype=np.int32), len(tours)
        self.all_links = np.empty((self.size, 2 * self.n), dtype=np.int32)
        self.values = np.array([self.graph.tour_value(tour) for tour in tours])
        self.pairing = self.ints(self.size, 0)
        self.mask = (1 << (32 * self.g.n).bit_length()) - 1
        self.counts, self.entropy = self.ints(self.mask + 1, 0), self.doubles(self.size + 2, 0)
        for i in range(self.size):
            self.pairing[i] = i
            self.entropy[i + 1] = -(i + 1.0) / self.size * log((i + 1.0) / self.size)
            links_of(&self.tours[i, 0], self.n, &self.all_links[i, 0])
            self.tally(i, 1)

    def advance(self, int64_t until):
        cdef bint is_done = False
        cdef int32_t mate
        with nogil:
            while self.work < until:
                is_done = self.control.over() or self.work > self.most_work
                if is_done or (self.bred == 0 and self.idle >= self.patience):
                    is_done = True
                    break
                if self.bred == 0:
                    self.begin_generation()
                mate = (self.bred + 1) % self.size
                if self.breed(self.pairing[self.bred], self.pairing[mate], self.known, self.found):
                    self.idle = 0
                self.bred = mate
        return is_done

    cdef void begin_generation(self) noexcept nogil:
        cdef int32_t i, other
        for i in range(1, self.size):
            other = random_below(&self.random, i + 1)
            self.pairing[i], self.pairing[other] = self.pairing[other], self.pairing[i]
        self.idle += 1

    @property
    def best(self):
        sums = np.asarray(self.values) @ np.array(<double[:self.g.k]>self.sum.direction)
        return np.array(self.tours[sums.argmax()])

    cdef inline int32_t* counter(self, int32_t u, int32_t v) noexcept nogil:
        if u > v and not self.g.directed:
            u, v = v, u
        return self.counts + (scramble(<uint64_t>u << 32 | <uint64_t>v) & self.mask)

    cdef void tally(self, int32_t tour, int32_t sign) noexcept nogil:
        cdef int32_t v
        for v in range(self.n):
            self.counter(v, self.all_links[tour, 2 * v])[0] += sign

    cdef double recount(self, int32_t sign) noexcept nogil:
        """Counts the child's edges in place of its parent's, or back. Returns the entropy won."""
        cdef double won = 0
        cdef int32_t at
        cdef int32_t* count
        for at in range(self.swap_count):
            count = self.counter(self.swaps[at].tail, self.swaps[at].head)
            won -= self.entropy[min(max(count[0], 0), self.size)]
            count[0] += sign * self.swaps[at].sign
            won += self.entropy[min(max(count[0], 0), self.size)]
        self.work += 8 * self.swap_count
        return won

    cdef int32_t breed(self, int32_t first, int32_t second, Archive known, Archive found
                       ) except -1 nogil:
        """Whether a child took the first parent's place."""
        cdef double[MAX_OBJECTIVES] value
        cdef double won, size, edge, merit, highest = 0
        cdef int32_t cycle, i, best = -1
        cdef const Swap* swap
        cdef uint64_t random, best_random = 0
        memcpy(self.order, &self.tours[first, 0], self.n * sizeof(int32_t))
        self.adopt_order()
        self.find_cycles(&self.all_links[second, 0])
        for cycle in range(min(self.cycle_count, CHILDREN)):
            random = self.random
            if self.make_child(&cycle, 1, self.n):
                won = size = 0
                for i in range(self.swap_count):
                    swap = self.swaps + i
                    edge = cost(self, swap.tail, swap.head)
                    won -= swap.sign * edge
                    size += fabs(edge) + fabs(self.potential[swap.tail])
                if won > 1e-12 * size:
                    merit = won / max(-self.recount(1), 1e-7)
                    self.recount(-1)
                    if merit > highest:
                        highest, best, best_random = merit, cycle, random
                for i in range(self.g.k):
                    value[i] = self.values[first, i] + self.change[i]
                if known.wants(value) and found.wants(value):
                    self.write_child()
                    found.offer(self.child)
            self.drop_child()
        if best < 0:
            return False
        self.random, best_random = best_random, self.random
        self.make_child(&best, 1, self.n)
        self.random = best_random
        self.recount(1)
        self.write_child()
        memcpy(&self.tours[first, 0], self.child, self.n * sizeof(int32_t))
        links_of(self.child, self.n, &self.all_links[first, 0])
        for i in range(self.g.k):
            self.values[first, i] += self.change[i]
        return True
