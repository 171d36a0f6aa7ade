"""Bounds from linear programs, and from branching on them."""

from typing import ClassVar

import numpy as np

from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import RunContext
from mctsp.plan.finishing import can_branch
from mctsp.plan.remedies.aiming import Relinking
from mctsp.plan.remedies.remedy import ANY_RULES, Remedy


class LinearPrograms(Remedy):
    """Solves the relaxation with subtours and combs at each corner, which gives a cut."""

    name, rules = "linear programs", ANY_RULES
    reasons: ClassVar[tuple[Reason, ...]] = (Reason.GAP,)
    needs_proof = True

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = context.new_prover()

    def cost(self, effort: int) -> float:
        rows = self.graph.n * (2 if self.graph.directed else 1)
        if not can_branch(self.graph) or self.context.proof.capped:
            return np.inf
        return rows * (10_000 + 100 * rows) << effort

    def treat(self, focus: Focus, effort: int, allowance: float) -> None:
        budget = max(allowance, 2 * self.cost(effort))
        affordable = min(len(focus.corners), int(budget / self.tuning.overhead / 3))
        if rows := [row for row in range(affordable) if self._is_loose(focus, row)]:
            self._prover.bound(focus.quality, focus.corners[rows], self.stretch(focus), budget)

    def _is_loose(self, focus: Focus, row: int) -> bool:
        """No cut can help a corner that lies so deep under the hull of the tours."""
        depth = self.context.slope_at(focus.places[row], focus.units[row]).depth
        return bool(depth < self.tuning.tightening * focus.shortfalls[row])

    def stretch(self, focus: Focus, steps: float = 1) -> float:
        """The strength to prove next, so that the work goes to the weakest corners."""
        stretch = 1 - float(focus.shortfalls[0]) * self.tuning.tightening**steps
        return focus.goal if stretch > focus.goal - (1 - focus.goal) / 4 - 1e-4 else stretch


class Branching(LinearPrograms):
    """Goes on with its trees from turn to turn, until their stretch is proven."""

    name, reasons, branches = "branching", tuple(Reason), True
    follows = frozenset([LinearPrograms, Relinking])
    _stretch, _steps, _began, _cost = 0.0, 1, 0, 0

    def cost(self, effort: int) -> float:
        corners = len(self.context.proof.by_ratio.corners)
        return 8 * super().cost(effort) + 2000 * self.graph.k * corners

    def treat(self, focus: Focus, effort: int, allowance: float) -> None:
        if not focus.quality.strength < self._stretch <= focus.goal:
            # A stretch repeats the one before it, so they get longer while their cost stays level.
            cost, self._began = self._prover.work - self._began, self._prover.work
            self._steps = self._steps + 1 if cost < 1.5 * self._cost else 1
            # Under rules of order, a usual stretch would often take all the work that is left.
            steps = self._steps if self.graph.rules.order is None else self._steps / 3
            self._stretch, self._cost = self.stretch(focus, steps), cost
        self._prover.prove(focus.quality, self._stretch, max(allowance, self.cost(effort)))
