"""Nearly optimal prices for large graphs: Bertsekas's auction on short lists of columns.

The auction runs in phases, each with a smaller least increment of a bid (epsilon-scaling).
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR
from mctsp.covers.transport cimport Transport, holds, swap_slot
from mctsp.graph.graph cimport Gains
from mctsp.graph.shortlist cimport best_columns


cdef enum:
    WIDTH = 12  # The columns on a row's list. The graph must have more.
    MAX_PHASES = 24
    # After so many bids per arc, the increment is taken to be too small and is multiplied.
    PATIENCE = 24
    FIRST_PATIENCE = 8  # The first phase gives up sooner, since its increment is only a guess.
    INCREMENT_GROWTH = 4
    INCREMENT_DIVISOR = 5  # from one phase to the next
    SPREAD_PER_INCREMENT = 12  # The first increment is the lists' mean spread, divided by this.
    ROWS_PER_POLL = 16
    BIDS_PER_POLL = 64

# The first increment as a share of the largest gain, if the lists hold nothing but ties.
cdef double INCREMENT_AMONG_TIES = 1e-6
# The last increment is this share of the one asked for, which shifts a little with each phase.
cdef double LAST_INCREMENT = 0.9
cdef double ROUNDING = 1e-15  # a few units in the last place of a profit


@cython.final
cdef class Auction(Transport):
    """Solves the transportation problem approximately, by letting the rows bid for columns.

    Prices only rise. So a row needs a new scan of all columns only once every column on its list
    has become less profitable than the unlisted ones were at the last scan.
    """

    cdef int32_t* listed        # (n, WIDTH): each row's most profitable columns at its last scan
    cdef double* listed_gain    # (n, WIDTH): the gains of the arcs to them
    cdef double* unlisted_profit  # per row: an upper bound on its profit from any other column
    cdef double* paid           # per slot of a column; its price is that of its cheaper slot
    cdef int32_t* bidders       # a stack with one entry for each empty slot of a row
    cdef double increment       # the least amount by which a bid raises a price

    def solve(self, double accuracy):
        """Comes within `accuracy` of the optimum, relative to it. False if the run ended first."""
        cdef bint solved
        self.listed = self.ints(self.n * WIDTH, -1)
        self.listed_gain = self.doubles(self.n * WIDTH, 0)
        self.unlisted_profit = self.doubles(self.n, 0)
        self.paid = self.doubles(2 * self.n, 0)
        self.bidders = self.ints(2 * self.n, 0)
        with nogil:
            solved = self.list_all() and self.run_phases(accuracy)
        return solved

    def best_columns_at(self, const double[::1] prices, double drift):
        """Each row's most profitable column at other prices, or -1 if its list cannot tell.

        No price may differ from the auction's by more than `drift`.
        """
        result = np.full(self.n, -1, dtype=np.int32)
        cdef int32_t[::1] best_column = result
        cdef int32_t row, at, column
        cdef double profit, best_profit
        cdef bint is_held
        for row in range(self.n):
            best_profit = self.unlisted_profit[row] + drift
            for at in range(row * WIDTH, (row + 1) * WIDTH):
                column = self.listed[at]
                profit = self.listed_gain[at] - prices[column]
                # Ties go to the column that the row holds, since fewer other rows will want that.
                is_held = column == self.column_of_row[2 * row]
                if profit > best_profit or (profit == best_profit and is_held):
                    best_profit = profit
                    best_column[row] = column
        return result

    cdef bint list_all(self) noexcept nogil:
        """Makes every row's list. Returns False if the run ended first."""
        cdef int32_t row
        for row in range(self.n):
            if row % ROWS_PER_POLL == 0 and self.control.over():
                return False
            self.relist(row)
        return True

    cdef void relist(self, int32_t row) noexcept nogil:
        """Scans all columns for the row's most profitable ones at the present prices."""
        cdef const double* gains = self.total.row(row, self.buffer)
        cdef int32_t* listed = self.listed + row * WIDTH
        cdef double[WIDTH] profits
        cdef double cutoff = -INFINITY
        cdef int32_t at
        if listed[0] >= 0:
            # No column of the new list is worse than all of the old. That saves most insertions.
            cutoff = INFINITY
            for at in range(WIDTH):
                cutoff = min(cutoff, gains[listed[at]] - self.price[listed[at]])
            cutoff -= ROUNDING * fabs(cutoff) + LEAST_DIVISOR
        best_columns(self.total.sum.gains, gains, self.price, row, cutoff, WIDTH, listed, profits)
        for at in range(WIDTH):
            self.listed_gain[row * WIDTH + at] = gains[listed[at]]
        self.unlisted_profit[row] = profits[WIDTH - 1]
        self.scans += 1

    cdef bint run_phases(self, double accuracy) noexcept nogil:
        """Lowers the increment until it is small enough. Returns False if the run ended first."""
        cdef double wanted_increment
        cdef int32_t phase
        self.increment = self.first_increment()
        for phase in range(MAX_PHASES):
            if not self.run_phase(FIRST_PATIENCE if phase == 0 else PATIENCE):
                return False
            wanted_increment = accuracy * self.typical_gain()
            if self.increment <= wanted_increment:
                break
            self.increment = max(self.increment / INCREMENT_DIVISOR,
                                 wanted_increment * LAST_INCREMENT)
        return True

    cdef double first_increment(self) noexcept nogil:
        """A share of the mean spread of profit between the third and the last column of a list."""
        cdef const Gains* g = self.total.sum.gains
        cdef double spread = 0
        cdef double largest_gain = 0
        cdef double third_profit
        cdef int32_t row, third, i
        for row in range(self.n):
            third = row * WIDTH + 2
            third_profit = self.listed_gain[third] - self.price[self.listed[third]]
            spread += third_profit - self.unlisted_profit[row]
        if spread > 0:
            return spread / self.n / SPREAD_PER_INCREMENT
        for i in range(g.k):
            largest_gain += self.total.sum.direction[i] * g.largest[i]
        return max(largest_gain * INCREMENT_AMONG_TIES, LEAST_DIVISOR)

    cdef double typical_gain(self) noexcept nogil:
        """The mean size of a row's best gain, counted from the offset that ratios refer to."""
        cdef const Gains* g = self.total.sum.gains
        cdef int32_t row, i
        cdef double total = 0
        for row in range(self.n):
            total += fabs(self.listed_gain[row * WIDTH])
        for i in range(g.k):
            total += self.total.sum.direction[i] * fabs(g.base[i])
        return total / self.n

    cdef bint run_phase(self, int32_t bids_per_arc) noexcept nogil:
        """Empties all slots, and takes bids until they are full. False if the run ended first."""
        cdef int32_t bidder_count = self.n * self.degree
        cdef int64_t patience = bids_per_arc * bidder_count
        cdef int64_t bids = 0
        cdef int32_t i, outbid
        self.centre_prices()
        self.clear_slots()
        for i in range(self.n):
            self.paid[2 * i] = self.price[i]
            self.paid[2 * i + 1] = self.price[i] if self.degree == 2 else INFINITY
        for i in range(bidder_count):
            self.bidders[i] = i % self.n
        while bidder_count > 0:
            bids += 1
            if bids % BIDS_PER_POLL == 0 and self.control.over():
                return False
            if bids % patience == 0:
                self.increment *= INCREMENT_GROWTH
            outbid = self.bid(self.bidders[bidder_count - 1])
            if outbid >= 0:
                self.bidders[bidder_count - 1] = outbid
            else:
                bidder_count -= 1
        self.centre_prices()
        return True

    cdef void centre_prices(self) noexcept nogil:
        """Shifts the prices to a mean of 0, since large ones would cost the bound its precision."""
        cdef double mean = 0
        cdef int32_t i
        for i in range(self.n):
            mean += self.price[i] / self.n
        for i in range(self.n):
            self.price[i] -= mean
            self.unlisted_profit[i] += mean

    cdef int32_t bid(self, int32_t row) noexcept nogil:
        """Buys the best column that a row does not hold. Returns the row that loses it, or -1."""
        cdef int32_t best_column = -1
        cdef double best_profit = -INFINITY
        cdef double second_profit = -INFINITY
        cdef double profit, lead
        cdef int32_t at, column
        # If an unlisted column may be the best, the search is repeated on a new list.
        for _ in range(2):
            best_profit = -INFINITY
            second_profit = -INFINITY
            for at in range(row * WIDTH, (row + 1) * WIDTH):
                column = self.listed[at]
                profit = self.listed_gain[at] - self.price[column]
                if profit > second_profit and not holds(self.column_of_row, row, column):
                    second_profit = min(best_profit, profit)
                    if profit > best_profit:
                        best_profit = profit
                        best_column = column
            if best_profit >= self.unlisted_profit[row]:
                break
            self.relist(row)
        lead = best_profit - max(second_profit, self.unlisted_profit[row])
        return self.buy(row, best_column, lead + self.increment)

    cdef inline int32_t buy(self, int32_t row, int32_t column, double premium) noexcept nogil:
        """Takes a column's cheaper slot, at a premium. Returns the row that held it, or -1."""
        cdef int32_t cheaper = 1 if self.paid[2 * column + 1] < self.paid[2 * column] else 0
        cdef int32_t slot = 2 * column + cheaper
        cdef int32_t outbid = self.row_of_column[slot]
        self.paid[slot] += premium
        self.price[column] = min(self.paid[2 * column], self.paid[2 * column + 1])
        self.row_of_column[slot] = row
        swap_slot(self.column_of_row, row, -1, column)
        if outbid >= 0:
            swap_slot(self.column_of_row, outbid, column, -1)
        return outbid
