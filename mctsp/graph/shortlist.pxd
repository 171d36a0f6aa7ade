from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.graph.graph cimport Gains, Sum, joins_required, relaxed_edge


cdef inline void rank(int32_t column, double profit, int32_t width, int32_t* columns,
                      double* profits) noexcept nogil:
    """Inserts into a list sorted by falling profit, pushing out its last entry."""
    cdef int32_t at = width - 1
    while at > 0 and profits[at - 1] < profit:
        columns[at], profits[at] = columns[at - 1], profits[at - 1]
        at -= 1
    columns[at], profits[at] = column, profit


cdef inline void best_columns(const Gains* g, const double* gains, const double* price,
                              int32_t row, double cutoff, int32_t width, int32_t* columns,
                              double* profits) noexcept nogil:
    """The `width` columns of highest gain - price, given that so many beat `cutoff`.

    The scan starts after the diagonal, so that rows full of ties choose different columns.
    """
    cdef int32_t at, column = row + 1, stop = g.n
    for at in range(width):
        columns[at], profits[at] = -1, cutoff
    while True:
        column = g.kernels.next_above(gains, price, profits[width - 1], column, stop)
        if column < stop:
            rank(column, gains[column] - price[column], width, columns, profits)
            column += 1
        elif stop == g.n:
            column, stop = 0, row
        else:
            return


cdef inline void start_list(const Sum* s, const double* potential, int32_t u, int32_t width,
                            int32_t* columns, double* profits) noexcept nogil:
    """A point's list of the edges whose gains no coordinates give: required, or to the hub."""
    cdef const Gains* g = s.gains
    cdef int32_t at, v
    for at in range(width):
        columns[at], profits[at] = -1, -INFINITY
    for at in range(3):
        if at < 2:
            v = g.required[2 * u + at] if g.required != NULL else -1
        else:
            v = g.n - 1 if g.n > g.point_data.count and not joins_required(g, u, g.n - 1) else -1
        if v >= 0 and relaxed_edge(s, u, v) - potential[v] > profits[width - 1]:
            rank(v, relaxed_edge(s, u, v) - potential[v], width, columns, profits)
