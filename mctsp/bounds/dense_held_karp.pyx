"""The Held-Karp bound: subgradient iterations on few edges, checked on all of them."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.bounds.dense_one_tree cimport Arc, DenseOneTree
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport relaxed_edge

ctypedef struct Crossing:
    int32_t first, second   # the components that an arc joins
    # The arc's profit as an ordered integer, with its number in place of the last digits. The best
    # of them is found without a branch, and no two tie.
    uint64_t rank


@cython.final
cdef class DenseHeldKarp(DenseOneTree):

    cdef Arc* arcs
    cdef int32_t arc_count, counted
    cdef Crossing* crossings
    cdef int32_t* leader
    cdef uint64_t* best_rank    # of each component's crossings
    cdef uint64_t arc_bits      # of a rank
    cdef double* excess     # the degrees of the latest tree, less a tour's
    cdef double* momentum
    cdef double* kept
    # The present iterations, which `advance` goes on with.
    cdef double goal, enough, pace
    cdef double least       # the best bound on `arcs`, which the potentials in `kept` give
    cdef int32_t iterations, iterations_left, idle

    def take_neighbours(self, const double[::1] potential, const int32_t[:, ::1] neighbours,
                        const int32_t[::1] tour, const double[::1] leaving, int32_t checks):
        """Begins with the candidate edges and a tour's, and has room for so many `check`s.

        `potential` is that of heads. Without `leaving`, tails get what their best arc leaves.
        """
        cdef int32_t u, at
        self.make_room(self.n * (neighbours.shape[1] + checks + 1))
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
                if not listed(neighbours, tour[u], at):
                    self.add_arc(tour[u], at)

    def check(self, const int32_t[:, ::1] neighbours):
        """What the potentials prove over all edges, or infinity if the run ended.

        The edges of that tree are added, unless they are among the `neighbours`.
        """
        cdef double bound
        cdef int32_t u
        with nogil:
            bound = self.span_all()
            if bound < INFINITY:
                for u in range(self.n):
                    if not listed(neighbours, self.tree[u].tail, self.tree[u].head):
                        self.add_arc(self.tree[u].tail, self.tree[u].head)
        return bound

    def take_edges(self, const int32_t[:, ::1] edges, const double[::1] potential):
        """Begins with these edges of an undirected graph, and all those of the special vertex.

        They must hold a 1-tree.
        """
        cdef int32_t e
        self.make_room(edges.shape[0] + self.n)
        with nogil:
            memcpy(self.leaving, &potential[0], self.n * sizeof(double))
            for e in range(edges.shape[0]):
                if max(edges[e, 0], edges[e, 1]) != self.special:
                    self.add_arc(edges[e, 0], edges[e, 1])
            for e in range(self.special):
                self.add_arc(self.special, e)

    def iterate(self, double goal, int32_t iterations, double enough):
        """Lets `advance` move the bound to within `enough` of a tour's sum, by Polyak's rule."""
        self.goal = goal + self.bonuses()
        self.enough = enough
        self.iterations = self.iterations_left = iterations
        self.least = INFINITY
        self.pace = 1
        self.idle = 0
        memset(self.momentum, 0, self.potentials * sizeof(double))
        memcpy(self.kept, self.leaving, self.potentials * sizeof(double))

    def advance(self, int64_t until):
        """It ends with the best potentials that it has met."""
        with nogil:
            while self.iterations_left > 0 and self.work < until:
                self.step()
            if self.iterations_left == 0:
                memcpy(self.leaving, self.kept, self.potentials * sizeof(double))
        return self.iterations_left == 0

    @property
    def hope(self):
        """What the iterations have proven, if the few edges are all that matter."""
        return self.least - self.bonuses()

    @property
    def rows(self):
        """The potentials of tails and, if the graph is directed, of heads."""
        return np.array(<double[:1 + self.g.directed, :self.n]>self.leaving)

    def ascend_on(self, edges, potential, double goal, int32_t iterations):
        """Better potentials on these edges and their `hope`, without a pause."""
        self.take_edges(edges, potential)
        self.iterate(goal, iterations, 0)
        self.advance(INT64_MAX)
        return self.rows[0], self.hope

    def tree_on(self, edges):
        """The best 1-tree on these edges without potentials, its special edges first."""
        cdef int32_t e
        self.ascend_on(edges, np.zeros(self.n), INFINITY, 1)
        result = np.empty((self.n, 2), dtype=np.int32)
        cdef int32_t[:, ::1] tree = result
        for e in range(self.n):
            tree[e, 0], tree[e, 1] = self.tree[e].tail, self.tree[e].head
        return result

    cdef int32_t make_room(self, int32_t arcs) except -1:
        self.arcs, self.arc_count = <Arc*>self.resize(self.arcs, arcs, sizeof(Arc)), 0
        self.crossings = <Crossing*>self.resize(self.crossings, arcs, sizeof(Crossing))
        self.arc_bits = (1 << int(arcs).bit_length()) - 1
        if self.leader == NULL:
            self.leader = self.ints(self.n, 0)
            self.best_rank = <uint64_t*>self.take(self.n, sizeof(uint64_t))
            self.excess = self.doubles(self.potentials, 0)
            self.momentum = self.doubles(self.potentials, 0)
            self.kept = self.doubles(self.potentials, 0)
        return 0

    cdef void add_arc(self, int32_t u, int32_t v) noexcept nogil:
        self.arcs[self.arc_count] = Arc(u, v, relaxed_edge(&self.total.sum, u, v))
        self.arc_count += 1

    cdef double bonuses(self) noexcept nogil:
        """What the required edges add to every tour, here."""
        return self.g.required_count * self.total.sum.bonus

    cdef void step(self) noexcept nogil:
        cdef double bound = self.span_few(), norm = 0
        cdef int32_t i
        self.iterations_left -= 1
        self.idle += 1
        if bound < self.least:
            self.least = bound
            self.idle = 0
            memcpy(self.kept, self.leaving, self.potentials * sizeof(double))
        elif self.idle > self.iterations // 25:
            self.pace *= 0.6
            self.idle = 0
        for i in range(self.potentials):
            self.momentum[i] = 0.5 * self.momentum[i] + self.excess[i]
            norm += self.momentum[i] * self.momentum[i]
        cdef double gap = self.least - self.goal
        if norm < 1e-9 or gap <= self.enough or self.pace < 0.01 or self.control.over():
            self.iterations_left = 0
            return
        cdef double length = self.pace * gap / norm
        for i in range(self.potentials):
            self.leaving[i] += length * self.momentum[i]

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
                self.crossings[remaining] = Crossing(
                    arc.tail, arc.head, in_order(profit) & ~self.arc_bits | <uint64_t>i)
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
        cdef uint64_t* best = self.best_rank
        cdef int32_t arc
        memset(best, 0, self.n * sizeof(uint64_t))
        for i in range(remaining[0]):
            crossing = self.crossings[i]
            best[crossing.first] = max(best[crossing.first], crossing.rank)
            best[crossing.second] = max(best[crossing.second], crossing.rank)
        for i in range(self.n):
            if best[i]:
                arc = best[i] & self.arc_bits
                if unite(self.leader, self.arcs[arc].tail, self.arcs[arc].head):
                    gain += self.count(arc)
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


cdef inline uint64_t in_order(double number) noexcept nogil:
    """An integer that rises with the number, and is above 0."""
    cdef uint64_t bits, sign = <uint64_t>1 << 63
    memcpy(&bits, &number, sizeof(bits))
    return bits ^ (sign | (0 - (bits >> 63)))


cdef inline bint listed(const int32_t[:, ::1] neighbours, int32_t u, int32_t v) noexcept nogil:
    cdef int32_t at
    for at in range(neighbours.shape[1]):
        if neighbours[u, at] == v:
            return True
    return False
