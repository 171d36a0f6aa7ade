"""What no tour can reach, and the strength that this proves at a corner of a front.

A cut is an inequality `direction . value <= bound` that holds for every tour. A refuted target is
a value that no tour reaches. A corner is -inf in an objective where it sets no condition.

A cut may have a premise. It then holds only for the tours that reach that value, such as those
whose worst edge is good enough.

Where a function takes `first` and `last`, it looks at the cuts from `first` to before `last`.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, fabs, sqrt
from libc.stdint cimport int32_t
from libc.string cimport memset

from mctsp.core.constants cimport BEYOND, LEAST_DIVISOR, MAX_OBJECTIVES, TINIEST
from mctsp.graph.graph cimport DBL_EPSILON, chosen_kernels
from mctsp.graph.vector cimport CUT_BLOCK
from mctsp.pareto.gauge cimport cancellation_error, is_always_reached, is_discrete
from mctsp.pareto.tree cimport ROOT, Probe, at_least, new_probe, point_at

# A strength above this may fall short of 1 only by rounding.
cdef double NEARLY_ONE = 0.9999
# Cuts are not screened under this strength, since its target could be out of the range of floats.
cdef double LEAST_SCREENED_STRENGTH = 0.01
# A ratio under this is not trusted, since the squares in its formula may have underflowed.
cdef double LEAST_TRUSTED_RATIO = 1e-100
# The search among refuted targets starts again from this ratio, if it finds nothing from 1.
cdef double TINY_RATIO = 1e-9

# A corner's measures, rounded against the claim. Each objective has 0 in the other sense's array.
ctypedef struct Measures:
    double maximised[MAX_OBJECTIVES]
    double minimised[MAX_OBJECTIVES]


@cython.final
cdef class Cuts(Arena):
    """Starts with one cut for each objective whose highest value is finite."""

    def __init__(self, Gauge ratios):
        cdef int32_t i
        self.k = ratios.k
        self.ratios = ratios
        self.refuted = PointTree(ratios.k)
        self.kernels = chosen_kernels()
        for i, axis in enumerate(np.eye(self.k)):
            if ratios.highest[i] < INFINITY:
                self.add(axis, ratios.highest[i])

    def add(self, const double[::1] direction, double bound, const double[::1] premise=None):
        cdef int32_t width = self.k + 1
        cdef int32_t i
        if self.count == self.capacity:
            self.capacity = 2 * self.count + CUT_BLOCK
            self.rows = <double*>self.resize(self.rows, self.capacity * width, sizeof(double))
            self.blocks = <double*>self.resize(self.blocks, self.capacity * width, sizeof(double))
            self.premises = <double*>self.resize(
                self.premises, self.capacity * self.k, sizeof(double))

        cdef double* cut = cut_at(self, self.count)
        for i in range(self.k):
            cut[i] = direction[i]
            premise_at(self, self.count)[i] = -INFINITY if premise is None else premise[i]
        if premise is not None:
            self.has_premises = True
        cut[self.k] = bound

        cdef int32_t lane = self.count % CUT_BLOCK
        cdef double* block = self.blocks + (self.count - lane) * width
        if lane == 0:
            memset(block, 0, CUT_BLOCK * width * sizeof(double))
        for i in range(width):
            block[i * CUT_BLOCK + lane] = cut[i]
        self.count += 1

    def add_all(self, const double[:, :] directions, const double[:] bounds, premise=None):
        cdef double[::1] direction = np.empty(self.k)
        cdef int32_t row
        for row in range(bounds.shape[0]):
            direction[:] = directions[row]
            self.add(direction, bounds[row], premise)

    def arrays(self):
        """The directions and the bounds of the cuts that hold for all tours."""
        return self.arrays_under(np.full(self.k, -INFINITY))

    def arrays_under(self, value):
        """Those of the cuts that hold for the tours that reach a value."""
        table = np.array(<double[:self.count, :self.k + 1]>self.rows)
        if self.has_premises:
            premises = np.asarray(<double[:self.count, :self.k]>self.premises)
            table = table[(premises <= value).all(axis=1)]
        return table[:, :-1], table[:, -1]

    def refute(self, const double[:, ::1] targets):
        """Records that no tour reaches any of these targets."""
        cdef double[MAX_OBJECTIVES] negated
        cdef int32_t row, slot
        for row in range(targets.shape[0]):
            negate(self.ratios, &targets[row, 0], negated)
            slot = self.refuted.insert(negated)
            if slot >= 0:
                self.refutations += 1

    def refuted_targets(self):
        """The refuted targets that do not follow from a lower one."""
        return -self.refuted.values(self.refuted.slots())

    def undecided(self, const double[:, ::1] targets):
        """A mask of the targets that nothing rules out. The others are recorded as refuted."""
        cdef double[MAX_OBJECTIVES] negated
        cdef const double* target
        cdef int32_t row
        mask = np.empty(targets.shape[0], dtype=bool)
        for row in range(targets.shape[0]):
            target = &targets[row, 0]
            negate(self.ratios, target, negated)
            mask[row] = not (self.refuted.reaches(negated) or self.excludes(target, 0, self.count))
        self.refute(np.asarray(targets)[~mask])
        return mask

    cdef bint excludes(self, const double* target, int32_t first, int32_t last) noexcept nogil:
        """Whether one of the cuts shows that no tour reaches the target."""
        cdef double[MAX_OBJECTIVES] least  # No tour that reaches the target lies under this.
        cdef int32_t i
        for i in range(self.k):
            least[i] = target[i] if self.ratios.negative[i] else max(target[i], 0)
        cdef int32_t row = next_touched(self, least, first, last)
        while row < last:
            if is_surely_violated(cut_at(self, row), least, self.k):
                if not self.has_premises or at_least(least, premise_at(self, row), self.k):
                    return True
            row = next_touched(self, least, row + 1, last)
        return False

    cdef double strength(self, Gauge gauge, const double* corner, int32_t first, double known
                         ) noexcept nogil:
        """The best of `known` and of what the cuts from `first` on prove at a corner."""
        cdef double[MAX_OBJECTIVES] next_value
        cdef int32_t i
        known = self.strength_by_formula(gauge, corner, first, self.count, known)

        # No formula gives exactly 1. That takes a cut that excludes the next value over the corner.
        for i in range(self.k):
            if is_discrete(gauge, i):
                next_value[i] = gauge.lift(i, corner[i], 1)
            else:
                next_value[i] = max(corner[i], gauge.at_least[i])
        cdef int32_t last = self.count
        if not may_be_exact(gauge, corner, next_value, known):
            last = min(self.k, self.count)  # Only the cuts on single objectives are worth a look.
        if self.excludes(next_value, first, last):
            return 1
        return known

    cdef double strength_by_formula(self, Gauge gauge, const double* corner, int32_t first,
                                    int32_t last, double known) noexcept nogil:
        """The best of `known` and of the strengths at which a corner's target meets a cut."""
        if gauge.additive:
            return best_additive_strength(self, gauge, corner, first, last, known)
        return best_ratio(self, corner, first, last, known)

    cdef double strength_by_bisection(self, Gauge gauge, const double* corner, int32_t first,
                                      double known) noexcept nogil:
        """Searches above `known` for the highest strength whose target one of the cuts excludes.

        This can beat the formulas, since a target is raised to the next integer and to the limits.
        """
        cdef double[MAX_OBJECTIVES] target
        cdef double unproven = 1
        cdef double middle
        cdef int32_t i
        for _ in range(BISECTION_STEPS):
            middle = (known + unproven) / 2
            if middle >= 1:
                break
            for i in range(self.k):
                target[i] = cautious_target(gauge, i, corner[i], middle)
            if self.excludes(target, first, self.count):
                known = middle
            else:
                unproven = middle
        return known

    cdef double strength_by_refuted(self, Gauge gauge, const double* corner) noexcept nogil:
        """The most that one refuted target proves at a corner."""
        cdef double known = 0
        cdef double found = strength_by_nearest_refuted(self, gauge, corner, 1)
        if not gauge.additive and has_mixed_senses(gauge):
            # Which target is nearest then depends on the ratio, so this repeats while that rises.
            if found == 0:
                found = strength_by_nearest_refuted(self, gauge, corner, TINY_RATIO)
            while known < found < 1:
                known = found
                found = strength_by_nearest_refuted(self, gauge, corner, known)
        return max(known, found)


# Whether a cut excludes a target


cdef inline double* cut_at(Cuts cuts, int32_t row) noexcept nogil:
    return cuts.rows + row * (cuts.k + 1)


cdef inline double* premise_at(Cuts cuts, int32_t row) noexcept nogil:
    return cuts.premises + row * cuts.k


cdef inline int32_t next_touched(Cuts cuts, const double* point, int32_t first, int32_t last
                                 ) noexcept nogil:
    """The first cut that a point seems to lie on or beyond, or `last`.

    This screens the cuts with no regard for rounding. Skipping one can only weaken a claim.
    """
    cdef double[MAX_OBJECTIVES] finite
    cdef int32_t i
    for i in range(cuts.k):
        finite[i] = max(point[i], -BEYOND)
    return cuts.kernels.next_cut(cuts.blocks, finite, cuts.k, first, last)


cdef inline bint is_surely_violated(const double* cut, const double* point, int32_t k
                                    ) noexcept nogil:
    """Whether a point lies beyond a cut by more than rounding could explain."""
    cdef double total = 0
    cdef double magnitude = 0
    cdef double term
    cdef int32_t i
    for i in range(k):
        if cut[i] > 0:
            term = cut[i] * point[i]
            magnitude += fabs(term)
            if cut[i] != 1:
                term -= TINIEST  # The product may have underflowed.
            total += term
    return total - (k + 2) * DBL_EPSILON * magnitude > cut[k]


cdef inline bint may_be_exact(Gauge gauge, const double* corner, const double* next_value,
                              double strength) noexcept nogil:
    """Whether the step from a corner to the next value may close the gap that a strength leaves."""
    cdef double gap, step
    cdef int32_t i
    if gauge.has_jumps or strength > NEARLY_ONE:
        return True
    for i in range(gauge.k):
        if corner[i] > -INFINITY:
            gap = (1 - strength) * gauge.unit(i, corner[i])
            step = next_value[i] - corner[i]
            if gap <= 2 * step:
                return True
    return False


cdef inline double cautious_target(Gauge gauge, int32_t i, double corner, double goal
                                   ) noexcept nogil:
    """A corner's target in objective i, which passes over no value just above the corner."""
    cdef double target = gauge.lift(i, corner, goal)
    cdef double lowered
    if not is_discrete(gauge, i) and corner > -INFINITY:
        # This takes back the least step that `lift` makes.
        lowered = target - 2 * DBL_EPSILON * fabs(corner) - TINIEST
        target = min(target, max(lowered, corner))
    return target


# The strength that a cut proves, by a formula


cdef int32_t next_promising(Cuts cuts, Gauge gauge, const double* corner, double known,
                            int32_t first, int32_t last) noexcept nogil:
    """The first cut that may prove more than `known` at a corner, or `last`."""
    cdef double[MAX_OBJECTIVES] target
    cdef int32_t i
    # Screening a single cut would save nothing.
    if known < LEAST_SCREENED_STRENGTH or first + 1 >= last:
        return first
    for i in range(cuts.k):
        target[i] = rough_target(gauge, i, corner[i], known)
    return next_touched(cuts, target, first, last)


cdef inline double rough_target(Gauge gauge, int32_t i, double corner, double strength
                                ) noexcept nogil:
    """A corner's target in objective i, with no regard for rounding or for integers."""
    if corner == -INFINITY:
        return gauge.at_least[i] if gauge.negative[i] else max(gauge.at_least[i], 0)
    if gauge.additive:
        return max(corner + gauge.span[i] * (1 / strength - 1), gauge.at_least[i])
    cdef double share = 1 / strength - 1 if gauge.sign[i] > 0 else 1 - strength
    return corner + gauge.unit(i, corner) * share


cdef double best_additive_strength(Cuts cuts, Gauge gauge, const double* corner, int32_t first,
                                   int32_t last, double known) noexcept nogil:
    cdef int32_t row = next_promising(cuts, gauge, corner, known, first, last)
    cdef double strength
    while row < last:
        strength = additive_strength(cut_at(cuts, row), gauge, corner)
        if strength > known and cuts.has_premises:
            strength = min(strength, gauge.strength(corner, premise_at(cuts, row)))
        if strength > known:
            known = strength
            cuts.best_cut = row
        row = next_promising(cuts, gauge, corner, known, row + 1, last)
    return known


cdef inline double additive_strength(const double* cut, Gauge gauge, const double* corner
                                     ) noexcept nogil:
    """The strength 1 / (1 + t), if the corner meets the cut once it is raised by t spans."""
    cdef int32_t k = gauge.k
    cdef double gap = cut[k]                # By how much the corner's sum stays under the bound.
    cdef double rise_per_span = 0           # By how much each span raises that sum.
    cdef double magnitude = fabs(cut[k])    # The rounding error of `gap` is relative to this.
    cdef double least
    cdef int32_t i
    for i in range(k):
        least = max(corner[i], gauge.at_least[i])
        if cut[i] > 0 and (least > -INFINITY or gauge.negative[i]):
            gap -= cut[i] * least
            magnitude += cut[i] * fabs(least)
            if least == corner[i]:
                rise_per_span += cut[i] * gauge.span[i]
    if rise_per_span > LEAST_DIVISOR and magnitude < INFINITY:
        gap = max(gap + gauge.rounding * magnitude, 0)
        return rise_per_span / (rise_per_span + gap) * (1 - (k + 4) * DBL_EPSILON)
    return 0


cdef double best_ratio(Cuts cuts, const double* corner, int32_t first, int32_t last, double known
                       ) noexcept nogil:
    cdef Measures measures
    cdef double ratio
    measure_corner(cuts.ratios, corner, &measures)
    cdef int32_t row = next_promising(cuts, cuts.ratios, corner, known, first, last)
    while row < last:
        ratio = ratio_by_cut(cut_at(cuts, row), cuts.ratios, corner, &measures, known)
        if ratio > known and cuts.has_premises:
            # The tours that the cut says nothing about stay under its premise.
            ratio = min(ratio, cuts.ratios.strength(corner, premise_at(cuts, row)))
        if ratio > known and ratio > LEAST_TRUSTED_RATIO:
            known = ratio
            cuts.best_cut = row
        row = next_promising(cuts, cuts.ratios, corner, known, row + 1, last)
    return known


cdef inline void measure_corner(Gauge ratios, const double* corner, Measures* measures
                                ) noexcept nogil:
    cdef double least
    cdef int32_t i
    for i in range(ratios.k):
        measures.maximised[i] = 0
        measures.minimised[i] = 0
        if corner[i] > -INFINITY:
            least = corner[i] - cancellation_error(ratios, i)
            if ratios.sign[i] > 0:
                measures.maximised[i] = max(least + ratios.base[i], 0)
            else:
                measures.minimised[i] = max(ratios.base[i] - least, 0)


cdef inline double ratio_by_cut(const double* cut, Gauge ratios, const double* corner,
                                const Measures* measures, double known) noexcept nogil:
    """The ratio that a cut proves at a corner. It may be 0 if it is no better than `known`.

    At the ratio r, the corner's target has its maximised measures divided by r, and its minimised
    ones multiplied by r. So with the cut's weighted sums of both, and its bound rewritten for
    measures, the target meets the cut where  maximised / r - minimised * r = bound.
    """
    cdef int32_t k = ratios.k
    cdef double maximised = 0
    cdef double minimised = 0
    cdef double bound = cut[k]
    cdef double magnitude = fabs(cut[k])  # The rounding error of `bound` is relative to this.
    cdef int32_t i
    for i in range(k):
        maximised += cut[i] * measures.maximised[i]
        minimised += cut[i] * measures.minimised[i]
        if corner[i] > -INFINITY:
            bound += cut[i] * ratios.sign[i] * ratios.base[i]
            magnitude += cut[i] * ratios.base[i]
        elif ratios.at_least[i] > -INFINITY:
            bound -= cut[i] * ratios.at_least[i]
            magnitude += cut[i] * fabs(ratios.at_least[i])
        elif ratios.negative[i] and cut[i] > 0:
            return 0  # Nothing bounds this objective from below.
    if bound == INFINITY or known * (minimised * known + bound) > maximised:
        return 0
    bound += (k + 2) * DBL_EPSILON * magnitude
    return min(solve_for_ratio(maximised, minimised, bound), 1.0) * (1 - ratios.rounding)


cdef inline double solve_for_ratio(double maximised, double minimised, double bound) noexcept nogil:
    """The root r >= 0 of  maximised / r - minimised * r = bound, or 0 if floats cannot tell."""
    cdef double size = maximised + minimised + fabs(bound)
    if not LEAST_DIVISOR < size < INFINITY:
        return 0
    # Scaled like this, the squares cannot overflow.
    maximised /= size
    minimised /= size
    bound /= size
    cdef double root = sqrt(bound * bound + 4 * maximised * minimised)
    # Of the two forms of the quadratic formula, each case takes the one that cancels no digits.
    if bound > 0:
        return 2 * maximised / (bound + root)
    if minimised > 0:
        return (root - bound) / (2 * minimised)
    return 1  # The target lies beyond the cut at any ratio.


# Refuted targets


cdef void negate(Gauge ratios, const double* target, double* negated) noexcept nogil:
    """Writes a target as `Cuts.refuted` holds it, with BEYOND where it sets no condition."""
    cdef int32_t i
    for i in range(ratios.k):
        if is_always_reached(ratios, i, target[i]):
            negated[i] = BEYOND
        elif ratios.whole[i]:
            # `Gauge.strength` subtracts 1 to get the next lower value, so this must be an integer.
            negated[i] = min(-ceil(target[i]), BEYOND)
        else:
            negated[i] = min(-target[i], BEYOND)


cdef inline bint has_mixed_senses(Gauge gauge) noexcept nogil:
    """Whether some objectives are maximised and some are minimised."""
    cdef int32_t i
    for i in range(gauge.k):
        if gauge.sign[i] != gauge.sign[0]:
            return True
    return False


cdef double strength_by_nearest_refuted(Cuts cuts, Gauge gauge, const double* corner, double ratio
                                        ) noexcept nogil:
    """What is proven at a corner by the refuted target that lies least far above it.

    `ratio` is a guess at the result, which weighs maximised objectives against minimised ones.
    """
    cdef double[MAX_OBJECTIVES] origin
    cdef double[MAX_OBJECTIVES] weight
    cdef double[MAX_OBJECTIVES] target
    cdef double factor
    cdef int32_t i
    for i in range(cuts.k):
        if corner[i] > -INFINITY:
            origin[i] = -gauge.above(i, corner[i])
            factor = ratio if gauge.sign[i] > 0 else 1
            weight[i] = factor / max(gauge.unit(i, corner[i]), LEAST_DIVISOR)
        else:
            origin[i] = BEYOND
            weight[i] = 1
    cdef Probe probe = new_probe(origin, weight, -INFINITY)
    cuts.refuted.probe(ROOT, &probe)
    if probe.slot < 0:
        return 0

    cdef const double* negated = point_at(cuts.refuted, probe.slot)
    for i in range(cuts.k):
        target[i] = -INFINITY if negated[i] == BEYOND else -negated[i]
    return gauge.strength(corner, target)
