"""Clusters of an undirected graph, and the edges between them.

The Held-Karp ascent needs help with clusters, for two reasons. How often a 1-tree enters a cluster
hardly changes unless all the cluster's potentials move at once. And a tour may need an edge to a
cluster beyond the nearest one, which is on no vertex's list.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.core.structures.partition cimport find, separate_all, unite
from mctsp.graph.graph cimport WeightedSum, sum_edge

cdef enum:
    # A tree's edge spans a gap if its gain lies under the median by so many times the spread of
    # the best three quarters. Evenly scattered points leave no such gap.
    GAP_IN_SPREADS = 5
    MOST_CLUSTERS = 400     # since every pair of them is looked at
    LEAST_SIZE = 8          # of a cluster; the ascent copes with smaller ones by itself
    BRIDGES_PER_CLUSTER = 8
    BRIDGE_REFINEMENTS = 2  # how often each end of a bridge is chosen to suit the other


def clusters_of(WeightedSum total, tree):
    """Each vertex's cluster, numbered from 0, by single linkage along the edges of a 1-tree.

    The tree's first two edges must be those of its special vertex.
    """
    cdef int32_t n = len(tree)
    spanning = tree[2:]
    gains = total.of_edges(spanning)
    best_first = np.argsort(-gains, kind="stable")
    median = gains[best_first[len(gains) // 2]]
    spread = gains[best_first[0]] - gains[best_first[len(gains) * 3 // 4]]
    cdef int32_t first_gap = np.count_nonzero(gains >= median - GAP_IN_SPREADS * spread)
    cdef const int32_t[:, ::1] edges = np.vstack([spanning[best_first], tree[:1]])
    cdef int32_t[::1] leader = np.empty(n, dtype=np.int32)
    cdef int32_t[::1] size = np.empty(n, dtype=np.int32)
    cdef int32_t least_size = LEAST_SIZE
    with nogil:
        while link(edges, first_gap, least_size, &leader[0], &size[0]) > MOST_CLUSTERS:
            least_size *= 2
    return numbered_sets(leader)


cdef int32_t link(const int32_t[:, ::1] edges, int32_t first_gap, int32_t least_size,
                  int32_t* leader, int32_t* size) noexcept nogil:
    """Unites the vertices along the edges of a spanning tree, and returns the number of sets.

    An edge from `first_gap` on is skipped if both its sets have `least_size` vertices. The last
    edge, which attaches the special vertex, is always taken.
    """
    cdef int32_t n = edges.shape[0] + 1
    cdef int32_t last_edge = n - 2
    cdef int32_t count = n
    cdef int32_t edge, u, v
    separate_all(leader, n)
    for v in range(n):
        size[v] = 1
    for edge in range(edges.shape[0]):
        u = find(leader, edges[edge, 0])
        v = find(leader, edges[edge, 1])
        if first_gap <= edge < last_edge and min(size[u], size[v]) >= least_size:
            continue
        if unite(leader, u, v):
            count -= 1
        size[min(u, v)] = size[u] + size[v]     # the lesser leader leads the union
    return count


cdef numbered_sets(int32_t[::1] leader):
    """The number of each vertex's set, where sets are numbered in the order of their leaders."""
    result = np.empty(leader.shape[0], dtype=np.int32)
    cdef int32_t[::1] number = result
    cdef int32_t count = 0
    cdef int32_t v, root
    for v in range(leader.shape[0]):
        root = find(&leader[0], v)
        if root == v:
            number[v] = count
            count += 1
        else:
            number[v] = number[root]    # a leader is the first vertex of its set
    return result


def find_bridges(WeightedSum total, const double[::1] potential, clusters, Control control):
    """A good edge from each cluster to each of the nearest others. None ends at the last vertex.

    If the run ends, it returns those that it has found.
    """
    last = len(clusters) - 1
    by_cluster = np.argsort(clusters[:last], kind="stable").astype(np.int32)
    cluster_count = clusters.max() + 1
    starts = np.searchsorted(clusters[by_cluster], np.arange(cluster_count + 1))
    representatives = by_cluster[(starts[:cluster_count] + starts[1:]) // 2]
    # The members of cluster c are members[start[c]:start[c + 1]].
    cdef const int32_t[::1] members = by_cluster
    cdef const Py_ssize_t[::1] start = starts
    cdef int32_t a, b, u, v
    bridges = []
    for a, b in _adjacent_pairs(total, representatives):
        if control.over():
            break
        v = representatives[b]
        with nogil:
            for _ in range(BRIDGE_REFINEMENTS):
                u = best_head(total, &potential[0], v, &members[start[a]], start[a + 1] - start[a])
                v = best_head(total, &potential[0], u, &members[start[b]], start[b + 1] - start[b])
        bridges.append((u, v))
    return np.array(bridges, dtype=np.int32).reshape(-1, 2)


def _adjacent_pairs(WeightedSum total, representatives):
    """The sorted pairs of clusters in which one is among the nearest to the other."""
    count = len(representatives)
    tails = np.repeat(representatives, count)
    heads = np.tile(representatives, count)
    gains = total.of_edges(np.column_stack([tails, heads])).reshape(count, count)
    np.fill_diagonal(gains, -INFINITY)
    nearest = np.argsort(-gains, axis=1, kind="stable")[:, :min(BRIDGES_PER_CLUSTER, count - 1)]
    pairs = set()
    for cluster, others in enumerate(nearest.tolist()):
        for other in others:
            pairs.add((min(cluster, other), max(cluster, other)))
    return sorted(pairs)


cdef int32_t best_head(WeightedSum total, const double* potential, int32_t tail,
                       const int32_t* heads, Py_ssize_t count) noexcept nogil:
    """The one of `heads` whose edge from `tail` has the highest gain less potential."""
    cdef int32_t best = heads[0]
    cdef double best_profit = -INFINITY
    cdef double profit
    cdef Py_ssize_t at
    for at in range(count):
        profit = sum_edge(&total.sum, tail, heads[at]) - potential[heads[at]]
        if profit > best_profit:
            best = heads[at]
            best_profit = profit
    return best
