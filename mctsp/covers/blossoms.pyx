"""Nested blossoms: shrinking, expanding and their duals, without recursion.

Only top nodes know their match; the inside of a blossom is matched when it is expanded. A
blossom takes over the group of its largest child, so a vertex is relabelled O(log n) times
however deep the nesting gets.
"""

from libc.stdint cimport int32_t, int64_t


cdef class Blossoms(Arena):
    """Nodes below `count` are vertices."""

    cdef int32_t allocate(self, int32_t count, int32_t edges) except -1 nogil:
        cdef int32_t v
        self.count = self.spare_count = count
        self.nodes = <Node*>self.take(2 * count, sizeof(Node))
        self.end = self.ints(2 * edges, 0)
        self.following = self.ints(count, -1)
        self.group4vertex = self.ints(count, 0)
        self.node4group = self.ints(count, 0)
        self.own_potential = <int64_t*>self.take(count, sizeof(int64_t))
        self.group_potential = <int64_t*>self.take(count, sizeof(int64_t))
        self.spare = self.ints(count, 0)
        for v in range(count):
            self.nodes[v].match = self.nodes[v].child = -1
            self.nodes[v].head = self.nodes[v].tail = self.nodes[v].group = v
            self.nodes[v].size = 1
            self.group4vertex[v] = self.node4group[v] = v
            self.spare[v] = count + v
        return 0

    cdef void connect(self, int32_t node, int32_t arc, int32_t following) noexcept nogil:
        self.nodes[node].next, self.nodes[node].link = following, arc
        self.nodes[following].previous = node

    cdef int32_t shrink(self, int32_t base) noexcept nogil:
        """Makes a blossom of the connected cycle through `base`, and returns it."""
        cdef int32_t v, node = self.nodes[base].next, largest = base
        self.spare_count -= 1
        cdef int32_t index = self.spare[self.spare_count]
        cdef Node* blossom = self.nodes + index
        blossom[0] = self.nodes[base]
        blossom.child, blossom.dual = base, 0
        while node != base:
            self.following[blossom.tail] = self.nodes[node].head
            blossom.tail = self.nodes[node].tail
            blossom.size += self.nodes[node].size
            if self.nodes[node].size > self.nodes[largest].size:
                largest = node
            node = self.nodes[node].next
        blossom.group = self.nodes[largest].group
        self.node4group[blossom.group] = index
        node = self.nodes[largest].next
        while node != largest:
            v = self.nodes[node].head
            for _ in range(self.nodes[node].size):
                self.own_potential[v] = potential(self, v) - self.group_potential[blossom.group]
                self.group4vertex[v] = blossom.group
                v = self.following[v]
            node = self.nodes[node].next
        return index

    cdef int32_t expand(self, int32_t blossom) noexcept nogil:
        """Puts the children of a matched blossom on top and matches them. Returns the base."""
        cdef Node* outer = self.nodes + blossom
        cdef Node* inner
        cdef int32_t v, base, node = outer.child
        while True:
            inner = self.nodes + node
            self.node4group[inner.group] = node
            if inner.group != outer.group:
                self.group_potential[inner.group] = self.group_potential[outer.group]
                v = inner.head
                for _ in range(inner.size):
                    self.group4vertex[v] = inner.group
                    v = self.following[v]
            node = inner.next
            if node == outer.child:
                break
        base = top(self, self.end[outer.match])
        self.nodes[base].match = outer.match
        node = self.nodes[base].next
        while node != base:
            inner = self.nodes + node
            inner.match, self.nodes[inner.next].match = inner.link, inner.link ^ 1
            node = self.nodes[inner.next].next
        self.spare[self.spare_count] = blossom
        self.spare_count += 1
        return base

    cdef void expand_all(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.count):
            while top(self, v) != v:
                self.expand(top(self, v))

    cdef int32_t shared_duals(self, int32_t* order, int64_t* shared) except -1 nogil:
        """Orders the vertices so that blossoms are contiguous.

        shared[v] becomes the sum of the duals around both v and the vertex after it. For any two
        vertices that sum is then the least entry between them.
        """
        cdef int32_t* stack = self.ints(2 * self.count, 0)
        cdef int64_t* around = <int64_t*>self.take(2 * self.count, sizeof(int64_t))
        cdef int32_t v, node, child, depth = 0, placed = 0
        for v in range(self.count):
            if self.nodes[top(self, v)].tail == v:
                stack[depth], shared[v] = top(self, v), 0
                depth += 1
        while depth > 0:
            depth -= 1
            node = stack[depth]
            if node < self.count:
                order[placed] = node
                placed += 1
                continue
            child = self.nodes[node].child
            while True:
                child = self.nodes[child].previous
                around[child] = around[node] + self.nodes[node].dual
                if self.nodes[child].tail != self.nodes[node].tail:
                    shared[self.nodes[child].tail] = around[child]
                stack[depth] = child
                depth += 1
                if child == self.nodes[node].child:
                    break
        return 0
