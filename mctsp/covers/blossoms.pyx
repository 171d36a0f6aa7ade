"""Nested blossoms: shrinking, expanding and their duals, without recursion.

Only outermost nodes know their match; the inside of a blossom is matched when it is expanded.
The vertices of an outermost node form a group. A new blossom takes over the group of its largest
child, so a vertex changes its group O(log n) times however deep the nesting gets.
"""

from libc.stdint cimport int32_t, int64_t


cdef class Blossoms(Arena):
    """A forest of nodes. The first `vertex_count` are vertices, and the others are blossoms."""

    cdef int32_t allocate(self, int32_t vertex_count, int32_t edge_count) except -1 nogil:
        """Makes each vertex an unmatched outermost node."""
        cdef Node* node
        cdef int32_t v
        self.vertex_count = vertex_count
        self.nodes = <Node*>self.take(2 * vertex_count, sizeof(Node))
        self.tail_of_arc = self.ints(2 * edge_count, 0)
        self.next_vertex = self.ints(vertex_count, -1)
        self.group_of_vertex = self.ints(vertex_count, 0)
        self.node_of_group = self.ints(vertex_count, 0)
        self.own_potential = <int64_t*>self.take(vertex_count, sizeof(int64_t))
        self.group_potential = <int64_t*>self.take(vertex_count, sizeof(int64_t))
        self.unused_nodes = self.ints(vertex_count, 0)
        self.unused_count = vertex_count
        for v in range(vertex_count):
            node = &self.nodes[v]
            node.match = -1
            node.first_child = -1
            node.first_vertex = v
            node.last_vertex = v
            node.size = 1
            node.group = v
            self.group_of_vertex[v] = v
            self.node_of_group[v] = v
            self.unused_nodes[v] = vertex_count + v
        return 0

    cdef void connect(self, int32_t node, int32_t arc, int32_t next_node) noexcept nogil:
        """Makes two nodes neighbours on a cycle that is about to be shrunk."""
        self.nodes[node].next = next_node
        self.nodes[node].arc_to_next = arc
        self.nodes[next_node].previous = node

    cdef int32_t shrink(self, int32_t base) noexcept nogil:
        """Makes a blossom of the cycle that has been connected through `base`, and returns it."""
        self.unused_count -= 1
        cdef int32_t blossom = self.unused_nodes[self.unused_count]
        cdef Node* outer = &self.nodes[blossom]
        cdef int32_t largest = base
        cdef int32_t child = self.nodes[base].next
        outer[0] = self.nodes[base]  # The blossom begins with the base's match and vertices.
        outer.first_child = base
        outer.dual = 0
        while child != base:
            self.next_vertex[outer.last_vertex] = self.nodes[child].first_vertex
            outer.last_vertex = self.nodes[child].last_vertex
            outer.size += self.nodes[child].size
            if self.nodes[child].size > self.nodes[largest].size:
                largest = child
            child = self.nodes[child].next
        outer.group = self.nodes[largest].group
        self.node_of_group[outer.group] = blossom
        child = self.nodes[largest].next
        while child != largest:
            move_to_group(self, child, outer.group)
            child = self.nodes[child].next
        return blossom

    cdef int32_t expand(self, int32_t blossom) noexcept nogil:
        """Makes a matched blossom's children outermost, and matches them. Returns its base."""
        cdef Node* outer = &self.nodes[blossom]
        cdef int32_t child = outer.first_child
        cdef int32_t base
        while True:
            restore_group(self, child, outer.group)
            child = self.nodes[child].next
            if child == outer.first_child:
                break
        base = tail_node(self, outer.match)
        self.nodes[base].match = outer.match
        match_cycle(self, base)
        self.unused_nodes[self.unused_count] = blossom
        self.unused_count += 1
        return base

    cdef void expand_all(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.vertex_count):
            while outermost(self, v) != v:
                self.expand(outermost(self, v))

    cdef int32_t shared_duals(self, int32_t* order, int64_t* shared) except -1 nogil:
        """Writes the vertices into `order`, so that those of each blossom are contiguous.

        shared[v] becomes the sum of the duals of the blossoms that contain both v and the vertex
        after it. For any two vertices, that sum is then the least entry between them.
        """
        cdef int32_t* stack = self.ints(2 * self.vertex_count, 0)
        # For each node, the sum of the duals of the blossoms that contain it.
        cdef int64_t* enclosing = <int64_t*>self.take(2 * self.vertex_count, sizeof(int64_t))
        cdef int32_t stack_size = 0
        cdef int32_t placed = 0
        cdef int32_t v, node, child, last_vertex
        for v in range(self.vertex_count):
            node = outermost(self, v)
            if self.nodes[node].last_vertex == v:
                shared[v] = 0
                stack[stack_size] = node
                stack_size += 1
        while stack_size > 0:
            stack_size -= 1
            node = stack[stack_size]
            if node < self.vertex_count:
                order[placed] = node
                placed += 1
                continue
            # The children are pushed backwards, so that they come off the stack in order.
            child = self.nodes[node].first_child
            while True:
                child = self.nodes[child].previous
                enclosing[child] = enclosing[node] + self.nodes[node].dual
                last_vertex = self.nodes[child].last_vertex
                if last_vertex != self.nodes[node].last_vertex:
                    shared[last_vertex] = enclosing[child]
                stack[stack_size] = child
                stack_size += 1
                if child == self.nodes[node].first_child:
                    break
        return 0


cdef inline void move_to_group(Blossoms forest, int32_t node, int32_t group) noexcept nogil:
    """Moves a node's vertices to another group, and leaves their potentials as they are."""
    cdef int32_t v = forest.nodes[node].first_vertex
    for _ in range(forest.nodes[node].size):
        forest.own_potential[v] = potential(forest, v) - forest.group_potential[group]
        forest.group_of_vertex[v] = group
        v = forest.next_vertex[v]


cdef inline void restore_group(Blossoms forest, int32_t child, int32_t outer_group) noexcept nogil:
    """Gives the child of a blossom its own group back, which makes it outermost."""
    cdef const Node* inner = &forest.nodes[child]
    cdef int32_t v = inner.first_vertex
    forest.node_of_group[inner.group] = child
    if inner.group == outer_group:
        return
    forest.group_potential[inner.group] = forest.group_potential[outer_group]
    for _ in range(inner.size):
        forest.group_of_vertex[v] = inner.group
        v = forest.next_vertex[v]


cdef inline void match_cycle(Blossoms forest, int32_t base) noexcept nogil:
    """Matches all nodes of an odd cycle but its base, in pairs of neighbours."""
    cdef int32_t node = forest.nodes[base].next
    cdef int32_t partner, arc
    while node != base:
        partner = forest.nodes[node].next
        arc = forest.nodes[node].arc_to_next
        forest.nodes[node].match = arc
        forest.nodes[partner].match = reverse(arc)
        node = forest.nodes[partner].next
