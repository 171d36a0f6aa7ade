"""Adds up the edges' weights along the ways of one tree of shortest ways."""

import numpy as np

from libc.stdint cimport int32_t, int64_t


def sums_along(const int32_t[::1] parents, const int64_t[::1] first_edges, const int32_t[::1] heads,
               const double[:, ::1] weights, int32_t source, const int32_t[::1] targets):
    """The sums from `source` to each target, infinite where there is no way; and the nodes passed.

    The edges out of node u are those from `first_edges[u]` on. A node without a parent has a
    negative one.
    """
    cdef int32_t size = parents.shape[0], k = weights.shape[1], target, node, depth, i, count = 1
    cdef int64_t edge
    result, passed = np.full((targets.shape[0], k), np.inf), np.empty(size, np.int32)
    cdef double[:, ::1] totals = result
    cdef double[:, ::1] sums = np.empty((size, k))  # by the order in which nodes are passed
    cdef int32_t[::1] nodes = passed
    cdef int32_t[::1] slot = np.full(size, -1, np.int32)
    cdef int32_t[::1] stack = np.empty(size, np.int32)
    sums[0, :], nodes[0], slot[source] = 0, source, 0
    with nogil:
        for target in range(targets.shape[0]):
            node, depth = targets[target], 0
            if slot[node] < 0 and parents[node] < 0:
                continue
            while slot[node] < 0:
                stack[depth], node, depth = node, parents[node], depth + 1
            while depth:
                depth -= 1
                edge = first_edges[node]
                while heads[edge] != stack[depth]:
                    edge += 1
                for i in range(k):
                    sums[count, i] = sums[slot[node], i] + weights[edge, i]
                node = nodes[count] = stack[depth]
                slot[node], count = count, count + 1
            for i in range(k):
                totals[target, i] = sums[slot[node], i]
    return result, np.sort(passed[:count])
