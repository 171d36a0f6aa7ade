"""Path relinking: moves a tour towards a corner of the front, along its differences from others.

The AB-cycles in which two good tours differ each trade one objective for another at about the
front's own rate. So they lead along the front, and much further than a local move.

A tour's lead in an objective is the amount by which it exceeds the corner, in given units.
"""

from collections import namedtuple

cimport cython
from libc.math cimport INFINITY, exp, floor
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.graph cimport set_direction
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.tree cimport ROOT, least_in
from mctsp.search.edge_assembly cimport (
    COPYING_WORK,
    PREDECESSOR,
    SUCCESSOR,
    EdgeAssembly,
    next_tail,
    write_links,
)
from mctsp.search.guide_table cimport GuideEntry, GuideTable, direction_of
from mctsp.search.neighbourhood cimport (
    DOMINANCE_WORK,
    PROBING_WORK,
    Candidate,
    nearest_tour,
    random_fraction,
)

# Some corners, with a row of units for each. The lead that is hoped for at one is at least
# `usual_lead`, unless its entry of `most_leads` is less. A tour with `passing_lead` has passed it.
Notches = namedtuple("Notches", "corners units most_leads usual_lead passing_lead")

# A partner is sought beyond the corner, from 1 to 12 times as far from it as the tour is on this
# side. The logarithm of that factor is drawn uniformly.
cdef double LOG_OVERSHOOT_RANGE = 2.5
# The lead that is aimed at in an objective is drawn from this share of `reach` to one `reach` more.
cdef double LEAST_AIM = 0.5

cdef double PENALTY_STEEPNESS = 3   # A lead of `reach` lowers the penalty's exponent by this.
cdef double MOST_EXPONENT = 200     # keeps the penalty finite
# Besides their shares in the guide's sum, the objectives divide this much importance equally. Even
# one that the sum ignores has to get past the corner, and a lead in it costs little.
cdef double BASE_IMPORTANCE = 0.5

cdef enum:
    MOST_SUBTOURS = 16
    PENALTY_WORK = 10   # per objective


@cython.final
cdef class PathRelinking(EdgeAssembly):

    cdef GuideTable guides
    cdef const double[:, ::1] corners, units
    cdef const double[::1] most_leads
    cdef double usual_lead, passing_lead
    cdef int32_t partners   # per corner
    cdef int32_t corners_begun

    # The present corner.
    cdef double[MAX_OBJECTIVES] corner
    cdef double[MAX_OBJECTIVES] weight      # the inverse of each objective's unit
    cdef double[MAX_OBJECTIVES] importance  # of each objective in the penalty
    cdef double reach                       # the least lead that is hoped for
    cdef int32_t* best_tour
    cdef double best_lead

    cdef int32_t partners_left
    cdef int32_t* partner_links
    cdef bint is_relinking      # whether the present partner may still have a cycle that helps
    cdef double* cycle_changes  # (cycles, k)
    cdef int32_t* is_tried      # per cycle

    def relink(self, GuideTable guides, notches, int32_t partners, Archive known, Archive found):
        """Lets `advance` seek a tour above each of some `Notches` that no tour has passed by then.

        It starts from a tour of `known` near the corner, and adds to `found` the tour whose least
        lead is greatest, if that is positive.
        """
        if self.partner_links == NULL:
            self.allocate()
            self.partner_links = self.ints(2 * self.n, 0)
            self.cycle_changes = self.doubles(self.n * self.gains.k, 0)
            self.is_tried = self.ints(self.n, 0)
            self.best_tour = self.ints(self.n, 0)
        self.guides = guides
        self.corners = notches.corners
        self.units = notches.units
        self.most_leads = notches.most_leads
        self.usual_lead = notches.usual_lead
        self.passing_lead = notches.passing_lead
        self.partners = partners
        self.known = known
        self.found = found
        self.corners_begun = 0
        self.best_lead = 0
        self.partners_left = 0
        self.is_relinking = False

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.is_relinking:
                    self.is_relinking = self.try_best_cycle()
                elif self.needs_another_partner():
                    self.begin_next_partner()
                elif self.best_lead > 0:
                    self.store_best_tour()
                elif self.corners_begun < self.corners.shape[0] and not self.control.over():
                    self.begin_next_corner()
                else:
                    is_done = True
        return is_done

    cdef int32_t store_best_tour(self) except -1 nogil:
        self.found.offer(self.best_tour)
        self.best_lead = 0
        self.partners_left = 0
        return 0

    cdef int32_t begin_next_corner(self) except -1 nogil:
        cdef int32_t row = self.corners_begun
        cdef int32_t i
        self.corners_begun += 1
        for i in range(self.gains.k):
            self.corner[i] = self.corners[row, i]
            # Where the corner is at -inf, any positive weight gives an infinite lead.
            self.weight[i] = 1 / self.units[row, i] if self.corner[i] > -INFINITY else 1
        if self.is_passed_in(self.found) or self.is_passed_in(self.known):
            return 0
        if not self.head_for_corner(self.most_leads[row]):
            return 0
        self.align_with_integers()
        self.known.load(self.pick_tour(overshoot=0), self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.partners_left = self.partners
        return 0

    cdef bint is_passed_in(self, Archive archive) noexcept nogil:
        cdef int32_t k = self.gains.k
        cdef double[MAX_OBJECTIVES] point
        cdef int32_t i
        for i in range(k):
            point[i] = self.corner[i] + self.passing_lead / self.weight[i]
        self.work += DOMINANCE_WORK * k * k
        return archive.reaches(point)

    cdef bint head_for_corner(self, double most_lead) except -1 nogil:
        """Takes the guide of the sum that bounds the corner most tightly, if there is one.

        The lead that is hoped for is that of a tour as good as the best one of that sum.
        """
        cdef int32_t k = self.gains.k
        cdef double[MAX_OBJECTIVES] place
        cdef double[MAX_OBJECTIVES] units
        cdef int32_t i
        for i in range(k):
            place[i] = self.corner[i]
            units[i] = 1 / self.weight[i]
            if self.corner[i] == -INFINITY:
                place[i] = least_in(self.known, ROOT)[i]
                units[i] = 0
        cdef int32_t index = self.guides.tightest(place, units)
        self.work += k * self.guides.count
        if index < 0:
            return False
        self.follow_guide(index)

        cdef double room = self.guides.entries[index].best_sum
        cdef double rise = 0
        for i in range(k):
            room -= self.sum.direction[i] * place[i]
            rise += self.sum.direction[i] * units[i]
        self.reach = min(max(room / rise, self.usual_lead), most_lead)
        for i in range(k):
            self.importance[i] = self.sum.direction[i] * units[i] / rise + BASE_IMPORTANCE / k
        return True

    cdef int32_t follow_guide(self, int32_t index) except -1 nogil:
        cdef const GuideEntry* guide = self.guides.entries + index
        cdef int32_t at
        if self.width != guide.width:
            self.width = guide.width
            self.candidates = <Candidate*>self.resize(
                self.candidates, self.n * self.width, sizeof(Candidate))
        set_direction(&self.sum, self.gains, direction_of(self.guides, index))
        memcpy(self.potential, guide.potentials, self.n * sizeof(double))
        for at in range(self.n * self.width):
            self.candidates[at].vertex = guide.neighbours[at]
        self.work += self.n * self.width
        return 0

    cdef void align_with_integers(self) noexcept nogil:
        """Raises the corner where the next integer would lead it by more than is hoped for.

        The penalty would otherwise head for a fraction of that step, which no tour can make.
        """
        cdef double next_value
        cdef int32_t i
        for i in range(self.gains.k):
            if self.gains.whole[i]:
                next_value = floor(self.corner[i]) + 1
                self.corner[i] = max(self.corner[i], next_value - self.reach / self.weight[i])

    cdef bint needs_another_partner(self) noexcept nogil:
        return self.partners_left > 0 and self.best_lead < self.reach and not self.control.over()

    cdef void begin_next_partner(self) noexcept nogil:
        cdef int32_t cycle
        cdef double overshoot = exp(LOG_OVERSHOOT_RANGE * random_fraction(self))
        cdef int32_t partner = self.pick_tour(overshoot)
        self.partners_left -= 1
        self.known.load(partner, self.child)  # There is no child yet, so its room is free.
        write_links(self.child, self.n, self.partner_links)
        self.find_cycles(self.partner_links)
        for cycle in range(self.cycle_count):
            self.cycle_change(cycle, self.change_of(cycle))
            self.is_tried[cycle] = False
        self.is_relinking = True

    cdef int32_t pick_tour(self, double overshoot) noexcept nogil:
        """The slot of the known tour that is nearest to a random point just above the corner.

        The point is first moved on, away from the present tour, by `overshoot` times their gap.
        """
        cdef int32_t k = self.gains.k
        cdef double[MAX_OBJECTIVES] point
        cdef double lead
        cdef int32_t i
        for i in range(k):
            lead = self.reach * (LEAST_AIM + random_fraction(self))
            if overshoot > 0 and self.corner[i] > -INFINITY:
                lead += overshoot * (lead - self.lead(i, self.value[i]))
            point[i] = self.corner[i] + lead / self.weight[i]
        self.work += PROBING_WORK * k * k + COPYING_WORK * self.n
        return nearest_tour(self.known, point, self.weight).slot

    cdef bint try_best_cycle(self) except -1 nogil:
        """Moves to the child of the most promising AB-cycle, if that lowers the penalty.

        Returns False if no untried cycle promises to, or if the run is over.
        """
        cdef double present_penalty = self.present_penalty()
        cdef int32_t cycle = self.best_untried_cycle(present_penalty)
        if cycle < 0 or self.control.over():
            return False
        self.is_tried[cycle] = True
        if not self.still_fits(cycle):
            return True
        cdef bint is_tour = self.make_child(&cycle, 1, MOST_SUBTOURS)
        if is_tour and self.penalty_after(self.change) < present_penalty:
            self.adopt_child()
        else:
            self.drop_child()
        return True

    cdef int32_t best_untried_cycle(self, double least_penalty) noexcept nogil:
        """The cycle that leads to the least penalty, if that is below the given one; else -1."""
        cdef int32_t best = -1
        cdef int32_t cycle
        cdef double penalty
        for cycle in range(self.cycle_count):
            if self.is_tried[cycle]:
                continue
            penalty = self.penalty_after(self.change_of(cycle))
            if penalty < least_penalty:
                least_penalty = penalty
                best = cycle
        return best

    cdef double present_penalty(self) noexcept nogil:
        cdef double[MAX_OBJECTIVES] no_change
        cdef int32_t i
        for i in range(self.gains.k):
            no_change[i] = 0
        return self.penalty_after(no_change)

    cdef double penalty_after(self, const double* change) noexcept nogil:
        """A smooth stand-in for the least lead, which falls exponentially with each lead."""
        cdef double total = 0
        cdef double lead, exponent
        cdef int32_t i
        for i in range(self.gains.k):
            if self.corner[i] > -INFINITY:
                lead = self.lead(i, self.value[i] + change[i])
                exponent = min(-PENALTY_STEEPNESS * lead / self.reach, MOST_EXPONENT)
                total += self.importance[i] * exp(exponent)
        self.work += PENALTY_WORK * self.gains.k
        return total

    cdef bint still_fits(self, int32_t cycle) noexcept nogil:
        """Whether the tour still has all edges that a cycle removes, and none that it adds.

        The joins of earlier children may have changed that.
        """
        cdef int32_t start = self.cycle_start[cycle]
        cdef int32_t end = self.cycle_start[cycle + 1]
        cdef int32_t pair, head
        for pair in range(start, end, 2):
            head = self.cycles[pair + 1]
            if not self.has_edge(self.cycles[pair], head):
                return False
            if self.has_edge(next_tail(self.cycles, pair, start, end), head):
                return False
        return True

    cdef void adopt_child(self) noexcept nogil:
        """Makes the child the present tour, and remembers it if its least lead is the best."""
        cdef double least_lead = INFINITY
        cdef int32_t i
        self.write_child()
        memcpy(self.order, self.child, self.n * sizeof(int32_t))
        self.adopt_order()
        for i in range(self.gains.k):
            self.value[i] += self.change[i]
            least_lead = min(least_lead, self.lead(i, self.value[i]))
        if least_lead > self.best_lead:
            self.best_lead = least_lead
            memcpy(self.best_tour, self.order, self.n * sizeof(int32_t))

    cdef inline bint has_edge(self, int32_t tail, int32_t head) noexcept nogil:
        if self.links[2 * tail + SUCCESSOR] == head:
            return True
        return not self.gains.directed and self.links[2 * tail + PREDECESSOR] == head

    cdef inline double lead(self, int32_t objective, double value) noexcept nogil:
        return self.weight[objective] * (value - self.corner[objective])

    cdef inline double* change_of(self, int32_t cycle) noexcept nogil:
        return self.cycle_changes + <int64_t>cycle * self.gains.k
