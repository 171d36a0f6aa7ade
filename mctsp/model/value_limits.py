"""Limits on the values of tours, in the user's numbers and in gains."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.graph.scale import Scale, rounding_of_sum
from mctsp.model.route import Route


class Limit(NamedTuple):
    objective: int
    name: str
    is_lower: bool
    value: float

    def __str__(self) -> str:
        return f"{self.name!r} at {'least' if self.is_lower else 'most'} {self.value}"

    def met(self, values: Array) -> NDArray[np.bool_]:
        # As Python numbers, which compare integers with floats exactly.
        column = values[:, self.objective].astype(object)
        return column >= self.value if self.is_lower else column <= self.value


def limits_of(at_least: Any, at_most: Any, names: Sequence[str]) -> list[Limit]:
    return [
        Limit(objective, names[objective], argument == "at_least", value)
        for argument, given in (("at_least", at_least), ("at_most", at_most))
        for objective, value in arguments.per_objective(given, argument, names).items()
    ]


def binding(limits: Sequence[Limit]) -> list[Limit]:
    """Drops the limits that leave every value."""
    return [limit for limit in limits if limit.value != (-math.inf if limit.is_lower else math.inf)]


class LimitJudge(NamedTuple):
    """Decides in the user's numbers on the tours whose gains lie within rounding of a limit."""

    weights: Array
    route: Route
    limits: Sequence[Limit]
    sure_least: Floats
    sure_most: Floats

    def doubts(self, value: list[float]) -> bool:
        return bool(((value < self.sure_least) | (value > self.sure_most)).any())

    def admits(self, tour: list[int]) -> bool:
        tours = self.route.to_user(np.array([tour], dtype=np.int32))
        values = turn_to_meet(self.limits, self.route, self.weights, tours)
        return all_met(self.limits, values).item()


def all_met(limits: Sequence[Limit], values: Array) -> NDArray[np.bool_]:
    met = np.ones(len(values), dtype=bool)
    for limit in limits:
        met &= limit.met(values)
    return met


def turn_to_meet(limits: Sequence[Limit], route: Route, weights: Array, tours: Vertices) -> Array:
    """Reverses in place the user's tours that miss a limit, and returns the values of all.

    An undirected graph has one tour for both directions, whose values can differ by rounding.
    """
    values = route.values(weights, tours)
    if route.is_reversible and (missing := ~all_met(limits, values)).any():
        tours[missing] = route.reversed(tours[missing])
        values[missing] = route.values(weights, tours[missing])
    return values


def in_gains(
    limits: Sequence[Limit], scales: Sequence[Scale], edges: int, gaps: Floats, room: int = 1
) -> tuple[Floats, Floats]:
    """The least and the most gains that leave each tour whose value meets the limits.

    A value may be off by rounding, and worse than its gain says by `gaps`. `room=-1` leaves only
    the tours that meet the limits for sure.
    """
    at_least, at_most = np.full(len(scales), -np.inf), np.full(len(scales), np.inf)
    for limit in limits:
        scale = scales[limit.objective]
        way = 1 if limit.is_lower == (scale.sign > 0) else -1
        gain = scale.sign * (Fraction(limit.value) - Fraction(scale.shift) * edges)
        gain /= Fraction(scale.unit)
        reach = Fraction(2 * (edges + 1) * scale.largest + 1)
        # Where all weights are nearly the same, a value's rounding is far more than any gain.
        blur = Fraction(rounding_of_sum(edges)) * abs(Fraction(limit.value)) / Fraction(scale.unit)
        if scale.exact or abs(gain) > reach + min(blur, Fraction(1e300)):
            least = float(math.ceil(way * min(max(gain, -reach), reach)))
        else:
            cancelled = 0 if scale.from_top else 2 * edges * max(-scale.shift, 0)
            sizes = abs(float(gain)) + (abs(limit.value) + cancelled) / scale.unit
            doubt = rounding_of_sum(edges) * sizes + 2 * TINIEST
            least = way * float(gain) - room * (doubt + gaps[limit.objective] / scale.unit)
        (at_least if way > 0 else at_most)[limit.objective] = way * least
    return at_least, at_most
