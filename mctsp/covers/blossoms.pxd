from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena

ctypedef struct Node:
    # A vertex or a blossom. Arc a leads from end[a] to end[a ^ 1].
    int32_t match           # the matched arc out of a top node, or -1
    int32_t next, previous  # around the odd cycle of its parent
    int32_t link            # the arc to `next`
    int32_t child           # the first on its own cycle; -1 for a vertex
    int32_t head, tail      # its stretch of the vertex list
    int32_t size
    int32_t group           # the group that its vertices form while it is on top
    int64_t dual


cdef class Blossoms(Arena):
    cdef int32_t count
    cdef Node* nodes
    cdef int32_t* end
    cdef int32_t* following
    cdef int32_t* group4vertex
    cdef int32_t* node4group
    cdef int64_t* own_potential
    cdef int64_t* group_potential
    cdef int32_t* spare
    cdef int32_t spare_count

    cdef int32_t allocate(self, int32_t count, int32_t edges) except -1 nogil
    cdef void connect(self, int32_t node, int32_t arc, int32_t following) noexcept nogil
    cdef int32_t shrink(self, int32_t base) noexcept nogil
    cdef int32_t expand(self, int32_t blossom) noexcept nogil
    cdef void expand_all(self) noexcept nogil
    cdef int32_t shared_duals(self, int32_t* order, int64_t* shared) except -1 nogil


cdef inline int32_t top(Blossoms forest, int32_t vertex) noexcept nogil:
    return forest.node4group[forest.group4vertex[vertex]]


cdef inline int64_t potential(Blossoms forest, int32_t vertex) noexcept nogil:
    """The sum of the duals of the vertex and of all blossoms around it."""
    return forest.own_potential[vertex] + forest.group_potential[forest.group4vertex[vertex]]
