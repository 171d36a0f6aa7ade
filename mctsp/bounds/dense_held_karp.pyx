"""The Held-Karp bound: subgradient iterations on few edges, checked on all of them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from mctsp.bounds.dense_one_tree cimport Arc, DenseOneTree
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport relaxed_edge

ctypedef struct Crossing:
    int32_t first, second   # the components that an arc joins
    int32_t arc
    double profit


cdef enum:
    ROUNDS = 6


@cython.final
cdef class DenseHeldKarp(DenseOneTree):

    cdef Arc* arcs
    cdef int32_t arc_count, counted
    cdef Crossing* crossings
    cdef int32_t* leader
    cdef int32_t* best_crossing
    cdef double* best_profit
    cdef double* excess     # the degrees of the latest tree, less a tour's
    cdef double* momentum
    cdef double* kept
    cdef readonly object proving    # the potentials behind the bound of `ascend`

    def ascend(self, const double[::1] potential, const int32_t[:, ::1] neighbours,
               const int32_t[::1] tour, int32_t iterations, double enough,
               const double[::1] leaving=None):
        """A bound on all tours, infinite if the run ended. Stops within `enough` of the tour.

        `potential` is that of heads. Without `leaving`, tails get what their best arc leaves.
        """
        cdef int32_t u, at, attempt, room = self.n * (neighbours.shape[1] + ROUNDS + 2)
        cdef double sparse, checked = INFINITY, least = INFINITY, goal = 0
        self.make_room(room)
        self.proving = np.zeros((1 + self.g.directed, self.n))
        cdef double[:, ::1] proving = self.proving
        with nogil:
            for u in range(self.n):
                at = neighbours[u, 0]
                self.leaving[u] = relaxed_edge(&self.total.sum, u, at) - potential[at]
                if leaving is not None:
                    self.leaving[u] = leaving[u]
                self.entering[u] = potential[u]
                for at in range(neighbours.shape[1]):
                    if self.g.directed or u < neighbours[u, at] or not listed(
                            neighbours, neighbours[u, at], u):
                        self.add_arc(u, neighbours[u, at])
                at = tour[(u + 1) % self.n]
                goal += relaxed_edge(&self.total.sum, tour[u], at)
                if not listed(neighbours, tour[u], at):
                    self.add_arc(tour[u], at)
            sparse = -INFINITY
            for attempt in range(ROUNDS + 1):
                checked = self.span_all()
                if checked < least:
                    least = checked
                    memcpy(&proving[0, 0], self.leaving, self.potentials * sizeof(double))
                # The few edges were enough if all edges do not give a much higher bound.
                if checked == INFINITY or attempt == ROUNDS or (
                        checked + self.g.required_count * self.total.sum.bonus - sparse
                        <= max(0.05 * (sparse - goal), enough / 4)):
                    break
                for u in range(self.n):
                    if not listed(neighbours, self.tree[u].tail, self.tree[u].head):
                        self.add_arc(self.tree[u].tail, self.tree[u].head)
                sparse = self.descend(goal, iterations, enough)
        return least if not self.control.over() else INFINITY

    def ascend_on(self, const int32_t[:, ::1] edges, const double[::1] potential, double goal,
                  int32_t iterations, double enough):
        """Better potentials for an undirected graph, and what they prove if `edges` are all.

        The edges must hold a 1-tree. All those of the special vertex are added.
        """
        cdef int32_t e
        cdef double bound, bonuses = self.g.required_count * self.total.sum.bonus
        self.make_room(edges.shape[0] + self.n)
        with nogil:
            memcpy(self.leaving, &potential[0], self.n * sizeof(double))
            for e in range(edges.shape[0]):
                if max(edges[e, 0], edges[e, 1]) != self.special:
                    self.add_arc(edges[e, 0], edges[e, 1])
            for e in range(self.special):
                self.add_arc(self.special, e)
            bound = self.descend(goal + bonuses, iterations, enough) - bonuses
        return np.array(<double[:self.n]>self.leaving), bound

    def tree_on(self, edges):
        """The best 1-tree on these edges without potentials, its special edges first."""
        cdef int32_t e
        self.ascend_on(edges, np.zeros(self.n), INFINITY, 1, 0)
        result = np.empty((self.n, 2), dtype=np.int32)
        cdef int32_t[:, ::1] tree = result
        for e in range(self.n):
            tree[e, 0], tree[e, 1] = self.tree[e].tail, self.tree[e].head
        return result

    cdef int32_t make_room(self, int32_t arcs) except -1:
        self.arcs, self.arc_count = <Arc*>self.resize(self.arcs, arcs, sizeof(Arc)), 0
        self.crossings = <Crossing*>self.resize(self.crossings, arcs, sizeof(Crossing))
        if self.leader == NULL:
            self.leader, self.best_crossing = self.ints(self.n, 0), self.ints(self.n, 0)
            self.best_profit = self.doubles(self.n, 0)
            self.excess = self.doubles(self.potentials, 0)
            self.momentum = self.doubles(self.potentials, 0)
            self.kept = self.doubles(self.potentials, 0)
        return 0

    cdef void add_arc(self, int32_t u, int32_t v) noexcept nogil:
        self.arcs[self.arc_count] = Arc(u, v, relaxed_edge(&self.total.sum, u, v))
        self.arc_count += 1

    cdef double descend(self, double goal, int32_t iterations, double enough) noexcept nogil:
        """Moves towards a tour's value by Polyak's rule. Keeps the best potentials and bound."""
        cdef double bound, norm, least = INFINITY, pace = 1
        cdef int32_t i, idle = 0
        memset(self.momentum, 0, self.potentials * sizeof(double))
        memcpy(self.kept, self.leaving, self.potentials * sizeof(double))
        for _ in range(iterations):
            bound, norm = self.span_few(), 0
            idle += 1
            if bound < least:
                least, idle = bound, 0
                memcpy(self.kept, self.leaving, self.potentials * sizeof(double))
            elif idle > iterations // 25:
                pace, idle = pace * 0.6, 0
            for i in range(self.potentials):
                self.momentum[i] = 0.5 * self.momentum[i] + self.excess[i]
                norm += self.momentum[i] * self.momentum[i]
            if norm < 1e-9 or least - goal <= enough or pace < 0.01 or self.control.over():
                break
            for i in range(self.potentials):
                self.leaving[i] += pace * (least - goal) / norm * self.momentum[i]
        memcpy(self.leaving, self.kept, self.potentials * sizeof(double))
        return least

    cdef inline double count(self, int32_t arc) noexcept nogil:
        self.tree[self.counted] = self.arcs[arc]
        self.counted += 1
        self.excess[self.arcs[arc].tail] += 1
        self.excess[self.potentials - self.n + self.arcs[arc].head] += 1
        return self.arcs[arc].gain

    cdef double span_few(self) noexcept nogil:
        """The best 1-tree on `arcs` by Boruvka's algorithm: sets `excess`, returns the bound."""
        cdef int32_t i, side, remaining = 0
        cdef int32_t[2] special_arcs = [0, 0]
        cdef double[2] special_profits = [-INFINITY, -INFINITY]
        cdef double profit, bound = 0
        cdef const Arc* arc
        for i in range(self.potentials):
            self.excess[i] = -1 if self.g.directed else -2
        for i in range(self.arc_count):
            arc = self.arcs + i
            profit = arc.gain - self.leaving[arc.tail] - self.entering[arc.head]
            if arc.tail != self.special and arc.head != self.special:
                self.crossings[remaining] = Crossing(arc.tail, arc.head, i, profit)
                remaining += 1
                continue
            if self.g.directed:
                side = arc.head == self.special
            else:
                side = special_profits[1] < special_profits[0]
                # An edge may be listed twice.
                if special_profits[1 - side] == profit and (
                        arc.tail + arc.head == self.arcs[special_arcs[1 - side]].tail
                        + self.arcs[special_arcs[1 - side]].head):
                    continue
            if profit > special_profits[side]:
                special_profits[side], special_arcs[side] = profit, i
        self.counted = 0
        bound = self.count(special_arcs[0]) + self.count(special_arcs[1])
        separate_all(self.leader, self.n)
        self.work += 12 * self.arc_count
        while remaining > 0:
            bound += self.merge_components(&remaining)
        for i in range(self.potentials):
            bound -= self.leaving[i] * self.excess[i]
        return bound

    cdef double merge_components(self, int32_t* remaining) noexcept nogil:
        cdef int32_t i, kept = 0
        cdef Crossing crossing
        cdef double gain = 0
        for i in range(self.n):
            self.best_profit[i] = -INFINITY
        for i in range(remaining[0]):
            crossing = self.crossings[i]
            if crossing.profit > self.best_profit[crossing.first]:
                self.best_profit[crossing.first] = crossing.profit
                self.best_crossing[crossing.first] = i
            if crossing.profit > self.best_profit[crossing.second]:
                self.best_profit[crossing.second] = crossing.profit
                self.best_crossing[crossing.second] = i
        for i in range(self.n):
            if self.best_profit[i] > -INFINITY:
                crossing = self.crossings[self.best_crossing[i]]
                if unite(self.leader, crossing.first, crossing.second):
                    gain += self.count(crossing.arc)
        for i in range(self.n):
            self.leader[i] = find(self.leader, i)
        for i in range(remaining[0]):
            crossing = self.crossings[i]
            crossing.first = self.leader[crossing.first]
            crossing.second = self.leader[crossing.second]
            self.crossings[kept] = crossing
            kept += crossing.first != crossing.second
        remaining[0] = kept if kept < remaining[0] else 0
        return gain


cdef inline bint listed(const int32_t[:, ::1] neighbours, int32_t u, int32_t v) noexcept nogil:
    cdef int32_t at
    for at in range(neighbours.shape[1]):
        if neighbours[u, at] == v:
            return True
    return False
