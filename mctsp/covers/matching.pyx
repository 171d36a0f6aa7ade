"""Edmonds's minimum-cost perfect matching, one alternating tree at a time.

Duals change lazily: a labelled node's dual moves at unit speed with the clock `now`, and a heap
holds the times at which an edge gets tight or an odd blossom's dual reaches 0. Costs are even
integers, which keeps those times whole.
"""

from libc.stdint cimport int32_t, int64_t

from mctsp.core.structures.heap cimport Entry
from mctsp.covers.blossoms cimport potential, top


cdef class Matching(Blossoms):
    """The caller adds edges, sets feasible potentials and may match tight edges."""

    cdef int32_t prepare(self, int32_t count, int32_t edges, Control control) except -1:
        self.allocate(count, edges)
        self.control, self.events = control, Heap()
        self.cost = <int64_t*>self.take(edges, sizeof(int64_t))
        self.first_arc = self.ints(count, -1)
        self.next_arc = self.ints(2 * edges, -1)
        self.labels = <Label*>self.take(2 * count, sizeof(Label))
        self.tree = self.ints(2 * count, 0)
        return 0

    cdef int32_t add_edge(self, int32_t u, int32_t v, int64_t cost) noexcept nogil:
        """Returns the arc from u to v."""
        cdef int32_t arc = 2 * self.edge_count
        self.cost[self.edge_count] = cost
        self.edge_count += 1
        self.end[arc], self.end[arc + 1] = u, v
        self.next_arc[arc], self.next_arc[arc + 1] = self.first_arc[u], self.first_arc[v]
        self.first_arc[u], self.first_arc[v] = arc, arc + 1
        return arc

    cdef void match(self, int32_t arc) noexcept nogil:
        self.nodes[self.across(arc ^ 1)].match = arc
        self.nodes[self.across(arc)].match = arc ^ 1

    cdef int32_t complete(self) except -1 nogil:
        """Matches every vertex. 0 if the run ended first."""
        cdef int32_t v, i
        for v in range(self.count):
            if self.nodes[top(self, v)].match < 0:
                if self.control.over():
                    return 0
                self.search(top(self, v))
                for i in range(self.tree_size):
                    self.label(self.tree[i], 0)
                    self.labels[self.tree[i]].listed = False
        return 1

    cdef int32_t across(self, int32_t arc) noexcept nogil:
        return top(self, self.end[arc ^ 1])

    cdef int32_t parent_arc(self, int32_t node) noexcept nogil:
        return self.nodes[node].match if self.labels[node].side > 0 else self.labels[node].arc

    cdef int64_t slack(self, int32_t arc) noexcept nogil:
        cdef Label* near = self.labels + self.across(arc ^ 1)
        cdef Label* far = self.labels + self.across(arc)
        return (self.cost[arc // 2]
                - potential(self, self.end[arc]) - near.side * (self.now - near.since)
                - potential(self, self.end[arc ^ 1]) - far.side * (self.now - far.since))

    cdef void label(self, int32_t node, int32_t side) noexcept nogil:
        """Writes down the dual change under the old label, and sets the new one."""
        cdef Label* label = self.labels + node
        cdef int64_t change = label.side * (self.now - label.since)
        self.nodes[node].dual += change
        self.group_potential[self.nodes[node].group] += change
        label.side, label.since = side, self.now
        if not label.listed:
            label.listed = True
            self.tree[self.tree_size] = node
            self.tree_size += 1

    cdef int32_t schedule(self, int32_t node) except -1 nogil:
        """Queues the events of a node whose label changed, or that was just shrunk."""
        cdef int32_t arc, far, v = self.nodes[node].head
        cdef int32_t near = top(self, v)
        cdef int32_t side = self.labels[near].side
        if side < 0:
            if node >= self.count:
                self.events.push(self.now + self.nodes[node].dual, -node)
            return 0
        for _ in range(self.nodes[node].size):
            arc = self.first_arc[v]
            while arc >= 0:
                far = self.across(arc)
                if far != near and side + self.labels[far].side > 0:
                    self.events.push(self.now + self.slack(arc) // (side + self.labels[far].side),
                                     arc if side > 0 else arc ^ 1)
                arc = self.next_arc[arc]
            v = self.following[v]
        return 0

    cdef int32_t search(self, int32_t root) except -1 nogil:
        cdef Entry event
        cdef int32_t near, far
        cdef Label* label
        self.now = self.tree_size = self.events.size = 0
        self.label(root, 1)
        self.schedule(root)
        while self.events.size > 0:
            # An event is stale unless its condition holds at its time.
            event = self.events.pop()
            self.now = event.key
            if event.item < 0:
                label = self.labels - event.item
                if label.side < 0 and self.nodes[-event.item].dual == self.now - label.since:
                    self.on_expand(-event.item)
                continue
            near, far = self.across(event.item ^ 1), self.across(event.item)
            if near == far or self.labels[far].side < 0 or self.slack(event.item) != 0:
                continue
            if self.labels[far].side > 0:
                self.on_shrink(event.item)
            elif self.nodes[far].match >= 0:
                self.on_grow(event.item)
            else:
                self.on_augment(event.item)
                return 0
        with gil:
            raise RuntimeError("the graph has no perfect matching")

    cdef int32_t on_grow(self, int32_t arc) except -1 nogil:
        cdef int32_t odd = self.across(arc)
        cdef int32_t even = self.across(self.nodes[odd].match)
        self.grown += 1
        self.label(odd, -1)
        self.labels[odd].arc = arc ^ 1
        self.label(even, 1)
        self.schedule(odd)
        return self.schedule(even)

    cdef void on_augment(self, int32_t arc) noexcept nogil:
        cdef int32_t upward
        self.augmented += 1
        while True:
            upward = self.nodes[self.across(arc ^ 1)].match
            self.match(arc)
            if upward < 0:
                return
            arc = self.labels[self.across(upward)].arc ^ 1

    cdef int32_t common_ancestor(self, int32_t first, int32_t second) noexcept nogil:
        # Climbing by turns costs no more than the cycle is long.
        self.visit += 1
        while True:
            if first >= 0:
                if self.labels[first].visit == self.visit:
                    return first
                self.labels[first].visit = self.visit
                first = -1 if self.parent_arc(first) < 0 else self.across(self.parent_arc(first))
            first, second = second, first

    cdef int32_t on_shrink(self, int32_t arc) except -1 nogil:
        cdef int32_t near = self.across(arc ^ 1), far = self.across(arc), node, upward
        cdef int32_t base = self.common_ancestor(near, far)
        self.shrunk += 1
        self.connect(near, arc, far)
        while near != base:
            upward = self.parent_arc(near)
            self.connect(self.across(upward), upward ^ 1, near)
            near = self.across(upward)
        while far != base:
            upward = self.parent_arc(far)
            self.connect(far, upward, self.across(upward))
            far = self.across(upward)
        node = base
        while self.labels[node].side != 0:
            # `arc` now remembers which children were odd: their edges are not queued yet.
            self.labels[node].arc = self.labels[node].side
            self.label(node, 0)
            node = self.nodes[node].next
        self.label(self.shrink(base), 1)
        node = self.nodes[base].next
        while node != base:
            if self.labels[node].arc < 0:
                self.schedule(node)
            node = self.nodes[node].next
        return 0

    cdef int32_t on_expand(self, int32_t blossom) except -1 nogil:
        cdef int32_t even, arc = self.labels[blossom].arc
        self.expanded += 1
        self.label(blossom, 0)
        cdef int32_t base = self.expand(blossom)
        cdef int32_t node = self.across(arc ^ 1)
        # The even side of the cycle, from the entry to the base, stays in the tree.
        while True:
            self.label(node, -1)
            self.labels[node].arc = arc
            if node == base:
                break
            even = self.across(self.nodes[node].match)
            self.label(even, 1)
            if even == self.nodes[node].next:
                node, arc = self.nodes[even].next, self.nodes[even].link ^ 1
            else:
                node = self.nodes[even].previous
                arc = self.nodes[node].link
        while True:
            self.schedule(node)
            node = self.nodes[node].next
            if node == base:
                return 0
