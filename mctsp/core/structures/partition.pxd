# A union-find forest, in which leader[v] is the parent of v, or v itself at a root.

from libc.stdint cimport int32_t


cdef inline int32_t find(int32_t* leader, int32_t v) noexcept nogil:
    """The representative of v's set. The path to it is halved on the way."""
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


cdef inline bint unite(int32_t* leader, int32_t u, int32_t v) noexcept nogil:
    """Merges the sets of u and v. Returns False if they were the same set."""
    cdef int32_t root_of_u = find(leader, u)
    cdef int32_t root_of_v = find(leader, v)
    leader[max(root_of_u, root_of_v)] = min(root_of_u, root_of_v)
    return root_of_u != root_of_v


cdef inline void separate_all(int32_t* leader, int32_t n) noexcept nogil:
    """Makes each of the n elements a set of its own."""
    cdef int32_t v
    for v in range(n):
        leader[v] = v
