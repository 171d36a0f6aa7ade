"""Starting prices for an undirected cover, by coordinate descent on its dual.

The bound is least if a vertex's price lies between its second and its third best profit. Without
such prices, the rows of a long tour all want the same few remote columns.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport Gains, WeightedSum
from mctsp.graph.shortlist cimport best_columns

cdef enum:
    RANKS = 3
    ROWS_PER_POLL = 32


def rivalry(WeightedSum total, prices, int32_t rows):
    """The share of so many rows, evenly spread, whose best column an earlier one has chosen."""
    cdef const Gains* g = total.sum.gains
    cdef const double[::1] price = np.zeros(g.n) if prices is None else prices
    cdef double[::1] buffer = np.empty(g.n)
    cdef uint8_t[::1] is_chosen = np.zeros(g.n, dtype=np.uint8)
    cdef int32_t rivals = 0
    cdef int32_t at, row, column
    cdef double profit
    with nogil:
        for at in range(rows):
            row = <int32_t>(<int64_t>at * g.n // rows)
            best_columns(
                g, total.row(row, &buffer[0]), &price[0], row, -INFINITY, 1, &column, &profit)
            rivals += is_chosen[column]
            is_chosen[column] = True
    return rivals / <double>rows


def balanced_prices(WeightedSum total, prices, int32_t sweeps, Control control):
    """The prices after so many passes over all rows, or fewer if the run ends.

    The graph must have more than three vertices.
    """
    cdef int32_t n = total.sum.gains.n
    cdef const double[::1] first_price = np.zeros(n) if prices is None else prices
    result = np.array(first_price)
    cdef double[::1] price = result
    cdef double[::1] buffer = np.empty(n)
    cdef double best
    cdef int32_t sweep, v
    with nogil:
        for sweep in range(sweeps):
            for v in range(n):
                if v % ROWS_PER_POLL == 0 and control.over():
                    break
                if sweep == 0:
                    # All move half the way at once, or the first would get their edges' whole gain.
                    best = best_price(total, v, &first_price[0], &buffer[0])
                    price[v] = first_price[v] / 2 + best / 2
                else:
                    price[v] = best_price(total, v, &price[0], &buffer[0])
    return result


cdef inline double best_price(WeightedSum total, int32_t v, const double* price, double* buffer
                              ) noexcept nogil:
    """The middle of the best prices for a vertex, given those of the others."""
    cdef int32_t[RANKS] columns
    cdef double[RANKS] profits
    cdef const double* gains = total.row(v, buffer)
    best_columns(total.sum.gains, gains, price, v, -INFINITY, RANKS, columns, profits)
    # If the third edge is vastly worse, the middle would cost the bound its precision.
    return profits[1] - min((profits[1] - profits[2]) / 2, profits[0] - profits[1])
