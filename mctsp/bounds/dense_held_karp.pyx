"""The Held-Karp bound: subgradient iterations on a few edges, and a check on all of them.

The iterations see only the restricted graph, which has the arcs that were taken or added. Its
bound guides them, but proves nothing about the whole graph.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.bounds.dense_one_tree cimport Arc, DenseOneTree
from mctsp.bounds.moats cimport Moats
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport relaxed_edge
from mctsp.graph.shortlist cimport is_listed

cdef enum:
    ARC_WORK = 12   # in each iteration
    SPREADING_WORK = 8      # for each potential, in each iteration
    CLUSTERING_WORK = 80    # for each vertex
    RANKING_WORK = 4        # for each arc, with each clustering
    TIED_ARCS = 4           # A vertex is taken for a twin if so many of its best arcs nearly tie.
    # The step size shrinks whenever one part in so many of the iterations has brought no progress.
    PATIENCE_DIVISOR = 25
    STEPS_PER_CLUSTERING = 16   # since the potentials change the moats

cdef extern from *:
    const double SHRINKING "0.6"            # the factor on the step size then
    const double LEAST_STEP_SIZE "0.01"     # the iterations end below this
    const double MOMENTUM "0.7"             # the share of a step's direction that the next keeps
    const double LEAST_NORM "1e-9"          # a direction with a smaller squared norm counts as 0
    # As a share of the gap. A cluster that had to move further would leave a larger gap.
    const double WIDEST_MOAT "0.1"
    const double VERTEX_WIDTH "3.0"         # of a single vertex, in mean widths of a moat
    const double TWIN_WIDTH "3.0"           # its limit, in differences between those arcs

# An arc between two components, in Boruvka's algorithm.
ctypedef struct Crossing:
    int32_t first, second   # the components
    # The arc's profit as a `sort_key`, whose lowest bits are replaced by the arc's index. So no two
    # keys tie, and the best arc is found by a maximum, without a branch.
    uint64_t key

# The best two arcs at the special vertex. If the graph is directed, the first leaves it and the
# second enters it.
ctypedef struct SpecialArcs:
    int32_t[2] index
    double[2] profit


@cython.final
cdef class DenseHeldKarp(DenseOneTree):
    """Call `take_neighbours`, then `iterate`, then `advance` until it is done."""

    cdef Arc* arcs              # of the restricted graph
    cdef int32_t arc_count
    # The state of Boruvka's algorithm.
    cdef Crossing* crossings
    cdef int32_t* leader
    cdef uint64_t* best_key     # among each component's crossings, or 0 if it has none
    cdef uint64_t index_mask    # the bits of a key that hold the arc's index
    cdef int32_t tree_size
    # The state of the iterations. The arrays have one entry for each potential.
    cdef double* subgradient    # the degrees in the latest tree, less those in a tour
    cdef double* step_direction
    cdef double* moves          # that direction, spread over the clusters
    cdef double* best_potentials
    cdef double best_bound      # what those give on the restricted graph, with the bonuses
    cdef Moats moats
    cdef double* least_costs    # (n, TIED_ARCS): those of each vertex's arcs, rising
    cdef double goal, enough
    cdef double step_size       # as a share of Polyak's step
    cdef int32_t iterations, iterations_left
    cdef int32_t stalled        # iterations since the last progress or change of step size

    def take_neighbours(self, const double[::1] potential, const int32_t[:, ::1] neighbours,
                        const int32_t[::1] tour, const double[::1] leaving, int32_t checks):
        """Restricts the graph to the candidate edges and a tour's, with room for so many `check`s.

        `potential` has the potentials of heads, and `leaving` those of tails. If that is None, each
        tail gets the one under which the arc to its first neighbour has no profit.
        """
        cdef int32_t width = neighbours.shape[1]
        cdef int32_t u, v, at
        self.make_room(self.n * (width + checks + 1))
        with nogil:
            for u in range(self.n):
                if leaving is None:
                    v = neighbours[u, 0]
                    self.leaving[u] = relaxed_edge(&self.total.sum, u, v) - potential[v]
                else:
                    self.leaving[u] = leaving[u]
                # In an undirected graph, this replaces the potential that was just set.
                self.entering[u] = potential[u]
                for at in range(width):
                    v = neighbours[u, at]
                    if self.g.directed or u < v or not is_listed(u, width, &neighbours[v, 0]):
                        self.add_arc(u, v)
                self.add_unless_listed(tour[u], tour[(u + 1) % self.n], neighbours)

    def check(self, const int32_t[:, ::1] neighbours):
        """The bound that the potentials prove over all edges, or infinity if the run ended.

        The arcs of that 1-tree join the restricted graph, unless they are among the `neighbours`.
        """
        cdef double bound
        cdef int32_t at
        with nogil:
            bound = self.span_all()
            if bound < INFINITY:
                for at in range(self.n):
                    self.add_unless_listed(self.tree[at].tail, self.tree[at].head, neighbours)
        return bound

    def iterate(self, double goal, int32_t iterations, double enough):
        """Sets up so many iterations, which end early once the bound is within `enough` of `goal`.

        `goal` is the weighted sum of a tour. The gap to it sets the length of a step, by Polyak's
        rule.
        """
        self.goal = goal + self.bonuses()
        self.enough = enough
        self.iterations = iterations
        self.iterations_left = iterations
        self.best_bound = INFINITY
        self.step_size = 1
        self.stalled = 0
        memset(self.step_direction, 0, self.potential_count * sizeof(double))
        memcpy(self.best_potentials, self.leaving, self.potential_count * sizeof(double))

    def advance(self, int64_t until):
        """Iterates until `work` reaches `until`, and returns whether the iterations have ended.

        At their end, the potentials are the best ones that they have met.
        """
        with nogil:
            while self.iterations_left > 0 and self.work < until:
                self.step()
            if self.iterations_left == 0:
                memcpy(self.leaving, self.best_potentials, self.potential_count * sizeof(double))
        return self.iterations_left == 0

    @property
    def restricted_bound(self):
        """The best bound that the latest iterations have reached on the restricted graph."""
        return self.best_bound - self.bonuses()

    @property
    def potential_rows(self):
        """A row with the potentials of tails and, if the graph is directed, one for heads."""
        cdef int32_t rows = 2 if self.g.directed else 1
        return np.array(<double[:rows, :self.n]>self.leaving)

    cdef int32_t make_room(self, int32_t arcs) except -1:
        """Empties the restricted graph, and lets it hold so many arcs."""
        self.arcs = <Arc*>self.resize(self.arcs, arcs, sizeof(Arc))
        self.arc_count = 0
        self.crossings = <Crossing*>self.resize(self.crossings, arcs, sizeof(Crossing))
        self.index_mask = (1 << int(arcs).bit_length()) - 1
        if self.leader == NULL:
            self.leader = self.ints(self.n, 0)
            self.best_key = <uint64_t*>self.take(self.n, sizeof(uint64_t))
            self.subgradient = self.doubles(self.potential_count, 0)
            self.step_direction = self.doubles(self.potential_count, 0)
            self.moats = Moats(self.n)
            self.least_costs = self.doubles(TIED_ARCS * self.n, 0)
            self.moves = self.doubles(self.potential_count, 0)
            self.best_potentials = self.doubles(self.potential_count, 0)
        return 0

    cdef void add_arc(self, int32_t u, int32_t v) noexcept nogil:
        self.arcs[self.arc_count] = Arc(u, v, relaxed_edge(&self.total.sum, u, v))
        self.arc_count += 1

    cdef inline void add_unless_listed(self, int32_t u, int32_t v, const int32_t[:, ::1] neighbours
                                       ) noexcept nogil:
        if not is_listed(v, neighbours.shape[1], &neighbours[u, 0]):
            self.add_arc(u, v)

    cdef double bonuses(self) noexcept nogil:
        """What the bonuses of the required edges add to the sum of every tour."""
        return self.g.required_count * self.total.sum.bonus

    cdef int32_t step(self) except -1 nogil:
        """One iteration: finds the best 1-tree, and moves the potentials against its degrees."""
        cdef int32_t steps_taken = self.iterations - self.iterations_left
        cdef int32_t i
        self.iterations_left -= 1
        self.record(self.span_restricted())
        cdef double gap = self.best_bound - self.goal
        if gap <= self.enough or self.step_size < LEAST_STEP_SIZE or self.control.over():
            self.iterations_left = 0
            return 0
        if steps_taken % STEPS_PER_CLUSTERING == 0:
            self.find_moats(gap)
        for i in range(self.potential_count):
            self.step_direction[i] = MOMENTUM * self.step_direction[i] + self.subgradient[i]
        cdef double squared_norm = self.find_moves()
        if squared_norm < LEAST_NORM:
            self.iterations_left = 0
            return 0
        cdef double length = self.step_size * gap / squared_norm
        for i in range(self.potential_count):
            self.leaving[i] += length * self.moves[i]
        return 0

    cdef int32_t find_moats(self, double gap) except -1 nogil:
        """Clusters the latest tree, without the two arcs at the special vertex."""
        cdef const Arc* arc
        cdef double cost
        cdef int32_t at
        for at in range(2, self.tree_size):
            arc = self.tree + at
            cost = self.leaving[arc.tail] + self.entering[arc.head] - arc.gain
            self.moats.add_edge(arc.tail, arc.head, cost)
        self.moats.merge(WIDEST_MOAT * gap, VERTEX_WIDTH)
        self.narrow_twins()
        self.work += CLUSTERING_WORK * self.n + RANKING_WORK * self.arc_count
        return 0

    cdef void narrow_twins(self) noexcept nogil:
        """Lets a vertex whose best arcs nearly tie move with its cluster, and hardly by itself.

        Such twins need about the same potential. If they drifted apart, the iterations would only
        profit from the arcs that the restricted graph lacks.
        """
        cdef double* least = self.least_costs
        cdef const Arc* arc
        cdef double cost
        cdef int32_t at, v
        for at in range(TIED_ARCS * self.n):
            least[at] = INFINITY
        for at in range(self.arc_count):
            arc = self.arcs + at
            if arc.tail == self.special or arc.head == self.special:
                continue
            cost = self.leaving[arc.tail] + self.entering[arc.head] - arc.gain
            keep_least(least + TIED_ARCS * arc.tail, cost)
            if not self.g.directed:
                keep_least(least + TIED_ARCS * arc.head, cost)
        for v in range(self.special):
            least = self.least_costs + TIED_ARCS * v
            self.moats.narrow_vertex(v, TWIN_WIDTH * (least[TIED_ARCS - 1] - least[0]))

    cdef double find_moves(self) noexcept nogil:
        """Sets `moves`, and returns the squared norm of the direction in the moats' scale."""
        cdef double squared_norm = self.moats.spread(self.step_direction, self.moves)
        if self.g.directed:
            squared_norm += self.moats.spread(self.step_direction + self.n, self.moves + self.n)
        self.work += SPREADING_WORK * self.potential_count
        return squared_norm

    cdef inline void record(self, double bound) noexcept nogil:
        """Keeps the potentials if their bound is the best, and shrinks the steps after a stall."""
        self.stalled += 1
        if bound < self.best_bound:
            self.best_bound = bound
            self.stalled = 0
            memcpy(self.best_potentials, self.leaving, self.potential_count * sizeof(double))
        elif self.stalled > self.iterations // PATIENCE_DIVISOR:
            self.step_size *= SHRINKING
            self.stalled = 0

    cdef double span_restricted(self) noexcept nogil:
        """The bound of the restricted graph's best 1-tree, by Boruvka's algorithm.

        It sets `subgradient`, and `tree`, in which the arcs at the special vertex come first.
        """
        cdef int32_t degree_in_tour = 1 if self.g.directed else 2
        cdef int32_t crossing_count = 0
        cdef SpecialArcs special
        cdef const Arc* arc
        cdef double profit
        cdef uint64_t key
        cdef int32_t i
        for i in range(2):
            special.index[i] = 0
            special.profit[i] = -INFINITY
        for i in range(self.arc_count):
            arc = self.arcs + i
            profit = arc.gain - self.leaving[arc.tail] - self.entering[arc.head]
            if arc.tail != self.special and arc.head != self.special:
                key = (sort_key(profit) & ~self.index_mask) | <uint64_t>i
                self.crossings[crossing_count] = Crossing(arc.tail, arc.head, key)
                crossing_count += 1
            else:
                self.offer_special(&special, i, profit)
        self.work += ARC_WORK * self.arc_count

        for i in range(self.potential_count):
            self.subgradient[i] = -degree_in_tour
        self.tree_size = 0
        cdef double bound = self.add_to_tree(special.index[0])
        bound += self.add_to_tree(special.index[1])
        separate_all(self.leader, self.n)
        while crossing_count > 0:
            bound += self.merge_components(crossing_count)
            crossing_count = self.contract(crossing_count)
        for i in range(self.potential_count):
            bound -= self.leaving[i] * self.subgradient[i]
        return bound

    cdef inline void offer_special(self, SpecialArcs* special, int32_t index, double profit
                                   ) noexcept nogil:
        """Lets an arc at the special vertex replace one of the best two so far, if it is better."""
        cdef const Arc* arc = self.arcs + index
        cdef const Arc* other
        cdef int32_t slot
        if self.g.directed:
            slot = 1 if arc.head == self.special else 0
        else:
            slot = 1 if special.profit[1] < special.profit[0] else 0
            # An edge may be there twice, but must not fill both slots. Since two arcs here share an
            # end, they are the same edge if the sums of their ends are equal.
            other = self.arcs + special.index[1 - slot]
            if special.profit[1 - slot] == profit and (
                    arc.tail + arc.head == other.tail + other.head):
                return
        if profit > special.profit[slot]:
            special.profit[slot] = profit
            special.index[slot] = index

    cdef inline double add_to_tree(self, int32_t index) noexcept nogil:
        """Adds an arc to the tree and to the degrees of its ends, and returns its gain."""
        cdef const Arc* arc = self.arcs + index
        cdef int32_t first_of_heads = self.potential_count - self.n
        self.tree[self.tree_size] = arc[0]
        self.tree_size += 1
        self.subgradient[arc.tail] += 1
        self.subgradient[first_of_heads + arc.head] += 1
        return arc.gain

    cdef double merge_components(self, int32_t crossing_count) noexcept nogil:
        """Adds each component's best crossing to the tree, and returns the sum of their gains."""
        cdef uint64_t* best = self.best_key
        cdef double gain = 0
        cdef Crossing crossing
        cdef int32_t i, index
        memset(best, 0, self.n * sizeof(uint64_t))
        for i in range(crossing_count):
            crossing = self.crossings[i]
            best[crossing.first] = max(best[crossing.first], crossing.key)
            best[crossing.second] = max(best[crossing.second], crossing.key)
        for i in range(self.n):
            if best[i] != 0:
                index = best[i] & self.index_mask
                if unite(self.leader, self.arcs[index].tail, self.arcs[index].head):
                    gain += self.add_to_tree(index)
        return gain

    cdef int32_t contract(self, int32_t crossing_count) noexcept nogil:
        """Drops the crossings that now lie within a component, and returns how many are left."""
        cdef int32_t kept = 0
        cdef Crossing crossing
        cdef int32_t i
        for i in range(self.n):
            self.leader[i] = find(self.leader, i)
        for i in range(crossing_count):
            crossing = self.crossings[i]
            crossing.first = self.leader[crossing.first]
            crossing.second = self.leader[crossing.second]
            # This hot loop has no branch, since it could not be predicted. A crossing that is not
            # counted is overwritten by the next.
            self.crossings[kept] = crossing
            kept += crossing.first != crossing.second
        # A round that has merged nothing would repeat for ever.
        return kept if kept < crossing_count else 0


cdef inline void keep_least(double* least, double cost) noexcept nogil:
    """Inserts a cost into a sorted list of the least ones, if it belongs there."""
    cdef int32_t hole = TIED_ARCS - 1
    if cost >= least[hole]:
        return
    while hole > 0 and least[hole - 1] > cost:
        least[hole] = least[hole - 1]
        hole -= 1
    least[hole] = cost


cdef inline uint64_t sort_key(double number) noexcept nogil:
    """A positive integer that rises with the number."""
    cdef uint64_t sign_bit = <uint64_t>1 << 63
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(bits))
    # All bits of a negative number are flipped, and only the sign bit of another, without a branch.
    cdef uint64_t all_if_negative = 0 - (bits >> 63)
    return bits ^ (sign_bit | all_if_negative)
