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
    SMALL_INTEGER = 2000  # Under this, a difference of 1 is large enough to show in a strength.


@cython.final
cdef class Gauge:
    """Measures shortfalls in `spans`, or without them as ratios.

    `rounding` bounds the relative error of a value. Inexact values that differ by less than the
    share `tolerance` count as equal. Values under `at_least` do not count at all.
    """

    def __init__(self, scales, double rounding, double tolerance=0, at_least=None, spans=None):
        cdef int32_t i
        self.arguments = (scales, rounding, tolerance, at_least, spans)
        self.k = len(scales)
        self.rounding = rounding
        self.tolerance = tolerance
        self.additive = spans is not None
        self.has_jumps = at_least is not None
        for i, scale in enumerate(scales):
            self.sign[i] = scale.sign
            self.base[i] = scale.base
            self.whole[i] = scale.exact
            self.highest[i] = scale.highest
            self.negative[i] = scale.negative
            self.cancels[i] = scale.blur > 0
            self.least_gain[i] = scale.least_gain
            self.span[i] = spans[i] if self.additive else 0
            self.at_least[i] = -INFINITY
            if at_least is not None:
                self.at_least[i] = next_possible(at_least[i], self.least_gain[i])
            if scale.exact and self.unit(i, scale.highest) < SMALL_INTEGER:
                self.has_jumps = True

    def __reduce__(self):
        return Gauge, self.arguments

    def of_spans(self, spans):
        """A gauge for the same values that measures shortfalls in these spans."""
        scales, rounding, tolerance, at_least, _ = self.arguments
        return Gauge(scales, rounding, tolerance, at_least, spans)

    def units(self, const double[::1] corner):
        """What a shortfall at a corner is relative to. It is infinite where the corner is -inf."""
        cdef int32_t i
        return np.array([
            self.unit(i, corner[i]) if corner[i] > -INFINITY else INFINITY for i in range(self.k)
        ])

    def units_at(self, const double[:, ::1] corners):
        """The `units` of each row, raised so that they can serve as divisors."""
        result = np.full((corners.shape[0], self.k), INFINITY)
        cdef double[:, ::1] units = result
        cdef double least_unit
        cdef int32_t row, i
        for row in range(corners.shape[0]):
            for i in range(self.k):
                if corners[row, i] > -INFINITY:
                    least_unit = 1 if self.whole[i] else LEAST_SPAN
                    units[row, i] = max(self.unit(i, corners[row, i]), least_unit)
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
        """What a shortfall at this value is relative to: the span, or else the value's measure."""
        if self.additive:
            return self.span[i]
        return max(measure_of(self, i, value), 0)

    cdef double above(self, int32_t i, double value) noexcept nogil:
        """The next value that counts as higher."""
        if self.whole[i]:
            return next_possible(value + 1, self.least_gain[i])
        cdef double size = min(fabs(value), measure_of(self, i, value))
        cdef double step = max(self.tolerance * size, 2 * DBL_EPSILON * fabs(value), TINIEST)
        return next_possible(value + step, self.least_gain[i])

    cdef double lift(self, int32_t i, double value, double goal) noexcept nogil:
        """The least value that this one misses at the strength `goal`, rounded down."""
        if value == -INFINITY:
            return self.at_least[i]
        if goal >= 1:
            return max(self.above(i, value), self.at_least[i])

        cdef double lifted, measure
        cdef double magnitude  # The rounding error of `lifted` is relative to this.
        if self.additive:
            lifted = value + self.span[i] * (1 / goal - 1)
            magnitude = fabs(value) + self.span[i] / goal
        else:
            measure = measure_of(self, i, value)
            if self.sign[i] > 0:
                measure /= goal
            else:
                measure *= goal
            lifted = self.sign[i] * (measure - self.base[i])
            magnitude = fabs(measure) + self.base[i]
        cdef double rounding = FEW_ROUNDINGS if self.whole[i] else self.rounding
        lifted -= rounding * magnitude + 2 * TINIEST
        if self.whole[i]:
            lifted = floor(lifted) + 1
        return max(self.above(i, value), lifted, self.at_least[i])

    cdef double strength(self, const double* corner, const double* refuted) noexcept nogil:
        """The strength that is proven at a corner, if no tour reaches `refuted`.

        Every tour then stays under `refuted` in some objective, so the weakest objective counts.
        """
        cdef double least = 1
        cdef int32_t i
        for i in range(self.k):
            if is_always_reached(self, i, refuted[i]):
                continue
            if corner[i] == -INFINITY:
                return 0
            if is_discrete(self, i) and refuted[i] <= self.above(i, corner[i]):
                continue  # No value lies between the two.
            least = min(least, strength_under(self, i, corner[i], refuted[i]))
        return least


cdef inline double measure_of(Gauge gauge, int32_t i, double value) noexcept nogil:
    """The number that ratios compare. Rounding can make it slightly negative."""
    return gauge.sign[i] * value + gauge.base[i]


cdef inline double strength_under(Gauge gauge, int32_t i, double value, double refuted
                                  ) noexcept nogil:
    """The strength of a value against all that lie under `refuted`, in objective i alone."""
    cdef double rival = refuted - 1 if gauge.whole[i] else refuted
    cdef double smaller, larger
    rival = max(rival, value)
    if gauge.additive:
        smaller = gauge.span[i]
        larger = gauge.span[i] + (rival - value)
        if not gauge.whole[i]:
            larger += gauge.rounding * fabs(value)
    else:
        smaller = gauge.unit(i, value)
        larger = gauge.unit(i, rival)
        if gauge.sign[i] < 0:
            smaller, larger = larger, smaller
        smaller -= cancellation_error(gauge, i)
        larger += cancellation_error(gauge, i)
    if smaller > 0:
        return smaller / larger * (1 - gauge.rounding)
    return 0


cdef inline double next_possible(double value, double least_gain) noexcept nogil:
    """Raises a value between 0 and the least gain to that gain, since no sum lies between them.

    A relaxation could not tell a target just above 0 from 0, and would try every solution.
    """
    if 0 < value < least_gain:
        return least_gain
    return value
