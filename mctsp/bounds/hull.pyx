"""The weighted sums solved so far, and which one to solve for a weak corner."""

from collections import namedtuple

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mctsp.bounds.matrix_game cimport Tableau, solve_game, tableau_row, tableau_size
from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph

SAME_DIRECTION = 1e-7  # If `nearest` gives no greater distance, the sum has been solved already.

cdef enum:
    FIRST_CAPACITY = 16

cdef extern from *:
    const double LEAST_EXTENT "1e-3"    # of an objective, as a share of its largest gain
    const double LEAST_UNIT "1e-6"      # of an objective, as a share of its extent

# The facet holds the point corner + depth * units, and its normal has normal . units = 1.
Facet = namedtuple("Facet", "normal units depth")
# The index of a solved sum, and its distance from a direction.
Nearest = namedtuple("Nearest", "solved distance")


@cython.final
cdef class Hull(Arena):
    """Keeps each sum's direction, and its point, which is the best value found in that direction.

    Sums are known by their indices, in the order in which they were added. A corner may be -inf in
    some objectives, which are then ignored. All questions but `tightest` raise a RuntimeError
    until a sum has been added.
    """

    cdef Graph graph
    cdef readonly int32_t count
    cdef int32_t k, capacity
    cdef double* directions     # (count, k)
    cdef double* points         # (count, k)
    cdef double* cells          # room for the tableau of `facet`
    # The box round all points that there have been.
    cdef double[MAX_OBJECTIVES] low
    cdef double[MAX_OBJECTIVES] high

    def __init__(self, Graph graph):
        self.graph = graph
        self.k = graph.gains.k

    def add(self, const double[::1] direction, const double[::1] point):
        cdef int32_t i
        if self.count == self.capacity:
            self.grow()
        for i in range(self.k):
            self.direction_of(self.count)[i] = direction[i]
            if self.count == 0:
                self.low[i] = point[i]
                self.high[i] = point[i]
        self.set_point(self.count, point)
        self.count += 1

    def move(self, int32_t row, const double[::1] point):
        """Gives the sum with this index a better point."""
        self.set_point(row, point)

    def nearest(self, const double[::1] direction):
        """The sum whose direction is most similar, and its distance, which is from 0 to 2.

        An objective's share of a sum is in proportion to its coefficient times its extent. The
        distance adds up the differences between the shares of two sums.
        """
        cdef double[MAX_OBJECTIVES] extents
        cdef double own_total = 0
        cdef double least = INFINITY
        cdef int32_t best = 0
        cdef const double* other
        cdef double other_total, scaled_distance
        cdef int32_t i, row
        self.require_point()
        for i in range(self.k):
            extents[i] = self.extent(i)
            own_total += direction[i] * extents[i]
        for row in range(self.count):
            other = self.direction_of(row)
            other_total = 0
            for i in range(self.k):
                other_total += other[i] * extents[i]
            # This is the distance times both totals, which saves a division for most sums.
            scaled_distance = 0
            for i in range(self.k):
                scaled_distance += extents[i] * fabs(
                    other[i] * own_total - direction[i] * other_total)
            if scaled_distance < least * own_total * other_total:
                least = scaled_distance / (own_total * other_total)
                best = row
        return Nearest(best, least)

    def tightest(self, const double[:, ::1] values):
        """For each value, the index of the sum in which it falls least short of the sum's point."""
        result = np.zeros(values.shape[0], dtype=np.int32)
        cdef int32_t[::1] best = result
        cdef const double* direction
        cdef const double* point
        cdef double gap, extent, least_share
        cdef int32_t at, row, i
        with nogil:
            for at in range(values.shape[0]):
                least_share = INFINITY
                for row in range(self.count):
                    direction = self.direction_of(row)
                    point = self.point_of(row)
                    gap = 0
                    extent = 0
                    for i in range(self.k):
                        gap += direction[i] * (point[i] - values[at, i])
                        extent += direction[i] * self.extent(i)
                    if gap < least_share * extent:
                        least_share = gap / extent
                        best[at] = row
        return result

    def leader(self, const double[::1] corner, const double[::1] units):
        """The index of the sum whose point has the highest lead over a corner.

        A point's lead is the least number of units by which it exceeds the corner in an objective.
        """
        cdef double highest_lead = -INFINITY
        cdef int32_t best = 0
        cdef double lead
        cdef int32_t row, i
        self.require_point()
        for row in range(self.count):
            lead = INFINITY
            for i in range(self.k):
                if corner[i] > -INFINITY:
                    lead = min(lead, (self.point_of(row)[i] - corner[i]) / units[i])
            if lead > highest_lead:
                highest_lead = lead
                best = row
        return best

    def facet(self, const double[::1] corner, const double[::1] given_units):
        """The facet of the points' convex hull that the ray from a corner along the units meets.

        Units that are tiny are raised, and those of ignored objectives become infinite.
        """
        normal_and_units = np.zeros((2, self.k))
        cdef double[:, ::1] view = normal_and_units
        self.require_point()
        cdef double depth = self.find_facet(&corner[0], &given_units[0], &view[0, 0], &view[1, 0])
        return Facet(normal_and_units[0], normal_and_units[1], depth)

    def depths(self, const double[:, ::1] corners, const double[:, ::1] given_units):
        """The depth of the `facet` of each corner."""
        result = np.empty(corners.shape[0])
        cdef double[::1] depths = result
        cdef double[MAX_OBJECTIVES] normal
        cdef double[MAX_OBJECTIVES] units
        cdef int32_t row
        self.require_point()
        for row in range(corners.shape[0]):
            depths[row] = self.find_facet(&corners[row, 0], &given_units[row, 0], normal, units)
        return result

    cdef double find_facet(self, const double* corner, const double* given_units, double* normal,
                           double* units) noexcept nogil:
        """Returns the depth. It writes all units, and the normal where they are finite."""
        cdef int32_t[MAX_OBJECTIVES] objective_of_row
        cdef double[MAX_OBJECTIVES] weights
        cdef int32_t rows = 0
        cdef double* payoffs
        cdef int32_t i, row, column
        for i in range(self.k):
            units[i] = INFINITY
            if corner[i] > -INFINITY:
                units[i] = max(given_units[i], LEAST_UNIT * self.extent(i))
                objective_of_row[rows] = i
                rows += 1

        # In a game of objectives against points, each pays the units by which it beats the corner.
        cdef Tableau game = Tableau(cells=self.cells, rows=rows, columns=self.count)
        for row in range(rows):
            i = objective_of_row[row]
            payoffs = tableau_row(&game, row)
            for column in range(self.count):
                payoffs[column] = (self.point_of(column)[i] - corner[i]) / units[i]
        cdef double depth = solve_game(&game, weights)
        for row in range(rows):
            i = objective_of_row[row]
            normal[i] = weights[row] / units[i]
        return depth

    cdef int32_t require_point(self) except -1:
        if self.count == 0:
            raise RuntimeError("the hull has no point yet: add a solved sum first")
        return 0

    cdef int32_t grow(self) except -1:
        cdef int32_t capacity = 2 * self.capacity + FIRST_CAPACITY
        self.directions = <double*>self.resize(self.directions, capacity * self.k, sizeof(double))
        self.points = <double*>self.resize(self.points, capacity * self.k, sizeof(double))
        self.cells = <double*>self.resize(
            self.cells, tableau_size(self.k, capacity), sizeof(double))
        self.capacity = capacity
        return 0

    cdef inline double* direction_of(self, int32_t row) noexcept nogil:
        return self.directions + row * self.k

    cdef inline double* point_of(self, int32_t row) noexcept nogil:
        return self.points + row * self.k

    cdef int32_t set_point(self, int32_t row, const double[::1] point) except -1:
        cdef int32_t i
        for i in range(self.k):
            self.point_of(row)[i] = point[i]
            self.low[i] = min(self.low[i], point[i])
            self.high[i] = max(self.high[i], point[i])
        return 0

    cdef double extent(self, int32_t i) noexcept nogil:
        """How far the points spread in objective i, but never so little as to be a poor divisor."""
        cdef double least = LEAST_EXTENT * self.graph.gains.largest[i]
        return max(self.high[i] - self.low[i], least, LEAST_DIVISOR)
