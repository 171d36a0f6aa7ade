"""Chooses candidates among some edges of an undirected graph, by Helsgaun's alpha-nearness.

The alpha of an edge is what the best 1-tree loses if it has to include that edge. It then drops
the bottleneck, which is the least profitable edge on the tree's path between the two ends.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport WeightedSum, relaxed_edge
from mctsp.graph.shortlist cimport is_listed, rank

cdef enum:
    EDGES_PER_POLL = 4096

cdef extern from *:
    # This share of an edge's profit decides between equal alphas, as those of the tree's edges are.
    const double TIE_BREAK "1e-3"

# The merges of Kruskal's algorithm, as a union-find forest whose paths are never shortened.
ctypedef struct Merges:
    int32_t* parent     # -1 at a root
    int32_t* size       # of each root's set
    int32_t* step       # the number of the merge that gave a vertex its parent; n at a root


def alpha_nearest(WeightedSum total, const double[::1] potential, const int32_t[:, ::1] tree,
                  const int32_t[:, ::1] edges, int32_t width, Control control):
    """For each vertex, the other ends of its `width` edges of least alpha among `edges`.

    `tree` is a best 1-tree, whose last two edges are at the last vertex. Returns None if the run
    ended first.
    """
    cdef int32_t n = tree.shape[0]
    cdef int32_t special = n - 1
    cdef int32_t edge, step, u, v
    cdef double profit, merit
    result = np.full((n, width), -1, dtype=np.int32)
    cdef int32_t[:, ::1] neighbours = result
    cdef double[:, ::1] merits = np.full((n, width), -INFINITY)

    cdef double[::1] tree_profits = np.empty(n)
    for edge in range(n):
        tree_profits[edge] = profit_of(total, &potential[0], tree[edge, 0], tree[edge, 1])
    cdef double weaker_special_profit = min(tree_profits[n - 1], tree_profits[n - 2])
    cdef const Py_ssize_t[::1] best_first = np.argsort(
        -np.asarray(tree_profits[:n - 2]), kind="stable")

    cdef int32_t[::1] parent = np.full(n, -1, dtype=np.int32)
    cdef int32_t[::1] size = np.ones(n, dtype=np.int32)
    cdef int32_t[::1] steps = np.full(n, n, dtype=np.int32)
    cdef Merges merges = Merges(&parent[0], &size[0], &steps[0])
    cdef bint has_ended = False
    with nogil:
        for step in range(n - 2):
            merge(&merges, tree[best_first[step], 0], tree[best_first[step], 1], step)
        for edge in range(edges.shape[0]):
            if edge % EDGES_PER_POLL == 0 and control.over():
                has_ended = True
                break
            u = edges[edge, 0]
            v = edges[edge, 1]
            profit = profit_of(total, &potential[0], u, v)
            # The merit of an edge is minus its alpha.
            if u == special or v == special:
                merit = min(profit - weaker_special_profit, 0)
            else:
                merit = profit - tree_profits[best_first[joining_step(&merges, u, v)]]
            merit += TIE_BREAK * profit
            offer(v, merit, width, &neighbours[u, 0], &merits[u, 0])
            offer(u, merit, width, &neighbours[v, 0], &merits[v, 0])
    return None if has_ended else result


cdef inline double profit_of(WeightedSum total, const double* potential, int32_t u, int32_t v
                             ) noexcept nogil:
    return relaxed_edge(&total.sum, u, v) - (potential[u] + potential[v])


cdef inline void offer(int32_t v, double merit, int32_t width, int32_t* neighbours, double* merits
                       ) noexcept nogil:
    """Offers v to a shortlist, unless it is there already."""
    if merit > merits[width - 1] and not is_listed(v, width, neighbours):
        rank(v, merit, width, neighbours, merits)


cdef inline int32_t root_of(const Merges* merges, int32_t v) noexcept nogil:
    while merges.parent[v] >= 0:
        v = merges.parent[v]
    return v


cdef inline void merge(Merges* merges, int32_t u, int32_t v, int32_t step) noexcept nogil:
    """Merges the sets of u and v. The smaller goes under the larger, which keeps paths short."""
    cdef int32_t smaller = root_of(merges, u)
    cdef int32_t larger = root_of(merges, v)
    if merges.size[smaller] > merges.size[larger]:
        smaller, larger = larger, smaller
    merges.parent[smaller] = larger
    merges.step[smaller] = step
    merges.size[larger] += merges.size[smaller]


cdef inline int32_t joining_step(const Merges* merges, int32_t u, int32_t v) noexcept nogil:
    """The number of the merge that put u and v into one set. Its edge is their bottleneck."""
    cdef int32_t step = 0
    while u != v:
        if merges.step[u] > merges.step[v]:
            u, v = v, u
        step = merges.step[u]
        u = merges.parent[u]
    return step
