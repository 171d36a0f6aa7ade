"""Helsgaun's alpha-nearness among few edges of an undirected graph, and their upkeep."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport WeightedSum, relaxed_edge
from mctsp.graph.shortlist cimport rank

# Among edges of equal alpha, such as those of the tree, the profit decides.
cdef double TIE_BREAK = 1e-3


def edges_of(const int32_t[:, ::1] neighbours):
    """Returns each listed edge once."""
    result = np.empty((neighbours.size, 2), dtype=np.int32)
    cdef int32_t[:, ::1] edges = result
    cdef int32_t u, v, at, count = 0, width = neighbours.shape[1]
    with nogil:
        for u in range(neighbours.shape[0]):
            for at in range(width):
                v = neighbours[u, at]
                if u < v or not listed(&neighbours[v, 0], width, u):
                    edges[count, 0], edges[count, 1] = u, v
                    count += 1
    return result[:count]


def unlisted(const int32_t[:, ::1] edges, const int32_t[:, ::1] neighbours):
    result = np.empty((edges.shape[0], 2), dtype=np.int32)
    cdef int32_t[:, ::1] kept = result
    cdef int32_t e, u, v, count = 0, width = neighbours.shape[1]
    with nogil:
        for e in range(edges.shape[0]):
            u, v = edges[e, 0], edges[e, 1]
            kept[count, 0], kept[count, 1] = u, v
            if not listed(&neighbours[u, 0], width, v):
                count += not listed(&neighbours[v, 0], width, u)
    return result[:count].copy()


def alpha_nearest(WeightedSum total, const double[::1] potential, const int32_t[:, ::1] tree,
                  const int32_t[:, ::1] edges, int32_t width, Control control):
    """Picks the `width` of each vertex's `edges` that cost a 1-tree least to include.

    The tree's last two edges are at the last vertex. None if the run ended first.
    """
    cdef int32_t e, u, v, n = tree.shape[0]
    result = np.full((n, width), -1, dtype=np.int32)
    cdef int32_t[:, ::1] neighbours = result
    cdef double[:, ::1] merits = np.full((n, width), -INFINITY)
    cdef double[::1] profits = np.empty(n)
    cdef double profit, merit
    for e in range(n):
        profits[e] = reduced(total, &potential[0], tree[e, 0], tree[e, 1])
    # Kruskal's unions, never shortened: the last step between two vertices is their bottleneck.
    cdef const Py_ssize_t[::1] order = np.argsort(-np.asarray(profits[:n - 2]), kind="stable")
    cdef int32_t[::1] parent = np.full(n, -1, dtype=np.int32), size = np.ones(n, dtype=np.int32)
    cdef int32_t[::1] joined = np.full(n, n, dtype=np.int32)
    cdef int32_t last
    with nogil:
        for e in range(n - 2):
            u, v = root(&parent[0], tree[order[e], 0]), root(&parent[0], tree[order[e], 1])
            if size[u] > size[v]:
                u, v = v, u
            parent[u], joined[u], size[v] = v, e, size[u] + size[v]
        e = 0
        while e < edges.shape[0] and not (e % 4096 == 0 and control.over()):
            u, v, last = edges[e, 0], edges[e, 1], 0
            profit = reduced(total, &potential[0], u, v)
            if max(u, v) == n - 1:
                merit = min(profit - min(profits[n - 1], profits[n - 2]), 0)
            else:
                while u != v:
                    if joined[u] > joined[v]:
                        u, v = v, u
                    last, u = joined[u], parent[u]
                merit = profit - profits[order[last]]
            u, v, merit = edges[e, 0], edges[e, 1], merit + TIE_BREAK * profit
            for _ in range(2):
                if merit > merits[u, width - 1] and not listed(&neighbours[u, 0], width, v):
                    rank(v, merit, width, &neighbours[u, 0], &merits[u, 0])
                u, v = v, u
            e += 1
    return result if e == edges.shape[0] else None


cdef inline double reduced(WeightedSum total, const double* potential, int32_t u, int32_t v
                           ) noexcept nogil:
    return relaxed_edge(&total.sum, u, v) - (potential[u] + potential[v])


cdef inline int32_t root(const int32_t* parent, int32_t v) noexcept nogil:
    while parent[v] >= 0:
        v = parent[v]
    return v


cdef inline bint listed(const int32_t* row, int32_t width, int32_t v) noexcept nogil:
    cdef int32_t at
    for at in range(width):
        if row[at] == v:
            return True
    return False
