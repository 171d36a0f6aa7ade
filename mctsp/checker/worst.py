"""The worst edge of a tour, and the edges that a tour can take if that has to be good enough."""

import math
from typing import Any

import numpy as np

from .objective import Objective
from .records import Array
from .tolerance import Magnitudes


class WorstEdge(Objective):
    """Its value is a single weight. A tour without any edge has the best one."""

    kind = "worst"

    def __init__(self, weights: Array, allowed: Array, sign: int, shift: Any, unit: Any) -> None:
        super().__init__(weights, allowed, 1, sign, shift, unit)
        self.magnitudes = Magnitudes.of_one_term(self.offset)
        usable = self.weights[allowed] if allowed.any() else self.weights[:1, 0]
        extremes = self.ticks(np.array([usable.min(), usable.max()]))
        self.lowest = int(extremes.min())
        self.highest = int(extremes.max())

    def has_far_shift(self, ticks: Array) -> bool:
        return False

    def ticks_along(self, tails: Array, heads: Array) -> Array:
        """The ticks of tours with these arcs, a row for each. A loop is no edge."""
        edge_ticks = self.ticks(self.weights[tails, heads])
        return np.asarray(edge_ticks.min(axis=1, where=tails != heads, initial=self.highest))

    def edges_reaching(self, ticks: int) -> Array:
        """The mask of the arcs that have at least so many ticks."""
        if not self.lowest <= ticks <= self.highest:
            return np.full(self.weights.shape, ticks < self.lowest)
        limit = self.value(ticks)
        threshold = int(limit) if self.weights.dtype.kind == "i" else float(limit)
        if self.sign * threshold < self.sign * limit:
            threshold = math.nextafter(threshold, self.sign * math.inf)
        if self.sign > 0:
            return np.asarray(self.weights >= threshold)
        return np.asarray(self.weights <= threshold)

    def bounding_gain(self) -> float:
        """A gain that every edge may be given, so that their sum is no less than the value."""
        if self.highest <= 0:
            return 0.0
        return math.nextafter(float(self.highest * self.gain_per_tick), math.inf)
