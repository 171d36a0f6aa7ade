"""The weighted sums solved so far, and which one to solve for a weak corner."""

from collections import namedtuple

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph

SAME_DIRECTION = 1e-7  # a distance under which `nearest` has found the very sum

# normal . units = 1, and the facet is `depth` units from the corner.
Facet = namedtuple("Facet", "normal units depth")
Nearest = namedtuple("Nearest", "solved distance")


@cython.final
cdef class Hull(Arena):
    """Keeps for each sum its direction and the best value found in it."""

    cdef Graph graph
    cdef readonly int32_t count
    cdef int32_t k, capacity
    cdef double* directions
    cdef double* points
    cdef double* tableau
    cdef double[MAX_OBJECTIVES] low
    cdef double[MAX_OBJECTIVES] high

    def __init__(self, Graph graph):
        self.graph, self.k = graph, graph.gains.k

    def add(self, const double[::1] direction, const double[::1] point):
        cdef int32_t i, capacity = 2 * self.count + 16
        if self.count == self.capacity:
            self.directions = <double*>self.resize(self.directions, capacity * self.k, 8)
            self.points = <double*>self.resize(self.points, capacity * self.k, 8)
            self.tableau = <double*>self.resize(
                self.tableau, (capacity + self.k + 1) * (self.k + 1), 8)
            self.capacity = capacity
        for i in range(self.k):
            self.directions[self.count * self.k + i] = direction[i]
            self.points[self.count * self.k + i] = point[i]
            self.low[i] = min(self.low[i], point[i]) if self.count else point[i]
            self.high[i] = max(self.high[i], point[i]) if self.count else point[i]
        self.count += 1

    def move(self, int32_t row, const double[::1] point):
        """Gives a sum a better value."""
        cdef int32_t i
        for i in range(self.k):
            self.points[row * self.k + i] = point[i]
            self.low[i], self.high[i] = min(self.low[i], point[i]), max(self.high[i], point[i])

    cdef double extent(self, int32_t i) noexcept nogil:
        return max(self.high[i] - self.low[i], 1e-3 * self.graph.gains.largest[i], LEAST_DIVISOR)

    def nearest(self, const double[::1] direction):
        """The most similar sum, and its distance from 0 to 2."""
        cdef double[MAX_OBJECTIVES] extents
        cdef double own = 0, other, distance, least = INFINITY
        cdef int32_t i, row, best = 0
        for i in range(self.k):
            extents[i] = self.extent(i)
            own += direction[i] * extents[i]
        for row in range(self.count):
            other = distance = 0
            for i in range(self.k):
                other += self.directions[row * self.k + i] * extents[i]
            for i in range(self.k):
                distance += extents[i] * fabs(
                    self.directions[row * self.k + i] * own - direction[i] * other)
            if distance < least * own * other:
                least, best = distance / (own * other), row
        return Nearest(best, least)

    def tightest(self, const double[:, ::1] values):
        """For each value, the sum in which it comes closest to the best."""
        result = np.zeros(values.shape[0], dtype=np.int32)
        cdef int32_t[::1] best = result
        cdef double lag, norm, least
        cdef int32_t value, row, i
        with nogil:
            for value in range(values.shape[0]):
                least = INFINITY
                for row in range(self.count):
                    lag = norm = 0
                    for i in range(self.k):
                        lag += self.directions[row * self.k + i] * (
                            self.points[row * self.k + i] - values[value, i])
                        norm += self.directions[row * self.k + i] * self.extent(i)
                    if lag < least * norm:
                        least, best[value] = lag / norm, row
        return result

    def leader(self, const double[::1] corner, const double[::1] units):
        """The sum whose point comes closest to lying above a corner."""
        cdef double lead, highest = -INFINITY
        cdef int32_t row, i, best = 0
        for row in range(self.count):
            lead = INFINITY
            for i in range(self.k):
                if corner[i] > -INFINITY:
                    lead = min(lead, (self.points[row * self.k + i] - corner[i]) / units[i])
            if lead > highest:
                highest, best = lead, row
        return best

    def facet(self, const double[::1] corner, const double[::1] given_units):
        """Where a corner, moved outward by so many units, leaves the convex hull of the points."""
        result = np.zeros((2, self.k))
        cdef double[:, ::1] view = result
        cdef double* units = &view[1, 0]
        cdef int32_t[MAX_OBJECTIVES] bound
        cdef double[MAX_OBJECTIVES] weights
        cdef int32_t i, rows = 0
        cdef double depth
        for i in range(self.k):
            units[i] = INFINITY
            if corner[i] > -INFINITY:
                units[i] = max(given_units[i], 1e-6 * self.extent(i))
                bound[rows] = i
                rows += 1
        depth = self.play(&corner[0], units, bound, rows, weights)
        for i in range(rows):
            view[0, bound[i]] = weights[i] / units[bound[i]]
        return Facet(result[0], result[1], depth)

    cdef double play(self, const double* corner, const double* units, int32_t* bound,
                     int32_t rows, double* weights) noexcept nogil:
        """Solves the matrix game of objectives against points by the simplex method."""
        cdef int32_t i, p, worst = 0, width = self.count + rows + 1
        cdef double* table = self.tableau
        cdef double* costs = table + rows * width
        cdef double least = INFINITY, greatest = -INFINITY, total = 0, payoff_range
        for i in range(rows):
            for p in range(self.count):
                table[i * width + p] = ((self.points[p * self.k + bound[i]] - corner[bound[i]])
                                        / units[bound[i]])
                least = min(least, table[i * width + p])
                greatest = max(greatest, table[i * width + p])
        payoff_range = max(greatest - least, 1e-12 * fabs(least), LEAST_DIVISOR)
        # Minimise the sum of x subject to payoffs . x >= 1, the payoffs moved into [1, 2].
        for i in range(rows + 1):
            for p in range(width):
                if p < self.count:
                    table[i * width + p] = (
                        1 if i == rows else (least - table[i * width + p]) / payoff_range - 1)
                else:
                    table[i * width + p] = (p - self.count == i) - (p == width - 1)
        for i in range(rows):
            worst = i if table[i * width] > table[worst * width] else worst
        if rows > 0:
            self.pivot(rows, width, table + worst * width, 0)  # the first point alone is feasible
        for _ in range(16 * rows + 32):
            if not self.improve(rows, width):
                break
        for i in range(rows):
            weights[i] = costs[self.count + i] if costs[self.count + i] > 1e-12 else 0
            total += weights[i]
        for i in range(rows):
            weights[i] = weights[i] / total if total > 0 else 1.0 / rows
        return least + payoff_range * (1 / total - 1) if total > 0 else 0

    cdef bint improve(self, int32_t rows, int32_t width) noexcept nogil:
        """Brings in the point that lies furthest beyond the present facet."""
        cdef double* costs = self.tableau + rows * width
        cdef double* leaving = NULL
        cdef double* row
        cdef double stride = INFINITY
        cdef int32_t i, p, entering = 0
        for p in range(width - 1):
            entering = p if costs[p] < costs[entering] else entering
        if costs[entering] < -1e-13:
            for i in range(rows):
                row = self.tableau + i * width
                if row[entering] > 1e-11 and row[width - 1] < row[entering] * stride:
                    stride, leaving = row[width - 1] / row[entering], row
        if leaving != NULL:
            self.pivot(rows, width, leaving, entering)
        return leaving != NULL

    cdef void pivot(self, int32_t rows, int32_t width, double* leaving, int32_t entering
                    ) noexcept nogil:
        cdef double factor = 1 / leaving[entering]
        cdef double* row
        cdef int32_t i, p
        for p in range(width):
            leaving[p] *= factor
        for i in range(rows + 1):
            row = self.tableau + i * width
            factor = row[entering]
            if row != leaving:
                for p in range(width):
                    row[p] -= factor * leaving[p]
