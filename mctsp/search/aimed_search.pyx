"""Local search for a tour above one corner of the front, where no weighted sum reaches.

A tour's lead is the least amount by which it exceeds the corner in an objective, in given units.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.search.neighbourhood cimport Move, Neighbourhood, random_fraction

# The blend is the share of the lead in what a climb maximises.
cdef double FIRST_BLEND = 0.2   # at the beginning of the first attempt
cdef double BLEND_STEP = 0.02   # Later attempts begin at a random multiple of this.
cdef double BLEND_GROWTH = 4.75  # from one climb to the next
cdef double FINAL_BLEND = 2.5   # An attempt ends once the blend has grown to this.
cdef double MOST_BLEND = 0.95   # A higher one counts as this, so that the sum always matters.

# A move that changes the blend by less is a sideways one. It is made too, to cross plateaus.
cdef double LEAST_MERIT = 1e-12

cdef enum:
    BLEND_CHOICES = 8   # the greatest multiple of BLEND_STEP
    QUOTA_PER_TRY = 16  # moves at a vertex
    MOST_PASSES = 20    # over all vertices, in one climb
    VERTICES_PER_POLL = 16
    SMOOTHING_WORK = 6  # per objective
    # The room left under an upper limit counts as a lead, times this. It is steep because the
    # best tours lie just under the limit.
    CEILING_SLOPE = 32


@cython.final
cdef class AimedSearch(Neighbourhood):
    """Maximises a blend of the weighted sum and the lead, by hill climbing.

    An attempt is a series of climbs in which the lead counts more and more. So the cheapest moves
    towards the corner are made first.
    """

    cdef double[MAX_OBJECTIVES] corner
    cdef double[MAX_OBJECTIVES] weight  # the inverse of each objective's unit
    cdef double enough      # the lead at which to stop
    cdef double softness
    cdef const int32_t[::1] first_tour
    cdef int32_t[::1] best_tour
    cdef double best_lead

    cdef int32_t tries, attempts_made
    cdef double lead_before_attempt

    # The present climb.
    cdef double blend
    cdef int32_t vertex     # the last one that it has scanned
    cdef int64_t steps
    cdef int32_t* is_waiting    # per vertex: whether it has yet to be scanned, or again
    cdef int32_t waiting_count

    # The scan at the present vertex.
    cdef double present_imbalance
    cdef Move best_move
    cdef double best_merit  # what that move gains in the blend

    def aim(self, guide, const int32_t[::1] start, const double[::1] corner,
            const double[::1] units, double enough, double softness, int32_t tries):
        """Lets `advance` seek the tour that leads the corner most, up to a lead of `enough`.

        A climb also counts the leads that are within about `softness` of the least. That alone
        would give no credit for raising one of two objectives that lag equally, as counts often do.
        """
        cdef int32_t i
        self.set_guide(guide.direction, guide.potentials, guide.neighbours)
        self.use_pieces()
        if self.is_waiting == NULL:
            self.is_waiting = self.ints(self.n, 0)
        self.first_tour = start
        self.best_tour = np.empty(self.n, dtype=np.int32)
        self.best_lead = 0
        self.enough = enough
        self.softness = max(softness, LEAST_DIVISOR)
        self.tries = tries
        self.attempts_made = 0
        self.quota = QUOTA_PER_TRY * tries
        for i in range(self.gains.k):
            self.corner[i] = corner[i]
            # Where the corner is at -inf, any positive weight gives an infinite lead.
            self.weight[i] = 1 / units[i] if corner[i] > -INFINITY else 1
        self.begin_attempt()

    def advance(self, int64_t until):
        with nogil:
            while self.attempts_made < self.tries and self.climb(until):
                self.blend *= BLEND_GROWTH
                if self.blend < FINAL_BLEND:
                    self.begin_climb()
                else:
                    self.end_attempt()
        return self.attempts_made == self.tries

    @property
    def tour(self):
        """The tour with the greatest lead, or None if no lead was positive."""
        return np.asarray(self.best_tour) if self.best_lead > 0 else None

    cdef void begin_attempt(self) noexcept nogil:
        memcpy(self.order, &self.first_tour[0], self.n * sizeof(int32_t))
        self.index_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.lead_before_attempt = self.best_lead
        if self.attempts_made == 0:
            self.blend = FIRST_BLEND
        else:
            self.blend = BLEND_STEP * (1 + random_below(&self.random, BLEND_CHOICES))
        self.begin_climb()

    cdef void end_attempt(self) noexcept nogil:
        if self.best_lead > self.lead_before_attempt:
            self.undo(0)  # The tour with the best lead was the last to be committed.
            self.flatten()
            memcpy(&self.best_tour[0], self.order, self.n * sizeof(int32_t))
        self.attempts_made += 1
        if self.attempts_made < self.tries:
            self.begin_attempt()

    cdef void begin_climb(self) noexcept nogil:
        cdef int32_t v
        self.vertex = random_below(&self.random, self.n)
        self.steps = 0
        for v in range(self.n):
            self.wake(v)

    cdef inline void wake(self, int32_t v) noexcept nogil:
        if not self.is_waiting[v]:
            self.is_waiting[v] = True
            self.waiting_count += 1

    cdef bint climb(self, int64_t until) except -1 nogil:
        """Improves at one vertex after another. Returns False if it paused before its end."""
        while self.steps < <int64_t>MOST_PASSES * self.n:
            if self.waiting_count == 0 or self.best_lead >= self.enough:
                break
            if self.vertex % VERTICES_PER_POLL == 0 and self.control.over():
                break
            if self.work >= until:
                return False
            self.steps += 1
            self.work += 1
            self.vertex = self.vertex + 1 if self.vertex + 1 < self.n else 0
            if self.is_waiting[self.vertex]:
                self.is_waiting[self.vertex] = False
                self.waiting_count -= 1
                self.make_best_move(self.vertex)
        return True

    cdef int32_t make_best_move(self, int32_t t1) except -1 nogil:
        """Makes the move at a vertex that gains most in the blend, unless all of them lose."""
        self.present_imbalance = self.imbalance(self.value)
        self.best_merit = -LEAST_MERIT
        self.best_move.t1 = -1
        # A move can make up for a loss in the weighted sum only by lowering the imbalance.
        self.scan_around(t1, max(self.present_imbalance, 0) + LEAST_MERIT)
        if self.best_move.t1 < 0:
            return 0
        self.value_after(&self.best_move, self.value)
        self.apply(&self.best_move)
        if self.best_merit > LEAST_MERIT:
            self.wake_ends(&self.best_move)
        cdef double lead = self.lead(self.value)
        if lead > self.best_lead:
            self.best_lead = lead
            self.commit()
        return 0

    cdef inline void wake_ends(self, const Move* move) noexcept nogil:
        self.wake(move.t1)
        self.wake(move.t2)
        self.wake(move.t3)
        self.wake(move.t4)
        self.wake(move.t5)
        self.wake(move.t6)

    cdef bint visit(self, const Move* move) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef double tie_breaker = LEAST_MERIT / 2 * random_fraction(self)
        cdef double merit = move.gain + self.present_imbalance + tie_breaker
        if merit <= self.best_merit:
            return False
        self.value_after(move, value)
        merit -= self.imbalance(value)
        if merit > self.best_merit:
            self.best_merit = merit
            self.best_move = move[0]
        return False

    cdef inline double lead_in(self, int32_t i, double value) noexcept nogil:
        """The lead in one objective, which is negative too if an upper limit is broken."""
        cdef double lead = self.weight[i] * (value - self.corner[i])
        if not self.gains.limited:
            return lead
        # Half a unit more gives an integer that is just at its limit a positive lead.
        cdef double room = self.gains.at_most[i] + self.gains.whole[i] / 2 - value
        return min(lead, CEILING_SLOPE * self.weight[i] * room)

    cdef double lead(self, const double* value) noexcept nogil:
        """The least lead over the corner."""
        cdef double least = INFINITY
        cdef int32_t i
        for i in range(self.gains.k):
            least = min(least, self.lead_in(i, value[i]))
        return least

    cdef double smooth_lead(self, const double* value) noexcept nogil:
        """A stand-in for the least lead that rises with every lead. If all are equal, it is too."""
        cdef double least = self.lead(value)
        cdef double total = 0
        cdef int32_t i
        for i in range(self.gains.k):
            total += exp((least - self.lead_in(i, value[i])) / self.softness)
        self.work += SMOOTHING_WORK * self.gains.k
        return least - self.softness * log(total / self.gains.k)

    cdef double imbalance(self, const double* value) noexcept nogil:
        """What the blend takes off the weighted sum, for a least lead below the mean lead."""
        cdef double mean_lead = 0
        cdef int32_t i
        for i in range(self.gains.k):
            if self.sum.direction[i] > 0:
                mean_lead += self.sum.direction[i] * (value[i] - self.corner[i])
        return min(self.blend, MOST_BLEND) * (mean_lead - self.smooth_lead(value))
