"""A genetic search on one weighted sum, by edge assembly.

Each tour in turn is parent A, and its best child replaces it. The best child is the one that gains
most for the diversity that it costs, measured as the entropy of the edges in the population.
"""

import numpy as np

cimport cython
from libc.math cimport fabs, log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below, scramble
from mctsp.pareto.archive cimport Archive
from mctsp.search.edge_assembly cimport SUCCESSOR, EdgeAssembly, Edit, next_tail, write_links
from mctsp.search.neighbourhood cimport cost, edge_key

# A gain below this share of the costs that it is summed from may be only rounding.
cdef double ROUNDING = 1e-12
# A child that loses no entropy is taken to lose this much, which ranks it above those that do.
cdef double LEAST_ENTROPY_LOSS = 1e-7

cdef enum:
    MOST_CHILDREN = 30      # of one pair of parents, each from a single AB-cycle
    COUNTERS_PER_VERTEX = 32    # at least, so that few edges share a counter
    CYCLE_GAIN_WORK = 2     # per vertex of a cycle, besides looking up a gain
    COUNTING_WORK = 8       # per edit of a child

cdef enum:  # the factors with which a child's edits change the counts of edges
    APPLY = 1
    REVERT = -1


@cython.final
cdef class Population(EdgeAssembly):

    # The members.
    cdef int32_t size
    cdef int32_t[:, ::1] tours
    cdef int32_t[:, ::1] member_links
    cdef double[:, ::1] values

    # How many members have each edge, in a hash table in which edges may share a counter.
    cdef int32_t* edge_counts
    cdef uint64_t hash_mask
    cdef double* entropy_of_count

    cdef int32_t* mating_order  # In a generation, each member is crossed with the next in this.
    cdef int32_t pairs_bred     # in the present generation
    cdef int32_t idle_generations   # since a member was last replaced
    cdef int32_t patience
    cdef int64_t most_work

    def start(self, guide, tours, int32_t patience, int64_t most_work, Archive known,
              Archive found):
        """Lets `advance` breed until `patience` generations gain nothing, or for `most_work`.

        Every child that `known` wants goes to `found`.
        """
        cdef int32_t member
        self.patience = patience
        self.most_work = most_work
        self.known = known
        self.found = found
        self.allocate()
        self.set_guide_unsorted(guide.direction, guide.potentials, guide.neighbours)
        self.size = len(tours)
        self.tours = np.array(tours, dtype=np.int32)
        self.values = np.array([self.graph.tour_value(tour) for tour in tours])
        self.member_links = np.empty((self.size, 2 * self.n), dtype=np.int32)
        self.mating_order = self.ints(self.size, 0)
        for member in range(self.size):
            self.mating_order[member] = member
            write_links(&self.tours[member, 0], self.n, &self.member_links[member, 0])
        self.count_edges()
        self.tabulate_entropy()

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.control.over() or self.work > self.most_work or self.has_converged():
                    is_done = True
                else:
                    self.breed_next_pair()
        return is_done

    @property
    def best(self):
        """The member with the highest weighted sum."""
        direction = np.array(<double[:self.gains.k]>self.sum.direction)
        sums = np.asarray(self.values) @ direction
        cdef int32_t member = sums.argmax()
        return np.array(self.tours[member])

    # The generations

    cdef bint has_converged(self) noexcept nogil:
        return self.pairs_bred == 0 and self.idle_generations >= self.patience

    cdef int32_t breed_next_pair(self) except -1 nogil:
        if self.pairs_bred == 0:
            self.shuffle_mating_order()
            self.idle_generations += 1
        cdef int32_t following = (self.pairs_bred + 1) % self.size
        if self.breed(self.mating_order[self.pairs_bred], self.mating_order[following]):
            self.idle_generations = 0
        self.pairs_bred = following
        return 0

    cdef void shuffle_mating_order(self) noexcept nogil:
        cdef int32_t* members = self.mating_order
        cdef int32_t i, j
        for i in range(1, self.size):
            j = random_below(&self.random, i + 1)
            members[i], members[j] = members[j], members[i]

    cdef bint breed(self, int32_t parent_a, int32_t parent_b) except -1 nogil:
        """Replaces parent A by its best child, if one gains. Returns whether one did."""
        cdef int32_t best_cycle = -1
        cdef double best_merit = 0
        cdef uint64_t random_before_best = 0
        cdef uint64_t random_before
        cdef double gain, merit
        cdef int32_t cycle
        memcpy(self.order, &self.tours[parent_a, 0], self.n * sizeof(int32_t))
        self.adopt_order()
        self.find_cycles(&self.member_links[parent_b, 0])
        for cycle in range(min(self.cycle_count, MOST_CHILDREN)):
            # Joins seldom gain, so a child is given up once it is worse than its parent.
            gain = self.cycle_gain(cycle)
            if gain <= 0:
                continue
            random_before = self.random
            if self.join_subtours(self.apply_cycles(&cycle, 1), most_cost=gain):
                merit = self.child_merit()
                if merit > best_merit:
                    best_merit = merit
                    best_cycle = cycle
                    random_before_best = random_before
                self.offer_child(parent_a)
            self.drop_child()
        if best_cycle < 0:
            return False
        self.remake_child(best_cycle, random_before_best)
        self.replace_by_child(parent_a)
        return True

    cdef double cycle_gain(self, int32_t cycle) noexcept nogil:
        """What an AB-cycle adds to the weighted sum, before any subtours are joined."""
        cdef int32_t start = self.cycle_start[cycle]
        cdef int32_t end = self.cycle_start[cycle + 1]
        cdef double gain = 0
        cdef int32_t pair, head
        for pair in range(start, end, 2):
            head = self.cycles[pair + 1]
            gain += cost(self, self.cycles[pair], head)
            gain -= cost(self, next_tail(self.cycles, pair, start, end), head)
        self.work += (CYCLE_GAIN_WORK + self.gains.edge_work) * (end - start)
        return gain

    cdef double child_merit(self) noexcept nogil:
        """The child's gain in the weighted sum per entropy lost, or 0 if it does not gain."""
        cdef double gain = 0
        cdef double magnitude = 0
        cdef double edge_cost
        cdef const Edit* edit
        cdef int32_t i
        for i in range(self.edit_count):
            edit = self.edits + i
            edge_cost = cost(self, edit.tail, edit.head)
            gain -= edit.sign * edge_cost
            magnitude += fabs(edge_cost) + fabs(self.potential[edit.tail])
        if gain <= ROUNDING * magnitude:
            return 0
        cdef double entropy_loss = -self.count_edits(APPLY)
        self.count_edits(REVERT)
        return gain / max(entropy_loss, LEAST_ENTROPY_LOSS)

    cdef int32_t offer_child(self, int32_t parent) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t i
        for i in range(self.gains.k):
            value[i] = self.values[parent, i] + self.change[i]
        if self.known.wants(value) and self.found.wants(value):
            self.write_child()
            self.found.offer(self.child)
        return 0

    cdef void remake_child(self, int32_t cycle, uint64_t random_before) noexcept nogil:
        """Builds an earlier child again. Its joins may be random, so it repeats their draws."""
        cdef uint64_t present_random = self.random
        self.random = random_before
        self.make_child(&cycle, 1, most_subtours=self.n)
        self.random = present_random

    cdef void replace_by_child(self, int32_t member) noexcept nogil:
        cdef int32_t i
        self.count_edits(APPLY)
        self.write_child()
        memcpy(&self.tours[member, 0], self.child, self.n * sizeof(int32_t))
        write_links(self.child, self.n, &self.member_links[member, 0])
        for i in range(self.gains.k):
            self.values[member, i] += self.change[i]

    # The entropy of the edges

    cdef int32_t count_edges(self) except -1:
        cdef int32_t member, v
        cdef int32_t hash_bits = int(COUNTERS_PER_VERTEX * self.n).bit_length()
        cdef int64_t counters = <int64_t>1 << hash_bits
        self.hash_mask = counters - 1
        self.edge_counts = self.ints(counters, 0)
        for member in range(self.size):
            for v in range(self.n):
                self.counter(v, self.member_links[member, 2 * v + SUCCESSOR])[0] += 1
        return 0

    cdef int32_t tabulate_entropy(self) except -1:
        cdef int32_t count
        cdef double share
        self.entropy_of_count = self.doubles(self.size + 1, 0)
        for count in range(1, self.size + 1):
            share = <double>count / self.size
            self.entropy_of_count[count] = -share * log(share)
        return 0

    cdef inline int32_t* counter(self, int32_t tail, int32_t head) noexcept nogil:
        return self.edge_counts + (scramble(edge_key(self.gains, tail, head)) & self.hash_mask)

    cdef inline double entropy(self, int32_t count) noexcept nogil:
        """What an edge adds to the entropy. A shared counter can exceed the number of members."""
        return self.entropy_of_count[min(max(count, 0), self.size)]

    cdef double count_edits(self, int32_t factor) noexcept nogil:
        """Applies the child's edits to the counts or reverts them. Returns the entropy gained."""
        cdef double gained = 0
        cdef const Edit* edit
        cdef int32_t* count
        cdef int32_t i
        for i in range(self.edit_count):
            edit = self.edits + i
            count = self.counter(edit.tail, edit.head)
            gained -= self.entropy(count[0])
            count[0] += factor * edit.sign
            gained += self.entropy(count[0])
        self.work += COUNTING_WORK * self.edit_count
        return gained
