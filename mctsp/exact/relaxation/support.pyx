"""The edges that a fractional solution uses, as a graph that can be shrunk and can carry flows."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memset

from mctsp.core.structures.partition cimport find, separate_all

cdef enum:
    # Counted work.
    REBUILD_VERTEX_WORK = 8
    REBUILD_EDGE_WORK = 20
    VISIT_WORK = 15     # per node of a breadth-first search

cdef extern from *:
    const double LEAST_RESIDUAL "1e-7"  # less is rounding


@cython.final
cdef class Support(Arena):
    """Vertices are merged in `leader`, and `rebuild` makes a node of each class."""

    def __init__(self, int32_t n):
        self.n = n
        self.leader = self.ints(n, 0)
        self.node_of_vertex = self.ints(n, 0)
        self.vertex_of_node = self.ints(n, 0)
        self.start = self.ints(n + 2, 0)
        self.degree = self.doubles(n, 0)
        self.sorted_start = self.ints(n + 2, 0)
        self.merged_at = self.ints(n, 0)
        self.queue = self.ints(n, 0)
        self.marks = self.ints(n, 0)
        self.via = self.ints(n, 0)

    cdef int32_t add(self, int32_t u, int32_t v, double value) except -1 nogil:
        cdef int32_t capacity
        if self.edge_count == self.edge_capacity:
            capacity = 2 * (self.edge_capacity + self.n)
            self.edges = <SupportEdge*>self.resize(self.edges, capacity, sizeof(SupportEdge))
            self.merged = <SupportEdge*>self.resize(self.merged, capacity, sizeof(SupportEdge))
            self.links = <Link*>self.resize(self.links, 2 * capacity, sizeof(Link))
            self.edge_capacity = capacity
        self.edges[self.edge_count] = SupportEdge(u, v, value)
        self.edge_count += 1
        return 0

    cdef void unshrink(self) noexcept nogil:
        """Builds the graph in which each vertex is a node of its own."""
        separate_all(self.leader, self.n)
        self.rebuild()

    cdef void rebuild(self) noexcept nogil:
        """Builds the graph on the classes of `leader`, without any flow."""
        self.number_nodes()
        self.sort_edges()
        self.build_links(self.merge_parallel_edges())
        self.stamp = 0
        memset(self.marks, 0, self.node_count * sizeof(int32_t))
        self.work += REBUILD_VERTEX_WORK * self.n + REBUILD_EDGE_WORK * self.edge_count

    cdef void number_nodes(self) noexcept nogil:
        cdef int32_t v, least
        self.node_count = 0
        for v in range(self.n):
            least = find(self.leader, v)
            if least == v:
                self.node_of_vertex[v] = self.node_count
                self.vertex_of_node[self.node_count] = v
                self.node_count += 1
            else:
                self.node_of_vertex[v] = self.node_of_vertex[least]

    cdef void sort_edges(self) noexcept nogil:
        """Writes each edge between two nodes into `links` once, sorted by its lower node."""
        # In this counting sort, a node's cursor ends where the edges of the next node start.
        cdef int32_t* cursor = self.sorted_start + 1
        cdef int32_t at, u, v, lower
        memset(self.sorted_start, 0, (self.node_count + 2) * sizeof(int32_t))
        for at in range(self.edge_count):
            u = self.node_of_vertex[self.edges[at].u]
            v = self.node_of_vertex[self.edges[at].v]
            if u != v:
                cursor[min(u, v) + 1] += 1
        for u in range(self.node_count):
            cursor[u + 1] += cursor[u]
        for at in range(self.edge_count):
            u = self.node_of_vertex[self.edges[at].u]
            v = self.node_of_vertex[self.edges[at].v]
            if u != v:
                lower = min(u, v)
                self.links[cursor[lower]] = Link(max(u, v), 0, self.edges[at].value, 0)
                cursor[lower] += 1

    cdef int32_t merge_parallel_edges(self) noexcept nogil:
        """Fills `merged` from the sorted edges, and returns its length."""
        cdef int32_t u, v, at, first_of_u
        cdef int32_t count = 0
        for v in range(self.node_count):
            self.merged_at[v] = -1
        for u in range(self.node_count):
            first_of_u = count
            for at in range(self.sorted_start[u], self.sorted_start[u + 1]):
                v = self.links[at].head
                if self.merged_at[v] < first_of_u:
                    self.merged[count] = SupportEdge(u, v, 0)
                    self.merged_at[v] = count
                    count += 1
                self.merged[self.merged_at[v]].value += self.links[at].value
        return count

    cdef void build_links(self, int32_t merged_count) noexcept nogil:
        """Makes two links of each merged edge, and sets `start` and `degree`."""
        cdef int32_t* cursor = self.start + 1
        cdef int32_t at, node, forward, backward
        cdef SupportEdge edge
        memset(self.start, 0, (self.node_count + 2) * sizeof(int32_t))
        for at in range(merged_count):
            cursor[self.merged[at].u + 1] += 1
            cursor[self.merged[at].v + 1] += 1
        for node in range(self.node_count):
            cursor[node + 1] += cursor[node]
            self.degree[node] = 0
        for at in range(merged_count):
            edge = self.merged[at]
            forward = cursor[edge.u]
            backward = cursor[edge.v]
            self.links[forward] = Link(edge.v, backward, edge.value, edge.value)
            self.links[backward] = Link(edge.u, forward, edge.value, edge.value)
            cursor[edge.u] += 1
            cursor[edge.v] += 1
            self.degree[edge.u] += edge.value
            self.degree[edge.v] += edge.value

    cdef double flow(self, int32_t source, const int32_t* is_sink, double enough) noexcept nogil:
        """Sends flow to any sinks through the residual capacities, and returns its amount.

        If that is less than `enough`, `queue` holds the source's side of a minimum cut.
        """
        cdef int32_t sink
        cdef double total = 0
        while total < enough:
            sink = self.find_path(source, is_sink)
            if sink < 0:
                break
            total += self.augment(source, sink)
        return total

    cdef inline int32_t find_path(self, int32_t source, const int32_t* is_sink) noexcept nogil:
        """Searches breadth first for an augmenting path, and returns its sink or -1."""
        cdef const Link* links = self.links
        cdef int32_t at, u, v
        cdef int32_t visited_count = 0
        cdef int32_t sink = -1
        self.stamp += 1
        self.marks[source] = self.stamp
        self.queue[0] = source
        self.reached_count = 1
        while visited_count < self.reached_count and sink < 0:
            u = self.queue[visited_count]
            visited_count += 1
            for at in range(self.start[u], self.start[u + 1]):
                v = links[at].head
                if links[at].residual > LEAST_RESIDUAL and self.marks[v] != self.stamp:
                    self.marks[v] = self.stamp
                    self.via[v] = at
                    self.queue[self.reached_count] = v
                    self.reached_count += 1
                    if is_sink[v]:
                        sink = v
                        break
        self.work += VISIT_WORK * visited_count
        return sink

    cdef inline double augment(self, int32_t source, int32_t sink) noexcept nogil:
        """Sends as much as fits along the path in `via`, and returns that amount."""
        cdef Link* links = self.links
        cdef Link* link
        cdef double amount = INFINITY
        cdef int32_t node = sink
        while node != source:
            link = links + self.via[node]
            amount = min(amount, link.residual)
            node = links[link.opposite].head
        node = sink
        while node != source:
            link = links + self.via[node]
            link.residual -= amount
            links[link.opposite].residual += amount
            node = links[link.opposite].head
        return amount
