"""What no tour can reach: inequalities that hold for every tour, and refuted targets.

A corner u has -inf where it sets no condition. The front misses a tour Z at ratio r there if
Z, made worse by the factor r, still lies above u. A cut rules that out for all r up to the root
of  maximised / r - minimised * r = bound.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, fabs, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from mctsp.core.constants cimport BEYOND, LEAST_DIVISOR, MAX_OBJECTIVES, TINIEST
from mctsp.graph.graph cimport DBL_EPSILON, chosen_kernels
from mctsp.graph.vector cimport CUT_BLOCK
from mctsp.pareto.tree cimport Probe

cdef extern from *:
    const double NEARLY_ONE "0.9999"    # a strength that may fall short of 1 only by rounding


@cython.final
cdef class Cuts(Arena):
    """Starts with one cut per objective."""

    def __init__(self, Gauge ratios):
        cdef int32_t i
        self.k, self.ratios, self.refuted = ratios.k, ratios, PointTree(ratios.k)
        self.kernels = chosen_kernels()
        for i, axis in enumerate(np.eye(self.k)):
            if ratios.highest[i] < INFINITY:
                self.add(axis, ratios.highest[i])

    def add(self, const double[::1] direction, double bound):
        cdef int32_t i
        if self.count == self.capacity:
            self.capacity = 2 * self.count + CUT_BLOCK
            self.rows = <double*>self.resize(self.rows, self.capacity * (self.k + 1), 8)
            self.blocks = <double*>self.resize(self.blocks, self.capacity * (self.k + 1), 8)
        cdef double* block = self.blocks + self.count // CUT_BLOCK * CUT_BLOCK * (self.k + 1)
        if self.count % CUT_BLOCK == 0:
            memset(block, 0, CUT_BLOCK * (self.k + 1) * sizeof(double))
        for i in range(self.k + 1):
            self.rows[self.count * (self.k + 1) + i] = direction[i] if i < self.k else bound
            block[i * CUT_BLOCK + self.count % CUT_BLOCK] = direction[i] if i < self.k else bound
        self.count += 1

    def arrays(self):
        """The directions and the bounds."""
        table = np.array(<double[:self.count, :self.k + 1]>self.rows)
        return table[:, :-1], table[:, -1]

    def refute(self, const double[:, ::1] targets):
        """Books that no tour reaches these."""
        cdef double[MAX_OBJECTIVES] negated
        cdef int32_t row
        for row in range(targets.shape[0]):
            negate(self, &targets[row, 0], negated)
            self.refutations += self.refuted.insert(negated) >= 0

    def refuted_targets(self):
        """The least of those that were booked."""
        return -self.refuted.values(self.refuted.slots())

    def undecided(self, const double[:, ::1] targets):
        """A mask of the targets that nothing rules out. The others are booked as refuted."""
        cdef double[MAX_OBJECTIVES] negated
        cdef int32_t row
        mask = np.empty(targets.shape[0], dtype=bool)
        for row in range(targets.shape[0]):
            negate(self, &targets[row, 0], negated)
            mask[row] = not (self.refuted.reaches(negated)
                             or self.excludes(&targets[row, 0], 0, self.count))
        self.refute(np.asarray(targets)[~mask])
        return mask

    cdef int32_t next_beyond(self, const double* point, int32_t first, int32_t last) noexcept nogil:
        """The first cut that a point may lie on or beyond, or `last`.

        This quick look spares most cuts the careful one. Skipping a cut can only weaken a claim.
        """
        cdef double[MAX_OBJECTIVES] finite
        cdef int32_t i
        for i in range(self.k):
            finite[i] = max(point[i], -BEYOND)
        return self.kernels.next_cut(self.blocks, finite, self.k, first, last)

    cdef bint excludes(self, const double* target, int32_t first, int32_t last) noexcept nogil:
        """Whether one of some cuts leaves no tour that reaches the target."""
        cdef double[MAX_OBJECTIVES] least
        cdef const double* cut
        cdef double total, magnitude, term
        cdef int32_t i, row
        for i in range(self.k):
            least[i] = target[i] if self.ratios.negative[i] else max(target[i], 0)
        row = self.next_beyond(least, first, last)
        while row < last:
            cut, total, magnitude = self.rows + row * (self.k + 1), 0, 0
            for i in range(self.k):
                if cut[i] > 0:
                    term = cut[i] * least[i]
                    total += term if cut[i] == 1 else term - TINIEST  # it may have underflowed
                    magnitude += fabs(term)
            if total - (self.k + 2) * DBL_EPSILON * magnitude > cut[self.k]:
                return True
            row = self.next_beyond(least, row + 1, last)
        return False

    cdef double strength(self, Gauge gauge, const double* corner, int32_t first, double known
                         ) noexcept nogil:
        """The best of `known` and of what the cuts from `first` on prove."""
        cdef double[MAX_OBJECTIVES] above
        cdef int32_t i
        cdef bint may_close = gauge.jagged
        known = self.by_formula(gauge, corner, first, self.count, known)
        # The gap to the next value can close what the formulas leave open, if that is as little.
        for i in range(self.k):
            above[i] = (gauge.lift(i, corner[i], 1) if gauge.whole[i] or gauge.tolerance
                        else max(corner[i], gauge.at_least[i]))
            if corner[i] > -INFINITY:
                may_close |= (1 - known) * gauge.unit(i, corner[i]) <= 2 * (above[i] - corner[i])
        may_close |= known > NEARLY_ONE
        if self.excludes(above, first, self.count if may_close else min(self.k, self.count)):
            return 1
        return known

    cdef double by_formula(self, Gauge gauge, const double* corner, int32_t first, int32_t last,
                           double known) noexcept nogil:
        if gauge.additive:
            return self.nearness_at(gauge, corner, first, last, known)
        return self.ratio_at(corner, first, last, known)

    cdef double by_refuted(self, Gauge gauge, const double* corner) noexcept nogil:
        """The most that one refuted target proves at a corner."""
        cdef double known = 0, found = self.by_nearest(gauge, corner, 1)
        cdef int32_t i
        cdef bint mixed = False
        if not gauge.additive:
            for i in range(self.k):
                mixed |= gauge.sign[i] != gauge.sign[0]
        # What is near depends on the ratio where some objectives are maximised and some are not.
        if mixed and found == 0:
            found = self.by_nearest(gauge, corner, 1e-9)
        while mixed and known < found < 1:
            known, found = found, self.by_nearest(gauge, corner, found)
        return max(known, found)

    cdef double by_nearest(self, Gauge gauge, const double* corner, double ratio) noexcept nogil:
        cdef double[MAX_OBJECTIVES] origin
        cdef double[MAX_OBJECTIVES] weight
        cdef Probe probe
        cdef int32_t i
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &weight[0]
        probe.score, probe.slot = -INFINITY, -1
        for i in range(self.k):
            origin[i], weight[i] = BEYOND, 1
            if corner[i] > -INFINITY:
                origin[i] = -gauge.above(i, corner[i])
                weight[i] = (ratio if gauge.sign[i] > 0 else 1) / max(
                    gauge.unit(i, corner[i]), LEAST_DIVISOR)
        self.refuted.probe(0, &probe)
        if probe.slot < 0:
            return 0
        for i in range(self.k):
            origin[i] = -self.refuted.points[<int64_t>probe.slot * self.k + i]
            origin[i] = -INFINITY if origin[i] == -BEYOND else origin[i]
        return gauge.strength(corner, origin)

    cdef double sharpen(self, Gauge gauge, const double* corner, double known, int32_t first
                        ) noexcept nogil:
        """Bisects for the strength at which a cut excludes the next point of the lattice."""
        cdef double[MAX_OBJECTIVES] target
        cdef double middle, high = 1
        cdef int32_t i
        for _ in range(14):
            middle = (known + high) / 2
            if middle >= 1:
                break
            for i in range(self.k):
                target[i] = gauge.lift(i, corner[i], middle)
                if not (gauge.whole[i] or gauge.tolerance) and corner[i] > -INFINITY:
                    target[i] = min(target[i], max(target[i] - 2 * DBL_EPSILON * fabs(corner[i])
                                                   - TINIEST, corner[i]))
            if self.excludes(target, first, self.count):
                known = middle
            else:
                high = middle
        return known

    cdef double nearness_at(self, Gauge gauge, const double* corner, int32_t first, int32_t last,
                            double known) noexcept nogil:
        cdef const double* cut
        cdef double gap, rate, nearness, magnitude, least
        cdef int32_t i, row = first - 1
        while True:
            row = next_better(self, gauge, corner, known, row + 1, last)
            if row == last:
                break
            cut = self.rows + row * (self.k + 1)
            gap, rate, magnitude = cut[self.k], 0, fabs(cut[self.k])
            for i in range(self.k):
                least = max(corner[i], gauge.at_least[i])
                if cut[i] > 0 and (least > -INFINITY or gauge.negative[i]):
                    gap -= cut[i] * least
                    magnitude += cut[i] * fabs(least)
                    rate += cut[i] * gauge.span[i] if least == corner[i] else 0
            if rate > LEAST_DIVISOR and magnitude < INFINITY:
                gap = max(gap + gauge.rounding * magnitude, 0)
                nearness = rate / (rate + gap) * (1 - (self.k + 4) * DBL_EPSILON)
                if nearness > known:
                    known = nearness
                    self.best = row
        return known

    cdef double ratio_at(self, const double* corner, int32_t first, int32_t last, double known
                         ) noexcept nogil:
        cdef double[MAX_OBJECTIVES] up
        cdef double[MAX_OBJECTIVES] down
        cdef double maximised, minimised, bound, magnitude, ratio, root, least
        cdef const double* cut
        cdef int32_t i, row
        for i in range(self.k):
            up[i] = down[i] = 0
            if corner[i] > -INFINITY:
                least = corner[i] - 4 * DBL_EPSILON * self.ratios.base[i] * self.ratios.cancels[i]
                if self.ratios.sign[i] > 0:
                    up[i] = max(least + self.ratios.base[i], 0)
                else:
                    down[i] = max(self.ratios.base[i] - least, 0)
        row = first - 1
        while True:
            row = next_better(self, self.ratios, corner, known, row + 1, last)
            if row == last:
                break
            cut = self.rows + row * (self.k + 1)
            maximised = minimised = 0
            bound, magnitude = cut[self.k], fabs(cut[self.k])
            for i in range(self.k):
                maximised += cut[i] * up[i]
                minimised += cut[i] * down[i]
                if corner[i] > -INFINITY:
                    bound += cut[i] * self.ratios.sign[i] * self.ratios.base[i]
                    magnitude += cut[i] * self.ratios.base[i]
                elif self.ratios.at_least[i] > -INFINITY:
                    bound -= cut[i] * self.ratios.at_least[i]
                    magnitude += cut[i] * fabs(self.ratios.at_least[i])
                elif self.ratios.negative[i] and cut[i] > 0:
                    bound = INFINITY  # nothing bounds such a value from below
            if bound == INFINITY or (known * (minimised * known + bound) > maximised):
                continue
            bound += (self.k + 2) * DBL_EPSILON * magnitude
            magnitude = maximised + minimised + fabs(bound)
            if not LEAST_DIVISOR < magnitude < INFINITY:
                continue
            maximised /= magnitude
            minimised /= magnitude
            bound /= magnitude
            root = sqrt(bound * bound + 4 * maximised * minimised)
            if bound > 0:
                ratio = 2 * maximised / (bound + root)
            else:
                ratio = (root - bound) / (2 * minimised) if minimised > 0 else 1
            ratio = min(ratio, 1.0) * (1 - self.ratios.rounding)
            # The squares behind a tiny ratio may have underflowed.
            if ratio > known and ratio > 1e-100:
                known = ratio
                self.best = row
        return known


cdef int32_t next_better(Cuts cuts, Gauge gauge, const double* corner, double known, int32_t first,
                         int32_t last) noexcept nogil:
    """The next cut that may prove more than `known` at a corner, or `last`."""
    cdef double[MAX_OBJECTIVES] target
    cdef double size
    cdef int32_t i
    # Under a low strength the target could be out of range, and one cut needs no quick look.
    if known < 0.01 or first + 1 >= last:
        return first
    for i in range(cuts.k):
        if corner[i] == -INFINITY:
            target[i] = gauge.at_least[i] if gauge.negative[i] else max(gauge.at_least[i], 0)
        elif gauge.additive:
            target[i] = max(corner[i] + gauge.span[i] * (1 / known - 1), gauge.at_least[i])
        else:
            size = gauge.unit(i, corner[i])
            target[i] = corner[i] + size * (1 / known - 1 if gauge.sign[i] > 0 else 1 - known)
    return cuts.next_beyond(target, first, last)


cdef void negate(Cuts cuts, const double* target, double* negated) noexcept nogil:
    """Writes a target as `refuted` holds it. What every tour reaches is no condition."""
    cdef int32_t i
    for i in range(cuts.k):
        # A strength counts on the whole number under a refuted one.
        negated[i] = min(-ceil(target[i]) if cuts.ratios.whole[i] else -target[i], BEYOND)
        if target[i] <= cuts.ratios.at_least[i] or (target[i] <= 0 and not cuts.ratios.negative[i]):
            negated[i] = BEYOND
