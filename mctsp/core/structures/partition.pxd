from libc.stdint cimport int32_t


cdef inline int32_t find(int32_t* leader, int32_t v) noexcept nogil:
    """The representative of v's set in a union-find forest."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


cdef inline bint unite(int32_t* leader, int32_t u, int32_t v) noexcept nogil:
    """Merges two sets. False if they were one."""
    u, v = find(leader, u), find(leader, v)
    leader[max(u, v)] = min(u, v)
    return u != v


cdef inline void separate_all(int32_t* leader, int32_t n) noexcept nogil:
    cdef int32_t v
    for v in range(n):
        leader[v] = v
