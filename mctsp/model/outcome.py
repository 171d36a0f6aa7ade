"""Turns a run's tours, bounds and margins into the user's vertices and numbers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.graph.scale import rounding_of_sum
from mctsp.model.instance import Instance
from mctsp.model.scaling import gain_of_loop, gains_of
from mctsp.model.survey import EXACT_IN_FLOAT64, first_block
from mctsp.model.value_limits import turn_to_meet

_CHUNK_ENTRIES = 2**17  # of tours that are translated at once, which keeps temporary arrays small
# A direction whose entries span more powers of two cannot be scaled to add up to 1.
_WIDE_RANGE = 900
_BEYOND_ALL_EXPONENTS = 4096  # of a quotient of two floats


class Tours(NamedTuple):
    """Rows of tours in the user's vertices, with their values as the user's sums and as gains."""

    tours: Vertices
    values: NDArray[Any]
    gains: Floats

    def rows(self, chosen: NDArray[Any]) -> "Tours":
        return Tours(self.tours[chosen], self.values[chosen], self.gains[chosen])


def user_tours(instance: Instance, tours: Vertices, gains: Floats) -> Tours:
    """Translates the graph's tours and their sums of gains. It may overwrite `tours`."""
    route = instance.route
    limits = instance.constraints.limits
    translated = tours
    if route.graph_size != route.n:
        translated = np.empty((len(tours), route.n), np.int32)
    must_add_up = not instance.gains_give_values
    values = np.empty(gains.shape, instance.dtype) if must_add_up else _unscaled(instance, gains)

    chunk_rows = max(1, _CHUNK_ENTRIES // instance.n)
    for first in range(0, len(tours), chunk_rows):
        chunk = slice(first, first + chunk_rows)
        translated[chunk] = route.to_user(tours[chunk])
        if must_add_up:
            values[chunk] = turn_to_meet(limits, instance.valuation, translated[chunk])
    return Tours(translated, values, gains)


def listed_tours(instance: Instance, tours: Vertices) -> Tours:
    """Evaluates the user's tours of a graph so small that it needs no run."""
    gain_matrices = [
        gains_of(first_block(matrix), scale).astype(np.float64)
        for matrix, scale in zip(instance.weights, instance.scales, strict=True)
    ]
    loops = [0.0] * instance.k
    if instance.route.optional is not None:
        loops = [gain_of_loop(scale, instance.dtype) for scale in instance.scales]
    gains = instance.route.values(np.array(gain_matrices), tours, loops)
    values = instance.valuation.values(tours)
    for i in instance.others:
        gains[:, i] = gains_of(values[:, i].copy(), instance.scales[i])
    return Tours(tours, values, gains)


def user_bounds(
    instance: Instance, directions: Floats, cut_bounds: Floats
) -> tuple[Floats, Floats]:
    """The same inequalities on the user's values, but for any that floats cannot express."""
    directions, cut_bounds, is_expressible = translated_cuts(instance, directions, cut_bounds)
    return directions[is_expressible], cut_bounds[is_expressible]


def translated_cuts(
    instance: Instance, directions: Floats, cut_bounds: Floats
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Turns the cuts `direction . gains <= bound` into cuts on the user's values.

    Returns their directions, their bounds, and a mask of the cuts in which nothing has overflowed
    or underflowed.
    """
    scales = instance.scales
    user_directions, exponents, norms = _user_directions(instance, directions)
    positive_terms = directions @ np.maximum([scale.highest for scale in scales], 0)
    pairs = zip(scales, instance.terms, strict=True)
    tour_shifts = [float(scale.shift * terms) for scale, terms in pairs]
    with np.errstate(all="ignore"):
        bounds = np.ldexp(cut_bounds, -exponents) / norms
        positive_terms = np.ldexp(positive_terms, -exponents) / norms
        shifts = user_directions * tour_shifts
        # The bounds are raised by all that rounding and underflow can have taken.
        sizes = abs(bounds) + 2 * positive_terms + abs(shifts).sum(axis=1)
        underflow = (2 * instance.k + 4) * TINIEST
        slack = rounding_of_sum(instance.n + instance.k) * sizes + underflow
        bounds = bounds + shifts.sum(axis=1) + slack
    is_normal = np.isfinite(user_directions) & (abs(user_directions) >= np.finfo(float).tiny)
    keeps_its_objectives = (is_normal == (directions != 0)).all(axis=1)
    return user_directions, bounds, keeps_its_objectives & np.isfinite(bounds)


def _user_directions(instance: Instance, directions: Floats) -> tuple[Floats, NDArray[Any], Floats]:
    """Each direction * sign / unit, divided by 2**exponent * norm so that its sizes add up to 1.

    Returns those rows, the exponents and the norms.
    """
    # Mantissas and exponents are kept apart, since a direction over a unit may overflow.
    unit_mantissas, unit_exponents = np.frexp([float(scale.unit) for scale in instance.scales])
    mantissas, exponents = np.frexp(directions * instance.signs / unit_mantissas)
    exponents = exponents - unit_exponents

    is_used = directions != 0
    greatest = exponents.max(axis=1, where=is_used, initial=-_BEYOND_ALL_EXPONENTS)
    least = exponents.min(axis=1, where=is_used, initial=_BEYOND_ALL_EXPONENTS)
    is_wide = greatest - least > _WIDE_RANGE
    row_exponents = np.where(is_wide, (greatest + least) // 2, greatest)
    with np.errstate(all="ignore"):
        scaled = np.ldexp(mantissas, exponents - row_exponents[:, None])
        norms = np.where(is_wide, 1, abs(scaled).sum(axis=1))
        normalised = scaled / norms[:, None] + 0.0  # adding 0 turns -0 into 0
    return normalised, row_exponents, norms


def user_margins(instance: Instance, margins: Floats) -> Floats:
    """Translates margins in gains. Those of exact objectives stay multiples of their unit."""
    scales = instance.scales
    with np.errstate(over="ignore"):
        scaled = margins * [float(scale.unit) for scale in scales]
    is_rounded = np.array([not scale.exact for scale in scales]) | (scaled >= EXACT_IN_FLOAT64)
    # A tour that the front has dropped also stood for those that count as equal to it.
    widened = np.nextafter(scaled * (1 + instance.tolerance), np.inf)
    result: Floats = np.where(is_rounded & (margins > 0), widened, scaled)
    if instance.symmetry_loss:
        result = result + instance.symmetry_gaps
    return result


def _unscaled(instance: Instance, gains: Floats) -> NDArray[Any]:
    """The user's values for rows of sums of gains, where `gains_give_values` holds."""
    sums = gains * instance.signs + 0.0  # adding 0 turns -0 into 0
    if instance.integral:
        sums = sums.astype(np.int64)  # a term may wrap around, but the result is known to fit
    units = np.array([scale.unit for scale in instance.scales]).astype(sums.dtype)
    shifts = np.array([scale.shift for scale in instance.scales], sums.dtype)
    values: NDArray[Any] = sums * units + shifts * instance.route.edges
    return values
