# The states of the dynamic programs. A path starts at vertex 0 and runs forward or backward. Its
# state is the set of vertices that it has visited, together with the last of them.
#
# A set has bit v for vertex v. Every path's set has vertex 0, so these sets are the odd numbers.

from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.graph.graph cimport Gains, gain, is_forbidden
from mctsp.graph.vector cimport lowest_bit

cdef enum:
    MAX_SET_SIZE = 32
    ONLY_START = 1      # The set of the empty path.
    FIRST_PAIR = 3      # The lowest set of a path with an edge.
    SET_STRIDE = 2      # The distance from one set with vertex 0 to the next.


cdef inline uint32_t singleton(int32_t v) noexcept nogil:
    return 1u << v


cdef inline uint32_t all_below(int32_t v) noexcept nogil:
    return singleton(v) - 1


cdef inline bint contains(uint32_t vertices, int32_t v) noexcept nogil:
    return (vertices >> v) & 1


cdef inline int32_t size_of(uint32_t vertices) noexcept nogil:
    cdef int32_t size = 0
    while vertices:
        vertices &= vertices - 1
        size += 1
    return size


cdef inline int32_t pop_lowest(uint32_t* vertices) noexcept nogil:
    """Removes the lowest vertex from a set that is not empty, and returns it."""
    cdef int32_t v = lowest_bit(vertices[0])
    vertices[0] &= vertices[0] - 1
    return v


cdef inline uint32_t possible_ends(uint32_t visited) noexcept nogil:
    """The vertices at which a path through this set can end. Only the empty path ends at 0."""
    return visited if visited == ONLY_START else visited - ONLY_START


cdef inline int64_t state_count(int32_t n) noexcept nogil:
    """There are n - 1 last vertices, each with any subset of the other n - 2."""
    return <int64_t>(n - 1) << (n - 2)


cdef inline int64_t state_of(int32_t n, uint32_t visited, int32_t last) noexcept nogil:
    """The index of a state. Its set always has 0 and `last`, so those two bits are left out."""
    cdef uint32_t below = (visited & all_below(last)) >> 1
    cdef uint32_t above = visited >> (last + 1)
    cdef int64_t others = below | (above << (last - 1))
    return others * (n - 1) + last - 1


cdef inline int64_t link_to(int64_t parent, int32_t last) noexcept nogil:
    """Packs a path's last vertex, and the index of the label that it extends, into one number."""
    return MAX_SET_SIZE * parent + last


cdef inline int64_t parent_of(int64_t link) noexcept nogil:
    return link // MAX_SET_SIZE


cdef inline int32_t last_of(int64_t link) noexcept nogil:
    return link % MAX_SET_SIZE


cdef inline double step_gain(const Gains* g, bint backward, int32_t i, int32_t u, int32_t v
                             ) noexcept nogil:
    """What a path gains in objective i by going on from u to v."""
    return gain(g, i, v, u) if backward else gain(g, i, u, v)


cdef inline bint may_go(const Gains* g, bint backward, uint32_t visited, int32_t u, int32_t v
                        ) noexcept nogil:
    """Whether the rules let a path through `visited` go on from u to v."""
    if backward:
        u, v = v, u
    if is_forbidden(g, u, v):
        return False
    if g.required == NULL:
        return True
    if g.directed:
        return keeps_required_arcs(g, u, v)
    return keeps_required_edges(g, visited, u, v)


cdef inline bint keeps_required_arcs(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    cdef int32_t required_successor = g.required[2 * u]
    cdef int32_t required_predecessor = g.required[2 * v + 1]
    return required_successor in (-1, v) and required_predecessor in (-1, u)


cdef inline bint keeps_required_edges(const Gains* g, uint32_t visited, int32_t u, int32_t v
                                      ) noexcept nogil:
    """Whether each required edge at u and v is taken or can still be. The tour returns to 0."""
    cdef bint v_is_last = (visited | singleton(v)) == all_below(g.n)
    cdef int32_t side, partner
    for side in range(2):
        partner = g.required[2 * u + side]
        if u != 0 and partner >= 0 and partner != v and not contains(visited, partner):
            return False
        partner = g.required[2 * v + side]
        if v != 0 and partner >= 0 and partner != u and contains(visited, partner):
            if not (partner == 0 and v_is_last):
                return False
    return True
