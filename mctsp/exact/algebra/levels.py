"""Rounds gains to small whole numbers, called levels, whose sums tell whether a target is reached.

This serves the gap problem of Papadimitriou and Yannakakis: find a cover that reaches an easier
value, or show that none reaches the target. The rounding errors have to fit between the two.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.graph.graph import Graph
from mctsp.graph.scale import EPSILON

_MOST_STEPS = 4096  # between the least and the greatest gain; more would make no cheap table
_SAMPLES = 64  # of the distinct gains, on which each number of steps is tried
_MISFIT = 1 / 32  # of eps; so far, relative to the largest gain, a gain may lie from a step
_FLOAT_ERROR = 4 * EPSILON  # relative; what a few operations on floats can lose
_FINEST_UNIT = 64 * EPSILON  # of a target; the errors of floats would swamp a finer unit
_ERROR_PER_EDGE = 0.75  # in units: a half from rounding to a level, and the rest for floats


class Rounding(NamedTuple):
    """Gives each edge a level: its gain in units, rounded, and at most `cap`.

    A cover whose levels add up to s has a value of at least s * unit - under. Unless one of its
    edges is capped, the value is at most s * unit + over.
    """

    unit: float
    cap: float = math.inf
    under: float = 0
    over: float = 0

    def levels(self, gains: Floats) -> Floats:
        capped = np.minimum(gains, self.cap * self.unit)
        levels: Floats = np.rint(capped / self.unit)
        return levels

    def needed_for(self, target: float) -> float:
        """The least sum of levels that a cover can have if it reaches the target."""
        units = np.ceil((target - self.over) / self.unit)
        return float(np.clip(units, 0, self.cap))

    def least_value(self, sum_of_levels: float) -> float:
        return sum_of_levels * self.unit - self.under

    def separates(self, target: float, easier: float) -> bool:
        """Whether every cover with the sum that the target needs reaches the easier value."""
        return max(self.least_value(self.needed_for(target)), 0) >= easier


# For an objective in which every cover is good enough.
_ALL_ZERO = Rounding(1, cap=0)


class Objective:
    """One objective's gains, shifted so that the least is 0, and the ways to round them."""

    def __init__(self, graph: Graph, index: int, eps: float) -> None:
        self._n = graph.n
        self._eps = eps
        self._is_whole = graph.scales[index].exact
        self._matrix = graph.matrices[index]
        self._is_edge = ~np.eye(graph.n, dtype=bool)
        self._shift = float(self._matrix.min(where=self._is_edge, initial=np.inf))
        gains = self.gains()
        self._largest = float(gains.max())
        self._least_positive = float(gains.min(where=gains > 0, initial=np.inf))

    def gains(self) -> Floats:
        """The shifted gains, with 0 on the diagonal."""
        return np.where(self._is_edge, self._matrix.astype(np.float64) - self._shift, 0)

    def shifted(self, value: float) -> float:
        """What a cover's value becomes in the shifted gains, and at least 0."""
        if math.isinf(value):
            return max(value, 0.0)
        # Fractions keep the difference from losing digits.
        difference = Fraction(value) - self._n * Fraction(self._shift)
        return max(float(difference), 0.0)

    def unshifted(self, shifted: float) -> float:
        return shifted + self._n * self._shift

    @cached_property
    def common_step(self) -> Rounding | None:
        """A rounding for all targets, if the gains lie at or near the multiples of one step."""
        if self._largest == 0:
            return _ALL_ZERO
        distinct = np.unique(self.gains())
        unit = self._largest_step(distinct)
        if unit is None:
            return None
        errors = distinct - unit * Rounding(unit).levels(distinct)
        if self._is_whole and unit % 1 == 0 and not errors.any():
            return Rounding(unit)
        noise = _FLOAT_ERROR * self._largest + 4 * TINIEST
        under_per_edge = noise - float(errors.min())
        over_per_edge = noise + float(errors.max())
        return Rounding(unit, under=self._n * under_per_edge, over=self._n * over_per_edge)

    def _largest_step(self, distinct: Floats) -> float | None:
        """The largest step near whose multiples a sample of the gains lies, if there is one."""
        stride = len(distinct) // _SAMPLES + 1
        samples = distinct[::stride] / self._largest
        step_counts = np.arange(1, _MOST_STEPS + 1)
        in_steps = samples * step_counts[:, None]
        misfits = abs(in_steps - np.rint(in_steps)).max(axis=1) / step_counts
        fitting = step_counts[misfits <= max(self._eps * _MISFIT, _FLOAT_ERROR)]
        if len(fitting) == 0:
            return None
        step = self._largest / int(fitting[0])
        return step if step > 0 else None  # The step of tiny gains can underflow.

    def rounding_for(self, target: float, easier: float) -> Rounding | None:
        """A rounding that separates two shifted values, or None if they are too close for floats.

        Its unit and its cap are powers of two, so that similar targets share a table.
        """
        if easier <= 0 or self._largest == 0:
            return _ALL_ZERO
        if easier <= self._least_positive:
            return Rounding(self._least_positive, cap=1)  # Any edge with a gain is enough.
        unit = _power_of_two_under((target - easier) / (2 * self._n))
        capped_gain = 2 * _power_of_two_under(target)
        if self._is_whole and unit <= 1:
            return Rounding(1, cap=capped_gain)
        if unit <= _FINEST_UNIT * target:
            return None
        error = _ERROR_PER_EDGE * self._n * unit
        return Rounding(unit, cap=capped_gain / unit, under=error, over=error)


def _power_of_two_under(number: float) -> float:
    """The largest power of two that is at most the number, or 0 if there is none."""
    if number > 0:
        _, exponent = math.frexp(number)
        return math.ldexp(0.5, exponent)
    return 0.0
