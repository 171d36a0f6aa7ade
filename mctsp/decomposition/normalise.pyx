"""Algorithm 1 up to its search: scaling, cycles of length 2 or 3, and merging of light ones."""

from libc.stdint cimport int32_t


cdef class Normalised(Arena):
    """`weights` has one non-negative row per edge; cycle c has rows starts[c]:starts[c + 1]."""

    def __init__(self, const double[:, ::1] weights, const int32_t[::1] starts, bint directed):
        cdef int32_t i, edge, cycle, k = weights.shape[1], light_group = -1
        cdef double* totals = self.doubles(k, 0)
        cdef double* share
        self.starts, self.edges, self.cycles = starts, weights.shape[0], starts.shape[0] - 1
        self.width = 2 if directed else 3
        self.share = share = self.doubles(self.edges * k, 0)
        self.slot4edge = self.ints(self.edges, 0)
        self.slot_share = self.doubles((self.edges + 1) * self.width * k, 0)
        with nogil:
            for i in range(k):
                for edge in range(self.edges):
                    totals[i] += weights[edge, i]
                self.k += totals[i] > 0
            self.alpha = (1.0 / (self.k + 1) if directed else
                          1.0 / self.k if self.k > 1 else 2.0 / 3)
            self.light = True
            for edge in range(self.edges):
                for i in range(k):
                    if totals[i] > 0:
                        share[0] = weights[edge, i] / totals[i]
                        self.light &= share[0] <= self.alpha * (1 + 1e-12)
                        share += 1
            for cycle in range(self.cycles):
                edge = starts[cycle]
                while edge < starts[cycle + 1]:
                    self.merge(edge, min(edge + self.width, starts[cycle + 1]), &light_group)
                    edge += self.width

    cdef bint is_light(self, const double* shares, int32_t rows) noexcept nogil:
        cdef int32_t i, row
        cdef double total
        for i in range(self.k):
            total = 0
            for row in range(rows):
                total += shares[row * self.k + i]
            if total > self.alpha / 2:
                return False
        return True

    cdef void merge(self, int32_t first_edge, int32_t last_edge, int32_t* light_group
                    ) noexcept nogil:
        """Adds a short cycle, to the one light group if both are light. Unused slots weigh 0."""
        cdef int32_t i, edge, group = light_group[0]
        cdef bint light = self.is_light(self.share + first_edge * self.k, last_edge - first_edge)
        if not light or group < 0:
            group = self.groups
            self.groups += 1
        for edge in range(first_edge, last_edge):
            self.slot4edge[edge] = group * self.width + edge - first_edge
            for i in range(self.k):
                self.slot_share[self.slot4edge[edge] * self.k + i] += self.share[edge * self.k + i]
        if light:
            light = self.is_light(self.slot_share + group * self.width * self.k, self.width)
            light_group[0] = group if light else -1
