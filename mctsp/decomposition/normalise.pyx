"""Algorithm 1 up to its search: scaling, cutting into short cycles, and merging the light ones.

The normalised cover consists of groups, which are cycles of two slots if the graph is directed and
of three if not. A slot stands for some edges of the given cover, or for none. Removing one slot
from each group removes at least one edge from each given cycle.
"""

from libc.stdint cimport int32_t


cdef class Normalised(Arena):
    """`weights` has one non-negative row per edge; cycle c has rows starts[c]:starts[c + 1]."""

    def __init__(self, const double[:, ::1] weights, const int32_t[::1] starts, bint directed):
        cdef int32_t objective_count = weights.shape[1]
        cdef int32_t cycle, edge, end
        self.starts = starts
        self.edge_count = weights.shape[0]
        self.cycle_count = starts.shape[0] - 1
        self.width = 2 if directed else 3
        self.open_group = -1
        self.share = self.doubles(self.edge_count * objective_count, 0)
        self.slot_of_edge = self.ints(self.edge_count, 0)
        self.slot_share = self.doubles((self.edge_count + 1) * self.width * objective_count, 0)
        with nogil:
            self.scale(weights)
            self.alpha = alpha_of(self.k, directed)
            self.is_light = all_at_most(
                self.share, self.edge_count * self.k, self.alpha * (1 + SHARE_ROUNDING))
            for cycle in range(self.cycle_count):
                edge = starts[cycle]
                end = starts[cycle + 1]
                while edge < end:
                    self.add_short_cycle(edge, min(self.width, end - edge))
                    edge += self.width

    cdef int32_t scale(self, const double[:, ::1] weights) except -1 nogil:
        """Sets `k` and the shares, leaving out the objectives that are 0 on the whole cover."""
        cdef double* totals = self.doubles(weights.shape[1], 0)
        cdef int32_t written = 0
        cdef int32_t i, edge
        for i in range(weights.shape[1]):
            for edge in range(self.edge_count):
                totals[i] += weights[edge, i]
            if totals[i] > 0:
                self.k += 1
        for edge in range(self.edge_count):
            for i in range(weights.shape[1]):
                if totals[i] > 0:
                    self.share[written] = weights[edge, i] / totals[i]
                    written += 1
        return 0

    cdef void add_short_cycle(self, int32_t first_edge, int32_t edge_count) noexcept nogil:
        """Puts up to `width` edges into a new group, or the open one if they are very light."""
        cdef bint very_light = self.is_very_light(self.share + first_edge * self.k, edge_count)
        cdef int32_t group, first_slot, at, edge, slot, i
        if very_light and self.open_group >= 0:
            group = self.open_group
        else:
            group = self.group_count
            self.group_count += 1
        first_slot = group * self.width
        for at in range(edge_count):
            edge = first_edge + at
            slot = first_slot + at
            self.slot_of_edge[edge] = slot
            for i in range(self.k):
                self.slot_share[slot * self.k + i] += self.share[edge * self.k + i]
        if not very_light:
            return
        if self.is_very_light(self.slot_share + first_slot * self.k, self.width):
            self.open_group = group
        else:
            self.open_group = -1

    cdef bint is_very_light(self, const double* shares, int32_t rows) noexcept nogil:
        """Whether some rows of shares add up to at most alpha / 2 in every objective."""
        cdef int32_t i, row
        cdef double total
        for i in range(self.k):
            total = 0
            for row in range(rows):
                total += shares[row * self.k + i]
            if total > self.alpha / 2:
                return False
        return True


cdef double alpha_of(int32_t k, bint directed) noexcept nogil:
    """The share of each objective that Theorems 3.2 and 3.4 promise for a light cover."""
    if directed:
        return 1.0 / (k + 1)
    if k > 1:
        return 1.0 / k
    return 2.0 / 3


cdef bint all_at_most(const double* numbers, int32_t count, double limit) noexcept nogil:
    cdef int32_t i
    for i in range(count):
        if not numbers[i] <= limit:
            return False
    return True
