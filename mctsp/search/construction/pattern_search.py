"""Completes a pattern of heavy edges into tours that head for a target."""

from collections.abc import Iterator

import numpy as np

from mctsp.bounds.heavy.patterns import Rest
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import WeightedSum
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan

_ACCURACY = 1e-3  # of the cover that a search starts from
_FIRST_FACTOR = 4.0


class PatternSearch:
    """`guide` is that of its latest sum, and `is_refuted` whether that sum falls short."""

    def __init__(self, rest: Rest, seed: int, control: Control) -> None:
        self._rest, self._control, self._cover_work = rest, control, 0
        self._search = LinKernighan(rest.graph, seed, control)
        self.guide: Guide | None = None
        self.is_refuted = False

    @property
    def work(self) -> int:
        return self._cover_work + self._search.work

    def tours(self, units: Floats, most: int) -> Iterator[Vertices]:
        """Gives more weight to the objectives that fall short, as long as that can help."""
        graph, target = self._rest
        least = [max(scale.largest, 1e-100) / 16 for scale in graph.scales]
        direction = np.where(target > -np.inf, 1 / np.maximum(units, least), 0)
        factor, prices, were_short = _FIRST_FACTOR, None, None
        for _ in range(most if direction.any() else 0):
            total = WeightedSum(graph, direction)
            if (cover := relax(total, prices, self._control, _ACCURACY)) is None:
                return
            self._cover_work += cover.work
            self.guide, prices = Guide(direction, cover.potentials, cover.neighbours), cover.prices
            joined = Fragments(total, cover.links).join(cover.potentials, self._control)
            self._search.start(*self.guide, joined)
            self._search.advance(UNLIMITED)
            yield (tour := self._search.tour)
            are_short = graph.tour_value(tour) < target
            with np.errstate(over="ignore"):  # a target may lie far beyond all values
                needed = float(direction @ np.where(direction > 0, target, 0))
            self.is_refuted = cover.bound < needed
            if self.is_refuted or not are_short.any():
                return
            if were_short is not None and (are_short & ~were_short).any():
                factor **= 0.5
            direction, were_short = np.where(are_short, factor * direction, direction), are_short
