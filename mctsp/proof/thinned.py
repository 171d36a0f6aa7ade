"""Proves the ratio and margins of some tours from a finished front alone, and thins that front."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.graph.scale import EPSILON, Scale, equal_within, rounding_of_sum
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.thinning import covering_margins, covering_ratio, spread_subset, without_underflow
from mctsp.pareto.tree import PointTree
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts

# So many boxes of corners, divided by k, are split to prove the ratio.
_SPLITS = 200_000
# Margins that follow from a ratio are raised by this share, to cover their own rounding.
_MARGIN_PADDING = 1e-9


class Measuring(NamedTuple):
    """How a front's values become the non-negative numbers that ratios compare."""

    signs: list[int]
    offsets: NDArray[Any]
    edges: int
    terms: list[int]  # How many weights each objective adds up. Any other value counts as one.

    def measures(self, values: NDArray[Any]) -> Floats:
        """Each value's distance from the sum that has the offset on every edge."""
        if values.dtype.kind == "f":
            rounded: Floats = np.maximum(values - self.offsets * self.terms, 0.0)
            return rounded
        # Python's integers cannot overflow, so they measure the least value of each objective.
        columns = zip(values.min(axis=0).tolist(), self.offsets.tolist(), self.terms, strict=True)
        least_measures = [float(least - offset * terms) for least, offset, terms in columns]
        return _above_least(values) + least_measures


def thin_rows(
    values: NDArray[Any], measuring: Measuring, bounds: tuple[Floats, Floats], ratio: float, m: int
) -> tuple[Vertices, float]:
    """Returns m rows to keep, and their ratio."""
    gains = measuring.measures(values) * measuring.signs
    rows, ratio_over_rows = spread_subset(gains, _plain_scales(measuring.signs), m, Control())
    return rows, _proven_ratio(gains, rows, ratio_over_rows, values, measuring, bounds, ratio)


def ratio_of_rows(
    values: NDArray[Any],
    measuring: Measuring,
    bounds: tuple[Floats, Floats],
    ratio: float,
    rows: Vertices,
) -> float:
    """The ratio of some rows that do not cover all, given that all rows together have `ratio`."""
    gains = measuring.measures(values) * measuring.signs
    control = Control()
    ratio_over_rows = covering_ratio(gains[rows], gains, _plain_scales(measuring.signs), control)
    control.check()
    proven = _proven_ratio(gains, rows, ratio_over_rows, values, measuring, bounds, ratio)
    # Values that differ may have been rounded to the same gains.
    return min(proven, 1 - rounding_of_sum(measuring.edges + len(measuring.signs)))


def _plain_scales(signs: list[int]) -> list[Scale]:
    return [
        Scale.plain(sign, largest=math.inf, highest=math.inf if sign > 0 else 0) for sign in signs
    ]


def _proven_ratio(
    gains: Floats,
    rows: Vertices,
    ratio_over_rows: float,
    values: NDArray[Any],
    measuring: Measuring,
    bounds: tuple[Floats, Floats],
    ratio: float,
) -> float:
    """The better of two ratios for the kept rows.

    One is what the `bounds` prove. The other is the `ratio` of all rows, which may also rest on
    refuted targets or an enumeration, times the ratio within which the kept rows cover them.
    """
    signs, offsets, edges, terms = measuring
    control = Control()
    rounding = rounding_of_sum(edges + len(signs))
    shifts = offsets.astype(np.float64) * terms
    if values.dtype.kind == "f" and shifts.any():
        # Taking off the offsets may have cancelled most of a value's digits.
        errors = rounding * abs(shifts)
        ratio_over_rows *= _ratio_left_by(errors, gains)
        gains = np.where(np.array(signs) > 0, np.maximum(gains - errors, 0), gains - errors)

    gauge = Gauge(_plain_scales(signs), rounding)
    cuts = _cuts_on_gains(bounds, signs, shifts, gauge, rounding)
    kept = PointTree(len(signs))
    kept.add_points(gains[rows], control)
    ratio_by_cuts = Corners(kept, cuts, gauge).strength(_SPLITS // len(signs), control)
    control.check()
    return without_underflow(max(ratio_by_cuts, ratio * ratio_over_rows))


def margins_after_thinning(
    margins: Floats, values: NDArray[Any], measuring: Measuring, rows: Vertices
) -> Floats:
    """The margins that hold if only some rows of a front are kept."""
    control = Control()
    gains = _above_least(values) * measuring.signs
    spreads = abs(gains).max(axis=0)
    lost = covering_margins(gains[rows], gains, np.maximum(spreads, LEAST_DIVISOR), control)
    control.check()
    if values.dtype.kind != "f":
        return np.floor((margins + lost) * (1 + 2 * EPSILON))
    # A value's error is relative to its terms, which are at most this large in all.
    terms = abs(values).max(axis=0) + 2 * abs(measuring.offsets) * measuring.terms
    lost += 2 * rounding_of_sum(measuring.edges + 1) * terms
    # A tour that is dropped also stood for those that count as equal to it.
    return (margins + lost) * (1 + equal_within(measuring.edges + 1, len(margins)))


def margins_from_ratio(values: NDArray[Any], measuring: Measuring, ratio: float) -> Floats:
    """The margins that a ratio implies."""
    if ratio == 1:
        return np.zeros(values.shape[1])
    largest = measuring.measures(values).max(axis=0, initial=0)
    # Negative weights cancel in a sum, so a measure may be off by a few roundings of the offsets.
    error_per_offset = 4 * rounding_of_sum(measuring.edges + 1) * np.array(measuring.terms)
    largest += error_per_offset * abs(measuring.offsets.astype(float))
    with np.errstate(all="ignore"):
        # When maximising, a tour that the front misses can be larger than any that it has.
        largest_missed = largest / ratio if ratio != 0 else np.inf
        margins = (1 - ratio) * np.where(np.array(measuring.signs) > 0, largest_missed, largest)
    padded: Floats = margins * (1 + _MARGIN_PADDING) + 2 * TINIEST
    return padded if values.dtype.kind == "f" else np.floor(padded)


def _above_least(values: NDArray[Any]) -> Floats:
    """How far each value lies above the least of its objective."""
    differences: NDArray[Any] = values - values.min(axis=0)
    if values.dtype.kind == "f":
        return differences
    # A true difference of integers is from 0 to 2**64, whatever wraps around on the way.
    return differences.astype(np.uint64).astype(np.float64)


def _ratio_left_by(errors: Floats, gains: Floats) -> float:
    """The factor by which a ratio between two rows can shrink, if each is off by the errors."""
    sizes = abs(gains) + errors
    shares = np.divide(errors, sizes, out=np.zeros_like(sizes), where=sizes > 0)
    return max(1 - 2 * float(shares.max()), 0) ** 2


def _cuts_on_gains(
    bounds: tuple[Floats, Floats], signs: list[int], shifts: Floats, gauge: Gauge, rounding: float
) -> Cuts:
    """Rewrites bounds on values as cuts on gains, and leaves out those that overflow."""
    cuts = Cuts(gauge)
    for direction, bound in zip(*bounds, strict=True):
        with np.errstate(over="ignore", invalid="ignore"):
            shift_terms = direction * shifts
            slack = rounding * (abs(bound) + abs(shift_terms).sum()) + len(signs) * TINIEST
            shifted_bound = bound - shift_terms.sum() + slack
        if np.isfinite(shifted_bound):
            cuts.add(direction * signs, shifted_bound)
    return cuts
