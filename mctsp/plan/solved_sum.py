"""A weighted sum that has a tour and a bound."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR
from mctsp.search.guide import Guide


class SolvedSum(NamedTuple):
    """Its duals and candidate edges serve all directions near it."""

    guide: Guide
    bound: float  # no tour's weighted sum is higher
    tour: Vertices  # the best that was found
    value: Floats
    level: int  # 0 for a sketch, and one more for each doubling of the effort
    prices: Floats | None  # of its cover
    trees_help: bool  # whether Held-Karp bounds are worth trying nearby
    rows: Floats | None  # as `Relaxed` has them
    progress: float = np.inf  # by how much its latest level has narrowed the gap
    symmetrised: "SolvedSum | None" = None  # the same sum, on the symmetrised graph

    @property
    def gap(self) -> float:
        return float(self.bound - self.guide.direction @ self.value)

    def gap_in(self, units: Floats) -> float:
        """As a shortfall in these units. An objective without any counts by its value."""
        size = float(self.guide.direction @ np.where(units < np.inf, units, abs(self.value)))
        return self.gap / max(size, LEAST_DIVISOR)

    def guide_for(self, direction: Floats) -> Guide:
        """Its guide, with the potentials at the size of another sum. No direction means its own."""
        if not direction.any():
            return self.guide
        potentials = self.guide.potentials * self.size_of(direction)
        return Guide(direction, potentials, self.guide.neighbours)

    def size_of(self, direction: Floats) -> float:
        """How many times larger another sum is than this one."""
        sizes = abs(self.value)
        other = float(direction @ sizes)
        own = float(self.guide.direction @ sizes)
        # The potentials of a sum that is lost in the rounding of another say nothing about it.
        if own <= other * np.finfo(float).eps:
            return 0.0
        return other / own
