from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct SupportEdge:
    int32_t u
    int32_t v
    double value

ctypedef struct Link:   # one direction of an edge between two nodes
    int32_t head
    int32_t opposite    # the link in the other direction
    double value
    double residual     # the capacity that the flow has left


cdef class Support(Arena):
    cdef int32_t n
    cdef SupportEdge* edges
    cdef int32_t edge_count
    cdef int32_t edge_capacity
    cdef int32_t* leader            # a union-find structure of the vertices that are merged

    # The shrunk graph. The links out of node u are links[start[u]:start[u + 1]].
    cdef int32_t node_count
    cdef int32_t* node_of_vertex
    cdef int32_t* vertex_of_node    # its least one
    cdef int32_t* start
    cdef Link* links
    cdef double* degree             # per node, the sum of its links' values

    # While it is rebuilt:
    cdef int32_t* sorted_start      # as `start`, for the edges sorted by their lower node
    cdef SupportEdge* merged        # the edges between nodes, with parallel ones added up
    cdef int32_t* merged_at         # per higher node, its latest edge in `merged`, or -1

    # The last breadth-first search.
    cdef int32_t* queue             # the nodes that it has reached
    cdef int32_t reached_count
    cdef int32_t stamp
    cdef int32_t* marks             # per node; equal to `stamp` if it was reached
    cdef int32_t* via               # per node, the link that it was reached by

    cdef int64_t work

    cdef int32_t add(self, int32_t u, int32_t v, double value) except -1 nogil
    cdef void unshrink(self) noexcept nogil
    cdef void rebuild(self) noexcept nogil
    cdef void number_nodes(self) noexcept nogil
    cdef void sort_edges(self) noexcept nogil
    cdef int32_t merge_parallel_edges(self) noexcept nogil
    cdef void build_links(self, int32_t merged_count) noexcept nogil
    cdef double flow(self, int32_t source, const int32_t* is_sink, double enough) noexcept nogil
    cdef int32_t find_path(self, int32_t source, const int32_t* is_sink) noexcept nogil
    cdef double augment(self, int32_t source, int32_t sink) noexcept nogil
