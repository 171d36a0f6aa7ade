"""Finds subtour and comb inequalities that a fractional solution violates.

Subtours are found exactly. Combs are blossoms of graphs in which some sets that the solution
crosses just twice are shrunk. Whatever the values are, every inequality found is valid.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from mctsp.core.structures.partition cimport unite
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.exact.relaxation.inequalities cimport enrol, is_passage
from mctsp.exact.relaxation.support cimport Link

cdef extern from *:
    const double WHOLE "1e-6"
    const double SUBTOUR_VIOLATION "1e-4"
    const double COMB_VIOLATION "0.02"


@cython.final
cdef class Separator(Arena):

    def __init__(self, int32_t n, Control control):
        self.n, self.control, self.most = n, control, n // 2 + 16
        self.support, self.found = Support(n), Inequalities(n)
        self.bits = <uint64_t*>self.take(self.found.words, 8)
        self.fingerprints = <uint64_t*>self.take(self.most, 8)
        self.inside, self.is_sink, self.parent = self.ints(n, 0), self.ints(n, 0), self.ints(n, 0)
        self.order, self.placed, self.handle = self.ints(n, 0), self.ints(n, 0), self.ints(n + 4, 0)
        self.teeth, self.bitten = self.ints(2 * n + 2, 0), self.ints(n, 0)

    def separate(self, edges, values):
        """Fills `found` for a solution that is given as a list."""
        self.clear()
        for (u, v), value in zip(edges, values):
            self.support.add(u, v, value)
        return self.subtours() or self.combs(8, True)

    cdef void clear(self) noexcept nogil:
        self.support.edge_count = self.found.count = self.found.set_count = 0

    cdef int32_t subtours(self) except -1 nogil:
        """Shrinks what is safe to, then sends a flow from each node to all earlier ones."""
        cdef int32_t node, at, count = 0
        self.support.unshrink()
        while self.shrink(1) and self.support.nodes > 1:
            for node in range(self.support.nodes):
                if self.support.degree[node] < 2 - SUBTOUR_VIOLATION:
                    self.found.begin()
                    self.add_nodes(&node, 1)
                    self.keep_if_new()
        for node in range(self.support.nodes):
            self.placed[node] = self.is_sink[node] = False
        for node in range(self.support.nodes):
            count = self.gather(node, count, -1)
        for at in range(1, count):
            self.is_sink[self.order[at - 1]] = True
            if self.support.flow(self.order[at], self.is_sink, 2 - SUBTOUR_VIOLATION) < (
                    2 - SUBTOUR_VIOLATION):
                self.found.begin()
                self.add_nodes(self.support.queue, self.support.reached)
                self.keep_if_new()
        return self.found.count

    cdef int32_t combs(self, int32_t shrinkings, bint thorough) except -1 nogil:
        self.support.unshrink()
        self.blossoms(thorough)
        for _ in range(shrinkings):
            if self.found.count >= self.most // 2 or self.control.over():
                break
            if not self.shrink(0.5) or self.support.nodes < 6:
                self.support.unshrink()
                self.shrink(0.75)
            self.blossoms(thorough)
        return self.found.count

    cdef bint shrink(self, double chance) noexcept nogil:
        """Merges the ends of whole edges, each by some chance. False if there are none."""
        cdef int32_t u, at
        cdef bint any_whole = False
        cdef const Link* link
        for u in range(self.support.nodes):
            for at in range(self.support.start[u], self.support.start[u + 1]):
                link = self.support.links + at
                if u < link.head and link.value >= 1 - WHOLE and min(
                        self.support.degree[u], self.support.degree[link.head]
                ) >= 2 - SUBTOUR_VIOLATION:
                    any_whole = True
                    if chance == 1 or unit_interval(random_bits(&self.random)) < chance:
                        unite(self.support.leader, self.support.vertex4node[u],
                              self.support.vertex4node[link.head])
        if any_whole:
            self.support.rebuild()
        return any_whole

    cdef int32_t gather(self, int32_t node, int32_t end, double least) noexcept nogil:
        """Appends to `order` the nodes that links with more than `least` to spare lead to."""
        cdef int32_t at, head = end
        cdef const Link* links = self.support.links
        if self.placed[node]:
            return end
        self.order[end], self.placed[node] = node, True
        end += 1
        while head < end:
            node = self.order[head]
            head += 1
            for at in range(self.support.start[node], self.support.start[node + 1]):
                if links[at].spare > least and not self.placed[links[at].head]:
                    self.order[end], self.placed[links[at].head] = links[at].head, True
                    end += 1
        return end

    cdef int32_t blossoms(self, bint thorough) except -1 nogil:
        """Handles are the components of the fractional edges, and least borders inside them."""
        cdef int32_t node, at, count
        cdef Link* links = self.support.links
        for at in range(self.support.start[self.support.nodes]):
            links[at].spare = min(links[at].value, 1 - links[at].value)
        for node in range(self.support.nodes):
            self.placed[node] = self.is_sink[node] = False
        for node in range(self.support.nodes):
            count = self.gather(node, 0, WHOLE)
            if count >= 3:
                self.try_handle(self.order, count)
            if count >= 5 and thorough:
                self.split_handle(self.order, count)
        return 0

    cdef int32_t split_handle(self, const int32_t* nodes, int32_t count) except -1 nogil:
        """Gusfield's method for the borders of a Gomory-Hu tree."""
        cdef int32_t i, j, at, sink
        cdef double border
        cdef Link* links = self.support.links
        for i in range(count):
            self.parent[nodes[i]] = nodes[0]
        for i in range(1, count):
            if i % 64 == 0 and self.control.over():
                break
            sink = self.parent[nodes[i]]
            self.is_sink[sink] = True
            border = self.support.flow(nodes[i], self.is_sink, 1 - COMB_VIOLATION)
            self.is_sink[sink] = False
            if border < 1 - COMB_VIOLATION:
                for j in range(self.support.reached):
                    if self.parent[self.support.queue[j]] == sink:
                        self.parent[self.support.queue[j]] = nodes[i]
                if self.support.reached >= 3:
                    self.try_handle(self.support.queue, self.support.reached)
            for j in range(count):
                for at in range(self.support.start[nodes[j]], self.support.start[nodes[j] + 1]):
                    links[at].spare = min(links[at].value, 1 - links[at].value)
            self.support.work += 6 * count
        return 0

    cdef int32_t try_handle(self, const int32_t* nodes, int32_t count) except -1 nogil:
        """Takes the heavy edges that leave the nodes as teeth, made odd in number and disjoint."""
        cdef int32_t i, at, u, teeth = 0, odd_tail = -1, odd_head = -1, shared = 0
        cdef double border = 0, change = 1
        cdef const Link* link
        for i in range(count):
            self.handle[i], self.inside[nodes[i]] = nodes[i], True
        for _ in range(4):
            teeth, border, change, shared, odd_tail = 0, 0, 1, -1, -1
            for i in range(count):
                u = self.handle[i]
                for at in range(self.support.start[u], self.support.start[u + 1]):
                    link = self.support.links + at
                    if self.inside[link.head] or not self.inside[u]:
                        continue
                    border += min(link.value, 1 - link.value)
                    if fabs(1 - 2 * link.value) < change:
                        change, odd_tail, odd_head = fabs(1 - 2 * link.value), u, link.head
                    if link.value > 0.5 and teeth < self.n:
                        self.teeth[2 * teeth], self.teeth[2 * teeth + 1] = u, link.head
                        teeth += 1
            if teeth % 2 == 0 and odd_tail >= 0:
                border += change
                for i in range(teeth):
                    if self.teeth[2 * i] == odd_tail and self.teeth[2 * i + 1] == odd_head:
                        teeth -= 1
                        self.teeth[2 * i] = self.teeth[2 * teeth]
                        self.teeth[2 * i + 1] = self.teeth[2 * teeth + 1]
                        break
                else:
                    self.teeth[2 * teeth], self.teeth[2 * teeth + 1] = odd_tail, odd_head
                    teeth += 1
            self.support.work += 12 * count
            if border > 1 - COMB_VIOLATION or teeth < 3 or teeth % 2 == 0:
                shared = 0
                break
            for i in range(2 * teeth):
                shared = self.teeth[i] if self.bitten[self.teeth[i]] else shared
                self.bitten[self.teeth[i]] = True
            for i in range(2 * teeth):
                self.bitten[self.teeth[i]] = False
            if shared < 0:
                break
            for i in range(count):
                if self.handle[i] == shared:
                    break
            else:
                self.handle[count] = shared
                count += 1
            self.inside[shared] = not self.inside[shared]
        at = 0
        for i in range(count):
            u = self.handle[at] = self.handle[i]
            at += self.inside[u]
            self.inside[u] = False
        if shared >= 0:
            return 0
        self.found.begin()
        self.add_nodes(self.handle, at)
        for i in range(teeth):
            self.add_nodes(self.teeth + 2 * i, 2)
        return self.keep_if_new()

    cdef int32_t add_nodes(self, const int32_t* nodes, int32_t count) except -1 nogil:
        cdef int32_t i
        memset(self.bits, 0, self.found.words * 8)
        for i in range(count):
            self.inside[nodes[i]] = True
        for i in range(self.n):
            if self.inside[self.support.node4vertex[i]]:
                enrol(self.bits, i)
        for i in range(count):
            self.inside[nodes[i]] = False
        self.support.work += self.n
        return self.found.add_set(self.bits)

    cdef int32_t keep_if_new(self) noexcept nogil:
        cdef int32_t item, last = self.found.count - 1
        cdef uint64_t fingerprint = self.found.fingerprint(last)
        cdef bint new = last < self.most and (
            is_passage(self.found.items + last)
            or self.found.sizes[self.found.items[last].first] > 1)
        for item in range(last):
            new &= self.fingerprints[item] != fingerprint
        if new:
            self.fingerprints[last] = fingerprint
        else:
            self.found.drop_last()
        return new
