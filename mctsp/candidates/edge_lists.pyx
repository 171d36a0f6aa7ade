"""Sets of undirected edges, as arrays with one row (u, v) for each."""

import numpy as np

from libc.stdint cimport int32_t

from mctsp.graph.shortlist cimport is_listed


def listed_edges(const int32_t[:, ::1] neighbours):
    """The edges from each vertex to its neighbours. One that both ends list is given once."""
    result = np.empty((neighbours.size, 2), dtype=np.int32)
    cdef int32_t[:, ::1] edges = result
    cdef int32_t width = neighbours.shape[1]
    cdef int32_t count = 0
    cdef int32_t u, v, at
    with nogil:
        for u in range(neighbours.shape[0]):
            for at in range(width):
                v = neighbours[u, at]
                if u < v or not is_listed(u, width, &neighbours[v, 0]):
                    edges[count, 0] = u
                    edges[count, 1] = v
                    count += 1
    return result[:count]


def unlisted_edges(const int32_t[:, ::1] edges, const int32_t[:, ::1] neighbours):
    """Those of the edges in which neither end has the other among its neighbours."""
    result = np.empty((edges.shape[0], 2), dtype=np.int32)
    cdef int32_t[:, ::1] kept = result
    cdef int32_t width = neighbours.shape[1]
    cdef int32_t count = 0
    cdef int32_t edge, u, v
    with nogil:
        for edge in range(edges.shape[0]):
            u = edges[edge, 0]
            v = edges[edge, 1]
            if is_listed(v, width, &neighbours[u, 0]) or is_listed(u, width, &neighbours[v, 0]):
                continue
            kept[count, 0] = u
            kept[count, 1] = v
            count += 1
    return result[:count].copy()


def tour_edges(const int32_t[:] tour):
    """The edge from each vertex of a tour to the one before it."""
    cdef int32_t n = tour.shape[0]
    result = np.empty((n, 2), dtype=np.int32)
    cdef int32_t[:, ::1] edges = result
    cdef int32_t at
    for at in range(n):
        edges[at, 0] = tour[at]
        edges[at, 1] = tour[at - 1 if at > 0 else n - 1]
    return result


def edges_to_last(n):
    """The edge from each other vertex to the last of n."""
    last = n - 1
    return np.column_stack([np.arange(last), np.full(last, last)]).astype(np.int32)
