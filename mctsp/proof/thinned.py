"""Thins a finished front, and proves the ratio of what is left from the front alone."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.graph.scale import EPSILON, Scale, equal_within, rounding_of_sum
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.thinning import shortfall_in, spread_subset, without_underflow
from mctsp.pareto.tree import PointTree
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts

_SPLITS = 200_000


class Measuring(NamedTuple):
    """How a front's values become the non-negative numbers that ratios compare."""

    signs: list[int]
    offsets: NDArray[Any]
    edges: int

    def measures(self, values: NDArray[Any]) -> Floats:
        if values.dtype.kind == "f":
            rounded: Floats = np.maximum(values - self.offsets * self.edges, 0.0)
            return rounded
        least = values.min(axis=0)
        # Each difference is between 0 and 2**64, whatever wraps around on the way.
        above: Floats = (values - least).astype(np.uint64).astype(np.float64)
        origins = zip(least.tolist(), self.offsets.tolist(), strict=True)
        above += [float(value - offset * self.edges) for value, offset in origins]
        return above


def thinned(
    values: NDArray[Any], measuring: Measuring, bounds: tuple[Floats, Floats], ratio: float, m: int
) -> tuple[Vertices, float]:
    """The rows to keep, and the better of two proofs: by the cuts, and by way of all rows."""
    signs, offsets, edges = measuring
    control = Control()
    rounding = rounding_of_sum(edges + len(signs))
    scales = [
        Scale.plain(sign, largest=math.inf, highest=math.inf if sign > 0 else 0) for sign in signs
    ]
    gains = measuring.measures(values) * signs
    rows, kept_ratio = spread_subset(gains, scales, m, control)

    shifts = offsets.astype(np.float64) * edges
    if values.dtype.kind == "f" and shifts.any():
        # Taking off the offsets may have cancelled most of a value's digits.
        error = rounding * abs(shifts)
        sizes = abs(gains) + error
        shares = np.divide(error, sizes, out=np.zeros_like(sizes), where=sizes > 0)
        kept_ratio *= max(1 - 2 * float(shares.max()), 0) ** 2
        gains = np.where(np.array(signs) > 0, np.maximum(gains - error, 0), gains - error)
    gauge = Gauge(scales, rounding)
    cuts = Cuts(gauge)
    for direction, bound in zip(*bounds, strict=True):
        with np.errstate(over="ignore", invalid="ignore"):
            moved = direction * shifts
            slack = rounding * (abs(bound) + abs(moved).sum()) + len(signs) * TINIEST
            bound = bound - moved.sum() + slack
        if np.isfinite(bound):
            cuts.add(direction * signs, bound)
    kept = PointTree(len(signs))
    kept.add_points(gains[rows], control)
    by_cuts = Corners(kept, cuts, gauge).strength(_SPLITS // len(signs), control)
    control.check()
    return rows, without_underflow(max(by_cuts, ratio * kept_ratio))


def widened(margins: Floats, values: NDArray[Any], measuring: Measuring, rows: Vertices) -> Floats:
    """The margins that are left if only some rows are kept."""
    control, is_float = Control(), values.dtype.kind == "f"
    # A difference of integers is between 0 and 2**64, whatever wraps around on the way.
    above = values - values.min(axis=0)
    gains = (above if is_float else above.astype(np.uint64).astype(np.float64)) * measuring.signs
    spreads = abs(gains).max(axis=0)
    lost = shortfall_in(gains[rows], gains, np.maximum(spreads, LEAST_DIVISOR), control)
    control.check()
    if is_float:
        # A value's error is relative to its terms, which are at most this large in all.
        terms = abs(values).max(axis=0) - 2 * measuring.edges * measuring.offsets
        lost += 2 * rounding_of_sum(measuring.edges + 1) * terms
    # A tour that is dropped also stood for those that count as equal to it.
    share = equal_within(measuring.edges + 1, len(margins)) if is_float else 2 * EPSILON
    wider: Floats = (margins + lost) * (1 + share)
    return wider if is_float else np.floor(wider)


def margins_of(values: NDArray[Any], measuring: Measuring, ratio: float) -> Floats:
    """The margins that a ratio implies."""
    if ratio == 1:
        return np.zeros(values.shape[1])
    sizes = measuring.measures(values).max(axis=0, initial=0)
    sizes += (
        4
        * rounding_of_sum(measuring.edges + 1)
        * measuring.edges
        * -measuring.offsets.astype(float)
    )
    with np.errstate(all="ignore"):
        maximised = sizes / ratio if ratio else np.inf
        margins = (1 - ratio) * np.where(np.array(measuring.signs) > 0, maximised, sizes)
    padded: Floats = margins * (1 + 1e-9) + 2 * TINIEST
    return padded if values.dtype.kind == "f" else np.floor(padded)
