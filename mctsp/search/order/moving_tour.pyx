"""A tour that moves change, on one weighted sum. It always keeps the precedences.

It may miss windows. Its warp, which `Timeline` defines, is charged at a price. Costs are stored for
every prefix, so that most moves fail on their cost before any time is looked at.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.core.structures.rng cimport random_below
from mctsp.graph.graph cimport gain
from mctsp.search.order.moves cimport exchange, step_of

cdef enum:
    # Lateness has no usual cost of an arc. It takes a low rise among so many moves instead.
    SAMPLED_MOVES = 1024
    RISE_PERCENTILE = 2
    SAMPLED_DISTANCE = 16   # the most positions by which they shift a vertex

cdef enum:
    # The work that is counted for these steps.
    SAMPLE_WORK = 70
    PRECEDENCE_WORK = 3     # per vertex
    UPDATE_WORK = 40        # besides that per vertex
    LOOK_UP_WORK = 30       # in the archives, per objective


cdef class MovingTour(Arena):
    """The base of the searches by moves."""

    def __init__(self, ReducedCosts costs, uint64_t seed, Control control):
        cdef int32_t n = costs.n
        self.costs = costs
        self.graph = costs.graph
        self.order = costs.graph.order
        self.control = control
        self.random = seed
        self.n = n
        self.vertices = self.ints(n + 1, 0)
        self.position = self.ints(n, 0)
        self.arc_cost = self.doubles(n + 1, 0)
        self.forward_cost = self.doubles(n + 1, 0)
        self.backward_cost = self.doubles(n + 1, 0)
        self.times = Timeline(costs)
        self.new_stretch = self.ints(n, 0)
        self.marks = <int64_t*>self.take(n, sizeof(int64_t))
        self.best = self.ints(n, 0)

    @property
    def work(self):
        return self.own_work + self.times.work

    @property
    def tour(self):
        """The best tour so far that keeps the rules, or the current one if there is none."""
        cdef int32_t* tour = self.best if self.best_cost < INFINITY else self.vertices
        return np.array(<int32_t[:self.n]>tour)

    cdef lay_out(self, const int32_t[::1] tour, int32_t first, int32_t end):
        """Begins anew from a tour, which is written from the origin."""
        memcpy(self.vertices, &tour[0], self.n * sizeof(int32_t))
        self.vertices[self.n] = self.order.origin
        self.end = self.n
        update_costs(self, 1, self.n - 1)
        self.first = first
        self.end = end
        if self.order.timed:
            self.times.lay_out(self.vertices, end if self.repairs else self.n)
            self.times.confine(first, end)
        self.tracks_value = self.graph.gains.k > 1 or self.graph.gains.limited
        self.graph.evaluate_tour(self.vertices, self.value)
        self.usual = self.costs.usual
        self.usual_price = self.costs.time_price
        if self.costs.lateness_count > 0:
            self.usual = self.usual_rise()
            self.usual_price = self.usual / self.costs.usual_time
        self.best_cost = INFINITY
        self.record()

    cdef double usual_rise(self) except -1:
        """By how much the better ones of the moves that do not pay raise the cost."""
        cdef Move move
        cdef double rise
        cdef int32_t one, two
        rises = []
        for _ in range(SAMPLED_MOVES):
            one = self.first + random_below(&self.random, self.end - self.first)
            two = one + 1 + random_below(&self.random, SAMPLED_DISTANCE)
            if two < self.end and exchange(&move, one, two, two + 1, False):
                rise = cost_change(self, &move) + self.times.least_surcharge(&move)
                if rise > self.times.surcharge * (1 + LEAST_SAVING):
                    rises.append(rise - self.times.surcharge)
        self.own_work += SAMPLE_WORK * SAMPLED_MOVES
        if not rises:
            return self.costs.usual
        return sorted(rises)[len(rises) * RISE_PERCENTILE // 100]

    cdef bint keeps_precedences(self, const Move* move) noexcept nogil:
        """Whether a move keeps the precedences. If so, `new_stretch` holds what it would leave."""
        cdef Piece piece
        cdef int32_t at, index, step, v, link, first_link, end_link
        cdef int32_t count = 0
        self.stamp += 1
        for index in range(move.count):
            piece = move.pieces[index]
            step = step_of(piece)
            at = piece.first
            while at != piece.last + step:
                v = self.vertices[at]
                first_link = self.order.first_successor[v]
                end_link = self.order.first_successor[v + 1]
                self.own_work += PRECEDENCE_WORK + (end_link - first_link) // 2
                for link in range(first_link, end_link):
                    if self.marks[self.order.successors[link]] == self.stamp:
                        return False
                self.marks[v] = self.stamp
                self.new_stretch[count] = v
                count += 1
                at += step
        return True

    cdef void replace(self, int32_t low, int32_t high, const int32_t* stretch) noexcept nogil:
        """Puts a new order in place of the vertices from `low` to `high`."""
        add_to_value(self, low, high, -1)
        memcpy(self.vertices + low, stretch, (high - low + 1) * sizeof(int32_t))
        add_to_value(self, low, high, 1)
        update_costs(self, low, high)
        if self.order.timed:
            self.times.update(low, high)

    cdef int32_t record(self) except -1 nogil:
        """If the current tour is on time, keeps it as the best, and offers it to `found`."""
        cdef double cost = self.forward_cost[self.end] + self.times.true_surcharge
        if self.times.warp > 0:
            return 0
        if cost < self.best_cost - LEAST_SAVING * self.usual:
            self.own_work += self.n // 8 if self.repairs else 4 * self.n
            if self.repairs or self.graph.keeps_all_but_limits(self.vertices):
                self.best_cost = cost
                memcpy(self.best, self.vertices, self.n * sizeof(int32_t))
        if self.tracks_value:
            if not self.graph.gains.only_sums:
                self.own_work += (2 + self.graph.gains.k) * self.n
                self.graph.evaluate_tour(self.vertices, self.value)
            self.own_work += LOOK_UP_WORK * self.graph.gains.k
            if self.found.wants(self.value) and self.is_new():
                self.own_work += (6 + 2 * self.graph.gains.k) * self.n
                self.found.offer(self.vertices)
        return 0

    cdef bint is_new(self) noexcept nogil:
        """Whether the tour adds to `known`. Its resolution counts only if `found` has one too."""
        if self.found.resolution == 0:
            return not self.known.reaches(self.value)
        return self.known.wants(self.value)


cdef inline void add_to_value(MovingTour tour, int32_t low, int32_t high, double sign
                              ) noexcept nogil:
    """Adds `sign` times the gains of the arcs into, along and out of a stretch."""
    cdef int32_t i, at
    if not (tour.tracks_value and tour.graph.gains.only_sums):
        return
    for i in range(tour.graph.gains.k):
        for at in range(low, high + 2):
            tour.value[i] += sign * gain(
                &tour.graph.gains, i, tour.vertices[at - 1], tour.vertices[at])
    tour.own_work += tour.graph.gains.k * (high - low + 2)


cdef void update_costs(MovingTour tour, int32_t low, int32_t high) noexcept nogil:
    """Brings positions and costs up to date after a stretch has changed."""
    cdef int32_t at, u, v
    cdef double old_forward = tour.forward_cost[high + 1]
    cdef double old_backward = tour.backward_cost[high + 1]
    for at in range(low, high + 2):
        u = tour.vertices[at - 1]
        v = tour.vertices[at]
        tour.position[u] = at - 1
        tour.arc_cost[at] = cost_of(tour.costs, u, v)
        tour.forward_cost[at] = tour.forward_cost[at - 1] + tour.arc_cost[at]
        tour.backward_cost[at] = tour.backward_cost[at - 1] + cost_of(tour.costs, v, u)
    cdef double forward_saving = old_forward - tour.forward_cost[high + 1]
    cdef double backward_saving = old_backward - tour.backward_cost[high + 1]
    for at in range(high + 2, tour.end + 1):
        tour.forward_cost[at] -= forward_saving
        tour.backward_cost[at] -= backward_saving
    tour.own_work += UPDATE_WORK + 3 * (high - low) + (tour.end - high) // 4
