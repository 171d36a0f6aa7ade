"""Completes a pattern of heavy edges into tours that head for a target."""

from collections.abc import Iterator

import numpy as np

from mctsp.bounds.heavy.patterns import Subproblem
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import WeightedSum
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan

# An objective's unit is at least this share of its largest gain, which is taken to be at least
# that number. So no coefficient is infinite, or drowns all others.
_LEAST_UNIT = 1 / 16
_LEAST_LARGEST_GAIN = 1e-100


class PatternSearch:
    """Solves a series of weighted sums on the graph that a pattern leaves.

    Attributes:
        guide: That of the latest sum, or None before the first.
        is_refuted: Whether the bound of that sum shows that no cover reaches the target.
    """

    def __init__(self, subproblem: Subproblem, seed: int, tuning: Tuning, control: Control) -> None:
        self.guide: Guide | None = None
        self.is_refuted = False
        self._subproblem = subproblem
        self._tuning = tuning
        self._control = control
        self._cover_work = 0
        self._search = LinKernighan(subproblem.graph, seed, control, tuning.pieces_from)

    @property
    def work(self) -> int:
        return self._cover_work + self._search.work

    def tours(self, units: Floats, most: int) -> Iterator[Vertices]:
        """A tour for each of at most so many sums, until the target is reached or refuted.

        The first sum counts each objective in its `units`. Each further one gives more weight to
        the objectives in which the tour before it fell short.
        """
        graph, target = self._subproblem
        direction = self._first_direction(units)
        if not direction.any():
            return
        factor = self._tuning.pattern_first_tilt
        accuracy = self._tuning.pattern_cover_accuracy
        prices = None
        were_short = None
        for _ in range(most):
            total = WeightedSum(graph, direction)
            cover = relax(total, prices, self._control, accuracy, self._tuning)
            if cover is None:
                return
            self._cover_work += cover.work
            prices = cover.prices
            self.guide = Guide(direction, cover.potentials, cover.neighbours)
            joined = Fragments(total, cover.links).join(cover.potentials, self._control)
            self._search.start(*self.guide, joined)
            self._search.advance(UNLIMITED)
            tour = self._search.tour
            yield tour

            are_short = graph.tour_value(tour) < target
            self.is_refuted = cover.bound < self._sum_of_target(direction)
            if self.is_refuted or not are_short.any():
                return
            # If another objective falls short now, the last change of direction went too far.
            if were_short is not None and (are_short & ~were_short).any():
                factor **= 0.5
            direction = np.where(are_short, factor * direction, direction)
            were_short = are_short

    def _first_direction(self, units: Floats) -> Floats:
        graph, target = self._subproblem
        largest_gains = np.array([scale.largest for scale in graph.scales])
        least_units = _LEAST_UNIT * np.maximum(largest_gains, _LEAST_LARGEST_GAIN)
        return np.where(target > -np.inf, 1 / np.maximum(units, least_units), 0)

    def _sum_of_target(self, direction: Floats) -> float:
        finite_target = np.where(direction > 0, self._subproblem.target, 0)
        with np.errstate(over="ignore"):  # A target may lie far beyond all values.
            return float(direction @ finite_target)
