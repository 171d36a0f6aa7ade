"""A table that shows, by a single look-up, that most values under a front are dominated.

It is a grid over all objectives but the last. A cell's height is the highest last value among the
points that lie beyond the whole cell in every other objective.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport LEAST_DIVISOR
from mctsp.pareto.tree cimport ALIVE

cdef enum:
    LONGEST_SIDE = 4096

# Along each axis, so many cells are left below the lowest point and above the highest. A point
# only counts for the cells below its own, so the lowest needs a whole one.
cdef double CELLS_BELOW = 1.25
cdef double CELLS_ABOVE = 0.25
cdef double LEAST_EXTENT = 0.5  # The points take so many cells even of a very short side.


@cython.final
cdef class DominanceGrid(Arena):

    def __init__(self, int32_t k, int64_t most_cells):
        self.axes = k - 1
        self.side = min(int((<double>most_cells) ** (1.0 / max(self.axes, 1))), LONGEST_SIDE)
        self.last_step = self.side - 1
        self.cells = int(self.side) ** int(self.axes)
        self.heights = self.doubles(self.cells, -INFINITY)

    cdef void rebuild(self, PointTree points) noexcept nogil:
        """Sets the axes and all heights from these points."""
        cdef const double* point
        cdef int64_t cell
        cdef int32_t slot
        if points.size > 0:
            self.fit_axes(points)
        for cell in range(self.cells):
            self.heights[cell] = -INFINITY
        for slot in range(points.used):
            if points.next_free[slot] != ALIVE:
                continue
            point = points.points + <int64_t>slot * points.k
            cell = self.cell_below(point)
            if cell >= 0:
                self.heights[cell] = max(self.heights[cell], point[self.axes])
        self.spread_downwards()

    cdef void fit_axes(self, PointTree points) noexcept nogil:
        # The tree's first box holds all its points.
        cdef const double* least = points.boxes
        cdef const double* greatest = points.boxes + points.k
        cdef double extent = max(self.side - (CELLS_BELOW + CELLS_ABOVE), LEAST_EXTENT)
        cdef int32_t i
        for i in range(self.axes):
            self.scale[i] = extent / max(greatest[i] - least[i], LEAST_DIVISOR)
            self.origin[i] = least[i] - CELLS_BELOW / self.scale[i]

    cdef inline int64_t cell_below(self, const double* point) noexcept nogil:
        """The cell that is one step below the point's own on every axis, or -1 if there is none."""
        cdef int64_t cell = 0
        cdef int32_t i, step
        for i in range(self.axes):
            step = step_along(self, i, point[i]) - 1
            if step < 0:
                return -1
            cell = cell * self.side + step
        return cell

    cdef void spread_downwards(self) noexcept nogil:
        """Raises each cell to the height of every cell above it, one axis after another."""
        cdef int64_t stride = 1
        cdef int64_t cell, first, last
        for _ in range(self.axes):
            first = 0
            while first < self.cells:
                last = first + stride * (self.side - 1) - 1
                for cell in range(last, first - 1, -1):
                    self.heights[cell] = max(self.heights[cell], self.heights[cell + stride])
                first += stride * self.side
            stride *= self.side
