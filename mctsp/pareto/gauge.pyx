"""How far one value falls short of another: as a ratio, or as a difference.

Either is told as a strength from 0 to 1. A ratio is its own strength, and a difference of t
spans in every objective has the strength 1 / (1 + t).
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport int32_t

from mctsp.core.constants cimport LEAST_SPAN, TINIEST
from mctsp.graph.graph cimport DBL_EPSILON

cdef enum:
    COARSE = 2000   # lattice points under which one more or less shows in a strength


@cython.final
cdef class Gauge:
    """Measures shortfalls in `spans`, or without them as ratios.

    `rounding` bounds the relative error of a value. Inexact values that differ by less than
    `tolerance` count as equal; 0 never lets them. Values under `at_least` do not count.
    """

    def __init__(self, scales, double rounding, double tolerance=0, at_least=None, spans=None):
        cdef int32_t i
        self.arguments = scales, rounding, tolerance, at_least, spans
        self.k, self.rounding, self.tolerance = len(scales), rounding, tolerance
        self.additive, self.jagged = spans is not None, at_least is not None
        for i, scale in enumerate(scales):
            self.sign[i], self.base[i] = scale.sign, scale.base
            self.whole[i], self.highest[i] = scale.exact, scale.highest
            self.negative[i], self.cancels[i] = scale.negative, scale.blur > 0
            self.least_gain[i] = scale.least_gain
            self.at_least[i] = -INFINITY
            if at_least is not None:
                self.at_least[i] = next_possible(at_least[i], self.least_gain[i])
            self.span[i] = spans[i] if self.additive else 0
            self.jagged |= scale.exact and self.unit(i, scale.highest) < COARSE

    def __reduce__(self):
        return Gauge, self.arguments

    def of_spans(self, spans):
        return Gauge(*self.arguments[:4], spans)

    def units(self, const double[::1] corner):
        """What a shortfall is relative to. Infinite where the corner sets no condition."""
        cdef int32_t i
        return np.array([
            self.unit(i, corner[i]) if corner[i] > -INFINITY else INFINITY for i in range(self.k)
        ])

    def units_at(self, const double[:, ::1] corners):
        """The `units` of each row, and none that is 0."""
        result = np.full((corners.shape[0], self.k), INFINITY)
        cdef double[:, ::1] units = result
        cdef int32_t row, i
        for row in range(corners.shape[0]):
            for i in range(self.k):
                if corners[row, i] > -INFINITY:
                    units[row, i] = max(self.unit(i, corners[row, i]), self.whole[i], LEAST_SPAN)
        return result

    def targets(self, const double[:, ::1] corners, double goal):
        """For each corner, the least value of a tour that the front misses there at `goal`."""
        result = np.empty((corners.shape[0], self.k))
        cdef double[:, ::1] targets = result
        cdef int32_t row, i
        for row in range(corners.shape[0]):
            for i in range(self.k):
                targets[row, i] = self.lift(i, corners[row, i], goal)
        return result

    cdef double unit(self, int32_t i, double value) noexcept nogil:
        return self.span[i] if self.additive else max(self.sign[i] * value + self.base[i], 0)

    cdef double above(self, int32_t i, double value) noexcept nogil:
        """The next value that counts as higher."""
        if self.whole[i]:
            return next_possible(value + 1, self.least_gain[i])
        cdef double size = min(fabs(value), self.sign[i] * value + self.base[i])
        cdef double step = max(self.tolerance * size, 2 * DBL_EPSILON * fabs(value), TINIEST)
        return next_possible(value + step, self.least_gain[i])

    cdef double lift(self, int32_t i, double value, double goal) noexcept nogil:
        """The least value that this one does not reach at the strength `goal`."""
        cdef double scaled, size
        if value == -INFINITY:
            return self.at_least[i]
        if goal >= 1:
            return max(self.above(i, value), self.at_least[i])
        if self.additive:
            scaled = value + self.span[i] * (1 / goal - 1)
            size = fabs(value) + self.span[i] / goal
        else:
            size = self.sign[i] * value + self.base[i]
            size = size / goal if self.sign[i] > 0 else size * goal
            scaled = self.sign[i] * (size - self.base[i])
            size = fabs(size) + self.base[i]
        scaled -= (4 * DBL_EPSILON if self.whole[i] else self.rounding) * size + 2 * TINIEST
        scaled = floor(scaled) + 1 if self.whole[i] else scaled
        return max(self.above(i, value), scaled, self.at_least[i])

    cdef double strength(self, const double* corner, const double* refuted) noexcept nogil:
        """What is proven at a corner, if no tour reaches `refuted`."""
        cdef double top, mine, theirs, blur, least = 1
        cdef int32_t i
        for i in range(self.k):
            if refuted[i] <= self.at_least[i] or (refuted[i] <= 0 and not self.negative[i]):
                continue
            if corner[i] == -INFINITY:
                return 0
            if refuted[i] <= self.above(i, corner[i]) and (self.whole[i] or self.tolerance):
                continue
            top = max(refuted[i] - self.whole[i], corner[i])
            if self.additive:
                blur = 0 if self.whole[i] else self.rounding * fabs(corner[i])
                mine, theirs = self.span[i], self.span[i] + (top - corner[i]) + blur
            else:
                blur = 4 * DBL_EPSILON * self.base[i] if self.cancels[i] else 0
                mine, theirs = self.unit(i, corner[i]), self.unit(i, top)
                if self.sign[i] < 0:
                    mine, theirs = theirs, mine
                mine, theirs = mine - blur, theirs + blur
            least = min(least, mine / theirs * (1 - self.rounding) if mine > 0 else 0)
        return least


cdef inline double next_possible(double value, double least_gain) noexcept nogil:
    """A solution that reaches `value` also reaches this, as no sum lies between 0 and a gain.

    A relaxation could not tell a target just above 0 from 0, and would try every solution.
    """
    if 0 < value < least_gain:
        return least_gain
    return value
