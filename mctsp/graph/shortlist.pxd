# A shortlist holds a row's `width` best columns, and their profits in falling order. The profit of
# a column is its gain less its price. A place that is still empty holds the column -1.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.graph.graph cimport Gains, Sum, joins_required, relaxed_edge


cdef inline void rank(int32_t column, double profit, int32_t width, int32_t* columns,
                      double* profits) noexcept nogil:
    """Inserts a column into a shortlist, which loses its last entry."""
    cdef int32_t at = width - 1
    while at > 0 and profits[at - 1] < profit:
        columns[at] = columns[at - 1]
        profits[at] = profits[at - 1]
        at -= 1
    columns[at] = column
    profits[at] = profit


cdef inline bint is_listed(int32_t column, int32_t width, const int32_t* columns) noexcept nogil:
    cdef int32_t at
    for at in range(width):
        if columns[at] == column:
            return True
    return False


cdef inline void clear_list(double cutoff, int32_t width, int32_t* columns, double* profits
                            ) noexcept nogil:
    """Empties a shortlist, so that any profit above `cutoff` can enter it."""
    cdef int32_t at
    for at in range(width):
        columns[at] = -1
        profits[at] = cutoff


cdef inline void rank_range(const Gains* g, const double* gains, const double* price, int32_t start,
                            int32_t stop, int32_t width, int32_t* columns, double* profits
                            ) noexcept nogil:
    """Offers the columns from `start` up to `stop` to a shortlist."""
    cdef int32_t column = g.kernels.next_above(gains, price, profits[width - 1], start, stop)
    while column < stop:
        rank(column, gains[column] - price[column], width, columns, profits)
        column = g.kernels.next_above(gains, price, profits[width - 1], column + 1, stop)


cdef inline void best_columns(const Gains* g, const double* gains, const double* price,
                              int32_t row, double cutoff, int32_t width, int32_t* columns,
                              double* profits) noexcept nogil:
    """Fills the shortlist of a row with its best columns among those whose profits beat `cutoff`.

    The scan starts after the diagonal, so that rows full of ties choose different columns.
    """
    clear_list(cutoff, width, columns, profits)
    rank_range(g, gains, price, row + 1, g.n, width, columns, profits)
    rank_range(g, gains, price, 0, row, width, columns, profits)


cdef inline void rank_edge(const Sum* s, const double* potential, int32_t u, int32_t v,
                           int32_t width, int32_t* columns, double* profits) noexcept nogil:
    """Offers the edge (u, v) to the shortlist of u."""
    cdef double profit = relaxed_edge(s, u, v) - potential[v]
    if profit > profits[width - 1]:
        rank(v, profit, width, columns, profits)


cdef inline void start_list(const Sum* s, const double* potential, int32_t u, int32_t width,
                            int32_t* columns, double* profits) noexcept nogil:
    """Begins the shortlist of a point with its required edges and its edge to the hub.

    Their gains do not follow from coordinates, so a search among the points leaves them out.
    """
    cdef const Gains* g = s.gains
    cdef bint has_hub = g.n > g.point_data.count
    cdef int32_t hub = g.n - 1
    cdef int32_t side, v
    clear_list(-INFINITY, width, columns, profits)
    if g.required != NULL:
        for side in range(2):
            v = g.required[2 * u + side]
            if v >= 0:
                rank_edge(s, potential, u, v, width, columns, profits)
    if has_hub and not joins_required(g, u, hub):
        rank_edge(s, potential, u, hub, width, columns, profits)
