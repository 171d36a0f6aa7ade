"""What each arc of a directed graph loses in a weighted sum, against the best out of its tail.

Potentials take out what every tour pays to enter a vertex, so that the cost of a path says how
good a start it is. Over a whole tour, the costs are a constant less the weighted sum.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.graph.graph cimport WeightedSum, is_forbidden, sum_edge
from mctsp.graph.order cimport arrival
from mctsp.graph.shortlist cimport rank

cdef enum:
    WIDTH = 24
    USUAL_RANK = 4
    HASTE = 4   # times what a cost counts, a travel time does in the lists of quick arcs

cdef extern from *:
    const double TIE "0.02"     # of the median cost; potentials are not more exact than that


cdef inline double per_time(double cost, double time) noexcept:
    """Stays finite even when it is multiplied by a time."""
    return min(cost / time, 1e200)


@cython.final
cdef class ReducedCosts(Arena):

    def __init__(self, WeightedSum total, const double[::1] potentials):
        cdef int32_t u, v, n = total.graph.gains.n
        cdef double best, time, dearest = 0
        cdef double* row
        self.graph, self.n, self.width = total.graph, n, WIDTH
        self.costs = self.doubles(<int64_t>n * n, 0)
        self.cheapest, self.counts = self.ints(4 * n * WIDTH, 0), self.ints(4 * n, 0)
        self.work = <int64_t>n * (n * (8 + total.graph.gains.k) + 20 * WIDTH * WIDTH // 8)
        with nogil:
            for u in range(n):
                row, best = self.costs + <int64_t>u * n, -INFINITY
                for v in range(n):
                    row[v] = -INFINITY
                    if v != u and not is_forbidden(total.sum.gains, u, v):
                        row[v] = sum_edge(&total.sum, u, v) - potentials[v]
                        best = max(best, row[v])
                for v in range(n):
                    row[v] = best - row[v] if row[v] > -INFINITY else INFINITY
                    if row[v] < INFINITY:
                        dearest = max(dearest, row[v])
            self.penalty = 3 * dearest if dearest > 0 else 1
            if self.graph.order.beside != NULL:
                for u in range(2 * n):
                    if self.graph.order.beside[u] >= 0:
                        self.costs[<int64_t>(u // 2) * n + self.graph.order.beside[u]] -= (
                            self.penalty)
        self.usual, time = self.medians()
        cdef double rate = HASTE * per_time(self.usual, time) if time > 0 else 0
        with nogil:
            for u in range(4 * n if self.graph.order.timed else 2 * n):
                self.list_cheapest(u, 0 if u < 2 * n else rate)
        self.find_scales()
        with nogil:
            for u in range(n):
                row = self.costs + <int64_t>u * n
                for v in range(n):
                    row[v] = min(row[v], self.penalty)

    cdef void list_cheapest(self, int32_t row, double rate) noexcept nogil:
        cdef double[WIDTH] scores
        cdef double cost
        cdef int32_t at, other, u, v, count = 0
        for at in range(WIDTH):
            scores[at] = -INFINITY
        for at in range(1, self.n):
            # Starting beside the vertex lets the rows choose differently among equal arcs.
            other = (row + at) % self.n
            u, v = row % self.n, other
            if row // self.n % 2:
                u, v = v, u
            cost = cost_of(self, u, v)
            if rate:
                cost += rate * self.graph.order.travel[<int64_t>u * self.n + v]
            if -cost > scores[WIDTH - 1]:
                rank(other, -cost, WIDTH, self.cheapest + row * WIDTH, scores)
                count += 1
        self.counts[row] = min(count, WIDTH)

    cdef medians(self):
        """The cost and the travel time of an arc, in some rows."""
        rows, timing = slice(None, None, self.n // 16 + 1), self.graph.rules.order.timing
        costs = np.asarray(<double[:self.n, :self.n]>self.costs)[rows]
        usable = (costs > 0) & (costs < INFINITY)
        if not usable.any():
            return self.penalty / 8, 0
        time = 0 if timing is None else np.median(timing.travel[rows][usable])
        return np.median(costs[usable]), time

    cdef find_scales(self):
        """Medians, so that neither ties nor a few very dear arcs sway them."""
        cdef double[:, ::1] rows = np.zeros((self.n, 2))
        cdef int32_t u, v, at
        for u in range(self.n):
            for at in range(max(min(USUAL_RANK, self.counts[u] - 1), 0), self.counts[u]):
                v = self.cheapest[u * WIDTH + at]
                if cost_of(self, u, v) > TIE * self.usual:
                    rows[u, 0] = cost_of(self, u, v)
                    rows[u, 1] = arrival(self.graph.order, 0, u, v) if self.graph.order.timed else 0
                    break
        steps = np.asarray(rows)[np.asarray(rows)[:, 0] > 0]
        if len(steps):
            self.usual = np.median(steps[:, 0])
        if self.graph.order.timed:
            self.time_price = per_time(self.usual, steps[:, 1].mean() if steps[:, 1].any() else 1)
