"""The transportation problem behind every cover: each vertex sends and receives `degree` arcs.

A vertex is a row where it sends and a column where it receives. With degree 1, a solution is a
directed cycle cover. With degree 2, and each arc counted as half an edge, it is a fractional
2-factor. A row's profit from a column is the gain of their arc less the column's price.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.graph.graph cimport relaxed_edge


cdef class Transport(Arena):
    """A solution and its column prices. Any `prices` are a valid start; close ones are faster."""

    def __init__(self, WeightedSum total, prices, Control control):
        self.total = total
        self.control = control
        self.n = total.sum.gains.n
        self.degree = 1 if total.sum.gains.directed else 2
        self.price_array = np.zeros(self.n) if prices is None else prices.copy()
        cdef double[::1] price = self.price_array
        self.price = &price[0]
        self.buffer = self.doubles(self.n, 0)
        self.column_of_row = self.ints(2 * self.n, -1)
        self.row_of_column = self.ints(2 * self.n, -1)

    cdef void clear_slots(self) noexcept nogil:
        cdef int32_t slot
        for slot in range(2 * self.n):
            self.column_of_row[slot] = -1
            self.row_of_column[slot] = -1

    @property
    def prices(self):
        return self.price_array

    def potentials(self):
        """One dual value per vertex, such that gain(u, v) - potential[v] ranks the edges of u.

        In an undirected graph, that is the mean of the vertex's duals as a row and as a column.
        """
        result = self.price_array.copy()
        cdef double[::1] potential = result
        cdef int32_t u
        if self.degree == 2:
            for u in range(self.n):
                potential[u] = (self.price[u] + least_profit(self, u)) / 2
        return result

    def links(self):
        """The solution as an (n, 2) array of each vertex's neighbours, with -1 for none.

        In a directed graph, these are its successor and its predecessor. In an undirected one,
        they come from the edges that are used in full, and then from as many half edges as fit.
        """
        result = np.full((self.n, 2), -1, dtype=np.int32)
        cdef int32_t[:, ::1] links = result
        cdef int32_t u
        if self.degree == 1:
            for u in range(self.n):
                links[u, 0] = self.column_of_row[2 * u]
                links[u, 1] = self.row_of_column[2 * u]
        else:
            link_edges(self, &links[0, 0], with_halves=False)
            link_edges(self, &links[0, 0], with_halves=True)
        return result


cdef double least_profit(Transport solved, int32_t row) noexcept:
    """The lower of a row's profits from its two columns, which is the row's dual value."""
    cdef double least = INFINITY
    cdef int32_t slot, column
    for slot in range(2 * row, 2 * row + 2):
        column = solved.column_of_row[slot]
        least = min(least, relaxed_edge(&solved.total.sum, row, column) - solved.price[column])
    return least


cdef void link_edges(Transport solved, int32_t* links, bint with_halves) noexcept:
    """Adds the solution's edges to `links`, wherever both ends still have an empty slot."""
    cdef int32_t slot, u, v
    cdef bint is_half
    for slot in range(2 * solved.n):
        u = slot // 2
        v = solved.column_of_row[slot]
        is_half = not holds(solved.column_of_row, v, u)
        if is_half and not with_halves:
            continue
        if not holds(links, u, v) and holds(links, u, -1) and holds(links, v, -1):
            swap_slot(links, u, -1, v)
            swap_slot(links, v, -1, u)
