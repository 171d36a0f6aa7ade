"""Nearly optimal prices for large graphs: Bertsekas's auction on short lists of columns."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR
from mctsp.covers.transport cimport Transport, holds, swap_slot
from mctsp.graph.graph cimport Gains
from mctsp.graph.shortlist cimport best_columns


cdef enum:
    WIDTH = 12       # columns cached per row; the graph has more
    PATIENCE = 24    # bids per arc after which the increment is taken to be too small
    FIRST_PATIENCE = 8
    MAX_PHASES = 24


@cython.final
cdef class Auction(Transport):
    """Prices only rise, so a row's full scan stays valid until its list falls below `rest`."""

    cdef int32_t* listed
    cdef double* listed_gain
    cdef double* rest       # no unlisted column of the row is more profitable
    cdef double* paid       # per slot; a column's price is its cheapest slot's
    cdef int32_t* waiting
    cdef double increment

    def solve(self, double accuracy):
        """Comes within `accuracy` of the optimum, relative to it. False if the run ended first."""
        cdef double magnitude
        cdef int32_t phase
        cdef bint solved = False
        self.listed = self.ints(self.n * WIDTH, -1)
        self.listed_gain = self.doubles(self.n * WIDTH, 0)
        self.rest = self.doubles(self.n, 0)
        self.paid = self.doubles(2 * self.n, 0)
        self.waiting = self.ints(2 * self.n, 0)
        with nogil:
            if self.list_all():
                for phase in range(MAX_PHASES):
                    solved = self.run_phase(PATIENCE if phase else FIRST_PATIENCE)
                    magnitude = self.typical_gain() if solved else 0
                    if not solved or self.increment <= accuracy * magnitude:
                        break
                    self.increment = max(self.increment / 5, accuracy * magnitude * 0.9)
        return solved

    def favourites(self, const double[::1] prices, double drift):
        """Each row's best column at prices within `drift` of these, or -1 if in doubt."""
        result = np.full(self.n, -1, dtype=np.int32)
        cdef int32_t[::1] favourite = result
        cdef int32_t row, at
        cdef double profit, best
        for row in range(self.n):
            best = self.rest[row] + drift
            for at in range(row * WIDTH, (row + 1) * WIDTH):
                profit = self.listed_gain[at] - prices[self.listed[at]]
                if profit > best or (profit == best and self.listed[at] == self.col4row[2 * row]):
                    best, favourite[row] = profit, self.listed[at]
        return result

    cdef void relist(self, int32_t row) noexcept nogil:
        cdef const double* gains = self.total.row(row, self.buffer)
        cdef int32_t* listed = self.listed + row * WIDTH
        cdef double[WIDTH] profits
        cdef double cutoff = -INFINITY
        cdef int32_t at
        if listed[0] >= 0:
            # The old list shows how low the new one can reach, which saves most insertions.
            cutoff = INFINITY
            for at in range(WIDTH):
                cutoff = min(cutoff, gains[listed[at]] - self.price[listed[at]])
            cutoff -= 1e-15 * fabs(cutoff) + LEAST_DIVISOR
        best_columns(self.total.sum.gains, gains, self.price, row, cutoff, WIDTH, listed, profits)
        for at in range(WIDTH):
            self.listed_gain[row * WIDTH + at] = gains[listed[at]]
        self.rest[row] = profits[WIDTH - 1]
        self.scans += 1

    cdef bint list_all(self) noexcept nogil:
        """Lists every row, and takes the first increment from the spread of the lists."""
        cdef const Gains* g = self.total.sum.gains
        cdef int32_t row, i
        cdef double spread = 0, widest = 0
        for row in range(self.n):
            if row % 16 == 0 and self.control.over():
                return False
            self.relist(row)
            spread += (self.listed_gain[row * WIDTH + 2] - self.price[self.listed[row * WIDTH + 2]]
                       - self.rest[row])
        for i in range(g.k):
            widest += self.total.sum.direction[i] * g.largest[i]
        self.increment = spread / self.n / 12 if spread > 0 else max(widest * 1e-6, LEAST_DIVISOR)
        return True

    cdef double typical_gain(self) noexcept nogil:
        """The mean size of a row's best gain, in the units that ratios compare."""
        cdef const Gains* g = self.total.sum.gains
        cdef int32_t row, i
        cdef double total = 0
        for row in range(self.n):
            total += fabs(self.listed_gain[row * WIDTH])
        for i in range(g.k):
            total += self.total.sum.direction[i] * fabs(g.base[i])
        return total / self.n

    cdef bint run_phase(self, int32_t bids_per_arc) noexcept nogil:
        cdef int32_t i, evicted, count = self.n * self.degree
        cdef int64_t bids = 0, patience = bids_per_arc * count
        self.centre_prices()
        self.vacate()
        for i in range(2 * self.n):
            self.paid[i] = self.price[i // 2] if i % 2 < self.degree else INFINITY
        for i in range(count):
            self.waiting[i] = i % self.n
        while count > 0:
            bids += 1
            if bids % 64 == 0 and self.control.over():
                return False
            if bids % patience == 0:
                self.increment *= 4
            evicted = self.bid(self.waiting[count - 1])
            if evicted >= 0:
                self.waiting[count - 1] = evicted
            else:
                count -= 1
        self.centre_prices()
        return True

    cdef void centre_prices(self) noexcept nogil:
        # Large prices would cost the bound its precision.
        cdef double mean = 0
        cdef int32_t i
        for i in range(self.n):
            mean += self.price[i] / self.n
        for i in range(self.n):
            self.price[i] -= mean
            self.rest[i] += mean

    cdef int32_t bid(self, int32_t row) noexcept nogil:
        """Buys the row's best column. Returns the row that loses it, or -1."""
        cdef int32_t at, column, slot, evicted, best = -1
        cdef double profit, first = -INFINITY, second = -INFINITY
        for _ in range(2):
            first = second = -INFINITY
            for at in range(row * WIDTH, (row + 1) * WIDTH):
                column = self.listed[at]
                profit = self.listed_gain[at] - self.price[column]
                if profit > second and not holds(self.col4row, row, column):
                    second = min(first, profit)
                    if profit > first:
                        first, best = profit, column
            if first >= self.rest[row]:
                break
            self.relist(row)
        slot = 2 * best + (self.paid[2 * best + 1] < self.paid[2 * best])
        self.paid[slot] += first - max(second, self.rest[row]) + self.increment
        self.price[best] = min(self.paid[2 * best], self.paid[2 * best + 1])
        evicted = self.row4col[slot]
        self.row4col[slot] = row
        swap_slot(self.col4row, row, -1, best)
        if evicted >= 0:
            swap_slot(self.col4row, evicted, best, -1)
        return evicted
