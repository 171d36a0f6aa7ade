"""Turns gains into small whole numbers, whose sums tell well enough whether a target is reached.

The question is that of Papadimitriou and Yannakakis: find a cover that reaches an easier value,
or show that none reaches the target. The room between the two pays for the rounding.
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
_SAMPLES = 64


class Rounding(NamedTuple):
    """An edge's level is its gain in units, up to a cap.

    A cover whose levels add up to s has a value of at least s * unit - under. Unless one of its
    edges is capped, the value is at most s * unit + over.
    """

    unit: float
    cap: float = math.inf
    under: float = 0
    over: float = 0

    def levels(self, gains: Floats) -> Floats:
        levels: Floats = np.rint(np.minimum(gains, self.cap * self.unit) / self.unit)
        return levels

    def needed_for(self, target: float) -> float:
        """No cover with a lower sum of levels reaches the target."""
        return float(np.clip(np.ceil((target - self.over) / self.unit), 0, self.cap))

    def separates(self, target: float, easier: float) -> bool:
        """Whether every cover with the sum that the target needs reaches the easier value."""
        return max(self.needed_for(target) * self.unit - self.under, 0) >= easier


_IGNORING = Rounding(1, cap=0)


class Objective:
    """One objective's gains, counted from the least, and the ways to round them."""

    def __init__(self, graph: Graph, index: int, eps: float) -> None:
        self._n, self._eps, self._is_whole = graph.n, eps, graph.scales[index].exact
        self._matrix, self._edges = graph.matrices[index], ~np.eye(graph.n, dtype=bool)
        self._least = float(self._matrix.min(where=self._edges, initial=np.inf))
        gains = self.gains()
        self._largest = float(gains.max())
        self._smallest = float(gains.min(where=gains > 0, initial=np.inf))

    def gains(self) -> Floats:
        return np.where(self._edges, self._matrix.astype(np.float64) - self._least, 0)

    def lifted(self, value: float) -> float:
        """A cover's value in these gains. Fractions keep the difference from losing digits."""
        if math.isinf(value):
            return max(value, 0.0)
        return max(float(Fraction(value) - self._n * Fraction(self._least)), 0.0)

    def lowered(self, lifted: float) -> float:
        return lifted + self._n * self._least

    @cached_property
    def common_step(self) -> Rounding | None:
        """Serves all targets at once, if the gains lie at or near the multiples of a step."""
        if not self._largest:
            return _IGNORING
        distinct = np.unique(self.gains())
        samples = distinct[:: len(distinct) // _SAMPLES + 1] / self._largest
        counts = np.arange(1, _MOST_STEPS + 1)
        multiples = samples * counts[:, None]
        misfits = abs(multiples - np.rint(multiples)).max(axis=1) / counts
        fitting = counts[misfits <= max(self._eps / 32, 4 * EPSILON)]
        if not len(fitting) or not (unit := self._largest / int(fitting[0])):
            return None
        errors = distinct - unit * Rounding(unit).levels(distinct)
        if self._is_whole and unit % 1 == 0 and not errors.any():
            return Rounding(unit)
        noise = 4 * EPSILON * self._largest + 4 * TINIEST
        under, over = noise - float(errors.min()), noise + float(errors.max())
        return Rounding(unit, under=self._n * under, over=self._n * over)

    def rounding_for(self, target: float, easier: float) -> Rounding | None:
        """Serves two lifted values, and changes only with their powers of two."""
        if easier <= 0 or not self._largest:
            return _IGNORING
        if easier <= self._smallest:
            return Rounding(self._smallest, cap=1)  # any edge with a gain is enough
        unit = _power_of_two_under((target - easier) / (2 * self._n))
        most = 2 * _power_of_two_under(target)
        if self._is_whole and unit <= 1:
            return Rounding(1, cap=most)
        if unit <= 64 * EPSILON * target:
            return None
        error = 0.75 * self._n * unit  # half a unit per edge, and the floats' own rounding
        return Rounding(unit, most / unit, error, error)


def _power_of_two_under(number: float) -> float:
    return math.ldexp(0.5, math.frexp(number)[1]) if number > 0 else 0.0
