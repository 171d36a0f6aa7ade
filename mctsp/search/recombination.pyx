"""Tries on each tour of the front the exchanges that lead to tours near it.

Neighbours on a front differ by a few independent exchanges, most too long for a local search.
"""

cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport Probe
from mctsp.search.edge_assembly cimport EdgeAssembly, links_of

cdef enum:
    MOST_CYCLES = 12    # that are tried in pairs
    MOST_SUBTOURS = 3


@cython.final
cdef class Recombination(EdgeAssembly):
    """`known` is only read, so that several recombiners can share it."""

    cdef int32_t* other
    cdef double* changes
    cdef const int32_t[::1] slots
    cdef int32_t partners
    # How far it has got: the slots that it has begun, the partners left, and the cycles tried.
    cdef int32_t visited, partners_left, cycles_tried

    def recombine(self, guide, const int32_t[::1] slots, int32_t partners, Archive known,
                  Archive found):
        """Lets `advance` try so many partners for the tour in each slot."""
        if self.other == NULL:
            self.prepare()
            self.other, self.changes = self.ints(2 * self.n, 0), self.doubles(self.n * self.g.k, 0)
        self.guide_unsorted(guide.direction, guide.potentials, guide.neighbours)
        self.known = known
        self.found = found
        self.slots = slots
        self.partners = partners
        self.visited = self.partners_left = self.cycles_tried = self.cycle_count = 0

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.cycles_tried < self.cycle_count:
                    self.try_cycle(self.cycles_tried)
                    self.cycles_tried += 1
                elif self.partners_left:
                    self.meet_partner()
                elif self.visited < self.slots.shape[0] and not self.control.over():
                    self.visit_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void visit_next_tour(self) noexcept nogil:
        self.known.load(self.slots[self.visited], self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.visited += 1
        self.partners_left = self.partners

    cdef void meet_partner(self) noexcept nogil:
        cdef int32_t partner = self.pick_partner()
        self.partners_left -= 1
        if partner >= 0 and partner != self.slots[self.visited - 1]:
            self.known.load(partner, self.child)
            links_of(self.child, self.n, self.other)
            self.find_cycles(self.other)
            self.cycles_tried = 0

    cdef int32_t pick_partner(self) noexcept nogil:
        """The tour nearest to a random point, from a thousandth to a fifth of the front away."""
        cdef double[MAX_OBJECTIVES] origin
        cdef double[MAX_OBJECTIVES] weight
        cdef const double* box = self.known.boxes
        cdef int32_t i, k = self.g.k
        cdef double width, reach = 0.4 * exp(-5 * unit_interval(random_bits(&self.random)))
        cdef Probe probe
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &weight[0]
        probe.score, probe.slot = -INFINITY, -1
        for i in range(k):
            width = max(box[k + i] - box[i], LEAST_DIVISOR)
            weight[i] = 1 / width
            origin[i] = self.value[i] + width * max(reach, 4.0 / self.known.size) * (
                unit_interval(random_bits(&self.random)) - 0.5)
        self.known.probe(0, &probe)
        self.work += 100 * k * k + 3 * self.n
        return probe.slot

    cdef int32_t try_cycle(self, int32_t first) except -1 nogil:
        """Alone, and with each earlier one."""
        cdef double[MAX_OBJECTIVES] both
        cdef int32_t[2] pair
        cdef int32_t i, second, k = self.g.k
        self.cycle_change(first, self.changes + <int64_t>first * k)
        pair[0] = first
        self.try_child(pair, 1, self.changes + <int64_t>first * k, MOST_SUBTOURS)
        if first < MOST_CYCLES:
            for second in range(first):
                pair[1] = second
                for i in range(k):
                    both[i] = self.changes[first * k + i] + self.changes[second * k + i]
                self.try_child(pair, 2, both, MOST_SUBTOURS)
        return 0
