"""The Hungarian method by shortest augmenting paths, for one or two arcs per vertex."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.covers.transport cimport Transport, swap_slot
from mctsp.graph.graph cimport relaxed_edge
from mctsp.graph.vector cimport Frontier


@cython.final
cdef class Assignment(Transport):
    """Invariant: each row holds its most profitable columns, profit being gain - price."""

    cdef Frontier frontier
    cdef double* row_offset
    cdef int32_t* closed
    cdef double* closed_distance

    def seat(self, const int32_t[::1] favourites):
        """Spares the search for each row whose most profitable column is known and still free."""
        cdef int32_t row
        for row in range(self.n):
            if favourites[row] >= 0 and self.row4col[2 * favourites[row] + self.degree - 1] < 0:
                self.col4row[2 * row] = favourites[row]
                swap_slot(self.row4col, favourites[row], -1, row)

    def solve(self):
        """Finds an optimum. False if the run ended first."""
        cdef int32_t row, slot, column
        cdef bint solved = True
        self.frontier.price = self.doubles(self.n, 0)
        self.frontier.distance = self.doubles(self.n, INFINITY)
        self.frontier.busy = self.doubles(self.n, 0)
        self.frontier.via = <int64_t*>self.take(self.n, sizeof(int64_t))
        self.row_offset = self.doubles(self.n, INFINITY)
        self.closed = self.ints(self.n, 0)
        self.closed_distance = self.doubles(self.n, 0)
        with nogil:
            for column in range(self.n):
                self.frontier.price[column] = self.price[column]
                if self.row4col[2 * column + self.degree - 1] >= 0:
                    self.frontier.busy[column] = INFINITY
            for slot in range(self.degree):
                for row in range(self.n):
                    if self.col4row[2 * row + slot] < 0:
                        solved = solved and self.augment(row, slot)
        return solved

    cdef int32_t scan(self, int32_t row, int32_t slot, double offset) noexcept nogil:
        """Lets a row trade the column in `slot` for any other. Returns the nearest column."""
        cdef int32_t[3] excluded = [row, self.col4row[2 * row], self.col4row[2 * row + 1]]
        cdef double[3] saved
        cdef int32_t i, nearest
        cdef const double* gains = self.total.row(row, self.buffer)
        for i in range(3):
            if excluded[i] >= 0:
                saved[i] = self.frontier.price[excluded[i]]
                self.frontier.price[excluded[i]] = INFINITY
        nearest = self.total.sum.gains.kernels.relax(
            &self.frontier, gains, offset, 2 * row + slot, self.n)
        for i in range(3):
            if excluded[i] >= 0:
                self.frontier.price[excluded[i]] = saved[i]
        self.scans += 1
        return nearest

    cdef int32_t close(self, int32_t column, double distance) noexcept nogil:
        """Goes on through the rows that hold a column. Returns the nearest column left."""
        cdef int32_t holder, row, nearest = -1
        cdef double offset
        self.frontier.price[column] = self.frontier.distance[column] = INFINITY
        for holder in range(self.degree):
            row = self.row4col[2 * column + holder]
            offset = distance + (relaxed_edge(&self.total.sum, row, column) - self.price[column])
            # A row with two columns is scanned again only if the second is cheaper to give up.
            if offset < self.row_offset[row]:
                self.row_offset[row] = offset
                nearest = self.scan(row, self.col4row[2 * row] != column, offset)
        if nearest < 0:
            nearest = self.total.sum.gains.kernels.relax(
                &self.frontier, self.total.sum.gains.zeros, INFINITY, 0, self.n)
        return nearest

    cdef bint augment(self, int32_t source, int32_t slot) noexcept nogil:
        cdef int32_t i, column, closed_count = 0
        cdef int32_t sink = self.scan(source, slot, 0)
        if source % 8 == 0 and self.control.over():
            return False
        self.row_offset[source] = -INFINITY
        while self.frontier.busy[sink] != 0:
            self.closed[closed_count] = sink
            self.closed_distance[closed_count] = self.frontier.distance[sink]
            closed_count += 1
            sink = self.close(sink, self.frontier.distance[sink])
            if closed_count % 32 == 0 and self.control.over():
                return False
        for i in range(closed_count):
            column = self.closed[i]
            self.price[column] += self.frontier.distance[sink] - self.closed_distance[i]
            self.frontier.price[column] = self.price[column]
        self.shift_along_path(sink)
        for i in range(self.n):
            self.frontier.distance[i] = self.row_offset[i] = INFINITY
        return True

    cdef void shift_along_path(self, int32_t sink) noexcept nogil:
        cdef int32_t column = sink, leaving = -1, slot, released
        while column >= 0:
            slot = <int32_t>self.frontier.via[column]
            released = self.col4row[slot]
            self.col4row[slot] = column
            swap_slot(self.row4col, column, leaving, slot // 2)
            column, leaving = released, slot // 2
        if self.row4col[2 * sink + self.degree - 1] >= 0:
            self.frontier.busy[sink] = INFINITY
