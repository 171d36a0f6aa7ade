"""Chooses the shift and the unit that keep an objective's digits, whatever its magnitude."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.graph.scale import LEAST_MEASURE, Scale, rounding_of_sum
from mctsp.model.route import Route
from mctsp.model.survey import Survey, row_blocks

# Weights within this share of the spread are a crowd, whose differences a far shift would drown.
_CROWD = 2.0**-10
# Exponents of two. Values this ordinary stay as they are, and no gain is scaled above the other.
_ORDINARY = 60
_LARGEST_GAIN = 940


def scale_of(matrix: NDArray[Any], facts: Survey, sign: int, route: Route, measured: bool) -> Scale:
    """Chooses a scale. Without `measured` no ratio is asked for, so floats near 0 need no shift."""
    spread = facts.high - facts.low
    exact = facts.unit is not None and spread // facts.unit * route.n < 2**53
    from_top = (measured or not exact) and _crowded_at_top(matrix, facts, route)
    shift = facts.high if from_top else facts.low
    if not (exact or from_top) and _needs_no_shift(matrix, facts, measured):
        shift = 0
    offset = min(facts.low, 0)
    row_bests = facts.row_highs if sign > 0 else facts.row_lows
    best = sorted(sign * (weight - shift) for weight in row_bests.tolist())
    # A path leaves all vertices but one.
    highest = sum(best[1:] if route.path and best[0] < 0 else best)
    largest = max(facts.high - shift, shift - facts.low)
    base = route.edges * (shift - offset)
    if exact:
        unit: float = facts.unit or 1
    else:
        unit = 1
        if matrix.dtype.kind == "f":
            unit = power_of_two(abs(highest) or largest or base, largest)
        if unit > 1:
            unit = min(unit, _lossless_divisor(matrix, shift))
        highest += abs(highest) * rounding_of_sum(route.n)
    top = highest / unit
    if top * unit < highest and not exact:
        top = math.nextafter(top, math.inf)  # it underflowed
    ideal = sign * ((facts.high if sign > 0 else facts.low) - shift) / unit * route.edges
    scale = Scale(
        sign=sign,
        shift=shift,
        unit=unit,
        offset=offset,
        base=base / unit,
        exact=exact,
        largest=largest / unit,
        highest=top,
        ideal=ideal,
        from_top=from_top,
    )
    if _may_gain_nothing(facts, scale, route):
        return scale._replace(least_gain=_least_gain(matrix, scale, route))
    return scale


def gains_of(block: NDArray[Any], scale: Scale) -> NDArray[Any]:
    """The gains of one of `row_blocks`, which it overwrites."""
    if scale.from_top:
        np.subtract(scale.shift, block, out=block)
    elif scale.shift:
        block -= scale.shift
    if block.dtype.kind == "i" and scale.largest * scale.unit >= 2**62:
        block = block.view(np.uint64)  # the difference may have wrapped around
    if scale.unit != 1:
        block = block // scale.unit if scale.exact else block / scale.unit
    return 0.0 - block if scale.negative else block


def least_measure(facts: Survey, origin: float, route: Route) -> float:
    """No solution's weights, each less `origin`, add up to less."""
    lows = sorted(weight - origin for weight in facts.row_lows.tolist())
    return float(sum(lows[: route.edges])) * (1 - rounding_of_sum(route.n))


def _may_gain_nothing(facts: Survey, scale: Scale, route: Route) -> bool:
    """Whether the worst sum can be 0. Only then is the least gain worth a pass over the weights."""
    if scale.negative or not scale.largest:
        return False
    row_worsts = facts.row_lows if scale.sign > 0 else facts.row_highs
    worst = facts.low if scale.sign > 0 else facts.high
    return bool(worst == scale.shift and np.count_nonzero(row_worsts == worst) >= route.edges)


def _least_gain(matrix: NDArray[Any], scale: Scale, route: Route) -> float:
    """The least positive gain, or a little less where gains and their sums are rounded."""
    least = math.inf
    for _, block in row_blocks(matrix):
        gains = gains_of(block, scale).astype(np.float64)
        least = min(least, float(gains.min(where=gains > 0, initial=np.inf)))
    if scale.exact:
        return least
    return least * (1 - rounding_of_sum(route.n))


def _needs_no_shift(matrix: NDArray[Any], facts: Survey, measured: bool) -> bool:
    if matrix.dtype.kind != "f":
        return False
    if facts.low < 0:
        return not measured and facts.low * 2 < facts.high
    # Unshifted, short floats keep their size in the graph.
    return bool(matrix.dtype.itemsize <= 4 and 2 * facts.low <= facts.high)


def _crowded_at_top(matrix: NDArray[Any], facts: Survey, route: Route) -> bool:
    """Whether the weights that differ finely lie far above a few levels, such as stand-ins."""
    spread = facts.high - facts.low
    if facts.high - np.sort(facts.row_highs)[route.n // 2].item() >= spread * _CROWD:
        return False
    sample = next(row_blocks(matrix))[1]
    depths = facts.high - sample
    depths = depths.view(np.uint64) if depths.dtype.kind == "i" else depths
    crowd = np.count_nonzero((depths > 0) & (depths < spread * _CROWD))
    beneath = np.count_nonzero((depths > 0) & (depths < spread * LEAST_MEASURE)) - crowd
    if crowd <= beneath + len(sample) / 2:
        return False
    # Counted from the top, a measure near 0 would be all rounding.
    enough = spread * LEAST_MEASURE
    if least_measure(facts, min(facts.low, 0), route) >= enough:
        return True
    blocks = (block for _, block in row_blocks(matrix))
    return not any(((b > facts.low) & (b <= facts.low + enough)).any() for b in blocks)


def power_of_two(typical: float, largest: float) -> float:
    """Brings a good tour's value near 1, so that products of values stay in range."""
    exponent = math.frexp(typical)[1]
    if abs(exponent) <= _ORDINARY or not typical:
        exponent = 0
    return math.ldexp(1, max(exponent, math.frexp(largest)[1] - _LARGEST_GAIN, -1074))


def _lossless_divisor(matrix: NDArray[Any], shift: float) -> float:
    """The greatest power of two that no gain underflows by."""
    gaps = (abs(block - shift) for _, block in row_blocks(matrix))
    finest = min(gap.min(where=gap > 0, initial=1.0) for gap in gaps)
    return math.ldexp(1, max(math.frexp(finest)[1] + 1000, 0))
