"""The best 1-tree of the complete graph under potentials, for a bound and for alpha-nearness.

A 1-tree spans all vertices but the last, which is called special, and adds two edges at that one.
In a directed graph, an arc may join two vertices in either direction, and each vertex has one
potential for leaving it and one for entering it. An arc's cost is its potentials less its gain.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.graph.graph cimport relaxed_edge
from mctsp.graph.shortlist cimport best_columns

cdef enum:
    ROWS_PER_POLL = 16
    # A potential is part of the bound and of the rounded costs too. So it counts so many times
    # towards the magnitude, which limits the rounding error.
    POTENTIAL_MAGNITUDE = 3

cdef enum:
    # `frontier.via` holds 2 u + one of these, for the arc between a vertex and u in the tree.
    OUT_OF_TREE = 0
    INTO_TREE = 1

cdef enum:
    SPANNING_WORK = 2       # for each pair of vertices, besides one unit for each objective
    UNDIRECTED_SPEEDUP = 4  # since an undirected graph needs only rows, and no columns
    ALPHA_WORK = 4          # for each pair of vertices


cdef class DenseOneTree(Arena):

    def __init__(self, WeightedSum total, Control control):
        self.total = total
        self.control = control
        self.g = total.sum.gains
        self.n = self.g.n
        self.special = self.n - 1
        self.potential_count = 2 * self.n if self.g.directed else self.n
        self.leaving = self.doubles(self.potential_count, 0)
        self.entering = self.leaving + self.n if self.g.directed else self.leaving
        self.buffer = self.doubles(self.n, 0)
        self.frontier.price = self.doubles(self.n, 0)
        self.frontier.distance = self.doubles(self.n, 0)
        self.frontier.busy = self.doubles(self.n, 0)
        self.frontier.via = <int64_t*>self.take(self.n, sizeof(int64_t))
        self.tail_prices = self.doubles(self.n, 0)
        self.tree = <Arc*>self.take(self.n, sizeof(Arc))
        self.joined = self.ints(self.n, 0)
        self.parent = self.ints(self.n, 0)
        self.parent_cost = self.doubles(self.n, 0)

    cdef const double* column(self, int32_t v) noexcept nogil:
        """The gains of the arcs into v, in `buffer`."""
        cdef int32_t u
        for u in range(self.n):
            self.buffer[u] = relaxed_edge(&self.total.sum, u, v)
        return self.buffer

    cdef double span_all(self) noexcept nogil:
        """Finds the best 1-tree by Prim's algorithm, with the arcs at the special vertex last.

        Returns an upper bound on all tours, which is infinite if the run ended first.
        """
        cdef double bound = 0
        cdef double magnitude = 0
        cdef int32_t v, index
        for v in range(self.n):
            self.frontier.price[v] = self.entering[v]
            self.tail_prices[v] = self.leaving[v]
            self.frontier.distance[v] = INFINITY
            bound += self.leaving[v] + self.entering[v]
            magnitude += POTENTIAL_MAGNITUDE * (fabs(self.leaving[v]) + fabs(self.entering[v]))
        self.close(self.special)
        self.joined[0] = 0
        for index in range(self.n - 2):
            if (index + 1) % ROWS_PER_POLL == 0 and self.control.over():
                return INFINITY
            v = self.nearest_after(self.joined[index])
            self.attach(v, index)
            bound -= self.parent_cost[v]
            magnitude += fabs(self.parent_cost[v])
        cdef double special_cost = self.attach_special()
        bound -= special_cost
        magnitude += fabs(special_cost)
        magnitude += 2 * fabs(self.parent_cost[self.special])   # the two costs may have cancelled
        cdef int64_t work = <int64_t>self.n * self.n * (self.g.k + SPANNING_WORK)
        self.work += work if self.g.directed else work // UNDIRECTED_SPEEDUP
        return self.total.safe_bound(bound, magnitude)

    cdef void close(self, int32_t v) noexcept nogil:
        """Keeps Prim's algorithm from taking v from now on."""
        self.frontier.price[v] = INFINITY
        self.tail_prices[v] = INFINITY
        self.frontier.distance[v] = INFINITY

    cdef int32_t nearest_after(self, int32_t u) noexcept nogil:
        """The vertex that is cheapest to attach to the tree, now that u has joined it."""
        cdef Frontier tails = self.frontier
        cdef const double* row = self.total.row(u, self.buffer)
        self.close(u)
        cdef int32_t nearest = self.g.kernels.relax(
            &self.frontier, row, self.leaving[u], 2 * u + OUT_OF_TREE, self.n)
        if self.g.directed:
            tails.price = self.tail_prices
            nearest = self.g.kernels.relax(
                &tails, self.column(u), self.entering[u], 2 * u + INTO_TREE, self.n)
        return nearest

    cdef void attach(self, int32_t v, int32_t index) noexcept nogil:
        """Makes the cheapest arc between v and the tree its arc number `index`."""
        cdef int32_t parent = <int32_t>(self.frontier.via[v] // 2)
        if self.frontier.via[v] % 2 == INTO_TREE:
            self.tree[index] = Arc(v, parent, 0)
        else:
            self.tree[index] = Arc(parent, v, 0)
        self.joined[index + 1] = v
        self.parent[v] = parent
        self.parent_cost[v] = self.frontier.distance[v]

    cdef double attach_special(self) noexcept nogil:
        """Chooses the last two arcs of the tree, and returns the sum of their costs."""
        cdef int32_t special = self.special
        cdef int32_t[2] ends
        cdef double[2] profits
        cdef double second_cost
        best_columns(self.g, self.total.row(special, self.buffer), self.entering, special,
                     -INFINITY, 2, ends, profits)
        self.tree[self.n - 2] = Arc(special, ends[0], 0)
        cdef double first_cost = self.leaving[special] - profits[0]
        if self.g.directed:
            best_columns(self.g, self.column(special), self.leaving, special, -INFINITY, 1, ends,
                         profits)
            self.tree[self.n - 1] = Arc(ends[0], special, 0)
            second_cost = self.entering[special] - profits[0]
        else:
            self.tree[self.n - 1] = Arc(special, ends[1], 0)
            second_cost = self.leaving[special] - profits[1]
        self.parent_cost[special] = max(first_cost, second_cost)
        return first_cost + second_cost

    def alpha_nearest(self, int32_t width):
        """The potentials of heads, and each vertex's `width` neighbours of least alpha.

        Helsgaun's alpha of an edge is what the latest 1-tree over all edges would lose by including
        it. Returns None if the run ended first.
        """
        result = np.empty((self.n, width), dtype=np.int32)
        cdef int32_t[:, ::1] neighbours = result
        cdef double* bottleneck = self.doubles(self.n, 0)
        cdef double* price = self.doubles(self.n, 0)
        cdef double* profits = self.doubles(width, 0)
        cdef int32_t* mark = self.ints(self.n, -1)
        cdef bint has_ended = False
        cdef int32_t u, v
        with nogil:
            for u in range(self.n):
                if (u + 1) % ROWS_PER_POLL == 0 and self.control.over():
                    has_ended = True
                    break
                self.find_bottlenecks(u, bottleneck, mark)
                for v in range(self.n):
                    price[v] = self.entering[v] - bottleneck[v]
                best_columns(self.g, self.total.row(u, self.buffer), price, u, -INFINITY, width,
                             &neighbours[u, 0], profits)
        self.work += ALPHA_WORK * <int64_t>self.n * self.n
        if has_ended:
            return None
        return np.array(<double[:self.n]>self.entering), result

    cdef void find_bottlenecks(self, int32_t u, double* bottleneck, int32_t* mark) noexcept nogil:
        """Writes for each v the cost of the arc that the edge (u, v) would push out of the tree.

        That is the costliest arc on the tree's path between them. The vertices on the path from u
        to the root get the `mark` u, which none may have before.
        """
        cdef int32_t v, index
        if u == self.special:
            # All its edges push out the same arc, so any common cost ranks them rightly.
            for v in range(self.n):
                bottleneck[v] = 0
            return
        bottleneck[u] = -INFINITY
        mark[u] = u
        v = u
        while v != 0:
            bottleneck[self.parent[v]] = max(bottleneck[v], self.parent_cost[v])
            v = self.parent[v]
            mark[v] = u
        # Any other vertex is reached through its parent, which joined the tree before it.
        for index in range(1, self.n - 1):
            v = self.joined[index]
            if mark[v] != u:
                bottleneck[v] = max(bottleneck[self.parent[v]], self.parent_cost[v])
        bottleneck[self.special] = self.parent_cost[self.special]
