"""What a run works towards. An aim names the weak corners, and measures what a turn has gained."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.scale import measures
from mctsp.pareto.steps import RESOLVED, STEPS_PER_SPAN, spans_of
from mctsp.plan.context import RunContext
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.quality import ProvenQuality

_ANY_RATIO = 1e-6  # an empty archive has a ratio above 0 only if no tour exists


class Reason(Enum):
    """Why the front falls short at a corner."""

    FEW_TOURS = auto()  # it lies deep under the hull of the solved sums
    FEW_CUTS = auto()  # the cuts near it leave room beyond that hull
    GAP = auto()  # the nearest sum's tour is poor, or its bound is loose


class Focus(NamedTuple):
    """The corners that a turn is for, the weakest first."""

    quality: ProvenQuality
    goal: float
    corners: Floats  # as the proof has them
    places: Floats  # the same, moved within the limits
    units: Floats
    shortfalls: Floats
    depth: float  # of the weakest corners under their own tours
    shares: dict[Reason, float]  # of the weakest one's shortfall
    resolution: float  # at which to keep the tours that a search meets
    everywhere: bool = False  # whether all corners and tours deserve work, and not just the weakest


class _Panel(NamedTuple):
    """The corners that a turn's gain is measured at, as they stood before it."""

    corners: Floats
    places: Floats
    units: Floats
    strengths: Floats
    shortfalls: Floats
    weights: Floats  # how many corners each stands for


class Aim:
    """A strength to prove, by one gauge."""

    name = "ratio"
    needs_proof = True  # or else only tours count
    weight = 1.0  # its share of the work, against the other aims

    def __init__(self, context: RunContext, goal: float) -> None:
        self._context, self._goal = context, goal
        self._band = context.tuning.band if self.needs_proof else 0

    def urgency(self) -> float:
        """The square of its shortfall. The default's two aims both allow about 1%."""
        return (1 - self._quality().strength) ** 2

    def is_open(self) -> bool:
        return self._quality().strength < self._wanted()

    def focus(self, work: float) -> Focus:
        """Finds as many weak corners as a turn of so much work can afford to watch."""
        context, quality, goal = self._context, self._quality(), self._wanted()
        each = 200 * context.graph.k**2 + context.proof.cuts.count * context.graph.k // 2
        most = int(np.clip(work / 16 / each, 32, context.tuning.watched))
        corners, strengths = quality.corners.sample(goal, most, 16 * most, context.control)
        quality.update(0, context.control)
        weights, others = np.ones(len(corners)), len(quality.corners) - most
        if len(corners) < most or others <= 0:
            return self._watch(corners, strengths, weights, len(corners))
        # Some of the others stand for all, or a remedy would get no credit for what it does there.
        more, theirs = quality.corners.drawn(count := min(most, others), next(context.seeds))
        weights = np.append(weights, np.full(count, others / count))
        return self._watch(np.vstack([corners, more]), np.append(strengths, theirs), weights, most)

    def gain(self, focus: Focus) -> float:
        """The share of the corners' shortfall that is gone since `focus` was taken."""
        panel, tuning, power = self._panel, self._context.tuning, self._context.tuning.emphasis
        strengths = focus.quality.corners.strengths_at(panel.corners, panel.strengths, self._cuts)
        strengths = panel.strengths + tuning.bound_credit * (strengths - panel.strengths)
        after = self._shortfalls(panel.places, panel.units, strengths)
        allowed, worst = 1 - focus.goal, panel.shortfalls.max()
        old = panel.weights @ (panel.shortfalls.clip(allowed) / worst) ** power
        new = panel.weights @ (after.clip(allowed) / worst) ** power
        beyond_goal = old - panel.weights.sum() * (allowed / worst) ** power
        # The same fall counts for more as the goal comes near.
        fall = float(np.log(old / max(new, old * 1e-9))) / power
        return max(fall * float(old / max(beyond_goal, old / 16)), 0.0)

    def _quality(self) -> ProvenQuality:
        return self._context.proof.by_ratio

    def _wanted(self) -> float:
        return self._goal if len(self._context.archive) else _ANY_RATIO

    def _watch(self, corners: Floats, strengths: Floats, weights: Floats, served: int) -> Focus:
        """Notes how the corners stand, and makes a focus of the first so many."""
        quality, tuning, proof = self._quality(), self._context.tuning, self._context.proof
        places = proof.within_limits(corners)
        units = quality.gauge.units_at(places)
        shortfalls = self._shortfalls(places, units, strengths)
        self._panel = _Panel(corners, places, units, strengths, shortfalls, weights)
        self._cuts = proof.cuts.count
        order = np.argsort(-shortfalls[:served], kind="stable")
        order = order[shortfalls[order] >= self._band * shortfalls[:served].max(initial=0)]
        corners, places, units = corners[order], places[order], units[order]
        shortfalls = shortfalls[order]
        depth, shares = 0.0, dict.fromkeys(Reason, 1 / len(Reason))
        if len(corners):
            depth = self._context.archive.depth(places[:16], units[:16], shortfalls[:16])
            if len(self._context.archive) and places[0].max() > -np.inf:
                shares = self._shares(places[0], units[0], shortfalls[0], depth)
        resolution, goal = tuning.grain * depth, self._wanted()
        return Focus(quality, goal, corners, places, units, shortfalls, depth, shares, resolution)

    def _shortfalls(self, places: Floats, units: Floats, strengths: Floats) -> Floats:
        """How far the bounds lie beyond the front, on the ray through each corner."""
        self._context.spent += 40 * self._context.graph.k**2 * len(places)
        leads = self._context.archive.nearest(places, units, least=0)[1].clip(max=1)
        shortfalls: Floats = (1 - strengths * (1 + leads)).clip(1e-12)
        return shortfalls

    def _shares(
        self, place: Floats, units: Floats, shortfall: float, depth: float
    ) -> dict[Reason, float]:
        """Splits a corner's shortfall. The split is rough, so the two main reasons keep a tenth."""
        slope = self._context.slope_at(place, units)
        deep = min(max(max(slope.depth, depth / 2) / shortfall, 0.1), 0.9)
        gap = self._context.solved_sums[slope.nearest].gap_in(units) / shortfall
        gap = min(max(gap, 0.1), 1 - deep)
        return {Reason.FEW_TOURS: deep, Reason.FEW_CUTS: 1 - deep - gap, Reason.GAP: gap}


class Resolution(Aim):
    """A front that no tour beats by more than a step."""

    name, _measured_at = "steps", -1

    def is_open(self) -> bool:
        return len(self._context.archive) > 0 and super().is_open()

    def _quality(self) -> ProvenQuality:
        proof = self._context.proof
        if proof.by_steps is None or self._measured_at != self._context.added:
            self._measured_at = self._context.added
            return proof.measure_steps(0)
        return proof.by_steps


class OneTour(Aim):
    """With one objective a step is a ratio too, and the stricter of the two counts."""

    name = "one tour"

    def _wanted(self) -> float:
        archive, scales = self._context.archive, self._context.graph.scales
        if not len(archive):
            return super()._wanted()
        step = spans_of(*(extent := archive.extent()), scales)[0] / STEPS_PER_SPAN
        size = measures(extent[0], scales)[0]
        return max(self._goal, float(size / (size + 0.95 * step)))


class EveryTour(Resolution):
    """Every non-dominated tour, from coarse to fine. Its gain is the share of new ones."""

    name, needs_proof = "tours", False
    weight = 2.5  # which leaves the ratio over a quarter, as the new tours also raise that

    def urgency(self) -> float:
        """Once a default run would be content, the tours matter more than a better proof."""
        proof = self._context.proof
        urgency = (1 - proof.ratio) ** 2
        is_resolved = proof.by_steps is not None and proof.by_steps.strength >= RESOLVED
        return 10 * urgency if is_resolved and proof.ratio >= 1 - DEFAULT_EPS else urgency

    def focus(self, work: float) -> Focus:
        focus, context = super().focus(work), self._context
        self._added, self._anchored = context.added, context.anchored
        # A finer resolution swells the front by the power k - 1.
        resolution = focus.depth * 4096 ** (-1 / (context.graph.k - 1) ** 2)
        return focus._replace(resolution=resolution, everywhere=True)

    def gain(self, focus: Focus) -> float:
        context = self._context
        anchors = (context.anchored - self._anchored) / len(context.solved_sums)
        tours = (context.added - self._added) / max(len(context.archive), 1)
        return tours + context.tuning.anchor_credit * anchors


def aims_of(context: RunContext, goal: GraphGoal) -> list[Aim]:
    """The first one sets the scale for the urgency of the others."""
    if goal.min_ratio == 1:
        return []  # branching has to follow, and any weaker proof before it would be lost work
    allowed = min(goal.shortfall, 1 - goal.min_ratio)
    ratio = Aim(context, 1 - allowed)
    if context.graph.k == 1:
        return [OneTour(context, 1 - allowed) if goal.resolve else ratio]
    if not allowed:
        return [EveryTour(context, 1), ratio]
    return [ratio, Resolution(context, RESOLVED)] if goal.resolve else [ratio]
