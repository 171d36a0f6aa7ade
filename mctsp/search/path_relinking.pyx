"""Path relinking: moves a tour towards a corner of the front, along its differences from others.

The cycles in which two good tours differ each trade one objective for another at about the front's
own rate. So they lead along the front, and much further than a local move.
"""

cimport cython
from libc.math cimport INFINITY, exp
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport Probe
from mctsp.search.edge_assembly cimport EdgeAssembly, links_of

cdef enum:
    MOST_SUBTOURS = 16


@cython.final
cdef class PathRelinking(EdgeAssembly):
    """`known` is only read, so that several searches can share it."""

    cdef int32_t* other
    cdef double* changes    # per cycle
    cdef int32_t* tried
    cdef double[MAX_OBJECTIVES] corner
    cdef double[MAX_OBJECTIVES] weight
    cdef double[MAX_OBJECTIVES] share
    cdef double reach, best_lead
    cdef int32_t* best
    cdef int32_t partners_left
    cdef bint has_cycles    # of a partner, which are not all tried yet

    def relink(self, guide, const double[::1] corner, const double[::1] units, double reach,
               int32_t partners, Archive known, Archive found):
        """Lets `advance` add the tour that leads the corner most to `found`.

        `reach` is the lead that is hoped for.
        """
        cdef int32_t i
        if self.other == NULL:
            self.prepare()
            self.other, self.changes = self.ints(2 * self.n, 0), self.doubles(self.n * self.g.k, 0)
            self.tried, self.best = self.ints(self.n, 0), self.ints(self.n, 0)
        self.guide_unsorted(guide.direction, guide.potentials, guide.neighbours)
        self.known, self.found, self.reach, self.best_lead = known, found, reach, 0
        for i in range(self.g.k):
            # An objective that the corner leaves open gets an endless lead.
            self.corner[i] = corner[i]
            self.weight[i] = 1 / units[i] if corner[i] > -INFINITY else 1
            # One that the front's slope ignores still has to get past the corner.
            self.share[i] = self.sum.direction[i] / self.weight[i] + 0.02 / self.g.k
        self.partners_left = partners
        self.has_cycles = False
        known.load(self.nearest(0), self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.has_cycles:
                    self.has_cycles = self.take_cycle()
                elif self.partners_left and self.best_lead < self.reach and not self.control.over():
                    self.meet_partner()
                else:
                    is_done = True
            if is_done and self.best_lead > 0:
                self.found.offer(self.best)
        return is_done

    cdef void meet_partner(self) noexcept nogil:
        cdef int32_t cycle
        self.partners_left -= 1
        self.known.load(self.nearest(exp(4 * self.chance() - 0.5)), self.child)
        links_of(self.child, self.n, self.other)
        self.find_cycles(self.other)
        for cycle in range(self.cycle_count):
            self.cycle_change(cycle, self.changes + <int64_t>cycle * self.g.k)
            self.tried[cycle] = False
        self.has_cycles = True

    cdef double chance(self) noexcept nogil:
        return unit_interval(random_bits(&self.random))

    cdef int32_t nearest(self, double beyond) noexcept nogil:
        """The known tour at the corner, or so many times as far on its other side."""
        cdef double[MAX_OBJECTIVES] origin
        cdef double lead
        cdef int32_t i
        cdef Probe probe
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &self.weight[0]
        probe.score, probe.slot = -INFINITY, -1
        for i in range(self.g.k):
            lead = self.reach * (0.5 + self.chance())
            if beyond and self.corner[i] > -INFINITY:
                lead += beyond * (lead - self.weight[i] * (self.value[i] - self.corner[i]))
            origin[i] = self.corner[i] + lead / self.weight[i]
        self.known.probe(0, &probe)
        self.work += 100 * self.g.k * self.g.k + 3 * self.n
        return probe.slot

    cdef double lack(self, const double* change) noexcept nogil:
        """A smooth form of the least lead, whose slope is the front's where all leads are equal."""
        cdef double lead, total = 0
        cdef int32_t i
        for i in range(self.g.k):
            if self.corner[i] > -INFINITY:
                lead = self.weight[i] * (self.value[i] + change[i] - self.corner[i])
                total += self.share[i] * exp(min(-2 * lead / self.reach, 200))
        self.work += 10 * self.g.k
        return total

    cdef int32_t take_cycle(self) except -1 nogil:
        """Tries the cycle that promises most. Returns False if none promises anything."""
        cdef double[MAX_OBJECTIVES] nothing
        cdef double present, least, lack
        cdef int32_t i, cycle, chosen = -1, k = self.g.k
        for i in range(k):
            nothing[i] = 0
        present = least = self.lack(nothing)
        for cycle in range(self.cycle_count):
            if not self.tried[cycle]:
                lack = self.lack(self.changes + <int64_t>cycle * k)
                if lack < least:
                    least = lack
                    chosen = cycle
        if chosen < 0 or self.control.over():
            return False
        self.tried[chosen] = True
        if self.still_fits(chosen):
            if self.make_child(&chosen, 1, MOST_SUBTOURS) and self.lack(self.change) < present:
                self.adopt_child()
            else:
                self.drop_child()
        return True

    cdef bint still_fits(self, int32_t cycle) noexcept nogil:
        """Whether the joins of earlier children have left a cycle's edges as they were."""
        cdef int32_t at, first = self.cycle_start[cycle], end = self.cycle_start[cycle + 1]
        for at in range(first, end, 2):
            if not self.has(self.cycles[at], self.cycles[at + 1]) or self.has(
                    self.cycles[at + 2 if at + 2 < end else first], self.cycles[at + 1]):
                return False
        return True

    cdef inline bint has(self, int32_t tail, int32_t head) noexcept nogil:
        return self.links[2 * tail] == head or (
            self.links[2 * tail + 1] == head and not self.g.directed)

    cdef int32_t adopt_child(self) except -1 nogil:
        cdef double lead = INFINITY
        cdef int32_t i
        self.write_child()
        memcpy(self.order, self.child, self.n * sizeof(int32_t))
        self.adopt_order()
        for i in range(self.g.k):
            self.value[i] += self.change[i]
            lead = min(lead, self.weight[i] * (self.value[i] - self.corner[i]))
        if lead > self.best_lead:
            self.best_lead = lead
            memcpy(self.best, self.order, self.n * sizeof(int32_t))
        return 0
