"""What a run works towards. An aim names the weak corners, and measures what a turn has gained."""

from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.pareto.steps import RESOLVED
from mctsp.plan.context import RunContext
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.quality import ProvenQuality

_ANY_RATIO = 1e-6  # an empty archive has a ratio above 0 only if no tour exists


class Reason(Flag):
    """Why the front falls short at a corner."""

    POOR_TOURS = auto()
    FEW_TOURS = auto()
    LOOSE_BOUND = auto()


class Focus(NamedTuple):
    """The corners that a turn is for, the weakest first."""

    quality: ProvenQuality
    goal: float
    corners: Floats  # as the proof has them
    places: Floats  # the same, moved within the limits
    units: Floats
    shortfalls: Floats
    depth: float  # of the weakest corners under their own tours
    deep: float  # the share of the weakest one's shortfall that more tours would mend
    resolution: float  # at which to keep the tours that a search meets
    everywhere: bool = False  # whether every tour of the front is worth spreading from

    def share_of(self, reason: Reason) -> float:
        """How much of the weakest corner's shortfall a remedy for this reason could mend."""
        if self.everywhere:
            return 1.0
        share = self.deep if reason & Reason.FEW_TOURS else 0.0
        return share + (1 - self.deep if reason & ~Reason.FEW_TOURS else 0.0)


class _Panel(NamedTuple):
    """The corners that a turn's gain is measured at, as they stood before it."""

    corners: Floats
    places: Floats
    units: Floats
    strengths: Floats
    shortfalls: Floats
    weights: Floats  # how many corners each stands for
    cuts: int  # that there were


class Aim:
    """A strength to prove, by one gauge."""

    name = "ratio"
    reasons = Reason.POOR_TOURS | Reason.FEW_TOURS | Reason.LOOSE_BOUND
    weight = 1.0  # its share of the work, against the other aims

    def __init__(self, context: RunContext, goal: float) -> None:
        self._context, self._goal = context, goal
        self._band, self._credit = context.tuning.band, context.tuning.bound_credit
        self.most_share = np.inf  # of the budget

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
        panel, power = self._panel, self._context.tuning.emphasis
        strengths = focus.quality.corners.strengths_at(panel.corners, panel.strengths, panel.cuts)
        strengths = panel.strengths + self._credit * (strengths - panel.strengths)
        after = self._shortfalls(panel.places, panel.units, strengths)
        allowed, worst = 1 - focus.goal, panel.shortfalls.max()
        old, new = (
            panel.weights @ (each.clip(allowed) / worst) ** power
            for each in (panel.shortfalls, after)
        )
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
        self._panel = _Panel(
            corners, places, units, strengths, shortfalls, weights, proof.cuts.count
        )
        order = np.argsort(-shortfalls[:served], kind="stable")
        order = order[shortfalls[order] >= self._band * shortfalls[:served].max(initial=0)]
        corners, places, units, shortfalls = (
            x[order] for x in (corners, places, units, shortfalls)
        )
        depth = self._depth(places[:16], units[:16], shortfalls[:16]) if len(corners) else 0.0
        deep = 0.5
        if len(corners) and len(self._context.archive) and places[0].max() > -np.inf:
            under_hull = self._context.slope_at(places[0], units[0]).depth
            deep = float(np.clip(max(under_hull, depth / 2) / shortfalls[0], 0.1, 0.9))
        return Focus(
            deep=deep,
            quality=quality,
            goal=self._wanted(),
            corners=corners,
            places=places,
            units=units,
            shortfalls=shortfalls,
            depth=depth,
            resolution=tuning.grain * depth,
        )

    def _shortfalls(self, places: Floats, units: Floats, strengths: Floats) -> Floats:
        """How far the bounds lie beyond the front, on the ray through each corner."""
        self._context.spent += 40 * self._context.graph.k**2 * len(places)
        leads = self._context.archive.nearest(places, units, least=0)[1].clip(max=1)
        shortfalls: Floats = (1 - strengths * (1 + leads)).clip(1e-12)
        return shortfalls

    def _depth(self, places: Floats, units: Floats, shortfalls: Floats) -> float:
        """The median lead that the mean of a corner's own tours has over it."""
        archive, k = self._context.archive, self._context.graph.k
        if not len(archive):
            return float(shortfalls[0])
        units = np.where(units < np.inf, units, 1.0)
        beyond = (1 - np.eye(k)) * (units * shortfalls[:, None])[:, None]
        slots, _ = archive.nearest((places[:, None] + beyond).reshape(-1, k), units.repeat(k, 0))
        with np.errstate(over="ignore"):  # a lead that large is clipped anyway
            leads = (archive.values(slots).reshape(-1, k, k).mean(axis=1) - places) / units
        depths = np.sort(leads.min(axis=1).clip(shortfalls / 16, shortfalls))
        return float(depths[len(depths) // 2])


class Resolution(Aim):
    """A front that no tour beats by more than a step."""

    name = "steps"

    def __init__(self, context: RunContext) -> None:
        super().__init__(context, RESOLVED)
        self._measured_at = -1

    def is_open(self) -> bool:
        return len(self._context.archive) > 0 and super().is_open()

    def _quality(self) -> ProvenQuality:
        proof = self._context.proof
        if proof.by_steps is None or self._measured_at != self._context.added:
            self._measured_at = self._context.added
            return proof.measure_steps(0)
        return proof.by_steps


class Ends(Aim):
    """Each objective's own best tour, which the rest of the front hangs from."""

    name = "ends"
    weight = 0.3
    reasons = Reason.POOR_TOURS

    def __init__(self, context: RunContext) -> None:
        super().__init__(context, 1 - context.tuning.end_shortfall)
        self._credit, self.most_share = 0, context.tuning.ends_share

    def is_open(self) -> bool:
        return len(self._context.archive) > 0 and len(self._weak_ends()[0]) > 0

    def focus(self, work: float) -> Focus:
        ends, strengths = self._weak_ends()
        return self._watch(ends, strengths, np.ones(len(ends)), len(ends))

    def _weak_ends(self) -> tuple[Floats, Floats]:
        k = self._context.graph.k
        ends = np.where(np.eye(k), self._context.archive.extent()[1], -np.inf)
        strengths = self._quality().corners.strengths_at(ends, np.zeros(k), 0)
        return ends[strengths < self._goal], strengths[strengths < self._goal]


class EveryTour(Resolution):
    """Every non-dominated tour, from coarse to fine. Its gain is the share of new ones."""

    name = "tours"
    weight = 1.5
    reasons = Reason.POOR_TOURS | Reason.FEW_TOURS

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._goal, self._band = 1, 0

    def urgency(self) -> float:
        """Once the ratio is as good as a default one, the tours matter more than a better proof."""
        return max(1 - self._context.proof.ratio, 2 * DEFAULT_EPS) ** 2

    def focus(self, work: float) -> Focus:
        focus, k = super().focus(work), self._context.graph.k
        self._added = self._context.added
        return focus._replace(resolution=focus.depth * 64 ** (-1 / max(k - 1, 1)), everywhere=True)

    def gain(self, focus: Focus) -> float:
        return (self._context.added - self._added) / max(len(self._context.archive), 1)


def aims_of(context: RunContext, goal: GraphGoal) -> list[Aim]:
    """The first one sets the scale for the urgency of the others."""
    allowed, k = min(goal.shortfall, 1 - goal.min_ratio), context.graph.k
    aims = [Aim(context, 1 - allowed)]
    if goal.min_ratio == 1:
        # Branching has to follow, and any weaker proof before it would be lost work.
        return [EveryTour(context) if k > 1 else Ends(context)]
    if k == 1:
        return [*aims, Resolution(context)] if goal.resolve and allowed else aims
    if not allowed:
        return [EveryTour(context), *aims, Ends(context)]
    return [*aims, Resolution(context), Ends(context)] if goal.resolve else aims
