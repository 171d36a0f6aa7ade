"""What a run works towards. An aim names the weak corners, and measures what a turn has gained."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.scale import measures
from mctsp.pareto.steps import RESOLVED, STEPS_PER_SPAN, spans_of
from mctsp.plan.context import RunContext
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.cuts import Cuts
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.quality import ProvenQuality

ANY_RATIO = 1e-6  # an empty archive has a ratio above 0 only if no tour exists
# What measuring a corner counts as work, for each pair of objectives.
_WATCHING_WORK = 200
_PROBING_WORK = 40
_CUTTING_WORK = 10_000  # for each cut of an estimate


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
    shares: dict[Reason, float]  # of the weakest ones' shortfall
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
    ignores_gaps = False  # whether it takes the best tour of each sum for optimal
    is_narrow = False  # whether it watches so few corners that only quick methods can pay

    def __init__(self, context: RunContext, goal: float) -> None:
        self._context = context
        self._goal = goal
        self._band = context.tuning.band if self.needs_proof else 0
        self.weight = 1.0  # its share of the work, against the other aims
        self.wait = 0.0  # the share of the budget that those get before its first turn

    def urgency(self) -> float:
        """The square of its shortfall. The default's two aims both allow about 1%."""
        return (1 - self._quality().strength) ** 2

    def is_open(self) -> bool:
        return self._quality().strength < self._wanted()

    def focus(self, work: float) -> Focus:
        """Finds as many weak corners as a turn of so much work can afford to watch."""
        context = self._context
        tuning = context.tuning
        k = context.graph.k
        each = _WATCHING_WORK * k**2 + self._quality().cuts.count * k // 2
        most = min(max(int(tuning.watching * work / each), tuning.least_watched), tuning.watched)
        blamed = min(max(int(work / tuning.work_per_blame), 1), tuning.blamed_corners)
        corners, strengths = self._weakest(most)
        weights = np.ones(len(corners))
        others = len(self._quality().corners) - most
        if len(corners) < most or others <= 0:
            return self._watch(corners, strengths, weights, len(corners), blamed)

        # Some of the others stand for all, or a method would get no credit for what it does there.
        count = min(most, others)
        more, theirs = self._quality().corners.drawn(count, next(context.seeds))
        corners = np.vstack([corners, more])
        weights = np.append(weights, np.full(count, others / count))
        return self._watch(corners, np.append(strengths, theirs), weights, most, blamed)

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
        return max(fall * float(old / max(beyond_goal, old / tuning.nearness_credit)), 0.0)

    def _quality(self) -> ProvenQuality:
        return self._context.proof.by_ratio

    def _wanted(self) -> float:
        return self._goal if len(self._context.archive) else ANY_RATIO

    def _weakest(self, most: int) -> tuple[Floats, Floats]:
        """Corners, and their strengths."""
        quality = self._quality()
        control = self._context.control
        splits = self._context.tuning.splits_per_corner * most
        weakest = quality.corners.sample(self._wanted(), most, splits, control)
        quality.update(0, control)
        return weakest

    def _watch(
        self, corners: Floats, strengths: Floats, weights: Floats, served: int, blamed: int
    ) -> Focus:
        """Notes how the corners stand, and makes a focus of the first so many.

        The reasons for their shortfall are those of `blamed` corners in the weaker half.
        """
        quality, tuning, proof = self._quality(), self._context.tuning, self._context.proof
        places = proof.within_limits(corners)
        units = quality.gauge.units_at(places)
        shortfalls = self._shortfalls(places, units, strengths)
        self._panel = _Panel(corners, places, units, strengths, shortfalls, weights)
        self._cuts = quality.cuts.count
        order = np.argsort(-shortfalls[:served], kind="stable")
        order = order[shortfalls[order] >= self._band * shortfalls[:served].max(initial=0)]
        corners, places, units = corners[order], places[order], units[order]
        shortfalls = shortfalls[order]
        depth, shares = 0.0, dict.fromkeys(Reason, 1 / len(Reason))
        if len(corners):
            some = slice(tuning.sounded_corners)
            depth = self._context.archive.depth(places[some], units[some], shortfalls[some])
            stride = len(places) // (2 * blamed) + 1
            splits = [
                self._shares(places[row], units[row], shortfalls[row], depth)
                for row in range(0, len(places), stride)[:blamed]
                if len(self._context.archive) and places[row].max() > -np.inf
            ]
            if splits:
                shares = {why: sum(each[why] for each in splits) / len(splits) for why in Reason}
        resolution, goal = tuning.grain * depth, self._wanted()
        return Focus(quality, goal, corners, places, units, shortfalls, depth, shares, resolution)

    def _shortfalls(self, places: Floats, units: Floats, strengths: Floats) -> Floats:
        """How far the bounds lie beyond the front, on the ray through each corner."""
        self._context.spent += _PROBING_WORK * self._context.graph.k**2 * len(places)
        leads = self._context.archive.nearest(places, units, least=0)[1].clip(max=1)
        shortfalls: Floats = (1 - strengths * (1 + leads)).clip(1e-12)
        return shortfalls

    def _shares(
        self, place: Floats, units: Floats, shortfall: float, depth: float
    ) -> dict[Reason, float]:
        """Splits a corner's shortfall. The split is rough, so the two main reasons keep a share."""
        least = self._context.tuning.least_reason
        slope = self._context.slope_at(place, units)
        deep = min(max(max(slope.depth, depth / 2) / shortfall, least), 1 - least)
        gap = self._gap_of(self._context.solved_sums[slope.nearest], units) / shortfall
        gap = min(max(gap, least), 1 - deep)
        return {Reason.FEW_TOURS: deep, Reason.FEW_CUTS: 1 - deep - gap, Reason.GAP: gap}

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        """Linear programs may have proven more at a sum's tour than its own bound does."""
        corners = self._quality().corners
        proven = corners.strengths_at(solved.value[None], np.zeros(1), first_cut=0)[0]
        return min(solved.gap_in(units), 1 - float(proven))


class Weakest(Aim):
    """The ratio again, at its few weakest corners.

    Among thousands, a method gains by mending many, and leaves the hardest, which set the ratio.
    """

    name = "weakest"
    is_narrow = True

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self.wait = context.tuning.weakest_wait

    def is_open(self) -> bool:
        are_many = len(self._quality().corners) > self._context.tuning.weakest_from
        return are_many and super().is_open()

    def focus(self, work: float) -> Focus:
        corners, strengths = self._weakest(self._context.tuning.least_watched)
        return self._watch(corners, strengths, np.ones(len(corners)), len(corners), blamed=1)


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
        return max(self._goal, float(size / (size + self._context.tuning.step_margin * step)))


class EveryTour(Resolution):
    """Every non-dominated tour, from coarse to fine. Its gain is the share of new ones."""

    name, needs_proof = "tours", False

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self.weight = context.tuning.tours_weight

    def urgency(self) -> float:
        """Once a default run would be content, the tours matter more than a better proof."""
        proof = self._context.proof
        urgency = (1 - proof.ratio) ** 2
        is_resolved = proof.by_steps is not None and proof.by_steps.strength >= RESOLVED
        if is_resolved and proof.ratio >= 1 - DEFAULT_EPS:
            return self._context.tuning.content_urgency * urgency
        return urgency

    def focus(self, work: float) -> Focus:
        focus, context = super().focus(work), self._context
        self._added, self._anchored = context.added, context.anchored
        # A finer resolution swells the front by the power k - 1.
        resolution = focus.depth * context.tuning.swelling ** (-1 / (context.graph.k - 1) ** 2)
        return focus._replace(resolution=resolution, everywhere=True)

    def gain(self, focus: Focus) -> float:
        context = self._context
        anchors = (context.anchored - self._anchored) / len(context.solved_sums)
        tours = (context.added - self._added) / max(len(context.archive), 1)
        return tours + context.tuning.anchor_credit * anchors


class Estimate(Aim):
    """The ratio that the front would have if the best tour of each solved sum were optimal.

    Where loose bounds make up most of the proven shortfall, they hide the gaps in the front. This
    aim closes those, as long as some `others` are open. Its cuts prove nothing, and stay in here.
    """

    name = "estimate"
    ignores_gaps = True

    def __init__(self, context: RunContext, others: list[Aim]) -> None:
        super().__init__(context, 1 - context.tuning.estimate_shortfall)
        self._others = others
        self._estimate: ProvenQuality | None = None
        self._sums_cut = 0
        self._met_at: int | None = None  # the run's count of best tours of sums at that time
        self.weight = context.tuning.estimate_weight
        self.wait = context.tuning.estimate_wait

    def urgency(self) -> float:
        return 1

    def is_open(self) -> bool:
        if not len(self._context.archive) or self._met_at == self._context.anchored:
            return False
        return any(aim.is_open() for aim in self._others)

    def focus(self, work: float) -> Focus:
        """Begins anew, since better tours may have passed the old cuts."""
        proof = self._context.proof
        gauge = proof.by_ratio.gauge
        self._estimate = ProvenQuality(proof.archive, Cuts(gauge), gauge)
        self._sums_cut = 0
        self._cut_at_new_sums()
        focus = super().focus(work)
        self._context.spent += focus.quality.corners.work
        if not len(focus.corners):
            self._met_at = self._context.anchored
        return focus

    def gain(self, focus: Focus) -> float:
        self._cut_at_new_sums()
        return super().gain(focus)

    def _cut_at_new_sums(self) -> None:
        context = self._context
        values = context.archive.values(context.archive.slots())
        for solved in context.solved_sums[self._sums_cut :]:
            if solved.level:
                direction = solved.guide.direction
                self._quality().cuts.add(direction, float((values @ direction).max()))
                context.spent += _CUTTING_WORK + values.size
        self._sums_cut = len(context.solved_sums)

    def _quality(self) -> ProvenQuality:
        assert self._estimate is not None
        return self._estimate

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        return 0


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
    weakest = Weakest(context, 1 - allowed)
    if goal.resolve:
        steps = Resolution(context, RESOLVED)
        # With more objectives, finding the corners anew in each turn would cost too much.
        if context.graph.k == 2:
            return [ratio, steps, weakest, Estimate(context, [ratio, steps])]
        return [ratio, steps, weakest]
    return [ratio, weakest]
