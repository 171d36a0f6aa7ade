"""Shor's r-algorithm, which climbs a concave function by its subgradients alone.

It stretches the space along the difference of successive subgradients. That takes it along narrow
ridges, on which a plain ascent zigzags.
"""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.tuning import Tuning


class Dilation:
    """The first step would gain `rise` if the function were linear."""

    def __init__(self, size: int, rise: float, tuning: Tuning) -> None:
        self._tuning = tuning
        self._rise = rise
        self._basis = np.eye(size)
        self._subgradient: Floats | None = None  # The one that gave the present direction.
        self._direction = np.zeros(size)
        self._length = 0.0
        self._steps_along = 0

    def step(self, subgradient: Floats) -> Floats:
        """Where to go from a point with this subgradient, which is not 0."""
        tuning = self._tuning
        if (self._direction * subgradient).sum() > 0:
            self._steps_along += 1
            if self._steps_along > 1:
                self._length *= tuning.dilated_step_growth
            return self._length * self._direction

        if self._subgradient is not None:
            if self._steps_along == 0:
                self._length *= tuning.dilated_step_decay
            axis = _unit(_product(self._basis.T, subgradient - self._subgradient))
            self._basis -= (1 - 1 / tuning.dilation) * np.outer(_product(self._basis, axis), axis)
        self._direction = _product(self._basis, _unit(_product(self._basis.T, subgradient)))
        if self._subgradient is None:
            self._length = self._rise / float((self._direction * subgradient).sum())
        self._subgradient = subgradient
        self._steps_along = 0
        return self._length * self._direction


def _product(matrix: Floats, vector: Floats) -> Floats:
    """Unlike that of BLAS, it has the same bits on every machine."""
    product: Floats = (matrix * vector).sum(axis=1)
    return product


def _unit(vector: Floats) -> Floats:
    length = np.sqrt((vector**2).sum())
    return vector / length if length > 0 else vector
