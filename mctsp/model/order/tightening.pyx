"""One pass that shrinks each window to what its neighbours allow."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t


def tightened_windows(const double[::1] opens, const double[::1] closes,
                      const double[:, :] arc_times, const double[:, :] quickest,
                      const uint8_t[:, :] allowed, const uint8_t[:, :] before, int32_t origin):
    """The new `opens` and `closes`. The arguments are as in `WindowNarrowing`.

    A vertex is entered by some allowed arc, and after all vertices that must come earlier. It is
    left in time for some allowed arc, and for all vertices that must come later.
    """
    cdef int32_t n = len(opens)
    cdef double[::1] new_opens = np.array(opens)
    cdef double[::1] new_closes = np.array(closes)
    cdef double[::1] first_arrivals = np.full(n, np.inf)
    cdef double last_departure
    cdef int32_t u, v
    with nogil:
        for u in range(n):
            last_departure = -INFINITY
            for v in range(n):
                if allowed[u, v]:
                    first_arrivals[v] = min(first_arrivals[v], opens[u] + arc_times[u, v])
                    last_departure = max(last_departure, closes[v] - arc_times[u, v])
                # The origin comes before all vertices as the start, and after all as the end.
                if before[u, v] or u == origin or v == origin:
                    new_opens[v] = max(new_opens[v], opens[u] + quickest[u, v])
                    new_closes[u] = min(new_closes[u], closes[v] - quickest[u, v])
            new_closes[u] = min(new_closes[u], last_departure)
        for v in range(n):
            new_opens[v] = max(new_opens[v], first_arrivals[v])
        new_opens[origin] = opens[origin]
        new_closes[origin] = closes[origin]
    return np.asarray(new_opens), np.asarray(new_closes)
