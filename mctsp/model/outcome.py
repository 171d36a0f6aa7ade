"""The way out: a run's tours, bounds and ratio become the user's."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.graph.scale import rounding_of_sum
from mctsp.model.instance import Instance
from mctsp.model.scaling import gains_of
from mctsp.model.survey import row_blocks
from mctsp.model.value_limits import turn_to_meet

_CHUNK_ENTRIES = 1 << 17
# A direction whose entries span more powers of two cannot be scaled to add up to 1.
_WIDE_RANGE = 900


class Tours(NamedTuple):
    """Rows of tours in the user's vertices, with their values in both units."""

    tours: Vertices
    values: NDArray[Any]
    gains: Floats

    def rows(self, chosen: NDArray[Any]) -> "Tours":
        return Tours(*(array[chosen] for array in self))


def user_tours(instance: Instance, tours: Vertices, gains: Floats) -> Tours:
    """Translates the graph's tours, whose array it may overwrite, and their values there."""
    route, limits = instance.route, instance.constraints.limits
    shortcut = instance.gains_give_values
    turned = tours if route.graph_size == route.n else np.empty((len(tours), route.n), np.int32)
    values = _unscaled(instance, gains) if shortcut else np.empty(gains.shape, instance.dtype)
    chunk_rows = max(1, _CHUNK_ENTRIES // instance.n)
    for first in range(0, len(tours), chunk_rows):
        chunk = slice(first, first + chunk_rows)
        turned[chunk] = route.to_user(tours[chunk])
        if not shortcut:
            values[chunk] = turn_to_meet(limits, route, instance.weights, turned[chunk])
    return Tours(turned, values, gains)


def listed_tours(instance: Instance, tours: Vertices) -> Tours:
    """Evaluates the user's tours of a graph so small that it needs no run."""
    planes = [
        gains_of(next(row_blocks(matrix))[1], scale).astype(np.float64)
        for matrix, scale in zip(instance.weights, instance.scales, strict=True)
    ]
    route = instance.route
    gains = route.values(np.array(planes), tours)
    return Tours(tours, route.values(instance.weights, tours), gains)


def user_bounds(
    instance: Instance, directions: Floats, cut_bounds: Floats
) -> tuple[Floats, Floats]:
    """The same inequalities on the user's values, but for any that floats cannot express."""
    turned, moved, kept = translated_cuts(instance, directions, cut_bounds)
    return turned[kept], moved[kept]


def translated_cuts(
    instance: Instance, directions: Floats, cut_bounds: Floats
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The cuts on the user's values, with a mask of those that have come out right."""
    scales, used = instance.scales, directions != 0
    # Mantissas and exponents apart, since a direction over a unit may leave the floats' range.
    unit_digits, unit_powers = np.frexp([float(scale.unit) for scale in scales])
    digits, powers = np.frexp(directions * instance.signs / unit_digits)
    powers = powers - unit_powers
    top = powers.max(axis=1, where=used, initial=-4096)
    bottom = powers.min(axis=1, where=used, initial=4096)
    wide = top - bottom > _WIDE_RANGE
    pivots = np.where(wide, (top + bottom) // 2, top)
    gained = directions @ np.maximum([scale.highest for scale in scales], 0)
    with np.errstate(all="ignore"):
        turned = np.ldexp(digits, powers - pivots[:, None])
        norms = np.where(wide, 1, abs(turned).sum(axis=1))
        turned = turned / norms[:, None] + 0.0
        cut_bounds, gained = np.ldexp([cut_bounds, gained], -pivots) / norms
        shifts = turned * [float(scale.shift * instance.route.edges) for scale in scales]
        sizes = abs(cut_bounds) + 2 * gained + abs(shifts).sum(axis=1)
        slack = rounding_of_sum(instance.n + instance.k) * sizes + (2 * instance.k + 4) * TINIEST
        cut_bounds = cut_bounds + shifts.sum(axis=1) + slack
    normal = np.isfinite(turned) & (abs(turned) >= np.finfo(float).tiny)
    kept = (normal == used).all(axis=1) & np.isfinite(cut_bounds)
    return turned, cut_bounds, kept


def user_margins(instance: Instance, margins: Floats) -> Floats:
    """Translates margins in gains. Those of exact objectives stay multiples of their unit."""
    scales = instance.scales
    with np.errstate(over="ignore"):
        scaled = margins * [float(scale.unit) for scale in scales]
    rounded = np.array([not scale.exact for scale in scales]) | (scaled >= 2**53)
    # A tour that had to go also stood for those that count as equal to it.
    wider = np.nextafter(scaled * (1 + instance.tolerance), np.inf)
    padded = np.where(rounded & (margins > 0), wider, scaled)
    result: Floats = padded + instance.symmetry_gaps if instance.symmetry_loss else padded
    return result


def _unscaled(instance: Instance, gains: Floats) -> NDArray[Any]:
    sums = gains * instance.signs + 0.0
    if instance.integral:
        sums = sums.astype(np.int64)  # a term may wrap around, but the result is known to fit
    units = np.array([scale.unit for scale in instance.scales]).astype(sums.dtype)
    shifts = np.array([scale.shift for scale in instance.scales], sums.dtype)
    values: NDArray[Any] = sums * units + shifts * instance.route.edges
    return values
