"""A bound on all 1-trees of an undirected graph, by Boruvka's algorithm on short lists of edges.

In each round, a component adds to the bound at least the profit of the best edge that leaves it,
and is merged with another. The sum bounds every spanning tree, and is the best one's if all terms
are the profits of real edges. An edge's profit is its gain less the potentials of both ends.

A vertex whose list has no edge out of its component searches the k-d tree, or else scans its whole
row. Once the scans are used up, it claims the highest profit that its list does not rule out.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.candidates.kd_tree cimport KdTree, Query
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport Gains, WeightedSum, relaxed_edge

cdef enum:
    SEARCHES_PER_POLL = 16
    # Profits are themselves rounded differences of gains and potentials. So both count several
    # times towards the magnitude, which limits the rounding error of the bound.
    PROFIT_MAGNITUDE = 2
    POTENTIAL_MAGNITUDE = 8

ctypedef struct Edge:
    int32_t tail, head
    double profit


@cython.final
cdef class SparseOneTree(Arena):
    """The best 1-tree under the potentials of `lists`. The last vertex is the special one.

    `kd_tree` may be None, and then at most `most_scans` whole rows are read.
    """

    cdef WeightedSum total
    cdef Control control
    cdef KdTree kd_tree
    cdef int32_t n, special
    cdef const double[::1] potential
    cdef const int32_t[:, ::1] neighbours
    cdef const double[:, ::1] list_profits  # these have only the head's potential taken off
    cdef double* buffer                     # room for one row of gains
    cdef int64_t most_scans
    cdef readonly int64_t scans
    # For each vertex:
    cdef int32_t* leader        # in a union-find forest
    cdef int32_t* component     # the first vertex of its component, as of the start of the round
    cdef int32_t* cursor        # the first place in its list that may lead out of its component
    cdef double* unlisted_bound     # on the profit of its unlisted edges out of its component
    cdef int32_t* far_head      # the head of the latest such edge that was found, or -1
    # For each component:
    cdef int32_t* size
    cdef Edge* best             # the best edge out of it in this round
    # The tree so far.
    cdef int32_t[:, ::1] edges
    cdef int32_t edge_count
    cdef double bound, magnitude

    def __init__(self, WeightedSum total, lists, KdTree kd_tree, int64_t most_scans,
                 Control control):
        cdef int32_t n = total.sum.gains.n
        self.total = total
        self.control = control
        self.kd_tree = kd_tree
        self.n = n
        self.special = n - 1
        self.potential = lists.potentials
        self.neighbours = lists.neighbours
        self.list_profits = lists.profits
        self.buffer = self.doubles(n, 0)
        self.most_scans = most_scans
        self.leader = self.ints(n, 0)
        self.component = self.ints(n, 0)
        self.cursor = self.ints(n, 0)
        self.unlisted_bound = self.doubles(n, 0)
        self.far_head = self.ints(n, -1)
        self.size = self.ints(n, 0)
        self.best = <Edge*>self.take(n, sizeof(Edge))

    def span(self):
        """An upper bound on all tours, and the tree's n edges, with the special vertex's last.

        Returns None if the run ended first. It can only be called once.
        """
        result = np.empty((self.n, 2), dtype=np.int32)
        self.edges = result
        # An infinite potential hides the special vertex from the searches of the k-d tree.
        cdef double[::1] search_potential = np.array(self.potential)
        search_potential[self.special] = INFINITY
        cdef bint is_spanned
        with nogil:
            if self.kd_tree is not None:
                self.kd_tree.set_potentials(&search_potential[0])
            is_spanned = self.span_others()
            if is_spanned:
                self.attach_special()
                self.add_potentials()
        if not is_spanned:
            return None
        return self.total.safe_bound(self.bound, self.magnitude), result

    def far_edges(self):
        """The edges that `span` found beyond the lists. They lead from cluster to cluster."""
        heads = np.array(<int32_t[:self.special]>self.far_head)
        tails = np.flatnonzero(heads >= 0).astype(np.int32)
        return np.column_stack([tails, heads[tails]])

    cdef bint span_others(self) noexcept nogil:
        """Spans all vertices but the special one. Returns False if the run ended first."""
        cdef int32_t last_place = self.neighbours.shape[1] - 1
        cdef int32_t largest = 0
        cdef int32_t u
        separate_all(self.leader, self.n)
        for u in range(self.special):
            self.unlisted_bound[u] = self.listed_profit(u, last_place)
        while self.edge_count < self.n - 2:
            self.begin_round()
            for u in range(self.special):
                if self.size[u] > self.size[largest]:
                    largest = u
            # The largest component would need most searches, so it waits for the others to join it.
            self.offer_listed_edges(largest)
            if not self.offer_unlisted_edges(largest):
                return False
            self.merge_components()
        return True

    cdef void begin_round(self) noexcept nogil:
        cdef int32_t u
        for u in range(self.n):
            self.component[u] = find(self.leader, u)
            self.best[u].profit = -INFINITY
            # A component is named by its first vertex, so its size is reset before it is counted.
            self.size[u] = 0
            self.size[self.component[u]] += 1
        if self.kd_tree is not None:
            self.kd_tree.set_components(self.component)

    cdef void offer_listed_edges(self, int32_t waiting) noexcept nogil:
        """Offers each component but `waiting` the best listed edges out of it."""
        cdef int32_t width = self.neighbours.shape[1]
        cdef int32_t u, at
        for u in range(self.special):
            at = self.cursor[u]
            while at < width and not self.leads_out(u, self.neighbours[u, at]):
                at += 1
            self.cursor[u] = at
            if at < width and self.component[u] != waiting:
                self.offer(u, self.neighbours[u, at], self.listed_profit(u, at))

    cdef bint offer_unlisted_edges(self, int32_t waiting) noexcept nogil:
        """Looks beyond the lists wherever a better edge may lie. Returns False if the run ended."""
        cdef int32_t width = self.neighbours.shape[1]
        cdef int32_t searches = 0
        cdef int32_t u
        for u in range(self.special):
            if self.cursor[u] < width or self.component[u] == waiting:
                continue
            if self.unlisted_bound[u] <= self.best[self.component[u]].profit:
                continue
            if self.kd_tree is not None:
                self.search_kd_tree(u)
            elif self.scans < self.most_scans:
                self.scan_row(u)
            else:
                # This edge is made up, but no real one out of u has more profit.
                self.offer(u, waiting, self.unlisted_bound[u])
            searches += 1
            if searches % SEARCHES_PER_POLL == 0 and self.control.over():
                return False
        return not self.control.over()

    cdef void search_kd_tree(self, int32_t u) noexcept nogil:
        """Offers the best edge from u out of its component, if it beats the component's best."""
        cdef const Gains* g = self.total.sum.gains
        # As in the lists, the search takes only the head's potential off a gain.
        cdef double best_profit = self.best[self.component[u]].profit + self.potential[u]
        cdef int32_t head = -1
        cdef Query query = Query(
            vertex=u, width=1, columns=&head, profits=&best_profit, components=self.component)
        cdef double profit
        cdef int32_t side, v
        if g.required != NULL:  # the k-d tree leaves these edges out
            for side in range(2):
                v = g.required[2 * u + side]
                if self.leads_out(u, v):
                    profit = relaxed_edge(&self.total.sum, u, v) - self.potential[v]
                    if profit > best_profit:
                        head = v
                        best_profit = profit
        self.kd_tree.search(&query)
        self.unlisted_bound[u] = best_profit - self.potential[u]
        if head >= 0:
            self.far_head[u] = head
            self.offer(u, head, self.unlisted_bound[u])

    cdef void scan_row(self, int32_t u) noexcept nogil:
        """Offers the best edge from u out of its component, from a look at all its edges."""
        cdef const Gains* g = self.total.sum.gains
        cdef const double* gains = self.total.row(u, self.buffer)
        cdef double best_profit = -INFINITY
        cdef double profit
        cdef int32_t v = 0
        while v < self.special:
            profit = gains[v] - self.potential[v]
            if self.component[v] != self.component[u] and profit > best_profit:
                self.far_head[u] = v
                best_profit = profit
            v = g.kernels.next_above(gains, &self.potential[0], best_profit, v + 1, self.special)
        self.unlisted_bound[u] = best_profit - self.potential[u]
        self.offer(u, self.far_head[u], self.unlisted_bound[u])
        self.scans += 1

    cdef void merge_components(self) noexcept nogil:
        """Adds each component's best edge to the tree, unless it would close a cycle."""
        cdef const Edge* edge
        cdef int32_t component
        for component in range(self.special):
            edge = self.best + component
            if edge.profit > -INFINITY and unite(self.leader, edge.tail, edge.head):
                self.add_edge(edge.tail, edge.head, edge.profit)
                self.magnitude += PROFIT_MAGNITUDE * fabs(edge.profit)

    cdef void attach_special(self) noexcept nogil:
        cdef double profit
        cdef int32_t at
        for at in range(2):
            profit = self.listed_profit(self.special, at)
            self.add_edge(self.special, self.neighbours[self.special, at], profit)
            self.magnitude += fabs(profit)

    cdef void add_potentials(self) noexcept nogil:
        """Adds to the bound what the profits of a tour's edges have had taken off."""
        cdef int32_t u
        for u in range(self.n):
            self.bound += 2 * self.potential[u]
            self.magnitude += POTENTIAL_MAGNITUDE * fabs(self.potential[u])

    cdef inline void add_edge(self, int32_t u, int32_t v, double profit) noexcept nogil:
        self.edges[self.edge_count, 0] = u
        self.edges[self.edge_count, 1] = v
        self.edge_count += 1
        self.bound += profit

    cdef inline double listed_profit(self, int32_t u, int32_t at) noexcept nogil:
        return self.list_profits[u, at] - self.potential[u]

    cdef inline void offer(self, int32_t u, int32_t v, double profit) noexcept nogil:
        if profit > self.best[self.component[u]].profit:
            self.best[self.component[u]] = Edge(u, v, profit)

    cdef inline bint leads_out(self, int32_t u, int32_t v) noexcept nogil:
        """Whether v is a vertex of another component than u, and not the special vertex or -1."""
        return 0 <= v < self.special and self.component[v] != self.component[u]
