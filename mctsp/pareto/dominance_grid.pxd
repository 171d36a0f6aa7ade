from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.pareto.tree cimport PointTree


cdef class DominanceGrid(Arena):
    cdef int32_t axes                   # All objectives but the last.
    cdef int32_t side                   # The cells along each axis.
    cdef double last_step               # side - 1, as a float.
    cdef int64_t cells
    cdef double origin[MAX_OBJECTIVES]
    cdef double scale[MAX_OBJECTIVES]   # The cells per unit of each objective.
    cdef double* heights

    cdef void rebuild(self, PointTree points) noexcept nogil
    cdef void fit_axes(self, PointTree points) noexcept nogil
    cdef int64_t cell_below(self, const double* point) noexcept nogil
    cdef void spread_downwards(self) noexcept nogil


cdef inline int32_t step_along(DominanceGrid grid, int32_t i, double value) noexcept nogil:
    """A value's cell along axis i. It never falls as the value rises, whatever rounding does."""
    cdef double place = (value - grid.origin[i]) * grid.scale[i]
    return <int32_t>min(max(place, 0.0), grid.last_step)


cdef inline bint dominates_sum(DominanceGrid grid, const double* first, const double* second,
                               int32_t k) noexcept nogil:
    """Whether the grid shows that some point is nowhere worse than the sum of two values."""
    cdef int64_t cell = 0
    cdef int32_t i
    for i in range(k - 1):
        cell = cell * grid.side + step_along(grid, i, first[i] + second[i])
    return first[k - 1] + second[k - 1] <= grid.heights[cell]
