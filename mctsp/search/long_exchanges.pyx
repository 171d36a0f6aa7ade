"""Pareto local search with long exchanges, for weights that have no geometry.

An exchange is a cycle that alternates between tour edges, which it removes, and candidate edges,
which it adds. They are enumerated depth first. Only if the front would want an exchange's value
does the search ask whether it leaves a tour.

A link is an index into `links`, 2 * tail + side, and stands for a tour edge seen from one end.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_bits, scramble
from mctsp.graph.graph cimport joins_required
from mctsp.pareto.archive cimport Archive
from mctsp.search.edge_assembly cimport PREDECESSOR, SUCCESSOR, EdgeAssembly
from mctsp.search.neighbourhood cimport Candidate, candidates_of, cost, same_edge

cdef enum:
    LONGEST = 12        # the most edges that an exchange can remove
    # From one link, the enumeration makes at most this to the power of `longest` removals.
    BRANCHING = 3
    KEPT_CAPACITY = 2048    # exchanges per tour, to be tried in pairs
    SEEN_CAPACITY = 8192    # hashes of exchanges
    LINKS_PER_POLL = 4
    PAIRS_PER_POLL = 128
    REMOVAL_WORK = 14

ctypedef struct Exchange:
    double gain             # in the weighted sum
    int32_t length          # how many edges it removes
    int32_t number          # in the order of finding, which breaks ties in sorting
    uint64_t vertex_bits    # a bit for each of its vertices, modulo 64
    int32_t vertices[2 * LONGEST]   # as an AB-cycle
    double change[MAX_OBJECTIVES]


@cython.final
cdef class LongExchanges(EdgeAssembly):

    cdef const int32_t[::1] slots   # of the tours in `known` to search from
    cdef int32_t longest
    cdef int32_t removals_per_link
    cdef int64_t pairs_per_tour
    cdef int32_t tours_begun

    # The enumeration on the present tour. At depth j, the exchange under way removes the edge from
    # `tails[j]` to `heads[j]`, and then adds one from `tails[j]` to `heads[j + 1]`.
    cdef int32_t[LONGEST] tails
    cdef int32_t[LONGEST] heads
    cdef double* link_costs
    cdef int32_t* is_removed    # per link
    cdef int32_t links_tried
    cdef int32_t removals_left  # for the present link
    cdef uint64_t* seen         # a hash table of exchanges, which forgets on a collision
    cdef uint64_t salt          # makes the hashes of one tour differ from those of the others

    # The exchanges of the present tour, and their pairs.
    cdef Exchange* kept
    cdef int32_t kept_count
    cdef int32_t exchanges_paired
    cdef int64_t pairs_left

    def deepen(self, guide, const int32_t[::1] slots, int32_t longest, int32_t pairs,
               Archive known, Archive found):
        """Lets `advance` try exchanges of up to `longest` edges on some tours of `known`.

        It also tries up to `pairs` pairs of them per vertex. What `known` wants goes to `found`.
        """
        if self.is_removed == NULL:
            self.allocate()
            self.link_costs = self.doubles(2 * self.n, 0)
            self.is_removed = self.ints(2 * self.n, 0)
            self.kept = <Exchange*>self.take(KEPT_CAPACITY, sizeof(Exchange))
            self.seen = <uint64_t*>self.take(SEEN_CAPACITY, sizeof(uint64_t))
        self.set_guide(guide.direction, guide.potentials, guide.neighbours)
        self.known = known
        self.found = found
        self.slots = slots
        longest = min(longest, LONGEST)
        self.longest = min(longest, self.n - 1)
        self.removals_per_link = int(BRANCHING) ** int(longest)
        self.pairs_per_tour = <int64_t>pairs * self.n
        self.tours_begun = 0
        self.links_tried = 2 * self.n
        self.pairs_left = 0

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.links_tried % LINKS_PER_POLL == 0 and self.control.over():
                    is_done = True
                elif self.links_tried < 2 * self.n:
                    self.try_exchanges_from(self.links_tried)
                    self.links_tried += 1
                elif self.pairs_left > 0 and self.exchanges_paired < self.kept_count:
                    self.pair_next_exchange()
                elif self.tours_begun < self.slots.shape[0]:
                    self.begin_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void begin_next_tour(self) noexcept nogil:
        cdef int32_t link
        self.known.load(self.slots[self.tours_begun], self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.slack = self.gap_depth()
        self.salt = random_bits(&self.random)
        for link in range(2 * self.n):
            self.link_costs[link] = cost(self, link // 2, self.links[link])
        self.tours_begun += 1
        self.links_tried = 0
        self.kept_count = 0
        self.exchanges_paired = 0
        self.pairs_left = self.pairs_per_tour

    # Single exchanges

    cdef int32_t try_exchanges_from(self, int32_t link) except -1 nogil:
        if self.gains.directed and link % 2 == PREDECESSOR:
            return 0
        self.removals_left = self.removals_per_link
        self.remove_and_extend(0, link, 0)
        self.work += REMOVAL_WORK * (self.removals_per_link - self.removals_left)
        return 0

    cdef int32_t remove_and_extend(self, int32_t depth, int32_t link, double gain) except -1 nogil:
        """Removes a link, tries to close the exchange, and goes on along the tail's candidates.

        `depth` edges have been removed and as many added so far, which has gained `gain`.
        """
        cdef int32_t tail = link // 2
        cdef int32_t head = self.links[link]
        if self.is_removed[link] or joins_required(self.gains, tail, head):
            return 0
        cdef int32_t length = depth + 1
        self.removals_left -= 1
        self.tails[depth] = tail
        self.heads[depth] = head
        gain += self.link_costs[link]

        cdef double closed_gain = gain - cost(self, tail, self.heads[0])
        if depth > 0 and closed_gain > -self.slack and self.may_add(tail, self.heads[0], depth):
            self.try_exchange(length, closed_gain)
        if length == self.longest:
            return 0

        cdef const Candidate* row = candidates_of(self, tail)
        cdef int32_t link_from_head = self.link_back(tail, link & 1)
        # In a directed tour, a new arc into a vertex can only replace the one from its predecessor.
        cdef int32_t first_side = PREDECESSOR if self.gains.directed else SUCCESSOR
        cdef int32_t i, side, next_head
        cdef double partial_gain
        self.is_removed[link] = True
        self.is_removed[link_from_head] = True
        for i in range(self.width):
            partial_gain = gain - row[i].cost
            # Begun at the right edge, an exchange uses up the slack no faster than evenly.
            if partial_gain * self.longest <= -self.slack * length or self.removals_left <= 0:
                break
            next_head = row[i].vertex
            if self.may_add(tail, next_head, depth):
                for side in range(first_side, 2):
                    self.remove_and_extend(length, self.link_back(next_head, side), partial_gain)
        self.is_removed[link] = False
        self.is_removed[link_from_head] = False
        return 0

    cdef inline int32_t link_back(self, int32_t v, int32_t side) noexcept nogil:
        """The link that leads to v from its neighbour on one side."""
        cdef int32_t neighbour = self.links[2 * v + side]
        cdef int32_t other_side = 1 - side
        return 2 * neighbour + other_side

    cdef inline bint may_add(self, int32_t tail, int32_t head, int32_t depth) noexcept nogil:
        """Whether an edge is neither a loop, nor in the tour, nor added already."""
        cdef int32_t j
        if head == tail or head == self.links[2 * tail + SUCCESSOR]:
            return False
        if self.gains.directed:
            return True
        for j in range(depth):
            if same_edge(self.tails[j], self.heads[j + 1], tail, head):
                return False
        return head != self.links[2 * tail + PREDECESSOR]

    cdef int32_t try_exchange(self, int32_t length, double gain) except -1 nogil:
        """Keeps the exchange under way and tries its child, unless it has been seen before."""
        cdef uint64_t key = self.exchange_hash(length)
        if self.seen[key % SEEN_CAPACITY] == key:
            return 0
        self.seen[key % SEEN_CAPACITY] = key

        # An AB-cycle adds the edge into a head from the next tail, so it runs the other way.
        cdef int32_t cycle = 0
        cdef int32_t j
        for j in range(length):
            self.cycles[2 * j] = self.tails[length - 1 - j]
            self.cycles[2 * j + 1] = self.heads[length - 1 - j]
        self.cycle_start[1] = 2 * length
        cdef const Exchange* exchange = self.keep_first_cycle(length, gain)
        return self.try_child(&cycle, 1, exchange.change, most_subtours=1)

    cdef inline uint64_t exchange_hash(self, int32_t length) noexcept nogil:
        """A hash of the exchange under way that is the same from whichever edge it was begun."""
        cdef uint64_t key = self.salt
        cdef int32_t j
        for j in range(length):
            key += edge_hash(self.tails[j], self.heads[j])
            key -= edge_hash(self.tails[j], self.heads[(j + 1) % length])
        return key

    cdef inline const Exchange* keep_first_cycle(self, int32_t length, double gain) noexcept nogil:
        """Records cycle 0 as an exchange. The last entry of `kept` is only ever a scratch entry."""
        cdef Exchange* exchange = self.kept + self.kept_count
        cdef int32_t i
        exchange.gain = gain
        exchange.length = length
        exchange.number = self.kept_count
        exchange.vertex_bits = 0
        for i in range(2 * length):
            exchange.vertex_bits |= <uint64_t>1 << (self.cycles[i] & 63)
        memcpy(exchange.vertices, self.cycles, 2 * length * sizeof(int32_t))
        self.cycle_change(0, exchange.change)
        if self.kept_count < KEPT_CAPACITY - 1:
            self.kept_count += 1
        return exchange

    # Pairs of exchanges

    cdef int32_t pair_next_exchange(self) except -1 nogil:
        """Tries the next best exchange together with each better one.

        Two exchanges may give a tour that is wanted, or a tour at all, where neither does alone.
        """
        if self.exchanges_paired == 0:
            qsort(self.kept, self.kept_count, sizeof(Exchange), by_falling_gain)
        cdef const Exchange* one = self.kept + self.exchanges_paired
        cdef const Exchange* other
        cdef double gain
        cdef int32_t i
        for i in range(self.exchanges_paired):
            self.pairs_left -= 1
            if self.pairs_left % PAIRS_PER_POLL == 0 and self.control.over():
                self.pairs_left = -1
            other = self.kept + i
            gain = one.gain + other.gain
            if self.pairs_left < 0 or gain <= -self.slack:
                break
            # A pair that gains so much is unlikely to be a tour, since the front is nearly optimal.
            if gain > self.slack:
                continue
            if not share_a_vertex(one, other):
                self.try_pair(one, other)
        self.exchanges_paired += 1
        return 0

    cdef inline int32_t try_pair(self, const Exchange* one, const Exchange* other) except -1 nogil:
        cdef int32_t[2] e_set = [0, 1]
        cdef int32_t one_size = 2 * one.length
        cdef int32_t other_size = 2 * other.length
        cdef double[MAX_OBJECTIVES] change
        cdef int32_t i
        for i in range(self.gains.k):
            change[i] = one.change[i] + other.change[i]
        memcpy(self.cycles, one.vertices, one_size * sizeof(int32_t))
        memcpy(self.cycles + one_size, other.vertices, other_size * sizeof(int32_t))
        self.cycle_start[1] = one_size
        self.cycle_start[2] = one_size + other_size
        return self.try_child(e_set, 2, change, most_subtours=1)


cdef inline uint64_t edge_hash(int32_t u, int32_t v) noexcept nogil:
    """A hash that is the same from either end of an edge."""
    return scramble((u + <uint64_t>1) * (v + 1))


cdef inline bint share_a_vertex(const Exchange* one, const Exchange* other) noexcept nogil:
    cdef int32_t i, j
    if (one.vertex_bits & other.vertex_bits) == 0:
        return False
    for i in range(2 * one.length):
        for j in range(2 * other.length):
            if one.vertices[i] == other.vertices[j]:
                return True
    return False


cdef int by_falling_gain(const void* first, const void* second) noexcept nogil:
    """The comparison for `qsort`. It leaves no ties, so every platform sorts alike."""
    cdef const Exchange* one = <const Exchange*>first
    cdef const Exchange* other = <const Exchange*>second
    if one.gain > other.gain:
        return -1
    if one.gain < other.gain:
        return 1
    return one.number - other.number
