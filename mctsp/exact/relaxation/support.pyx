"""The edges that a fractional solution uses, as a graph that can be shrunk and can carry flows."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.structures.partition cimport find, separate_all


@cython.final
cdef class Support(Arena):
    """Vertices are merged in `leader`, and `rebuild` makes a node of each class."""

    def __init__(self, int32_t n):
        self.n, self.leader = n, self.ints(n, 0)
        self.node4vertex, self.vertex4node = self.ints(n, 0), self.ints(n, 0)
        self.start, self.cursor = self.ints(n + 2, 0), self.ints(n + 2, 0)
        self.queue, self.via, self.visited = self.ints(n, 0), self.ints(n, 0), self.ints(n, 0)
        self.degree = self.doubles(n, 0)

    cdef int32_t add(self, int32_t u, int32_t v, double value) except -1 nogil:
        cdef int32_t room = 2 * self.edge_room + 2 * self.n
        if self.edge_count == self.edge_room:
            self.edges = <Pair*>self.resize(self.edges, room, sizeof(Pair))
            self.merged = <Pair*>self.resize(self.merged, room, sizeof(Pair))
            self.links = <Link*>self.resize(self.links, 2 * room, sizeof(Link))
            self.edge_room = room
        self.edges[self.edge_count] = Pair(u, v, value)
        self.edge_count += 1
        return 0

    cdef void unshrink(self) noexcept nogil:
        separate_all(self.leader, self.n)
        self.rebuild()

    cdef void rebuild(self) noexcept nogil:
        cdef int32_t u, v, at, first, count = 0
        cdef int32_t* start = self.start
        cdef int32_t* cursor = self.cursor
        cdef Link* links = self.links
        cdef Pair pair
        self.nodes = self.stamp = 0
        for v in range(self.n):
            u = find(self.leader, v)  # the least vertex of its class
            if u == v:
                self.node4vertex[v], self.vertex4node[self.nodes] = self.nodes, v
                self.nodes += 1
            self.node4vertex[v] = self.node4vertex[u]
        for v in range(self.nodes + 2):
            start[v] = cursor[v] = 0
        # Sorted by their lower end, parallel edges meet.
        for at in range(self.edge_count):
            u, v = self.node4vertex[self.edges[at].u], self.node4vertex[self.edges[at].v]
            cursor[min(u, v) + 2] += u != v
        for v in range(self.nodes):
            cursor[v + 2] += cursor[v + 1]
            self.via[v], self.degree[v], self.visited[v] = -1, 0, 0
        for at in range(self.edge_count):
            u, v = self.node4vertex[self.edges[at].u], self.node4vertex[self.edges[at].v]
            if u != v:
                links[cursor[min(u, v) + 1]] = Link(max(u, v), 0, self.edges[at].value, 0)
                cursor[min(u, v) + 1] += 1
        for u in range(self.nodes):
            first = count
            for at in range(cursor[u], cursor[u + 1]):
                v = links[at].head
                if self.via[v] < first:
                    self.merged[count], self.via[v] = Pair(u, v, 0), count
                    count += 1
                    start[u + 2] += 1
                    start[v + 2] += 1
                self.merged[self.via[v]].value += links[at].value
        for v in range(self.nodes):
            start[v + 2] += start[v + 1]
        for at in range(count):
            pair = self.merged[at]
            u, v = start[pair.u + 1], start[pair.v + 1]
            links[u] = Link(pair.v, v, pair.value, pair.value)
            links[v] = Link(pair.u, u, pair.value, pair.value)
            start[pair.u + 1], start[pair.v + 1] = u + 1, v + 1
            self.degree[pair.u] += pair.value
            self.degree[pair.v] += pair.value
        self.work += 8 * self.n + 20 * self.edge_count

    cdef double flow(self, int32_t source, const int32_t* is_sink, double enough) noexcept nogil:
        """Adds to the flow in `spare`. Short of `enough`, `queue[:reached]` is a least border."""
        cdef Link* links = self.links
        cdef int32_t head, at, u, v, end
        cdef double amount, total = 0
        while total < enough:
            self.stamp += 1
            self.queue[0], self.visited[source] = source, self.stamp
            head, self.reached, end = 0, 1, -1
            while head < self.reached and end < 0:
                u = self.queue[head]
                head += 1
                for at in range(self.start[u], self.start[u + 1]):
                    v = links[at].head
                    if links[at].spare > 1e-7 and self.visited[v] != self.stamp:
                        self.visited[v], self.via[v], self.queue[self.reached] = self.stamp, at, v
                        self.reached += 1
                        if is_sink[v]:
                            end = v
                            break
            self.work += 15 * head
            if end < 0:
                break
            amount, v = INFINITY, end
            while v != source:
                amount = min(amount, links[self.via[v]].spare)
                v = links[links[self.via[v]].twin].head
            while end != source:
                at = self.via[end]
                links[at].spare -= amount
                links[links[at].twin].spare += amount
                end = links[links[at].twin].head
            total += amount
        return total
