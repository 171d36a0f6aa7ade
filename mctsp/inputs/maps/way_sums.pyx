"""Adds up the edges' weights along the paths of one shortest-path tree."""

import numpy as np

from libc.stdint cimport int32_t, int64_t


def sums_along(const int32_t[::1] parents, const int64_t[::1] first_edges, const int32_t[::1] heads,
               const double[:, ::1] weights, int32_t source, const int32_t[::1] targets):
    """The sums of the weights from `source` to each target, and the sorted nodes on those paths.

    The sums are infinite for a target that the tree does not reach. `parents` is negative for a
    node without a parent. The edges out of node u begin at `first_edges[u]`.
    """
    cdef int32_t node_count = parents.shape[0]
    cdef int32_t k = weights.shape[1]
    cdef int32_t target, node, child, depth, i
    cdef int64_t edge
    target_sums_array = np.full((targets.shape[0], k), np.inf)
    cdef double[:, ::1] target_sums = target_sums_array

    # A node gets the next free slot when its sums become known, so shared paths are added up once.
    node_in_slot_array = np.empty(node_count, np.int32)
    cdef int32_t[::1] node_in_slot = node_in_slot_array
    cdef int32_t[::1] slot_of_node = np.full(node_count, -1, np.int32)
    cdef double[:, ::1] slot_sums = np.empty((node_count, k))
    cdef int32_t[::1] stack = np.empty(node_count, np.int32)
    node_in_slot[0] = source
    slot_of_node[source] = 0
    slot_sums[0, :] = 0
    cdef int32_t used_slots = 1

    with nogil:
        for target in range(targets.shape[0]):
            node = targets[target]
            if slot_of_node[node] < 0 and parents[node] < 0:
                continue  # The tree does not reach this target.

            # Climb to the nearest ancestor whose sums are known.
            depth = 0
            while slot_of_node[node] < 0:
                stack[depth] = node
                depth += 1
                node = parents[node]

            # Go back down, and add each edge's weights.
            while depth > 0:
                depth -= 1
                child = stack[depth]
                edge = first_edges[node]
                while heads[edge] != child:
                    edge += 1
                for i in range(k):
                    slot_sums[used_slots, i] = slot_sums[slot_of_node[node], i] + weights[edge, i]
                node_in_slot[used_slots] = child
                slot_of_node[child] = used_slots
                used_slots += 1
                node = child

            for i in range(k):
                target_sums[target, i] = slot_sums[slot_of_node[node], i]
    return target_sums_array, np.sort(node_in_slot_array[:used_slots])
