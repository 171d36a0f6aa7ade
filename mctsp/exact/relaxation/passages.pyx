"""Finds the inequalities from rules of order that a fractional solution violates.

A passage says that a tour takes an arc from one set of vertices to another. There are three reasons
for one, which give the inequalities of Balas, Fischetti and Pulleyblank (1995):

- From a vertex, a tour gets back to the origin without meeting one that must come earlier.
- From the origin, it gets to a vertex without meeting one that must come later.
- Between two vertices in order, it meets none that must come before both or after both.

So a unit has to flow along each such way, around the vertices that it avoids. If less does, the two
sides of a minimum cut are a violated passage.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.core.structures.rng cimport random_below
from mctsp.graph.graph cimport Graph
from mctsp.graph.order cimport add_to_set, is_in_set

cdef enum:
    VISIT_WORK = 10     # per vertex of a breadth-first search

cdef extern from *:
    const double ENOUGH_FLOW "0.98"     # a smaller violation is not worth a row
    const double LEAST_RESIDUAL "1e-7"  # less is rounding
    const double EDGE_TOLERANCE "1e-4"  # by which a required edge may fall short of 1


@cython.final
cdef class Passages(Arena):
    """Reads the separator's support graph, and adds to the inequalities that it has found.

    Each `try_` method returns whether it has added one.
    """

    def __init__(self, Graph graph, Separator separator):
        self.order = graph.order
        self.separator = separator
        self.support = separator.support
        self.n = graph.order.n
        self.words = graph.order.words
        self.first_link = self.ints(self.n, 0)
        self.queue = self.ints(self.n, 0)
        self.marks = self.ints(self.n, 0)
        self.via = self.ints(self.n, 0)

    cdef int32_t separate(self) except -1 nogil:
        """Tries the passages at each vertex, until the separator has enough inequalities."""
        cdef int32_t at
        # A random start keeps the same vertices from being left out every time.
        cdef int32_t v = random_below(&self.separator.random, self.n)
        self.build_network()
        for _ in range(self.n):
            v = (v + 1) % self.n
            if (self.separator.found.count >= self.separator.most_found
                    or self.separator.control.over()):
                break
            if self.order.beside != NULL:
                for at in range(2 * v, 2 * v + 2):
                    if self.order.beside[at] > v:
                        self.try_required_edge(v, self.order.beside[at])
            self.try_origin(v, False)
            self.try_origin(v, True)
            for at in range(self.order.first_successor[v], self.order.first_successor[v + 1]):
                if self.try_precedence(v, self.order.successors[at]):
                    break
        return 0

    cdef int32_t build_network(self) except -1 nogil:
        """Lists the links at each vertex, for the current support."""
        cdef int32_t link_count = 2 * self.support.edge_count
        cdef int32_t v, arc, link, tail
        if self.link_capacity < link_count:
            self.link_capacity = 2 * link_count
            self.next_link = <int32_t*>self.resize(
                self.next_link, self.link_capacity, sizeof(int32_t))
            self.heads = <int32_t*>self.resize(self.heads, self.link_capacity, sizeof(int32_t))
            self.residual = <double*>self.resize(self.residual, self.link_capacity, sizeof(double))
        self.stamp = 0
        for v in range(self.n):
            self.first_link[v] = -1
            self.marks[v] = 0
        for arc in range(self.support.edge_count):
            self.heads[2 * arc] = self.support.edges[arc].v
            self.heads[2 * arc + 1] = self.support.edges[arc].u
        for link in range(link_count):
            tail = self.heads[opposite(link)]
            self.next_link[link] = self.first_link[tail]
            self.first_link[tail] = link
        return 0

    cdef int32_t try_origin(self, int32_t v, bint backward) except -1 nogil:
        """Tries the way from v to the origin, or with `backward` that from the origin to v."""
        cdef const uint64_t* avoided = self.order.later if backward else self.order.earlier
        cdef int32_t at, word
        cdef bint avoids_any = False
        for word in range(self.words):
            self.blocked[word] = avoided[<int64_t>v * self.words + word]
            if self.blocked[word]:
                avoids_any = True
        if not avoids_any or not self.has_small_cut(v, self.order.origin, backward):
            return False
        # The way leaves v's side of the cut for good at some vertex, and from there on avoids what
        # any vertex of that side avoids. Blocking all of those makes the inequality stronger.
        for at in range(self.reached_count):
            for word in range(self.words):
                self.blocked[word] |= avoided[<int64_t>self.queue[at] * self.words + word]
        return self.keep_cut(backward)

    cdef int32_t try_precedence(self, int32_t u, int32_t v) except -1 nogil:
        """Tries the way from u to a vertex v that must come later."""
        cdef const uint64_t* before_both = self.order.earlier + <int64_t>u * self.words
        cdef const uint64_t* after_both = self.order.later + <int64_t>v * self.words
        cdef int32_t word
        for word in range(self.words):
            self.blocked[word] = before_both[word] | after_both[word]
        add_to_set(self.blocked, self.order.origin)
        if not self.has_small_cut(u, v, False):
            return False
        return self.keep_cut(False)

    cdef int32_t try_required_edge(self, int32_t u, int32_t v) except -1 nogil:
        """Tries an edge that is required either way, which is a passage from {u, v} to {u, v}."""
        cdef uint64_t[MOST_WORDS] ends
        cdef double taken = 0
        cdef int32_t link = self.first_link[u]
        while link >= 0:
            if self.heads[link] == v:
                taken += self.support.edges[link // 2].value
            link = self.next_link[link]
        if taken > 1 - EDGE_TOLERANCE:
            return False
        memset(ends, 0, self.words * sizeof(uint64_t))
        add_to_set(ends, u)
        add_to_set(ends, v)
        return self.keep_passage(ends, ends)

    cdef bint has_small_cut(self, int32_t source, int32_t sink, bint backward) noexcept nogil:
        """Whether too little can flow around `blocked`. If so, `queue` holds the source's side.

        With `backward`, the flow runs against the arcs.
        """
        cdef int32_t arc, link
        cdef int32_t open_side = 1 if backward else 0
        cdef double flow = 0
        for arc in range(self.support.edge_count):
            link = 2 * arc + open_side
            self.residual[link] = self.support.edges[arc].value
            self.residual[opposite(link)] = 0
        self.support.work += self.support.edge_count
        while flow < ENOUGH_FLOW:
            if not self.find_path(source, sink):
                return True
            flow += self.augment(source, sink)
        return False

    cdef bint find_path(self, int32_t source, int32_t sink) noexcept nogil:
        """Searches breadth first for an augmenting path, which it leaves in `via`."""
        cdef int32_t link, v
        cdef int32_t visited_count = 0
        self.stamp += 1
        self.marks[source] = self.stamp
        self.queue[0] = source
        self.reached_count = 1
        while visited_count < self.reached_count and self.marks[sink] != self.stamp:
            link = self.first_link[self.queue[visited_count]]
            visited_count += 1
            while link >= 0:
                v = self.heads[link]
                if (self.residual[link] > LEAST_RESIDUAL
                        and self.marks[v] != self.stamp
                        and not is_in_set(self.blocked, v)):
                    self.marks[v] = self.stamp
                    self.via[v] = link
                    self.queue[self.reached_count] = v
                    self.reached_count += 1
                link = self.next_link[link]
        self.support.work += VISIT_WORK * visited_count
        return self.marks[sink] == self.stamp

    cdef double augment(self, int32_t source, int32_t sink) noexcept nogil:
        """Sends as much as fits along the path in `via`, and returns that amount."""
        cdef double amount = INFINITY
        cdef int32_t link
        cdef int32_t v = sink
        while v != source:
            link = self.via[v]
            amount = min(amount, self.residual[link])
            v = self.heads[opposite(link)]
        v = sink
        while v != source:
            link = self.via[v]
            self.residual[link] -= amount
            self.residual[opposite(link)] += amount
            v = self.heads[opposite(link)]
        return amount

    cdef int32_t keep_cut(self, bint backward) except -1 nogil:
        """Adds the passage between the two sides of the last cut, without the blocked vertices."""
        cdef uint64_t[MOST_WORDS] source_side
        cdef uint64_t[MOST_WORDS] sink_side
        cdef int32_t v
        memset(source_side, 0, self.words * sizeof(uint64_t))
        memset(sink_side, 0, self.words * sizeof(uint64_t))
        for v in range(self.n):
            if is_in_set(self.blocked, v):
                continue
            if self.marks[v] == self.stamp:
                add_to_set(source_side, v)
            else:
                add_to_set(sink_side, v)
        self.support.work += 2 * self.n
        if backward:
            return self.keep_passage(sink_side, source_side)
        return self.keep_passage(source_side, sink_side)

    cdef int32_t keep_passage(self, const uint64_t* tails, const uint64_t* heads) except -1 nogil:
        """Adds the passage from one set to another, and returns whether it was new."""
        self.separator.found.begin()
        self.separator.found.add_as_given(tails)
        self.separator.found.add_as_given(heads)
        return self.separator.keep_if_new()


cdef inline int32_t opposite(int32_t link) noexcept nogil:
    return link ^ 1
