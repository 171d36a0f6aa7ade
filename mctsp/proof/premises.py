"""Restates what was proven of one layer, as facts about the tours that reach its premise."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.exact.evidence import CountSplit, Dual, HeavyEdges, Inequality, Step


class Widening(NamedTuple):
    """The layer has the whole graph's `objectives`. With none, its only one has gains of 0."""

    premise: Floats
    objectives: list[int]

    @property
    def cut_premise(self) -> Floats | None:
        """None if the layer's cuts hold for all tours."""
        return self.premise if self.premise.max() > -np.inf else None

    def directions(self, directions: Floats) -> Floats:
        return self._widened(directions, np.zeros((len(directions), len(self.premise))))

    def targets(self, targets: Floats) -> Floats:
        return self._widened(targets, np.tile(self.premise, (len(targets), 1)))

    def step(self, step: Step) -> Step:
        if isinstance(step, Dual):
            return self.dual(step)
        if isinstance(step, CountSplit):
            return step._replace(inequality=self._inequality(step.inequality))
        return step

    def dual(self, dual: Dual) -> Dual:
        k = len(self.premise)
        no_clips = np.outer([-np.inf, np.inf], np.ones(k))
        return dual._replace(
            multipliers=self._widened(dual.multipliers, np.zeros((2, k))),
            clips=self._widened(dual.clips, no_clips),
            inequalities=[self._inequality(inequality) for inequality in dual.inequalities],
        )

    def _inequality(self, inequality: Inequality) -> Inequality:
        if isinstance(inequality, HeavyEdges):
            return inequality._replace(objective=self.objectives[inequality.objective])
        return inequality

    def _widened(self, narrow: Floats, wide: Floats) -> Floats:
        if self.objectives:
            wide[..., self.objectives] = narrow
        return wide


@dataclass
class Premises:
    """The premises that a certificate names, besides those in the targets of its trees."""

    of_cuts: list[Floats] = field(default_factory=list)  # They belong to the last cuts.
    blocked: list[Floats] = field(default_factory=list)  # Their edges cannot hold a tour.
    listed: list[Floats] = field(default_factory=list)  # Their tours were enumerated.
