"""The aims besides the plain ratio, and which of them a call has."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.scale import measures
from mctsp.pareto.steps import RESOLVED, STEPS_PER_SPAN, spans_of
from mctsp.plan.aim import Aim
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus
from mctsp.plan.solved_sum import SolvedSum
from mctsp.proof.cuts import Cuts
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.quality import ProvenQuality

_CUTTING_WORK = 10_000  # For each cut of an estimate.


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
        are_many = len(self.quality().corners) > self._tuning.weakest_from
        return are_many and super().is_open()

    def focus(self, work: float) -> Focus:
        corners, strengths = self._weakest(self._tuning.least_watched)
        watched = self._watch(corners, strengths, weights=np.ones(len(corners)))
        return self._focus_on(watched, served=len(corners), blamed=1)


class Resolution(Aim):
    """A front that no tour beats by more than a step."""

    name = "steps"
    _tours_at_measuring = -1

    def is_open(self) -> bool:
        return len(self._context.archive) > 0 and super().is_open()

    def quality(self) -> ProvenQuality:
        """New tours may widen the front, and so its steps."""
        proof = self._context.proof
        if proof.by_steps is None or self._tours_at_measuring != self._context.added:
            self._tours_at_measuring = self._context.added
            return proof.measure_steps(0)
        return proof.by_steps


class OneTour(Aim):
    """With one objective a step is a ratio too, and the stricter of the two counts."""

    name = "one tour"

    def _wanted(self) -> float:
        archive = self._context.archive
        if not len(archive):
            return super()._wanted()
        scales = self._context.graph.scales
        least, greatest = archive.extent()
        step = spans_of(least, greatest, scales)[0] / STEPS_PER_SPAN
        size = measures(least, scales)[0]
        return max(self._goal, float(size / (size + self._tuning.step_margin * step)))


class EveryTour(Resolution):
    """Every non-dominated tour, from coarse to fine. Its gain is the share of new ones."""

    name = "tours"
    needs_proof = False

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self.weight = context.tuning.tours_weight
        self._added_before = 0
        self._best_of_sums_before = 0

    def urgency(self) -> float:
        """Once a default run would be content, the tours matter more than a better proof."""
        proof = self._context.proof
        urgency = (1 - proof.ratio) ** 2
        is_resolved = proof.by_steps is not None and proof.by_steps.strength >= RESOLVED
        if is_resolved and proof.ratio >= 1 - DEFAULT_EPS:
            return self._tuning.content_urgency * urgency
        return urgency

    def focus(self, work: float) -> Focus:
        context = self._context
        focus = super().focus(work)
        self._added_before = context.added
        self._best_of_sums_before = context.best_of_sums
        # A finer resolution swells the front by the power k - 1.
        resolution = focus.depth * self._tuning.swelling ** (-1 / (context.graph.k - 1) ** 2)
        return focus._replace(resolution=resolution, everywhere=True)

    def gain(self, focus: Focus) -> float:
        context = self._context
        of_tours = (context.added - self._added_before) / max(len(context.archive), 1)
        of_sums = (context.best_of_sums - self._best_of_sums_before) / len(context.solved_sums)
        return of_tours + self._tuning.best_of_sum_credit * of_sums


class Estimate(Aim):
    """What the front would be proven to be, if the best tour of each solved sum were optimal.

    Where loose bounds make up most of the proven shortfall, they hide the gaps in the front. This
    aim closes those, as long as one of the `others` is open. Its cuts prove nothing, and stay here.
    """

    name = "estimate"
    ignores_gaps = True

    def __init__(self, context: RunContext, others: list[Aim]) -> None:
        super().__init__(context, 1 - context.tuning.estimate_shortfall)
        self._others = others
        self._estimate: ProvenQuality | None = None
        self._sums_cut = 0
        self._met_at: int | None = None  # The run's count of best tours of sums at that time.
        self.wait = context.tuning.estimate_wait

    def quality(self) -> ProvenQuality:
        assert self._estimate is not None
        return self._estimate

    def urgency(self) -> float:
        """Aims that are nearly met leave little room for gaps."""
        strength = min(aim.quality().strength for aim in self._others)
        return max(1 - DEFAULT_EPS - strength, 0) ** 2

    def is_open(self) -> bool:
        if not len(self._context.archive) or self._met_at == self._context.best_of_sums:
            return False
        return any(aim.is_open() for aim in self._others)

    def focus(self, work: float) -> Focus:
        """Begins anew in each turn, since better tours may have passed the old cuts."""
        proof = self._context.proof
        gauge = next(aim for aim in self._others if aim.is_open()).quality().gauge
        self._estimate = ProvenQuality(proof.archive, Cuts(proof.by_ratio.gauge), gauge)
        self._sums_cut = 0
        self._cut_at_new_sums()
        focus = super().focus(work)
        self._context.spent += self._estimate.corners.work
        if not len(focus.corners):
            self._met_at = self._context.best_of_sums
        return focus

    def gain(self, focus: Focus) -> float:
        self._cut_at_new_sums()
        return super().gain(focus)

    def _cut_at_new_sums(self) -> None:
        """A sketch's tour is too poor to stand for the best one."""
        context = self._context
        values = context.archive.values(context.archive.slots())
        for solved in context.solved_sums[self._sums_cut :]:
            if solved.level > 0:
                direction = solved.guide.direction
                self.quality().cuts.add(direction, float((values * direction).sum(axis=1).max()))
                context.spent += _CUTTING_WORK + values.size
        self._sums_cut = len(context.solved_sums)

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        return 0


def aims_of(context: RunContext, goal: GraphGoal) -> list[Aim]:
    """The first one sets the scale for the urgency of the others."""
    if goal.min_ratio == 1:
        return []  # Branching has to follow, and any weaker proof before it would be lost work.
    allowed = min(goal.shortfall, 1 - goal.min_ratio)
    ratio = Aim(context, 1 - allowed)
    if context.graph.k == 1:
        return [OneTour(context, 1 - allowed) if goal.resolve else ratio]
    if allowed == 0:
        return [EveryTour(context, 1), ratio]
    weakest = Weakest(context, 1 - allowed)
    if not goal.resolve:
        return [ratio, weakest]
    steps = Resolution(context, RESOLVED)
    if context.graph.k > 2:  # An estimate finds all corners anew, which would cost too much.
        return [ratio, steps, weakest]
    return [ratio, steps, weakest, Estimate(context, [ratio, steps])]
