"""The Hungarian method by shortest augmenting paths, for one or two arcs per vertex."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.covers.transport cimport Transport, slot_holding, swap_slot
from mctsp.graph.graph cimport Gains, relaxed_edge
from mctsp.graph.vector cimport Frontier


cdef enum:
    # Reading the clock costs about as much as a short scan, so it is read only now and then.
    SEARCHES_PER_POLL = 8
    COLUMNS_PER_POLL = 32


@cython.final
cdef class Assignment(Transport):
    """Solves the transportation problem exactly, with one Dijkstra search for each empty slot.

    Between two searches, the columns that a row holds are its most profitable ones.
    """

    # The columns' distances in the present search. A column with an infinite price there cannot be
    # reached, and `via` is the slot of the row from which a column was reached.
    cdef Frontier frontier
    cdef double* row_offset         # the least offset at which this search has scanned each row
    cdef int32_t* closed            # the columns whose distance is final, in the order of closing
    cdef double* closed_distance    # and those distances

    def assign_greedily(self, const int32_t[::1] best_columns):
        """Gives each row its most profitable column if that has room, which saves a search.

        An entry of -1 says that the row's best column is not known.
        """
        cdef int32_t row, column
        for row in range(self.n):
            column = best_columns[row]
            if column >= 0 and not self.is_full(column):
                self.column_of_row[2 * row] = column
                swap_slot(self.row_of_column, column, -1, row)

    def solve(self):
        """Finds an optimum. Returns False if the run ended first."""
        cdef bint solved
        self.frontier.price = self.doubles(self.n, 0)
        self.frontier.distance = self.doubles(self.n, INFINITY)
        self.frontier.busy = self.doubles(self.n, 0)
        self.frontier.via = <int64_t*>self.take(self.n, sizeof(int64_t))
        self.row_offset = self.doubles(self.n, INFINITY)
        self.closed = self.ints(self.n, 0)
        self.closed_distance = self.doubles(self.n, 0)
        with nogil:
            solved = self.fill_slots()
        return solved

    cdef inline bint is_full(self, int32_t column) noexcept nogil:
        return self.row_of_column[2 * column + self.degree - 1] >= 0

    cdef bint fill_slots(self) noexcept nogil:
        """Fills all rows' first slots and then their second ones. False if the run ended first."""
        cdef int32_t row, column, filled, slot
        for column in range(self.n):
            self.frontier.price[column] = self.price[column]
            if self.is_full(column):
                self.frontier.busy[column] = INFINITY
        for filled in range(self.degree):
            for row in range(self.n):
                slot = 2 * row + filled
                if self.column_of_row[slot] < 0 and not self.augment(slot):
                    return False
        return True

    cdef bint augment(self, int32_t empty_slot) noexcept nogil:
        """Fills a row's slot along a shortest path to a column with room.

        Returns False if the run ended first.
        """
        cdef int32_t source = empty_slot // 2
        cdef int32_t closed_count = 0
        cdef int32_t nearest = self.scan(empty_slot, 0)
        if source % SEARCHES_PER_POLL == 0 and self.control.over():
            return False
        self.row_offset[source] = -INFINITY
        while self.frontier.busy[nearest] != 0:
            self.closed[closed_count] = nearest
            self.closed_distance[closed_count] = self.frontier.distance[nearest]
            closed_count += 1
            nearest = self.close(nearest)
            if closed_count % COLUMNS_PER_POLL == 0 and self.control.over():
                return False
        self.raise_prices(closed_count, self.frontier.distance[nearest])
        self.shift_along_path(nearest)
        self.forget_distances()
        return True

    cdef int32_t scan(self, int32_t slot, double offset) noexcept nogil:
        """Relaxes the arcs by which a row could put another column into one of its slots.

        Returns the nearest column that is not closed.
        """
        cdef const Gains* g = self.total.sum.gains
        cdef int32_t row = slot // 2
        cdef const double* gains = self.total.row(row, self.buffer)
        # A row can take neither itself nor a column that it already holds.
        cdef int32_t[3] excluded = [
            row, self.column_of_row[2 * row], self.column_of_row[2 * row + 1]]
        cdef double[3] saved_price
        cdef int32_t i, nearest
        for i in range(3):
            if excluded[i] >= 0:
                saved_price[i] = self.frontier.price[excluded[i]]
                self.frontier.price[excluded[i]] = INFINITY
        nearest = g.kernels.relax(&self.frontier, gains, offset, slot, self.n)
        for i in range(3):
            if excluded[i] >= 0:
                self.frontier.price[excluded[i]] = saved_price[i]
        self.scans += 1
        return nearest

    cdef int32_t close(self, int32_t column) noexcept nogil:
        """Makes a column's distance final, and scans the rows that hold it.

        Returns the nearest column that is not closed.
        """
        cdef const Gains* g = self.total.sum.gains
        cdef double distance = self.frontier.distance[column]
        cdef int32_t nearest = -1
        cdef int32_t slot, row
        cdef double profit, offset
        self.frontier.price[column] = INFINITY
        self.frontier.distance[column] = INFINITY
        for slot in range(2 * column, 2 * column + self.degree):
            row = self.row_of_column[slot]
            profit = relaxed_edge(&self.total.sum, row, column) - self.price[column]
            offset = distance + profit
            # A row with two columns is scanned again only if the second is cheaper to give up.
            if offset < self.row_offset[row]:
                self.row_offset[row] = offset
                nearest = self.scan(slot_holding(self.column_of_row, row, column), offset)
        if nearest < 0:
            # An infinite offset lowers no distance, so this only looks for the nearest column.
            nearest = g.kernels.relax(&self.frontier, g.zeros, INFINITY, 0, self.n)
        return nearest

    cdef void raise_prices(self, int32_t closed_count, double path_length) noexcept nogil:
        """Updates the duals of the closed columns, so that the shortest path costs no profit."""
        cdef int32_t i, column
        for i in range(closed_count):
            column = self.closed[i]
            self.price[column] += path_length - self.closed_distance[i]
            self.frontier.price[column] = self.price[column]

    cdef void shift_along_path(self, int32_t sink) noexcept nogil:
        """Walks back from the path's last column, and gives each column to the row before it."""
        cdef int32_t column = sink
        cdef int32_t old_holder = -1
        cdef int32_t slot, row, released
        while column >= 0:
            slot = <int32_t>self.frontier.via[column]
            row = slot // 2
            released = self.column_of_row[slot]
            self.column_of_row[slot] = column
            swap_slot(self.row_of_column, column, old_holder, row)
            column = released
            old_holder = row
        if self.is_full(sink):
            self.frontier.busy[sink] = INFINITY

    cdef void forget_distances(self) noexcept nogil:
        cdef int32_t i
        for i in range(self.n):
            self.frontier.distance[i] = INFINITY
            self.row_offset[i] = INFINITY
