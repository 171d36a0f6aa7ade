# A path from vertex 0, forward or backward, is known by the vertices that it visited and its last.

from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.graph.graph cimport Gains, gain, is_forbidden


cdef inline int64_t state_count(int32_t n) noexcept nogil:
    return <int64_t>(n - 1) << (n - 2)


cdef inline int64_t state_of(int32_t n, uint32_t visited, int32_t last) noexcept nogil:
    """`visited` has bit v for each vertex v, with 0 and `last` among them."""
    cdef uint32_t below = (visited & ((1u << last) - 1)) >> 1
    return (<int64_t>(below | (visited >> (last + 1)) << (last - 1))) * (n - 1) + last - 1


cdef inline int32_t size_of(uint32_t vertices) noexcept nogil:
    cdef int32_t size = 0
    while vertices:
        size, vertices = size + 1, vertices & (vertices - 1)
    return size


cdef inline double step_gain(const Gains* g, bint backward, int32_t i, int32_t u, int32_t v
                             ) noexcept nogil:
    return gain(g, i, v, u) if backward else gain(g, i, u, v)


cdef inline bint may_go(const Gains* g, bint backward, uint32_t visited, int32_t u, int32_t v
                        ) noexcept nogil:
    """Whether the rules let a path through `visited` go on from u to v."""
    cdef int32_t side, partner
    if backward:
        u, v = v, u
    if is_forbidden(g, u, v):
        return False
    if g.required == NULL:
        return True
    if g.directed:
        return g.required[2 * u] in (-1, v) and g.required[2 * v + 1] in (-1, u)
    for side in range(2):
        partner = g.required[2 * u + side]
        if u and partner >= 0 and partner != v and not visited >> partner & 1:
            return False
        partner = g.required[2 * v + side]
        if v and partner >= 0 and partner != u and visited >> partner & 1 and (
                partner or (visited | 1u << v) + 1 != 1u << g.n):
            return False
    return True
