"""Chooses the shift and the unit that keep an objective's digits, whatever its magnitude."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.graph.scale import LEAST_MEASURE, Scale, rounding_of_sum
from mctsp.model.route import Route
from mctsp.model.survey import EXACT_IN_FLOAT64, SAFE_IN_INT64, Survey, first_block, row_blocks

# Weights within this share of the spread from the greatest one are crowded. Measured from the least
# weight, their differences would lose too many digits.
_CROWDED = 2.0**-10

# These are exponents of two.
_ORDINARY_EXPONENT = 60  # a tour's value with no larger one, of either sign, needs no scaling
_LARGEST_GAIN_EXPONENT = 940  # leaves room for sums and multiples of gains
_LEAST_GAIN_EXPONENT = -1000  # a smaller gain would be close to underflow
_LEAST_FLOAT_EXPONENT = -1074


def scale_of(
    matrix: NDArray[Any], survey: Survey, sign: int, route: Route, measured: bool
) -> Scale:
    """Chooses a scale. Without `measured` no ratio is asked for, so floats near 0 need no shift."""
    exact_unit = _exact_unit(survey, route)
    exact = exact_unit is not None
    # A tour that skips vertices may have a measure near 0, which gains from the top would blur.
    may_count_down = route.optional is None and (measured or not exact)
    from_top = may_count_down and _is_crowded_at_top(matrix, survey, route)
    if from_top:
        shift = survey.high
    elif not exact and _needs_no_shift(matrix, survey, measured):
        shift = 0
    else:
        shift = survey.low

    # These three are still in the unit of the weights.
    highest = _highest_sum(survey, sign, shift, route)
    largest = max(survey.high - shift, shift - survey.low)
    base = route.edges * (shift - survey.offset)

    unit: float
    if exact_unit is not None:
        unit = exact_unit
        highest_gain = highest / unit
    else:
        unit = inexact_unit(matrix, shift, highest, largest, base, route.optional is not None)
        highest += abs(highest) * rounding_of_sum(route.n)
        highest_gain = highest / unit
        if highest_gain * unit < highest:  # the division underflowed
            highest_gain = math.nextafter(highest_gain, math.inf)

    scale = Scale(
        sign=sign,
        shift=shift,
        unit=unit,
        offset=survey.offset,
        base=base / unit,
        exact=exact,
        largest=largest / unit,
        highest=highest_gain,
        ideal=sign * (survey.best(sign) - shift) / unit * route.edges,
        from_top=from_top,
    )
    if _may_gain_nothing(survey, scale, route):
        return scale._replace(least_gain=_least_gain(matrix, scale, route))
    return scale


def gains_of(block: NDArray[Any], scale: Scale) -> NDArray[Any]:
    """The gains of one of `row_blocks`, which it overwrites."""
    if scale.from_top:
        np.subtract(scale.shift, block, out=block)
    elif scale.shift:
        block -= scale.shift
    if block.dtype.kind == "i" and scale.largest * scale.unit >= SAFE_IN_INT64:
        block = block.view(np.uint64)  # the difference may have wrapped around
    if scale.unit != 1:
        block = block // scale.unit if scale.exact else block / scale.unit
    return 0.0 - block if scale.negative else block


def gain_of_loop(scale: Scale, dtype: type) -> float:
    """The gain of a skipped vertex, which weighs 0. `dtype` is that of `row_blocks`."""
    return float(gains_of(np.zeros(1, dtype), scale)[0])


def least_measure(survey: Survey, zero: float, route: Route) -> float:
    """A lower bound on a solution's sum, if each weight is measured from `zero`."""
    lows = sorted(weight - zero for weight in survey.row_lows.tolist())
    return float(sum(lows[: route.edges])) * (1 - rounding_of_sum(route.n))


def power_of_two(typical: float, largest: float) -> float:
    """A unit for floats that brings a `typical` value near 1, so that products stay in range.

    It is 1 for values of ordinary size, and never so small that the `largest` gain overflows.
    """
    _, exponent = math.frexp(typical)
    if abs(exponent) <= _ORDINARY_EXPONENT or typical == 0:
        exponent = 0
    _, largest_exponent = math.frexp(largest)
    exponent = max(exponent, largest_exponent - _LARGEST_GAIN_EXPONENT, _LEAST_FLOAT_EXPONENT)
    return math.ldexp(1, exponent)


def greatest_divisor(finest: float, least_exponent: int) -> float:
    """The greatest power of two that leaves `finest` that exponent when it divides it, or 1."""
    _, exponent = math.frexp(finest)
    return math.ldexp(1, max(exponent - least_exponent, 0))


def _exact_unit(survey: Survey, route: Route) -> int | None:
    """The weights' common step, if a float64 holds every tour's sum in such steps exactly."""
    if survey.unit is not None and survey.spread // survey.unit * route.n < EXACT_IN_FLOAT64:
        return survey.unit
    return None


def inexact_unit(
    matrix: NDArray[Any],
    shift: float,
    highest: float,
    largest: float,
    base: float,
    has_loops: bool = False,
) -> float:
    """A power of two that suits the size of a good tour, and by which no gain underflows."""
    if matrix.dtype.kind != "f":
        return 1
    if highest != 0:
        typical = abs(highest)
    elif largest != 0:
        typical = largest
    else:
        typical = base
    unit = power_of_two(typical, largest)
    if unit <= 1:
        return unit
    distances = (abs(block - shift) for _, block in row_blocks(matrix))
    finest = min(block.min(where=block > 0, initial=1.0) for block in distances)
    if has_loops and shift != 0:
        finest = min(finest, abs(shift))  # the distance of a skipped vertex's loop
    return min(unit, greatest_divisor(finest, _LEAST_GAIN_EXPONENT))


def _highest_sum(survey: Survey, sign: int, shift: float, route: Route) -> float:
    """The sum of sign * (weight - shift) if each vertex were left by its best edge."""
    bests = sorted(sign * (weight - shift) for weight in survey.row_bests(sign).tolist())
    if route.path and bests[0] < 0:
        del bests[0]  # a path leaves all vertices but one
    highest: float = sum(bests)
    return highest


def _may_gain_nothing(survey: Survey, scale: Scale, route: Route) -> bool:
    """Whether the worst sum can be 0. Only then is the least gain worth a pass over the weights."""
    if scale.negative or not scale.largest:
        return False
    worst = survey.worst(scale.sign)
    if worst != scale.shift:
        return False
    return bool(np.count_nonzero(survey.row_worsts(scale.sign) == worst) >= route.edges)


def _least_gain(matrix: NDArray[Any], scale: Scale, route: Route) -> float:
    """The least positive gain, or a little less where gains and their sums are rounded."""
    least = math.inf
    for _, block in row_blocks(matrix):
        gains = gains_of(block, scale).astype(np.float64)
        least = min(least, float(gains.min(where=gains > 0, initial=np.inf)))
    if route.optional is not None and scale.shift != 0:
        least = min(least, gain_of_loop(scale, block.dtype.type))
    if scale.exact:
        return least
    return least * (1 - rounding_of_sum(route.n))


def _needs_no_shift(matrix: NDArray[Any], survey: Survey, measured: bool) -> bool:
    """Whether floats lie so near 0 that a shift would save few digits."""
    if matrix.dtype.kind != "f":
        return False
    if survey.low < 0:
        return not measured and survey.low * 2 < survey.high
    # If it is not shifted, a float32 can stay one in the graph.
    return bool(matrix.dtype.itemsize <= 4 and 2 * survey.low <= survey.high)


def _is_crowded_at_top(matrix: NDArray[Any], survey: Survey, route: Route) -> bool:
    """Whether gains should count down from the greatest weight.

    That is so if the weights that differ finely lie far above a few others, such as huge negative
    numbers that stand for forbidden edges.
    """
    crowded_depth = survey.spread * _CROWDED
    safe_measure = survey.spread * LEAST_MEASURE
    median_row_high = np.sort(survey.row_highs)[route.n // 2].item()
    if survey.high - median_row_high >= crowded_depth:
        return False

    sample = first_block(matrix)
    depths = survey.high - sample
    if depths.dtype.kind == "i":
        depths = depths.view(np.uint64)  # the difference may have wrapped around
    crowded = np.count_nonzero((depths > 0) & (depths < crowded_depth))
    just_below = np.count_nonzero((depths > 0) & (depths < safe_measure)) - crowded
    if crowded <= just_below + len(sample) / 2:
        return False

    # Counted from the top, a measure near 0 would be all rounding. So no tour may have one.
    if least_measure(survey, survey.offset, route) >= safe_measure:
        return True
    for _, block in row_blocks(matrix):
        if ((block > survey.low) & (block <= survey.low + safe_measure)).any():
            return False
    return True
