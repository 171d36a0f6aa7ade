"""Clusters of an undirected graph, and the edges between them.

Steps on single vertices hardly change how often a 1-tree enters a cluster: all its potentials have
to move at once. And no vertex lists the edges that a tour must take to the next cluster but one.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport WeightedSum, sum_edge

_APART = 5          # times the spread of a tree's gains; even points leave no such gap
_MOST = 400         # clusters, since each pair of them is looked at
_LEAST_SIZE = 8     # smaller ones follow single steps well enough
_ADJACENT = 8       # clusters that each is bridged to


def clusters_of(WeightedSum total, tree):
    """Each vertex's cluster, from 0 up: single linkage that stops at gaps between large parts.

    The first two edges of the 1-tree are those of its special vertex.
    """
    cdef int32_t n = len(tree)
    gains = total.of_edges(tree[2:])
    order = np.argsort(-gains, kind="stable")
    usual = gains[order[(n - 2) // 2]]
    spread = gains[order[0]] - gains[order[(n - 2) * 3 // 4]]
    cdef int32_t close = np.count_nonzero(gains >= usual - _APART * spread)
    cdef const int32_t[:, ::1] edges = np.vstack([tree[2:][order], tree[:1]])
    cdef int32_t[::1] leader = np.empty(n, dtype=np.int32), size = np.empty(n, dtype=np.int32)
    cdef int32_t e, u, v, count, least = _LEAST_SIZE
    while True:
        count, size[:] = n, 1
        with nogil:
            separate_all(&leader[0], n)
            for e in range(n - 1):
                u, v = find(&leader[0], edges[e, 0]), find(&leader[0], edges[e, 1])
                if e < close or min(size[u], size[v]) < least or e == n - 2:
                    count -= unite(&leader[0], u, v)
                    size[min(u, v)] = size[u] + size[v]
        if count <= _MOST:
            break
        least *= 2
    count = 0
    for v in range(n):
        u = find(&leader[0], v)
        size[v] = count if u == v else size[u]
        count += u == v
    return np.asarray(size)


def bridges(WeightedSum total, const double[::1] potential, clusters, Control control):
    """Finds a good edge from each cluster to the nearest others, leaving the last vertex out."""
    members = np.argsort(clusters[:len(clusters) - 1], kind="stable").astype(np.int32)
    starts = np.searchsorted(clusters[members], np.arange(clusters.max() + 2))
    cdef const int32_t[::1] member = members
    cdef const Py_ssize_t[::1] start = starts
    cdef int32_t a, b, u, v, count = len(starts) - 1
    firsts = members[(starts[:count] + starts[1:]) // 2]
    grid = np.column_stack([np.repeat(firsts, count), np.tile(firsts, count)])
    nearness = total.of_edges(grid).reshape(count, count)
    np.fill_diagonal(nearness, -INFINITY)
    nearest = np.argsort(-nearness, axis=1, kind="stable")[:, :min(_ADJACENT, count - 1)]
    found = []
    for a, b in sorted({(min(a, b), max(a, b)) for a in range(count) for b in nearest[a]}):
        if control.over():
            break
        v = firsts[b]
        with nogil:
            for _ in range(2):
                u = best_for(total, &potential[0], v, &member[start[a]], start[a + 1] - start[a])
                v = best_for(total, &potential[0], u, &member[start[b]], start[b + 1] - start[b])
        found.append((u, v))
    return np.array(found, dtype=np.int32).reshape(-1, 2)


cdef int32_t best_for(WeightedSum total, const double* potential, int32_t u,
                      const int32_t* members, Py_ssize_t count) noexcept nogil:
    cdef int32_t best = members[0]
    cdef double profit, highest = -INFINITY
    cdef Py_ssize_t at
    for at in range(count):
        profit = sum_edge(&total.sum, u, members[at]) - potential[members[at]]
        if profit > highest:
            best, highest = members[at], profit
    return best
