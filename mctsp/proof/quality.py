"""How close a front is proven to come to every tour, by one gauge."""

from typing import NamedTuple

from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.tree import PointTree
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts
from mctsp.proof.log import ProofLog

# A proof aims above its goal by this share of the way to 1, and by this much more.
_OVERSHOOT_SHARE = 1e-6
_LEAST_OVERSHOOT = 1e-10


class Enumeration(NamedTuple):
    """The result of dynamic programming, or of trying all of the paper's choices."""

    strength: float  # The archive now has this. It is 0 if work, memory or time ran out.
    work: int


class ProvenQuality:
    """Keeps a strength that is proven at all times. Nothing else can raise it.

    If a point is removed without a better one taking its place, `restart` must be called.
    """

    def __init__(self, points: PointTree, cuts: Cuts, gauge: Gauge, strength: float = 0.0) -> None:
        self._points = points
        self.cuts = cuts
        self.gauge = gauge
        self._strength = strength
        self.listed_strength = 0.0  # What an enumeration has shown, which refutes no target.
        self.corners = Corners(points, cuts, gauge)

    @property
    def strength(self) -> float:
        return self._strength

    def restart(self, strength: float) -> None:
        """Starts anew after points were removed. `strength` still holds, and is never a gain."""
        self._strength = min(self._strength, strength)
        self.listed_strength = 0.0
        self.corners = Corners(self._points, self.cuts, self.gauge)

    def update(self, splits: int, control: Control) -> float:
        """Raises the strength to what the cuts and the refuted targets prove, and returns it."""
        if self._strength < 1:
            self._strength = max(self._strength, self.corners.strength(splits, control))
        return self._strength

    def targets(self, goal: float, most: int, control: Control) -> Floats:
        """Up to `most` values that no tour may reach if `goal` is to hold, the weakest first."""
        corners = self.corners.all_under(goal, most, control)
        return self.gauge.targets(corners, padded_goal(goal))

    def open_targets(self, goal: float, most: int, control: Control) -> Floats:
        """The `targets` that nothing has ruled out. If there is none at all, `goal` is proven."""
        targets = self.targets(goal, most, control)
        is_complete = len(targets) < most and self.corners.least_released >= goal
        undecided: Floats = targets[self.cuts.undecided(targets)]
        if is_complete and len(undecided) == 0 and not control.check():
            # `update` could miss this, if the corners' values are of very different sizes.
            self._strength = max(self._strength, goal)
        return undecided

    def share_exactness(self, other: "ProvenQuality") -> None:
        """Sets both strengths to 1 if one is, since an exact front is exact by every gauge."""
        if self._strength == 1 or other._strength == 1:
            self._strength = 1
            other._strength = 1

    def accept(self, enumeration: Enumeration, proof_log: ProofLog | None) -> None:
        """Takes the strength that an enumeration has shown, and notes that as the reason."""
        if enumeration.strength > self._strength:
            self._strength = enumeration.strength
            self.listed_strength = enumeration.strength
            if proof_log is not None:
                proof_log.enumerated = True


def padded_goal(goal: float) -> float:
    """A slightly higher strength to prove, so that `goal` still holds after rounding."""
    return min(goal + (1 - goal) * _OVERSHOOT_SHARE + _LEAST_OVERSHOOT, 1.0)
