"""Edmonds's minimum-cost perfect matching, one alternating tree at a time.

Duals change lazily: a labelled node's dual moves at unit speed with the clock `now`, and a heap
holds the times at which an edge gets tight or an odd blossom's dual reaches 0. Costs are even
integers, which keeps those times whole.
"""

from libc.stdint cimport int32_t, int64_t

from mctsp.core.structures.heap cimport Entry
from mctsp.covers.blossoms cimport head_node, outermost, potential, reverse, tail_node


cdef enum:
    # The dual of a node at an even depth of the tree rises, and that of one at an odd depth falls.
    EVEN = 1
    ODD = -1
    UNLABELLED = 0


cdef class Matching(Blossoms):
    """A subclass adds edges, sets feasible potentials, may match tight edges, and completes."""

    cdef int32_t prepare(self, int32_t vertex_count, int32_t edge_count, Control control) except -1:
        self.allocate(vertex_count, edge_count)
        self.control = control
        self.events = Heap()
        self.cost = <int64_t*>self.take(edge_count, sizeof(int64_t))
        self.first_arc = self.ints(vertex_count, -1)
        self.next_arc = self.ints(2 * edge_count, -1)
        self.labels = <Label*>self.take(2 * vertex_count, sizeof(Label))
        self.labelled = self.ints(2 * vertex_count, 0)
        return 0

    cdef int32_t add_edge(self, int32_t u, int32_t v, int64_t cost) noexcept nogil:
        """Returns the arc from u to v."""
        cdef int32_t arc = 2 * self.edge_count
        self.cost[self.edge_count] = cost
        self.edge_count += 1
        add_arc(self, arc, u)
        add_arc(self, reverse(arc), v)
        return arc

    cdef void match(self, int32_t arc) noexcept nogil:
        self.nodes[tail_node(self, arc)].match = arc
        self.nodes[head_node(self, arc)].match = reverse(arc)

    cdef int32_t complete(self) except -1 nogil:
        """Matches every vertex and returns 1, or returns 0 if the run ended first."""
        cdef int32_t v, root, i
        for v in range(self.vertex_count):
            root = outermost(self, v)
            if self.nodes[root].match >= 0:
                continue
            if self.control.over():
                return 0
            self.search(root)
            for i in range(self.labelled_count):
                self.label(self.labelled[i], UNLABELLED)
                self.labels[self.labelled[i]].is_listed = False
        return 1

    cdef int32_t search(self, int32_t root) except -1 nogil:
        """Grows an alternating tree from an unmatched node, until a path augments the matching."""
        cdef Entry event
        cdef int32_t blossom, arc, head
        self.now = 0
        self.labelled_count = 0
        self.events.size = 0
        self.label(root, EVEN)
        self.schedule(root)
        while self.events.size > 0:
            # Events stay in the heap when labels change, so each has to be checked at its time.
            event = self.events.pop()
            self.now = event.key
            if event.item < 0:
                blossom = -event.item
                if is_due_to_expand(self, blossom):
                    self.on_expand(blossom)
                continue
            arc = event.item
            head = head_node(self, arc)
            if tail_node(self, arc) == head or self.labels[head].slope == ODD:
                continue
            if self.slack(arc) != 0:
                continue
            if self.labels[head].slope == EVEN:
                self.on_shrink(arc)
            elif self.nodes[head].match >= 0:
                self.on_grow(arc)
            else:
                self.on_augment(arc)
                return 0
        with gil:
            raise RuntimeError("the graph has no perfect matching")

    cdef int64_t slack(self, int32_t arc) noexcept nogil:
        """The present reduced cost of an arc between two outermost nodes."""
        cdef int64_t at_tail = present_potential(self, self.tail_of_arc[arc])
        cdef int64_t at_head = present_potential(self, self.tail_of_arc[reverse(arc)])
        return self.cost[arc // 2] - at_tail - at_head

    cdef void label(self, int32_t node, int32_t slope) noexcept nogil:
        """Stores how a node's dual has changed under its old label, and gives it a new one."""
        cdef Label* label = &self.labels[node]
        cdef int64_t change = unstored_change(self, node)
        self.nodes[node].dual += change
        self.group_potential[self.nodes[node].group] += change
        label.slope = slope
        label.since = self.now
        if not label.is_listed:
            label.is_listed = True
            self.labelled[self.labelled_count] = node
            self.labelled_count += 1

    cdef int32_t schedule(self, int32_t node) except -1 nogil:
        """Queues the events of a node whose label has changed, or that was just shrunk."""
        cdef int32_t v = self.nodes[node].first_vertex
        cdef int32_t tail = outermost(self, v)
        cdef int32_t slope = self.labels[tail].slope
        cdef int32_t arc, head, speed, from_even
        if slope == ODD:
            if node >= self.vertex_count:
                self.events.push(self.now + self.nodes[node].dual, -node)
            return 0
        for _ in range(self.nodes[node].size):
            arc = self.first_arc[v]
            while arc >= 0:
                head = head_node(self, arc)
                speed = slope + self.labels[head].slope  # at which the arc's slack falls
                if head != tail and speed > 0:
                    from_even = arc if slope == EVEN else reverse(arc)
                    self.events.push(self.now + self.slack(arc) // speed, from_even)
                arc = self.next_arc[arc]
            v = self.next_vertex[v]
        return 0

    cdef int32_t parent_arc(self, int32_t node) noexcept nogil:
        """The arc from a node of the tree to its parent, or -1 for the root."""
        if self.labels[node].slope == EVEN:
            return self.nodes[node].match
        return self.labels[node].arc_to_parent

    cdef int32_t common_ancestor(self, int32_t first, int32_t second) noexcept nogil:
        """The node at which the paths from two nodes to the root meet."""
        cdef int32_t upward
        self.visit += 1
        # Climbing both paths in turn takes time in proportion to the cycle, not to the tree.
        while True:
            if first >= 0:
                if self.labels[first].visit == self.visit:
                    return first
                self.labels[first].visit = self.visit
                upward = self.parent_arc(first)
                first = head_node(self, upward) if upward >= 0 else -1
            first, second = second, first

    cdef int32_t connect_cycle(self, int32_t arc) noexcept nogil:
        """Connects the odd cycle that an arc closes in the tree, and returns its base."""
        cdef int32_t tail = tail_node(self, arc)
        cdef int32_t head = head_node(self, arc)
        cdef int32_t base = self.common_ancestor(tail, head)
        cdef int32_t node, upward, parent
        self.connect(tail, arc, head)
        node = tail
        while node != base:
            upward = self.parent_arc(node)
            parent = head_node(self, upward)
            self.connect(parent, reverse(upward), node)
            node = parent
        node = head
        while node != base:
            upward = self.parent_arc(node)
            parent = head_node(self, upward)
            self.connect(node, upward, parent)
            node = parent
        return base

    cdef int32_t on_grow(self, int32_t arc) except -1 nogil:
        """Adds the node that a tight arc enters to the tree, and the node that it is matched to."""
        cdef int32_t odd = head_node(self, arc)
        cdef int32_t even = head_node(self, self.nodes[odd].match)
        self.grown += 1
        self.label(odd, ODD)
        self.labels[odd].arc_to_parent = reverse(arc)
        self.label(even, EVEN)
        self.schedule(odd)
        self.schedule(even)
        return 0

    cdef void on_augment(self, int32_t arc) noexcept nogil:
        """Flips the matching along the path from a tight arc's unmatched head to the root."""
        cdef int32_t upward, odd
        self.augmented += 1
        while True:
            upward = self.nodes[tail_node(self, arc)].match
            self.match(arc)
            if upward < 0:
                return
            odd = head_node(self, upward)
            arc = reverse(self.labels[odd].arc_to_parent)

    cdef int32_t on_shrink(self, int32_t arc) except -1 nogil:
        """Makes an even blossom of the cycle that a tight arc between two even nodes closes."""
        cdef int32_t base = self.connect_cycle(arc)
        cdef int32_t child = base
        self.shrunk += 1
        while True:
            self.labels[child].was_odd = self.labels[child].slope == ODD
            self.label(child, UNLABELLED)
            child = self.nodes[child].next
            if child == base:
                break
        self.label(self.shrink(base), EVEN)
        # The arcs of the even children have been queued before.
        child = self.nodes[base].next
        while child != base:
            if self.labels[child].was_odd:
                self.schedule(child)
            child = self.nodes[child].next
        return 0

    cdef int32_t on_expand(self, int32_t blossom) except -1 nogil:
        """Replaces an odd blossom whose dual has reached 0 by its children.

        Of the two ways round its cycle from the entry to the base, the one with an even number of
        edges stays in the tree.
        """
        cdef int32_t upward = self.labels[blossom].arc_to_parent
        cdef int32_t base, odd, even, child
        self.expanded += 1
        self.label(blossom, UNLABELLED)
        base = self.expand(blossom)
        odd = tail_node(self, upward)
        while True:
            self.label(odd, ODD)
            self.labels[odd].arc_to_parent = upward
            if odd == base:
                break
            even = head_node(self, self.nodes[odd].match)
            self.label(even, EVEN)
            if even == self.nodes[odd].next:
                odd = self.nodes[even].next
                upward = reverse(self.nodes[even].arc_to_next)
            else:
                odd = self.nodes[even].previous
                upward = self.nodes[odd].arc_to_next
        child = base
        while True:
            self.schedule(child)
            child = self.nodes[child].next
            if child == base:
                return 0


cdef inline void add_arc(Matching matching, int32_t arc, int32_t tail) noexcept nogil:
    matching.tail_of_arc[arc] = tail
    matching.next_arc[arc] = matching.first_arc[tail]
    matching.first_arc[tail] = arc


cdef inline int64_t unstored_change(Matching matching, int32_t node) noexcept nogil:
    """By how much a node's dual has changed since it was last stored."""
    cdef const Label* label = &matching.labels[node]
    return label.slope * (matching.now - label.since)


cdef inline int64_t present_potential(Matching matching, int32_t vertex) noexcept nogil:
    return potential(matching, vertex) + unstored_change(matching, outermost(matching, vertex))


cdef inline bint is_due_to_expand(Matching matching, int32_t blossom) noexcept nogil:
    """Whether a blossom is odd and its dual has fallen to 0."""
    if matching.labels[blossom].slope != ODD:
        return False
    return matching.nodes[blossom].dual + unstored_change(matching, blossom) == 0
