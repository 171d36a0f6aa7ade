from libc.stdint cimport int32_t

from mctsp.core.graph cimport Gains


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
