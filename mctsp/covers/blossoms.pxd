from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

# A vertex or a blossom. It is outermost if no blossom contains it.
ctypedef struct Node:
    int32_t match           # the matched arc that leaves an outermost node, or -1
    int32_t next, previous  # its neighbours on the odd cycle of the blossom that contains it
    int32_t arc_to_next
    int32_t first_child     # on a blossom's own cycle; -1 for a vertex
    int32_t first_vertex, last_vertex  # of its vertices, which `next_vertex` chains together
    int32_t size            # the number of its vertices
    int32_t group           # the group that its vertices form while it is outermost
    int64_t dual


cdef class Blossoms(Arena):
    cdef int32_t vertex_count
    cdef Node* nodes
    cdef int32_t* tail_of_arc   # edge e has the two opposite arcs 2 e and 2 e + 1
    cdef int32_t* next_vertex
    cdef int32_t* group_of_vertex
    cdef int32_t* node_of_group
    # A vertex's potential has two parts, so that a whole group's can change in one step.
    cdef int64_t* own_potential
    cdef int64_t* group_potential
    cdef int32_t* unused_nodes  # a stack of the nodes that can become new blossoms
    cdef int32_t unused_count

    cdef int32_t allocate(self, int32_t vertex_count, int32_t edge_count) except -1 nogil
    cdef void connect(self, int32_t node, int32_t arc, int32_t next_node) noexcept nogil
    cdef int32_t shrink(self, int32_t base) noexcept nogil
    cdef int32_t expand(self, int32_t blossom) noexcept nogil
    cdef void expand_all(self) noexcept nogil
    cdef int32_t shared_duals(self, int32_t* order, int64_t* shared) except -1 nogil


cdef inline int32_t reverse(int32_t arc) noexcept nogil:
    return arc ^ 1


cdef inline int32_t outermost(Blossoms forest, int32_t vertex) noexcept nogil:
    """The largest blossom that contains a vertex, or the vertex itself if none does."""
    return forest.node_of_group[forest.group_of_vertex[vertex]]


cdef inline int32_t tail_node(Blossoms forest, int32_t arc) noexcept nogil:
    """The outermost node that an arc leaves."""
    return outermost(forest, forest.tail_of_arc[arc])


cdef inline int32_t head_node(Blossoms forest, int32_t arc) noexcept nogil:
    """The outermost node that an arc enters."""
    return tail_node(forest, reverse(arc))


cdef inline int64_t potential(Blossoms forest, int32_t vertex) noexcept nogil:
    """The sum of the duals of the vertex and of all blossoms around it."""
    return forest.own_potential[vertex] + forest.group_potential[forest.group_of_vertex[vertex]]
