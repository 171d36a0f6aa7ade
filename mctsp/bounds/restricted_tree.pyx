"""The best 1-tree on a few edges of an undirected graph, found again and again as potentials move.

Its bound guides an ascent, but proves nothing about the whole graph. An edge's profit is its gain
less the potentials of both ends. The last vertex is the special one, and has all its edges.

Boruvka's algorithm runs first on the good edges alone. They connect nearly everything, so that the
many others mostly take one look.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.core.structures.partition cimport find
from mctsp.graph.graph cimport relaxed_edge
from mctsp.graph.shortlist cimport clear_list, rank

cdef enum:
    SAMPLED_EDGES = 24  # of a tree, for `low_profit` and for the median profit
    MERIT_BITS = 32

cdef enum:  # what counts as work
    TAKING_WORK = 2     # per edge, besides looking up its gains
    EDGE_WORK = 2
    CROSSING_WORK = 3   # in each round
    COMPONENT_WORK = 8  # in each round


cdef class RestrictedTree(Arena):

    def __init__(self, WeightedSum total, Control control):
        cdef int32_t n = total.sum.gains.n
        cdef int32_t v
        self.total = total
        self.control = control
        self.n = n
        self.special = n - 1
        self.potential = self.doubles(n, 0)
        self.special_gains = self.doubles(n, 0)
        self.tree = self.ints(n, 0)
        self.excess = self.ints(n, 0)
        self.best = <uint64_t*>self.take(n, sizeof(uint64_t))
        self.leader = self.ints(n, 0)
        # Each round leaves at most half as many components to go on.
        self.parent = self.ints(2 * n, 0)
        self.exit_edge = self.ints(2 * n, 0)
        with nogil:
            for v in range(self.special):
                self.special_gains[v] = relaxed_edge(&total.sum, self.special, v)

    def take_edges(self, const int32_t[:, ::1] edges):
        """Restricts the graph to these edges. They must connect all vertices but the last."""
        cdef int32_t at, u, v
        self.edges = <Edge*>self.resize(self.edges, edges.shape[0], sizeof(Edge))
        self.crossings = <Crossing*>self.resize(self.crossings, edges.shape[0], sizeof(Crossing))
        self.edge_count = 0
        with nogil:
            for at in range(edges.shape[0]):
                u = edges[at, 0]
                v = edges[at, 1]
                if u != self.special and v != self.special and u != v:
                    self.edges[self.edge_count] = Edge(u, v, relaxed_edge(&self.total.sum, u, v))
                    self.edge_count += 1
        self.work += (TAKING_WORK + self.total.sum.gains.edge_work) * edges.shape[0]

    @property
    def gains_to_special(self):
        """For each vertex, the gain of its edge to the special one, which itself has 0."""
        return np.array(<double[:self.n]>self.special_gains)

    def with_special_potential(self, const double[::1] potential):
        """These potentials, with one for the special vertex that suits the others."""
        self.bound_under(potential)
        return np.array(<double[:self.n]>self.potential)

    def bound_under(self, const double[::1] potential):
        """The bound that these potentials would give if there were no other edges."""
        cdef double bound
        with nogil:
            memcpy(self.potential, &potential[0], self.n * sizeof(double))
            bound = self.span(-INFINITY)
        return bound

    def tree_without_potentials(self):
        """The n edges of the best 1-tree, with the special vertex's first."""
        self.bound_under(np.zeros(self.n))
        result = np.empty((self.tree_size + 2, 2), dtype=np.int32)
        cdef int32_t[:, ::1] tree = result
        cdef int32_t at
        for at in range(2):
            tree[at, 0] = self.special
            tree[at, 1] = self.special_heads[at]
        for at in range(self.tree_size):
            tree[at + 2, 0] = self.edges[self.tree[at]].tail
            tree[at + 2, 1] = self.edges[self.tree[at]].head
        return result

    cdef double span(self, double good_profit) noexcept nogil:
        """Finds the best tree and returns its bound, without the bonuses of required edges.

        Any `good_profit` gives the same. With minus infinity, `parent` is left as one tree of
        components, whose leaves are the vertices.
        """
        cdef double centre = good_profit if good_profit > -INFINITY else self.low_profit
        self.tree_size = 0
        cdef int32_t good_count = sort_out_edges(self, good_profit, centre)
        run_boruvka(self, self.special, good_count)
        if self.tree_size < self.special - 1 and good_count < self.edge_count:
            join_by_other_edges(self, good_count)
        choose_special_edges(self)
        sample_profits(self)
        return evaluate_tree(self)


cdef int32_t sort_out_edges(RestrictedTree self, double good_profit, double centre) noexcept nogil:
    """Writes the good edges to the front of `crossings`, and the others to the back.

    Returns how many are good. Merits are most precise for the profits near `centre`.
    """
    cdef const double* potential = self.potential
    cdef Crossing* crossings = self.crossings
    cdef int32_t front = 0
    cdef int32_t back = self.edge_count - 1
    cdef Crossing crossing
    cdef Edge edge
    cdef double profit
    cdef int32_t i, is_good
    for i in range(self.edge_count):
        edge = self.edges[i]
        profit = edge.gain - potential[edge.tail] - potential[edge.head]
        crossing = Crossing(edge.tail, edge.head, i, merit_of(profit - centre))
        # A branch could not be predicted. The copy that is not counted is overwritten later.
        crossings[front] = crossing
        crossings[back] = crossing
        is_good = profit >= good_profit
        front += is_good
        back -= 1 - is_good
    self.work += EDGE_WORK * self.edge_count
    return front


cdef inline uint32_t merit_of(double number) noexcept nogil:
    """A positive integer that rises with the number, whose first six digits it tells apart."""
    cdef uint64_t sign_bit = <uint64_t>1 << 63
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(bits))
    cdef uint64_t all_if_negative = 0 - (bits >> 63)
    return <uint32_t>((bits ^ (sign_bit | all_if_negative)) >> MERIT_BITS)


cdef void run_boruvka(RestrictedTree self, int32_t count, int32_t crossing_count) noexcept nogil:
    """Merges `count` components as far as the first crossings allow, and records it in `parent`."""
    cdef int32_t first_node = 0
    cdef int32_t merged_count
    while count > 0:
        find_best_crossings(self, count, crossing_count)
        merged_count = merge_components(self, first_node, count)
        number_components(self, first_node, count)
        crossing_count = contract(self.crossings, self.crossings, crossing_count, self.leader)
        self.work += CROSSING_WORK * crossing_count + COMPONENT_WORK * count
        first_node += count
        count = merged_count
    self.node_count = first_node


cdef inline void find_best_crossings(RestrictedTree self, int32_t count, int32_t crossing_count
                                     ) noexcept nogil:
    cdef uint64_t* best = self.best
    cdef Crossing crossing
    cdef uint64_t key
    cdef int32_t i
    memset(best, 0, count * sizeof(uint64_t))
    for i in range(crossing_count):
        crossing = self.crossings[i]
        key = <uint64_t>crossing.merit << MERIT_BITS | <uint64_t>i
        best[crossing.first] = max(best[crossing.first], key)
        best[crossing.second] = max(best[crossing.second], key)


cdef inline int32_t merge_components(RestrictedTree self, int32_t first_node, int32_t count
                                     ) noexcept nogil:
    """Adds each component's best crossing to the tree, and makes the other end its leader.

    Of two that choose each other, the lower one leads. Returns how many such pairs there are.
    """
    cdef const uint64_t* best = self.best
    cdef int32_t tree_size = self.tree_size
    cdef int32_t pairs = 0
    cdef const Crossing* crossing
    cdef int32_t own, other, leads
    for own in range(count):
        if best[own] == 0:
            self.leader[own] = own
            continue
        crossing = self.crossings + <uint32_t>best[own]
        other = crossing.first + crossing.second - own
        leads = (best[other] == best[own]) & (own < other)
        self.leader[own] = own if leads else other
        self.exit_edge[first_node + own] = crossing.edge
        self.tree[tree_size] = crossing.edge
        tree_size += 1 - leads
        pairs += leads
    self.tree_size = tree_size
    return pairs


cdef inline void number_components(RestrictedTree self, int32_t first_node, int32_t count
                                   ) noexcept nogil:
    """Numbers the merged components from 0, and leaves in `leader` the number that each now has."""
    cdef int32_t* leader = self.leader
    cdef int32_t* parent = self.parent + first_node
    cdef int32_t next_round = first_node + count
    cdef int32_t node = next_round
    cdef int32_t own
    for own in range(count):
        # This is right for the leaders, and the others take it from them.
        parent[own] = node if self.best[own] != 0 else NO_PARENT
        node += (leader[own] == own) & (self.best[own] != 0)
    for own in range(count):
        parent[own] = parent[find(leader, own)]
    for own in range(count):
        leader[own] = parent[own] - next_round


cdef inline int32_t contract(const Crossing* crossings, Crossing* kept, int32_t count,
                             const int32_t* new_number) noexcept nogil:
    """Keeps the crossings that still join two components, and returns how many they are."""
    cdef int32_t kept_count = 0
    cdef Crossing crossing
    cdef int32_t i
    for i in range(count):
        crossing = crossings[i]
        crossing.first = new_number[crossing.first]
        crossing.second = new_number[crossing.second]
        kept[kept_count] = crossing
        kept_count += crossing.first != crossing.second
    return kept_count


cdef void join_by_other_edges(RestrictedTree self, int32_t good_count) noexcept nogil:
    """Runs the algorithm again, on the components that the good edges have left."""
    cdef int32_t* number = self.parent  # Each entry is replaced by the number of its root.
    cdef int32_t count = 0
    cdef int32_t node
    for node in reversed(range(self.node_count)):
        if number[node] == NO_PARENT:
            number[node] = count
            count += 1
        else:
            number[node] = number[number[node]]
    cdef int32_t other_count = self.edge_count - good_count
    self.work += other_count
    run_boruvka(self, count,
                contract(self.crossings + good_count, self.crossings, other_count, number))


cdef void choose_special_edges(RestrictedTree self) noexcept nogil:
    cdef double best_profit = -INFINITY
    cdef double second_profit = -INFINITY
    cdef double profit
    cdef int32_t v
    for v in range(self.special):
        profit = self.special_gains[v] - self.potential[v]
        if profit > best_profit:
            second_profit = best_profit
            best_profit = profit
            self.special_heads[1] = self.special_heads[0]
            self.special_heads[0] = v
        elif profit > second_profit:
            second_profit = profit
            self.special_heads[1] = v


cdef void sample_profits(RestrictedTree self) noexcept nogil:
    """Sets `low_profit`, and gives the special vertex's second edge the median profit.

    That vertex's potential does not change the bound of a 1-tree, but with a low one, a hub would
    head every list.
    """
    cdef double* potential = self.potential
    cdef int32_t[SAMPLED_EDGES] edges
    cdef double[SAMPLED_EDGES] profits
    cdef const Edge* edge
    cdef int32_t i, index
    clear_list(-INFINITY, SAMPLED_EDGES, edges, profits)
    for i in range(SAMPLED_EDGES):
        index = self.tree[<int64_t>i * self.tree_size // SAMPLED_EDGES]
        edge = self.edges + index
        rank(index, edge.gain - potential[edge.tail] - potential[edge.head], SAMPLED_EDGES, edges,
             profits)
    self.low_profit = profits[SAMPLED_EDGES - 1]
    cdef int32_t second = self.special_heads[1]
    cdef double second_profit = self.special_gains[second] - potential[second]
    potential[self.special] = second_profit - profits[SAMPLED_EDGES // 2]


cdef double evaluate_tree(RestrictedTree self) noexcept nogil:
    """Sets `excess`, and returns the bound."""
    cdef const double* potential = self.potential
    cdef int32_t* excess = self.excess
    cdef double bound = -self.total.sum.gains.required_count * self.total.sum.bonus
    cdef const Edge* edge
    cdef int32_t i
    for i in range(self.special):
        excess[i] = -2
    for i in range(2):
        excess[self.special_heads[i]] += 1
        bound += self.special_gains[self.special_heads[i]]
    for i in range(self.tree_size):
        edge = self.edges + self.tree[i]
        excess[edge.tail] += 1
        excess[edge.head] += 1
        bound += edge.gain
    for i in range(self.special):
        bound -= potential[i] * excess[i]
    return bound
