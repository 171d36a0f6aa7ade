"""The relaxation behind every cover: each vertex sends and receives `degree` arcs.

With degree 1 that is a directed cycle cover. With degree 2, and each arc counted as half an
edge, it is the fractional 2-factor.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.graph.graph cimport relaxed_edge


cdef class Transport(Arena):
    """A solution and its column prices. Any `prices` are a valid start; close ones are faster."""

    def __init__(self, WeightedSum total, prices, Control control):
        self.total, self.control = total, control
        self.n = total.sum.gains.n
        self.degree = 1 if total.sum.gains.directed else 2
        self.price_array = np.zeros(self.n) if prices is None else prices.copy()
        cdef double[::1] price = self.price_array
        self.price = &price[0]
        self.buffer = self.doubles(self.n, 0)
        self.col4row = self.ints(2 * self.n, -1)
        self.row4col = self.ints(2 * self.n, -1)

    cdef void vacate(self) noexcept nogil:
        cdef int32_t slot
        for slot in range(2 * self.n):
            self.col4row[slot] = self.row4col[slot] = -1

    @property
    def prices(self):
        return self.price_array

    def potentials(self):
        """One number per vertex: gain(u, v) - potential[v] ranks the edges of u."""
        result = self.price_array.copy()
        cdef double[::1] potential = result
        cdef int32_t u, v, slot
        cdef double profit
        if self.degree == 2:
            for u in range(self.n):
                profit = INFINITY
                for slot in range(2):
                    v = self.col4row[2 * u + slot]
                    profit = min(profit, relaxed_edge(&self.total.sum, u, v) - self.price[v])
                potential[u] = (self.price[u] + profit) / 2
        return result

    def links(self):
        """Each vertex's two neighbours, -1 for none; directed, its successor and predecessor.

        Undirected, these are the whole edges and then as many half edges as fit.
        """
        result = np.full((self.n, 2), -1, dtype=np.int32)
        cdef int32_t[:, ::1] view = result
        cdef int32_t* links = &view[0, 0]
        cdef int32_t u, v, slot, halves
        if self.degree == 1:
            for u in range(self.n):
                view[u, 0], view[u, 1] = self.col4row[2 * u], self.row4col[2 * u]
            return result
        for halves in range(2):
            for slot in range(2 * self.n):
                u, v = slot // 2, self.col4row[slot]
                if ((halves or holds(self.col4row, v, u)) and not holds(links, u, v)
                        and holds(links, u, -1) and holds(links, v, -1)):
                    swap_slot(links, u, -1, v)
                    swap_slot(links, v, -1, u)
        return result
