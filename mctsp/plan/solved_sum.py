"""A weighted sum that has a tour and a bound."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.search.guide import Guide


class SolvedSum(NamedTuple):
    """Its potentials and candidate edges also serve the searches in all directions near it."""

    guide: Guide
    bound: float  # No tour's weighted sum is higher.
    tour: Vertices  # The best tour that was found.
    value: Floats  # That tour's value in each objective.
    level: int  # This is 0 for a sketch, and one more for each doubling of the effort.
    prices: Floats | None  # Those of its cycle cover, from which a similar one is found sooner.
    trees_help: bool  # Whether Held-Karp bounds are worth trying for the sums nearby.
    rows: Floats | None  # A directed 1-tree's potentials, of tails and of heads.
    has_converged: bool = False  # Whether a repeated ascent has hardly lowered its bound.
    progress: float = np.inf  # By how much its latest level has narrowed the gap.
    symmetrised: "SolvedSum | None" = None  # The same sum, solved on the symmetrised graph.

    @property
    def is_sketch(self) -> bool:
        """Whether it was only solved roughly, to have a tour and a bound soon."""
        return self.level == 0

    @property
    def is_rough(self) -> bool:
        """Whether it is a sketch without a cover, whose tour no search has improved."""
        return self.is_sketch and self.prices is None

    @property
    def gap(self) -> float:
        """How far its bound lies above the weighted sum of its tour."""
        return float(self.bound - self.guide.direction @ self.value)

    def gap_in(self, units: Floats) -> float:
        """Its gap as a shortfall in these units."""
        return self.gap / self.size_in(units)

    def size_in(self, units: Floats) -> float:
        """What a shortfall of 1 in these units is in this sum.

        The tour's value replaces an infinite unit.
        """
        finite_units = np.where(units < np.inf, units, abs(self.value))
        return max(float(self.guide.direction @ finite_units), LEAST_DIVISOR)

    def guide_for(self, direction: Floats) -> Guide:
        """A guide for another sum, with the potentials scaled to it. Zeros stand for its own."""
        if not direction.any():
            return self.guide
        potentials = self.guide.potentials * self.relative_size_of(direction)
        return Guide(direction, potentials, self.guide.neighbours)

    def relative_size_of(self, direction: Floats) -> float:
        """How many times larger another sum is than this one, or 0 if it is vastly larger."""
        sizes = abs(self.value)
        other_size = float(direction @ sizes)
        own_size = float(self.guide.direction @ sizes)
        # The potentials of a sum that is lost in the rounding of another say nothing about that.
        if own_size <= other_size * np.finfo(float).eps:
            return 0.0
        return other_size / own_size
