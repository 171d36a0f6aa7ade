"""Finds the passages that rules of order ask for, and that a fractional solution does not take.

From a vertex, a tour reaches the origin without meeting one that comes earlier. It got there
without meeting one that comes later. Between two vertices in order, it meets none that comes
before both or after both. A least cut on each such way gives the inequalities of Balas, Fischetti
and Pulleyblank (1995).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from mctsp.core.structures.rng cimport random_below
from mctsp.exact.relaxation.inequalities cimport enrol, member
from mctsp.graph.graph cimport Graph

cdef extern from *:
    const double ENOUGH_FLOW "0.98"     # a narrower miss is not worth a row


@cython.final
cdef class Passages(Arena):
    """Reads the separator's support, and adds to what it has found."""

    def __init__(self, Graph graph, Separator separator):
        self.order, self.separator, self.support = graph.order, separator, separator.support
        self.n, self.words = graph.order.n, graph.order.words
        self.first_link, self.queue = self.ints(self.n, 0), self.ints(self.n, 0)
        self.via, self.visited = self.ints(self.n, 0), self.ints(self.n, 0)

    cdef int32_t separate(self) except -1 nogil:
        """Begins anywhere, so that no part of the tour is always left out for lack of room."""
        cdef int32_t at, v = random_below(&self.separator.random, self.n)
        self.link_up()
        for _ in range(self.n):
            v = (v + 1) % self.n
            if self.separator.found.count >= self.separator.most or self.separator.control.over():
                break
            if self.order.beside != NULL:
                for at in range(2 * v, 2 * v + 2):
                    if self.order.beside[at] > v:
                        self.try_edge(v, self.order.beside[at])
            self.try_end(v, False)
            self.try_end(v, True)
            for at in range(self.order.first_later[v], self.order.first_later[v + 1]):
                if self.try_pair(v, self.order.next_later[at]):
                    break
        return 0

    cdef int32_t link_up(self) except -1 nogil:
        cdef int32_t link, tail, count = 2 * self.support.edge_count
        if self.room < count:
            self.room = 2 * count
            self.next_link = <int32_t*>self.resize(self.next_link, self.room, 4)
            self.heads = <int32_t*>self.resize(self.heads, self.room, 4)
            self.spare = <double*>self.resize(self.spare, self.room, 8)
        self.stamp = 0
        for tail in range(self.n):
            self.first_link[tail], self.visited[tail] = -1, 0
        for link in range(0, count, 2):
            self.heads[link] = self.support.edges[link // 2].v
            self.heads[link + 1] = self.support.edges[link // 2].u
        for link in range(count):
            tail = self.heads[link ^ 1]
            self.next_link[link], self.first_link[tail] = self.first_link[tail], link
        return 0

    cdef int32_t try_end(self, int32_t v, bint backward) except -1 nogil:
        """The way from v to the origin, or backward from v to it."""
        cdef const uint64_t* passed = self.order.later if backward else self.order.earlier
        cdef int32_t at, word
        cdef uint64_t any_blocked = 0
        for word in range(self.words):
            self.blocked[word] = passed[<int64_t>v * self.words + word]
            any_blocked |= self.blocked[word]
        if not any_blocked or not self.is_narrow(v, self.order.origin, backward):
            return False
        # The argument holds for whichever vertex of the cut's side comes last.
        for at in range(self.reached):
            for word in range(self.words):
                self.blocked[word] |= passed[<int64_t>self.queue[at] * self.words + word]
        return self.keep(backward)

    cdef int32_t try_pair(self, int32_t u, int32_t v) except -1 nogil:
        cdef int32_t word
        for word in range(self.words):
            self.blocked[word] = (self.order.earlier[<int64_t>u * self.words + word]
                                  | self.order.later[<int64_t>v * self.words + word])
        enrol(self.blocked, self.order.origin)
        return self.is_narrow(u, v, False) and self.keep(False)

    cdef int32_t try_edge(self, int32_t u, int32_t v) except -1 nogil:
        """An edge that is required either way is a passage from its ends to its ends."""
        cdef uint64_t[MOST_WORDS] ends
        cdef double taken = 0
        cdef int32_t link = self.first_link[u]
        while link >= 0:
            if self.heads[link] == v:
                taken += self.support.edges[link // 2].value
            link = self.next_link[link]
        if taken > 1 - 1e-4:
            return False
        memset(ends, 0, 8 * self.words)
        enrol(ends, u)
        enrol(ends, v)
        self.separator.found.begin()
        self.separator.found.add_as_given(ends)
        self.separator.found.add_as_given(ends)
        return self.separator.keep_if_new()

    cdef bint is_narrow(self, int32_t source, int32_t sink, bint backward) noexcept nogil:
        """Whether too little flows around `blocked`. Then `queue` holds the source's side."""
        cdef int32_t link, head, v
        cdef double amount, total = 0
        for link in range(0, 2 * self.support.edge_count, 2):
            self.spare[link + backward] = self.support.edges[link // 2].value
            self.spare[link + 1 - backward] = 0
        self.support.work += self.support.edge_count
        while total < ENOUGH_FLOW:
            self.stamp += 1
            self.queue[0], self.visited[source], self.reached, head = source, self.stamp, 1, 0
            while head < self.reached and self.visited[sink] != self.stamp:
                link = self.first_link[self.queue[head]]
                head += 1
                while link >= 0:
                    v = self.heads[link]
                    if self.spare[link] > 1e-7 and self.visited[v] != self.stamp and (
                            not member(self.blocked, v)):
                        self.visited[v], self.via[v], self.queue[self.reached] = self.stamp, link, v
                        self.reached += 1
                    link = self.next_link[link]
            self.support.work += 10 * head
            if self.visited[sink] != self.stamp:
                return True
            amount, v = INFINITY, sink
            while v != source:
                amount, v = min(amount, self.spare[self.via[v]]), self.heads[self.via[v] ^ 1]
            v = sink
            while v != source:
                self.spare[self.via[v]] -= amount
                self.spare[self.via[v] ^ 1] += amount
                v = self.heads[self.via[v] ^ 1]
            total += amount
        return False

    cdef int32_t keep(self, bint backward) except -1 nogil:
        """Adds the passage between the two sides of the last cut, less what is blocked."""
        cdef uint64_t[MOST_WORDS] inside
        cdef uint64_t[MOST_WORDS] outside
        cdef int32_t v
        memset(inside, 0, 8 * self.words)
        memset(outside, 0, 8 * self.words)
        for v in range(self.n):
            if member(self.blocked, v):
                continue
            if self.visited[v] == self.stamp:
                enrol(inside, v)
            else:
                enrol(outside, v)
        self.separator.found.begin()
        self.separator.found.add_as_given(&outside[0] if backward else &inside[0])
        self.separator.found.add_as_given(&inside[0] if backward else &outside[0])
        self.support.work += 2 * self.n
        return self.separator.keep_if_new()
