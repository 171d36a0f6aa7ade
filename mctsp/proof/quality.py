"""How close a front is proven to come to every tour, by one gauge."""

from typing import NamedTuple

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.tree import PointTree
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts
from mctsp.proof.log import ProofLog


class Enumeration(NamedTuple):
    """The result of dynamic programming, or of trying all of the paper's choices."""

    strength: float  # that the archive then has; 0 if work, memory or time ran out
    work: int


class ProvenQuality:
    """Keeps a strength that is proven at all times. Nothing else can raise it.

    It holds as long as no point is removed without a better one, or without `restart`.
    """

    def __init__(self, points: PointTree, cuts: Cuts, gauge: Gauge, strength: float = 0.0) -> None:
        self._points, self.cuts, self.gauge, self._strength = points, cuts, gauge, strength
        self.corners = Corners(points, cuts, gauge)

    @property
    def strength(self) -> float:
        return self._strength

    def restart(self, strength: float) -> None:
        """Starts anew after points were removed, from what still holds. It never gains by that."""
        self._strength = min(self._strength, strength)
        self.corners = Corners(self._points, self.cuts, self.gauge)

    def update(self, splits: int, control: Control) -> float:
        """Takes up what the cuts and the refuted targets prove."""
        if self._strength < 1:
            self._strength = max(self._strength, self.corners.strength(splits, control))
        return self._strength

    def targets(self, goal: float, most: int, control: Control) -> Floats:
        """What no tour may reach if `goal` is to hold, at the weakest corners first."""
        return self.gauge.targets(self.corners.all_under(goal, most, control), beyond(goal))

    def open_targets(self, goal: float, most: int, control: Control) -> Floats:
        """The `targets` that nothing has ruled out. If there is none at all, `goal` is proven."""
        targets = self.targets(goal, most, control)
        are_all = len(targets) < most and self.corners.least_released >= goal
        undecided: Floats = targets[self.cuts.undecided(targets)]
        if are_all and not len(undecided) and not control.check():
            # The corners may not see it, if their values are of very different sizes.
            self._strength = max(self._strength, goal)
        return undecided

    def share_exactness(self, other: "ProvenQuality") -> None:
        """A front that is exact by one gauge is exact by every other."""
        if 1 in (self._strength, other._strength):
            self._strength = other._strength = 1

    def accept(self, enumeration: Enumeration, proof_log: ProofLog | None) -> None:
        """Takes the strength that an enumeration has shown, and notes that as the reason."""
        if enumeration.strength > self._strength:
            self._strength = enumeration.strength
            if proof_log:
                proof_log.enumerated = True


def beyond(goal: float) -> float:
    """What to prove, so that rounding leaves `goal` of it."""
    return min(goal + (1 - goal) * 1e-6 + 1e-10, 1.0)
