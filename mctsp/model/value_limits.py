"""Limits on the values of tours, in the user's numbers and in gains."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.graph.kind import Kind
from mctsp.graph.scale import Scale, rounding_of_sum
from mctsp.inputs.time_scales import TimeScale, TimeScales
from mctsp.inputs.times import is_plain_number
from mctsp.model.objectives.valuation import Valuation

_LARGEST_ROUNDING = Fraction(1e300)  # keeps a limit in gains within the range of floats


class Limit(NamedTuple):
    """One entry of `at_least` or `at_most`."""

    objective: int
    name: str
    is_lower: bool
    value: float
    time_scale: TimeScale | None = None

    def __str__(self) -> str:
        return f"{self.name!r} at {'least' if self.is_lower else 'most'} {self.text(self.value)}"

    def text(self, value: float) -> str:
        """A value of this objective, as people read it."""
        if self.time_scale is None or not self.time_scale.clock.is_shown:
            return str(value)
        return self.time_scale.text(value)

    def met(self, values: Array) -> NDArray[np.bool_]:
        """Which rows of the user's values keep this limit."""
        # Unlike NumPy's numbers, Python's compare integers with floats exactly.
        column = values[:, self.objective].astype(object)
        return column >= self.value if self.is_lower else column <= self.value


def limits_of(
    at_least: Any, at_most: Any, names: Sequence[str], time_scales: TimeScales = ()
) -> list[Limit]:
    """Checks the user's two arguments, and lists their limits."""
    scales = time_scales or [None] * len(names)

    def as_number(argument: str, objective: int, given: Any) -> Any:
        scale = scales[objective]
        if scale is None or is_plain_number(given):
            return given
        name = f"{argument}[{names[objective]!r}]"
        return scale.number(given, name, is_deadline=argument == "at_most")

    limits = []
    for argument, given in (("at_least", at_least), ("at_most", at_most)):
        is_lower = argument == "at_least"
        numbers = arguments.per_objective(given, argument, names, partial(as_number, argument))
        for objective, value in numbers.items():
            limits.append(Limit(objective, names[objective], is_lower, value, scales[objective]))
    return limits


def binding(limits: Sequence[Limit]) -> list[Limit]:
    """Drops the infinite limits that every value keeps."""
    return [limit for limit in limits if limit.value != (-math.inf if limit.is_lower else math.inf)]


class LimitJudge(NamedTuple):
    """Decides in the user's numbers on the tours whose gains lie within rounding of a limit."""

    valuation: Valuation
    limits: Sequence[Limit]
    # A tour whose gains lie between these two certainly keeps the limits.
    sure_least: Floats
    sure_most: Floats

    def doubts(self, value: list[float]) -> bool:
        """Whether a tour with these gains might miss a limit."""
        return bool(((value < self.sure_least) | (value > self.sure_most)).any())

    def admits(self, tour: list[int]) -> bool:
        """Whether a tour of the graph keeps the limits, in one of its directions."""
        tours = self.valuation.route.to_user(np.array([tour], dtype=np.int32))
        values = turn_to_meet(self.limits, self.valuation, tours)
        return all_met(self.limits, values).item()


def all_met(limits: Sequence[Limit], values: Array) -> NDArray[np.bool_]:
    """Which rows of the user's values keep all limits."""
    met = np.ones(len(values), dtype=bool)
    for limit in limits:
        met &= limit.met(values)
    return met


def turn_to_meet(limits: Sequence[Limit], valuation: Valuation, tours: Vertices) -> Array:
    """Reverses in place the user's tours that miss a limit, and returns the values of all.

    An undirected graph has one tour for both directions, whose values can differ by rounding.
    """
    route = valuation.route
    values = valuation.values(tours)
    if not route.is_reversible:
        return values
    missing = ~all_met(limits, values)
    if missing.any():
        tours[missing] = route.reversed(tours[missing])
        values[missing] = valuation.values(tours[missing])
    return values


def in_gains(
    limits: Sequence[Limit],
    scales: Sequence[Scale],
    terms: Sequence[int],
    gaps: Floats,
    *,
    sure: bool = False,
) -> tuple[Floats, Floats]:
    """The least and the greatest sum of gains that the limits allow, for each objective.

    A value may be off by rounding, and worse than its gains say by `gaps`. So the range is widened
    to hold every tour that keeps the limits, or with `sure` narrowed to hold no other. `terms` says
    how many weights each objective adds up.
    """
    at_least = np.full(len(scales), -np.inf)
    at_most = np.full(len(scales), np.inf)
    for limit in limits:
        i = limit.objective
        # A minimised objective is negated, which turns its upper limit into a lower one.
        if limit.is_lower == (scales[i].sign > 0):
            at_least[i] = _least_sum(limit, scales[i], 1, terms[i], gaps[i], sure)
        else:
            at_most[i] = -_least_sum(limit, scales[i], -1, terms[i], gaps[i], sure)
    return at_least, at_most


def _least_sum(limit: Limit, scale: Scale, side: int, edges: int, gap: float, sure: bool) -> float:
    """The least that `side`, which is 1 or -1, times a tour's sum of gains may be."""
    value = Fraction(limit.value)
    unit = Fraction(scale.unit)
    gain = scale.sign * (value - Fraction(scale.shift) * edges) / unit

    beyond_all_tours = Fraction(2 * max((edges + 1) * scale.largest, scale.highest) + 1)
    # Where all weights are nearly the same, a value's rounding is far more than any gain.
    value_rounding = Fraction(rounding_of_sum(edges)) * abs(value) / unit
    is_out_of_reach = abs(gain) > beyond_all_tours + min(value_rounding, _LARGEST_ROUNDING)
    if scale.exact or is_out_of_reach:
        clipped = min(max(gain, -beyond_all_tours), beyond_all_tours)
        return float(math.ceil(side * clipped))
    if scale.kind == Kind.WORST and not sure and (side > 0 or gap == 0):
        # A threshold on the edges must let in no weight that lies just beyond the limit.
        return _gain_of_limit(side * gain, is_shifted=scale.shift != 0)

    # Negative weights cancel positive ones, so the terms of a sum can be larger than the sum.
    cancelled = 0 if scale.from_top else 2 * edges * max(-scale.shift, 0)
    sizes = abs(float(gain)) + (abs(limit.value) + cancelled) / scale.unit
    rounding = rounding_of_sum(edges) * sizes + 2 * TINIEST
    doubt = rounding + gap / scale.unit
    least = side * float(gain)
    return least + doubt if sure else least - doubt


def _gain_of_limit(gain: Fraction, is_shifted: bool) -> float:
    """The least gain of a weight that keeps a limit. A shift rounds it as it rounds the weights."""
    nearest = float(gain)
    if nearest < gain and not is_shifted:
        return math.nextafter(nearest, math.inf)
    return nearest
