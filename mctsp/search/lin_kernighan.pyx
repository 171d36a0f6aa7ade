"""Iterated Lin-Kernighan on one weighted sum: chains of 3-opt moves, and double-bridge kicks.

`start`, `start_anywhere`, `iterate` and `anneal` only say what to do next, and `advance` does it.
"""

import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from mctsp.core.structures.rng cimport random_below, random_bits
from mctsp.graph.graph cimport is_forbidden, joins_required, sum_edge
from mctsp.pareto.archive cimport Archive
from mctsp.search.chains cimport ROUNDING, Chains
from mctsp.search.neighbourhood cimport Candidate, Move, candidates_of, cost, random_fraction
from mctsp.search.open_path cimport MOST_MOVES
from mctsp.search.tour cimport predecessor, successor

cdef enum:
    CHAIN = 16      # the most moves in a chain
    LONG_CHAIN = MOST_MOVES     # in annealing, whose tours have only faults that such chains reach
    # From one cut of a kick to the next, a walk takes this many steps along candidate edges, times
    # one of so many powers of 2. A tour in the plane has faults at all these scales.
    SHORTEST_WALK = 4
    WALK_SCALES = 7
    KICK_CUTS = 4   # those of a double bridge
    KICK_TRIES = 16     # how many vertices a kick looks at to find its cuts
    SPREAD_RANK = 4     # The spread is measured from a vertex's cheapest candidate to this one.
    SKIP_ONE_IN = 3     # A random first tour passes over one in so many free candidates.
    MOST_STEPS = 200    # per vertex, in a descent, which rounding could keep going for ever
    STEPS_PER_POLL = 32
    WALKING_WORK = 2        # per edge
    EVALUATION_WORK = 3     # per vertex and objective


@cython.final
cdef class LinKernighan(Chains):

    cdef double spread      # how much the costs of a vertex's best candidates differ, on average

    # The descent. Its queue is a ring of the vertices at which a chain may still gain.
    cdef int32_t* queue
    cdef int32_t queue_head, queue_size
    cdef uint8_t* is_queued
    cdef int64_t steps      # how many vertices it has taken from the queue

    # The kicks.
    cdef int64_t kicks_left
    cdef double reached, enough     # weighted sums: the tour's, and the one at which to stop
    cdef bint annealing
    cdef bint may_have_forbidden    # This is unset once the tour is seen to have no forbidden edge.
    cdef double cooling     # A kick may lose up to this times the number of kicks that are left.

    def start(self, direction, potential, neighbours, const int32_t[::1] tour, double noise=0):
        """Descends from a tour. Each cost is raised at random by up to `noise` times the spread."""
        cdef int32_t i
        cdef double total_spread
        if self.queue == NULL:
            self.queue = self.ints(self.n, 0)
            self.is_queued = <uint8_t*>self.take(self.n, sizeof(uint8_t))
            self.use_pieces()
        self.noise = 0
        self.longest_chain = CHAIN
        self.annealing = False
        self.steps = 0
        self.kicks_left = 0
        self.set_guide(direction, potential, neighbours)
        with nogil:
            memcpy(self.order, &tour[0], self.n * sizeof(int32_t))
            self.index_order()
            for i in range(self.n):
                self.enqueue(self.order[i])
            # A negative slack asks each move for a gain.
            self.slack = -ROUNDING * (self.mean_cost_size() + self.sum.penalty)
            total_spread = self.total_spread()
            self.spread = total_spread / self.n
            if noise > 0:
                self.noise = noise * total_spread / self.n
                self.noise_seed = random_bits(&self.random)
                self.sort_candidates()
        self.link_all()

    def start_anywhere(self, direction, potential, const int32_t[:, ::1] neighbours):
        """Descends from a random walk along candidate edges, which keeps the required edges."""
        cdef int32_t[::1] tour = np.empty(self.n, dtype=np.int32)
        cdef uint8_t[::1] is_placed = np.zeros(self.n, dtype=np.uint8)
        with nogil:
            self.walk_at_random(neighbours, &is_placed[0], &tour[0])
        self.start(direction, potential, neighbours, tour)

    def iterate(self, int64_t kicks, double enough, Archive known=None, Archive found=None):
        """Kicks and descends, keeping what is no worse, until the weighted sum is `enough`.

        Every local optimum that `known` wants goes to `found`.
        """
        self.kicks_left = kicks
        self.enough = enough
        self.reached = self.weighted_sum()
        self.annealing = False
        self.longest_chain = CHAIN
        self.may_have_forbidden = self.gains.forbidden != NULL
        self.known = known
        self.found = found
        if found is not None:
            self.store_if_wanted()

    def anneal(self, int64_t kicks, double enough, double heat):
        """Iterates, but accepts losses. Their limit falls from `heat` times the spread to 0."""
        self.iterate(kicks, enough)
        self.annealing = True
        self.longest_chain = LONG_CHAIN
        self.cooling = heat * self.spread / max(kicks, 1)

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            self.descend(until, is_final=True)
            while self.queue_size == 0:
                is_done = (self.kicks_left == 0 or self.reached >= self.enough
                           or self.control.over())
                if is_done or self.work >= until:
                    break
                self.kick_and_descend()
        return is_done

    @property
    def tour(self):
        self.flatten()
        return np.array(<int32_t[:self.n]>self.order)

    cpdef double weighted_sum(self) noexcept:
        cdef double total = 0
        cdef int32_t v
        for v in range(self.n):
            total += sum_edge(&self.sum, v, successor(self, v))
        return total

    # The scale of the costs

    cdef double total_spread(self) noexcept nogil:
        cdef int32_t rank = min(SPREAD_RANK, self.width - 1)
        cdef const Candidate* row
        cdef double total = 0
        cdef int32_t v
        for v in range(self.n):
            row = candidates_of(self, v)
            total += row[rank].cost - row[0].cost
        return total

    cdef double mean_cost_size(self) noexcept nogil:
        """The typical size of the terms in a gain, which its rounding error is relative to."""
        cdef double total = 0
        cdef int32_t v
        for v in range(self.n):
            total += fabs(self.potential[v]) + fabs(candidates_of(self, v)[0].cost)
        return total / self.n

    # A random first tour

    cdef void walk_at_random(self, const int32_t[:, ::1] neighbours, uint8_t* is_placed,
                             int32_t* tour) noexcept nogil:
        cdef int32_t last_jump = random_below(&self.random, self.n)
        cdef int32_t i, ahead
        for i in range(self.n):
            ahead = -1
            if i > 0:
                ahead = self.required_after(tour[i - 1], is_placed)
                if ahead < 0:
                    ahead = self.candidate_after(tour[i - 1], neighbours, is_placed)
            if ahead < 0:
                ahead = self.next_free_vertex(last_jump, is_placed)
                last_jump = ahead
            tour[i] = ahead
            is_placed[ahead] = True

    cdef int32_t required_after(self, int32_t v, const uint8_t* is_placed) noexcept nogil:
        """The free vertex that a required edge leads to from v, or -1."""
        if self.gains.required == NULL:
            return -1
        cdef int32_t sides = 1 if self.gains.directed else 2
        cdef int32_t side, partner
        for side in range(sides):
            partner = self.gains.required[2 * v + side]
            if partner >= 0 and not is_placed[partner]:
                return partner
        return -1

    cdef inline int32_t candidate_after(self, int32_t v, const int32_t[:, ::1] neighbours,
                                        const uint8_t* is_placed) noexcept nogil:
        """A random candidate of v that the walk may enter, most likely the first; or -1."""
        cdef int32_t chosen = -1
        cdef int32_t i
        for i in range(neighbours.shape[1]):
            if self.may_enter(neighbours[v, i], is_placed):
                chosen = neighbours[v, i]
                if random_below(&self.random, SKIP_ONE_IN) > 0:
                    break
        return chosen

    cdef int32_t next_free_vertex(self, int32_t v, const uint8_t* is_placed) noexcept nogil:
        """The next vertex by number that the walk may enter.

        If the required edges form a whole tour there is none, and any free vertex will do.
        """
        cdef int32_t tried = 0
        while True:
            v = (v + 1) % self.n
            tried += 1
            if self.may_enter(v, is_placed) or (tried > self.n and not is_placed[v]):
                return v

    cdef bint may_enter(self, int32_t v, const uint8_t* is_placed) noexcept nogil:
        """Whether a vertex is free, and no path of required edges has to lead into it."""
        if is_placed[v]:
            return False
        return self.gains.required == NULL or self.gains.required[2 * v + 1] < 0

    # The descent

    cdef inline void enqueue(self, int32_t v) noexcept nogil:
        if not self.is_queued[v]:
            self.is_queued[v] = True
            self.queue[(self.queue_head + self.queue_size) % self.n] = v
            self.queue_size += 1

    cdef inline int32_t dequeue(self) noexcept nogil:
        cdef int32_t v = self.queue[self.queue_head]
        self.queue_head = (self.queue_head + 1) % self.n
        self.queue_size -= 1
        self.is_queued[v] = False
        return v

    cdef double descend(self, int64_t until, bint is_final) except? -1 nogil:
        """Improves the tour from the queued vertices, and returns the gain.

        Changes that are final are not recorded for `take_back`.
        """
        cdef int64_t most_steps = <int64_t>MOST_STEPS * self.n
        cdef double total = 0
        cdef int32_t t1
        while self.queue_size > 0 and self.work < until:
            t1 = self.dequeue()
            self.steps += 1
            if self.steps > most_steps:
                continue  # The descent is over, and only empties its queue.
            if self.steps % STEPS_PER_POLL == 0 and self.control.over():
                self.steps = most_steps
            total += self.improve_at(t1)
            self.enqueue_chain()
            if is_final:
                self.settle()
        return total

    cdef inline void enqueue_chain(self) noexcept nogil:
        """Queues the ends of all edges that the chain has changed."""
        cdef const Move* move
        cdef int32_t i
        for i in range(self.chain_size):
            move = &self.chain[i]
            self.enqueue(move.t1)
            self.enqueue(move.t2)
            self.enqueue(move.t3)
            self.enqueue(move.t4)
            self.enqueue(move.t5)
            self.enqueue(move.t6)

    # The kicks

    cdef int32_t kick_and_descend(self) except -1 nogil:
        """One iteration, which is undone if it loses more than is accepted."""
        self.kicks_left -= 1
        self.steps = 0
        self.settle()
        cdef double change = self.kick()
        change += self.descend(INT64_MAX, is_final=False)

        cdef double rounding = -self.slack
        if self.found is not None and fabs(change) > rounding:
            self.store_if_wanted()

        cdef double accepted_loss = 0
        if self.annealing:
            accepted_loss = self.cooling * self.kicks_left * random_fraction(self)
        if change < -accepted_loss:
            self.take_back()
        else:
            self.reached += change
        return 0

    cdef double kick(self) except? -1 nogil:
        """Makes a random double bridge, if it finds a place for one, and returns the gain."""
        cdef int32_t[KICK_CUTS] heads
        cdef int32_t[KICK_CUTS] sorted_heads
        cdef double gain = 0
        cdef int32_t i, tail
        if not self.choose_cuts(heads):
            return 0
        for i in range(KICK_CUTS):
            tail = predecessor(self, heads[i])
            gain += cost(self, tail, heads[i])
            self.enqueue(tail)
            self.enqueue(heads[i])
        sorted_heads = heads  # a copy, since `swap_segments` sorts it
        self.swap_segments(sorted_heads, KICK_CUTS)
        for i in range(KICK_CUTS):
            tail = predecessor(self, heads[i])
            gain -= cost(self, tail, heads[i])
            self.relink(tail)
            self.relink(heads[i])
        return gain

    cdef bint choose_cuts(self, int32_t* heads) noexcept nogil:
        """Writes the heads of four tour edges that are near each other and not required.

        Returns whether it found as many.
        """
        cdef int32_t v = random_below(&self.random, self.n)
        cdef int32_t steps = SHORTEST_WALK << random_below(&self.random, WALK_SCALES)
        cdef int32_t count = 0
        # The other kicks change the rest of the tour, which may be what keeps such an edge in it.
        if self.may_have_forbidden and self.kicks_left % 2 == 0:
            v = self.next_forbidden_head(v)
        for _ in range(KICK_TRIES):
            if not (contains(heads, count, v)
                    or joins_required(self.gains, v, predecessor(self, v))):
                heads[count] = v
                count += 1
            if count == KICK_CUTS:
                return True
            v = self.random_vertex_near(v, steps)
        return False

    cdef int32_t next_forbidden_head(self, int32_t v) noexcept nogil:
        """The head of the tour's next forbidden edge after v, or v if the tour has none."""
        cdef int32_t tail = v
        cdef int32_t head
        for _ in range(self.n):
            head = successor(self, tail)
            self.work += WALKING_WORK
            if is_forbidden(self.gains, tail, head):
                return head
            tail = head
        self.may_have_forbidden = False
        return v

    cdef int32_t random_vertex_near(self, int32_t v, int32_t steps) noexcept nogil:
        """The end of a random walk along candidate edges.

        Candidate arcs lead from tails to heads. So a directed walk steps back along the tour
        after each of them but the last, to be at a tail again.
        """
        cdef int32_t step, rank
        self.work += WALKING_WORK * steps
        for step in range(steps):
            if self.gains.directed and step > 0:
                v = predecessor(self, v)
            rank = random_below(&self.random, self.width)
            v = candidates_of(self, v)[rank].vertex
        return v

    cdef int32_t store_if_wanted(self) except -1 nogil:
        self.flatten()
        self.graph.evaluate_tour(self.order, self.value)
        self.work += EVALUATION_WORK * self.n * self.gains.k
        if self.known.wants(self.value):
            self.found.store(self.value, self.order)
        return 0


cdef inline bint contains(const int32_t* vertices, int32_t count, int32_t v) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        if vertices[i] == v:
            return True
    return False
