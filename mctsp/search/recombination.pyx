"""Crosses tours of the front with tours near them, and keeps the children that the front wants.

Neighbours on a front differ by a few independent AB-cycles, most too long for a local search.
"""

cimport cython
from libc.math cimport pow
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.pareto.archive cimport Archive
from mctsp.search.edge_assembly cimport COPYING_WORK, EdgeAssembly, write_links
from mctsp.search.neighbourhood cimport PROBING_WORK, nearest_tour, random_fraction

# A partner is sought in a box around the tour. The box's size is a share of the front's extent,
# whose logarithm is drawn uniformly.
cdef double LARGEST_BOX = 0.4
cdef double SMALLEST_BOX = 0.0025
cdef double LEAST_TOURS_IN_BOX = 4  # on an even front; a smaller box would hold only the tour

cdef enum:
    MOST_PAIRED_CYCLES = 12     # Only so many of a partner's cycles are also tried in pairs.
    MOST_SUBTOURS = 2           # A child with more would lose too much by their joins.


@cython.final
cdef class Recombination(EdgeAssembly):

    cdef const int32_t[::1] slots   # of the tours in `known` to search from
    cdef int32_t partners           # per tour
    cdef int32_t* partner_links
    cdef double* cycle_changes      # (cycles, k)

    cdef int32_t tours_begun
    cdef int32_t partners_left      # for the present tour
    cdef int32_t cycles_tried       # of the present partner

    def recombine(self, guide, const int32_t[::1] slots, int32_t partners, Archive known,
                  Archive found):
        """Lets `advance` try so many partners for the tours in some slots of `known`.

        The children that `known` wants go to `found`.
        """
        if self.partner_links == NULL:
            self.allocate()
            self.partner_links = self.ints(2 * self.n, 0)
            self.cycle_changes = self.doubles(self.n * self.gains.k, 0)
        self.set_guide_unsorted(guide.direction, guide.potentials, guide.neighbours)
        self.known = known
        self.found = found
        self.slots = slots
        self.partners = partners
        self.tours_begun = 0
        self.partners_left = 0
        self.cycles_tried = 0
        self.cycle_count = 0

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.cycles_tried < self.cycle_count:
                    self.try_cycle(self.cycles_tried)
                    self.cycles_tried += 1
                elif self.partners_left > 0:
                    self.begin_next_partner()
                elif self.tours_begun < self.slots.shape[0] and not self.control.over():
                    self.begin_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void begin_next_tour(self) noexcept nogil:
        self.known.load(self.slots[self.tours_begun], self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.tours_begun += 1
        self.partners_left = self.partners

    cdef void begin_next_partner(self) noexcept nogil:
        cdef int32_t own_slot = self.slots[self.tours_begun - 1]
        cdef int32_t partner = self.pick_partner()
        self.partners_left -= 1
        if partner < 0 or partner == own_slot:
            return
        self.known.load(partner, self.child)  # There is no child yet, so its room is free.
        write_links(self.child, self.n, self.partner_links)
        self.find_cycles(self.partner_links)
        self.cycles_tried = 0

    cdef int32_t pick_partner(self) noexcept nogil:
        """The slot of the tour nearest to a random point around the present one, or -1."""
        cdef int32_t k = self.gains.k
        cdef const double* least = self.known.boxes
        cdef const double* greatest = self.known.boxes + k
        cdef double[MAX_OBJECTIVES] point
        cdef double[MAX_OBJECTIVES] weight
        cdef double extent
        cdef int32_t i
        cdef double spacing = pow(self.known.size, -1.0 / max(k - 1, 1))
        cdef double smallest = max(spacing, LEAST_TOURS_IN_BOX / self.known.size, SMALLEST_BOX)
        cdef double box = smallest * pow(max(LARGEST_BOX / smallest, 1), random_fraction(self))
        for i in range(k):
            extent = max(greatest[i] - least[i], LEAST_DIVISOR)
            weight[i] = 1 / extent
            point[i] = self.value[i] + extent * box * (random_fraction(self) - 0.5)
        self.work += PROBING_WORK * k * k + COPYING_WORK * self.n
        return nearest_tour(self.known, point, weight).slot

    cdef int32_t try_cycle(self, int32_t cycle) except -1 nogil:
        """Tries the child of one AB-cycle, and those of it together with each earlier one."""
        cdef double* change = self.change_of(cycle)
        cdef double[MAX_OBJECTIVES] pair_change
        cdef int32_t[2] pair
        cdef int32_t i, earlier
        self.cycle_change(cycle, change)
        self.try_child(&cycle, 1, change, MOST_SUBTOURS)
        if cycle >= MOST_PAIRED_CYCLES:
            return 0
        if self.gains.k > 2 and self.known.resolution > 0:
            return 0  # Pairs would crowd one spot of a front that is still coarse everywhere.
        for earlier in range(cycle):
            pair = [cycle, earlier]
            for i in range(self.gains.k):
                pair_change[i] = change[i] + self.change_of(earlier)[i]
            self.try_child(pair, 2, pair_change, MOST_SUBTOURS)
        return 0

    cdef inline double* change_of(self, int32_t cycle) noexcept nogil:
        return self.cycle_changes + <int64_t>cycle * self.gains.k
