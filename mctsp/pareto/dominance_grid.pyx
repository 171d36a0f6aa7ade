"""A table that shows, in one look, that most values under a front are dominated.

It has a cell for each step along all objectives but the last. A cell holds the highest last value
of the points that lie beyond it.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR
from mctsp.pareto.tree cimport ALIVE


@cython.final
cdef class DominanceGrid(Arena):

    def __init__(self, int32_t k, int64_t most_cells):
        self.axes = k - 1
        self.side = min(int((<double>most_cells) ** (1.0 / max(self.axes, 1))), 4096)
        self.last_step = self.side - 1
        self.cells = int(self.side) ** int(self.axes)
        self.heights = self.doubles(self.cells, -INFINITY)

    cdef void survey(self, PointTree points) noexcept nogil:
        cdef const double* point
        cdef int64_t cell, first, stride = 1
        cdef int32_t i, slot, step
        cdef double width
        if points.size:
            for i in range(self.axes):
                width = max(points.boxes[points.k + i] - points.boxes[i], LEAST_DIVISOR)
                self.scale[i] = max(self.side - 1.5, 0.5) / width
                self.origin[i] = points.boxes[i] - 1.25 / self.scale[i]
        for cell in range(self.cells):
            self.heights[cell] = -INFINITY
        for slot in range(points.used):
            point, cell = points.points + <int64_t>slot * points.k, 0
            for i in range(self.axes):
                step = cell_along(self, i, point[i]) - 1
                cell = cell * self.side + step if min(cell, step) >= 0 else -1
            if cell >= 0 and points.next_free[slot] == ALIVE:
                self.heights[cell] = max(self.heights[cell], point[self.axes])
        for _ in range(self.axes):
            first = 0
            while first < self.cells:
                for cell in range(first + stride * (self.side - 1) - 1, first - 1, -1):
                    self.heights[cell] = max(self.heights[cell], self.heights[cell + stride])
                first += stride * self.side
            stride *= self.side
