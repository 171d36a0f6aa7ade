"""Local search for a tour above one corner of the front, where no weighted sum reaches.

A tour's lead is the least amount by which it exceeds the corner in an objective, in given units.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.search.neighbourhood cimport Move, Neighbourhood

# The blend is the share of the lead in what a climb maximises.
cdef double FIRST_BLEND = 0.1   # at the beginning of the first attempt
cdef double BLEND_STEP = 0.02   # Later attempts begin at a random multiple of this.
cdef double BLEND_GROWTH = 3    # from one climb to the next
cdef double FINAL_BLEND = 2.5   # An attempt ends once the blend has grown to this.
cdef double MOST_BLEND = 0.95   # A higher one counts as this, so that the sum always matters.

cdef double LEAST_MERIT = 1e-12     # A move that gains less may gain only by rounding.

cdef enum:
    BLEND_CHOICES = 8   # the greatest multiple of BLEND_STEP
    QUOTA_PER_TRY = 16  # moves at a vertex
    MOST_PASSES = 20    # over all vertices, in one climb
    VERTICES_PER_POLL = 16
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
    cdef const int32_t[::1] first_tour
    cdef int32_t[::1] best_tour
    cdef double best_lead

    cdef int32_t tries, attempts_made
    cdef double lead_before_attempt

    # The present climb.
    cdef double blend
    cdef int32_t vertex     # the last one that it has scanned
    cdef int64_t steps, steps_without_gain

    # The scan at the present vertex.
    cdef double present_imbalance
    cdef Move best_move
    cdef double best_merit  # what that move gains in the blend

    def aim(self, guide, const int32_t[::1] start, const double[::1] corner,
            const double[::1] units, double enough, int32_t tries):
        """Lets `advance` seek the tour that leads the corner most, up to a lead of `enough`."""
        cdef int32_t i
        self.set_guide(guide.direction, guide.potentials, guide.neighbours)
        self.use_pieces()
        self.first_tour = start
        self.best_tour = np.empty(self.n, dtype=np.int32)
        self.best_lead = 0
        self.enough = enough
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
        self.vertex = random_below(&self.random, self.n)
        self.steps = 0
        self.steps_without_gain = 0

    cdef bint climb(self, int64_t until) except -1 nogil:
        """Improves at one vertex after another. Returns False if it paused before its end."""
        while self.steps < <int64_t>MOST_PASSES * self.n:
            if self.steps_without_gain == self.n or self.best_lead >= self.enough:
                break
            if self.vertex % VERTICES_PER_POLL == 0 and self.control.over():
                break
            if self.work >= until:
                return False
            self.steps += 1
            self.vertex = self.vertex + 1 if self.vertex + 1 < self.n else 0
            if self.make_best_move(self.vertex):
                self.steps_without_gain = 0
            else:
                self.steps_without_gain += 1
        return True

    cdef bint make_best_move(self, int32_t t1) except -1 nogil:
        """Makes the move at a vertex that gains most in the blend. Returns whether one gains."""
        self.present_imbalance = self.imbalance(self.value)
        self.best_merit = LEAST_MERIT
        self.best_move.t1 = -1
        # A move can make up for a loss in the weighted sum only by lowering the imbalance.
        self.scan_around(t1, self.present_imbalance)
        if self.best_move.t1 < 0:
            return False
        self.value_after(&self.best_move, self.value)
        self.apply(&self.best_move)
        cdef double lead = self.lead(self.value)
        if lead > self.best_lead:
            self.best_lead = lead
            self.commit()
        return True

    cdef bint visit(self, const Move* move) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef double merit_if_balanced = move.gain + self.present_imbalance
        if merit_if_balanced <= self.best_merit:
            return False
        self.value_after(move, value)
        cdef double merit = merit_if_balanced - self.imbalance(value)
        if merit > self.best_merit:
            self.best_merit = merit
            self.best_move = move[0]
        return False

    cdef double lead(self, const double* value) noexcept nogil:
        """The least lead over the corner, which is negative too if an upper limit is broken."""
        cdef double least = INFINITY
        cdef double room
        cdef int32_t i
        for i in range(self.gains.k):
            least = min(least, self.weight[i] * (value[i] - self.corner[i]))
        if self.gains.limited:
            for i in range(self.gains.k):
                # Half a unit more gives an integer that is just at its limit a positive lead.
                room = self.gains.at_most[i] + self.gains.whole[i] / 2 - value[i]
                least = min(least, CEILING_SLOPE * self.weight[i] * room)
        return least

    cdef double imbalance(self, const double* value) noexcept nogil:
        """What the blend takes off the weighted sum, for a least lead below the mean lead."""
        cdef double mean_lead = 0
        cdef int32_t i
        for i in range(self.gains.k):
            if self.sum.direction[i] > 0:
                mean_lead += self.sum.direction[i] * (value[i] - self.corner[i])
        return min(self.blend, MOST_BLEND) * (mean_lead - self.lead(value))
