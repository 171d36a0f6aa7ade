"""Pareto local search with long exchanges, for weights that have no geometry.

It walks alternately along tour edges and candidate edges, and asks whether the result is a tour
only if the front would want its value.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_bits, scramble
from mctsp.graph.graph cimport joins_required
from mctsp.pareto.archive cimport Archive
from mctsp.search.edge_assembly cimport EdgeAssembly
from mctsp.search.neighbourhood cimport Candidate, cost

cdef enum:
    LONGEST = 12
    KEPT = 2048
    SEEN = 8192

ctypedef struct Exchange:
    double gain
    int32_t length, number
    uint64_t signature      # a bit for each vertex, modulo 64
    int32_t vertices[2 * LONGEST]
    double change[MAX_OBJECTIVES]


@cython.final
cdef class LongExchanges(EdgeAssembly):
    """Edge j that it removes leads from `tails[j]` to `heads[j]`, and it adds one to the next."""

    cdef int32_t[LONGEST] tails
    cdef int32_t[LONGEST] heads
    cdef int32_t longest
    cdef double* link_costs
    cdef int32_t* taken     # per link
    cdef int32_t removals_left, kept_count
    cdef Exchange* kept
    cdef uint64_t* seen
    cdef uint64_t salt
    cdef const int32_t[::1] slots
    cdef int32_t removals   # at most, in the exchanges that begin at one link
    cdef int64_t pairs      # per tour
    # How far it has got: the slots that it has begun, the links of the last, and its exchanges.
    cdef int32_t visited, links_tried, paired
    cdef int64_t pairs_left

    def deepen(self, guide, const int32_t[::1] slots, int32_t longest, int32_t pairs,
               Archive known, Archive found):
        """Lets `advance` try exchanges of up to `longest` edges, and some `pairs` per vertex."""
        if self.taken == NULL:
            self.prepare()
            self.link_costs, self.taken = self.doubles(2 * self.n, 0), self.ints(2 * self.n, 0)
            self.kept = <Exchange*>self.take(KEPT, sizeof(Exchange))
            self.seen = <uint64_t*>self.take(SEEN, sizeof(uint64_t))
        self.guide(guide.direction, guide.potentials, guide.neighbours)
        self.known = known
        self.found = found
        self.slots = slots
        self.longest = min(longest, LONGEST, self.n - 1)
        self.removals = 3 ** int(min(longest, LONGEST))
        self.pairs = <int64_t>pairs * self.n
        self.visited = self.pairs_left = 0
        self.links_tried = 2 * self.n

    def advance(self, int64_t until):
        cdef bint is_done = False
        with nogil:
            while self.work < until and not is_done:
                if self.links_tried % 4 == 0 and self.control.over():
                    is_done = True
                elif self.links_tried < 2 * self.n:
                    self.try_next_link()
                elif self.pairs_left > 0 and self.paired < self.kept_count:
                    self.pair_next_exchange()
                elif self.visited < self.slots.shape[0]:
                    self.visit_next_tour()
                else:
                    is_done = True
        return is_done

    cdef void visit_next_tour(self) noexcept nogil:
        cdef int32_t link
        self.known.load(self.slots[self.visited], self.order)
        self.adopt_order()
        self.graph.evaluate_tour(self.order, self.value)
        self.slack = self.gap_depth(self.known)
        self.salt = random_bits(&self.random)
        for link in range(2 * self.n):
            self.link_costs[link] = cost(self, link // 2, self.links[link])
        self.visited += 1
        self.kept_count = self.links_tried = self.paired = 0
        self.pairs_left = self.pairs

    cdef int32_t try_next_link(self) except -1 nogil:
        self.removals_left = self.removals
        if not (self.g.directed and self.links_tried & 1):
            self.remove(0, self.links_tried, 0)
        self.work += 14 * (self.removals - self.removals_left)
        self.links_tried += 1
        return 0

    cdef int32_t remove(self, int32_t depth, int32_t link, double gain) except -1 nogil:
        """Takes out a link of its tail, tries to close, and goes on from that tail."""
        cdef int32_t i, side, ahead, back, tail = link // 2, head = self.links[link]
        cdef int32_t twin = 2 * head + 1 - (link & 1)
        cdef const Candidate* row = self.candidates + tail * self.width
        if self.taken[link] or joins_required(self.g, tail, head):
            return 0
        self.removals_left -= 1
        self.tails[depth], self.heads[depth] = tail, head
        gain += self.link_costs[link]
        cdef double closed = gain - cost(self, tail, self.heads[0])
        if depth and closed > -self.slack and self.may_add(tail, self.heads[0], depth):
            self.close(depth + 1, closed)
        if depth + 1 == self.longest:
            return 0
        self.taken[link] = self.taken[twin] = True
        for i in range(self.width):
            # Some rotation of an exchange loses no faster than its average.
            if (gain - row[i].cost) * self.longest <= -self.slack * (depth + 1) or (
                    self.removals_left <= 0):
                break
            ahead = row[i].vertex
            if self.may_add(tail, ahead, depth):
                for side in range(self.g.directed, 2):
                    back = self.links[2 * ahead + side]
                    self.remove(depth + 1, 2 * back + 1 - side, gain - row[i].cost)
        self.taken[link] = self.taken[twin] = False
        return 0

    cdef inline bint may_add(self, int32_t tail, int32_t head, int32_t depth) noexcept nogil:
        cdef int32_t at
        if head == tail or head == self.links[2 * tail]:
            return False
        if self.g.directed:
            return True
        for at in range(depth):
            if self.tails[at] + self.heads[at + 1] == tail + head and (
                    self.tails[at] in (tail, head)):
                return False
        return head != self.links[2 * tail + 1]

    cdef int32_t close(self, int32_t length, double gain) except -1 nogil:
        cdef Exchange* exchange = self.kept + min(self.kept_count, KEPT - 1)
        cdef uint64_t key = self.salt
        cdef int32_t at, only = 0
        for at in range(length):
            self.cycles[2 * at] = self.tails[length - 1 - at]
            self.cycles[2 * at + 1] = self.heads[length - 1 - at]
            key += scramble((self.tails[at] + <uint64_t>1) * (self.heads[at] + 1))
            key -= scramble((self.tails[at] + <uint64_t>1) * (self.heads[(at + 1) % length] + 1))
        # Each exchange is met in several rotations.
        if self.seen[key % SEEN] == key:
            return 0
        self.seen[key % SEEN] = key
        self.cycle_start[1] = 2 * length
        self.cycle_change(0, exchange.change)
        exchange.gain, exchange.length, exchange.number = gain, length, self.kept_count
        exchange.signature = 0
        for at in range(2 * length):
            exchange.signature |= <uint64_t>1 << (self.cycles[at] & 63)
        memcpy(exchange.vertices, self.cycles, 2 * length * sizeof(int32_t))
        self.kept_count += self.kept_count < KEPT - 1
        return self.try_child(&only, 1, exchange.change, 1)

    cdef int32_t pair_next_exchange(self) except -1 nogil:
        """Two exchanges may make a tour that is wanted, or a tour at all, where neither does."""
        cdef double[MAX_OBJECTIVES] change
        cdef int32_t[2] both = [0, 1]
        cdef int32_t i, second
        cdef const Exchange* one = self.kept + self.paired
        cdef const Exchange* other
        if self.paired == 0:
            qsort(self.kept, self.kept_count, sizeof(Exchange), by_falling_gain)
        for second in range(self.paired):
            other = self.kept + second
            self.pairs_left -= 1
            if self.pairs_left % 128 == 0 and self.control.over():
                self.pairs_left = -1
            if self.pairs_left < 0 or one.gain + other.gain <= -self.slack:
                break
            if one.gain + other.gain > self.slack or overlap(one, other):
                continue
            for i in range(self.g.k):
                change[i] = one.change[i] + other.change[i]
            memcpy(self.cycles, one.vertices, 2 * one.length * sizeof(int32_t))
            memcpy(self.cycles + 2 * one.length, other.vertices,
                   2 * other.length * sizeof(int32_t))
            self.cycle_start[1] = 2 * one.length
            self.cycle_start[2] = 2 * (one.length + other.length)
            self.try_child(both, 2, change, 1)
        self.paired += 1
        return 0


cdef inline bint overlap(const Exchange* one, const Exchange* other) noexcept nogil:
    cdef int32_t i, j
    if one.signature & other.signature:
        for i in range(2 * one.length):
            for j in range(2 * other.length):
                if one.vertices[i] == other.vertices[j]:
                    return True
    return False


cdef int by_falling_gain(const void* first, const void* second) noexcept nogil:
    cdef const Exchange* one = <const Exchange*>first
    cdef const Exchange* other = <const Exchange*>second
    return (one.gain < other.gain) - (one.gain > other.gain) or one.number - other.number
