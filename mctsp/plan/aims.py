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

_WORK_PER_ESTIMATED_CUT = 10_000


class Weakest(Aim):
    """The ratio again, but measured only at its few weakest corners.

    Among thousands of corners, a method gains by mending many, and leaves the hardest ones. Those
    set the ratio.
    """

    name = "weakest"
    is_narrow = True

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self.wait_share = context.tuning.weakest_wait_share

    def is_open(self) -> bool:
        has_many_corners = len(self.quality().corners) > self._tuning.weakest_from_corners
        return has_many_corners and super().is_open()

    def focus(self, work: float) -> Focus:
        corners, strengths = self._weakest_corners(self._tuning.least_watched_corners)
        watched = self._watch(corners, strengths, weights=np.ones(len(corners)))
        return self._focus_on(watched, served_count=len(corners), diagnosed_count=1)


class Resolution(Aim):
    """A front that no tour beats by more than a step."""

    name = "steps"

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self._added_when_measured: int | None = None

    def is_open(self) -> bool:
        return self._context.has_tour and super().is_open()

    def quality(self) -> ProvenQuality:
        """Measures the steps anew after new tours, since those may have widened the front."""
        proof = self._context.proof
        if proof.by_steps is None or self._added_when_measured != self._context.added_tours:
            self._added_when_measured = self._context.added_tours
            return proof.measure_steps(splits=0)
        return proof.by_steps


class OneTour(Aim):
    """Both the ratio `goal` and a tour within a step of the best, for a single objective."""

    name = "one tour"

    def _present_goal(self) -> float:
        if not self._context.has_tour:
            return super()._present_goal()
        scales = self._context.graph.scales
        least, greatest = self._context.archive.extent()
        step = spans_of(least, greatest, scales)[0] / STEPS_PER_SPAN
        measure = measures(least, scales)[0]
        ratio_of_step = measure / (measure + self._tuning.aimed_step_share * step)
        return max(self._goal, float(ratio_of_step))


class EveryTour(Resolution):
    """Every non-dominated tour, from coarse to fine. Its gain is the share of new tours."""

    name = "tours"
    needs_proof = False
    allows_background = False

    def __init__(self, context: RunContext, goal: float) -> None:
        super().__init__(context, goal)
        self.weight = context.tuning.every_tour_weight
        # These are the run's counts at the beginning of the present turn.
        self._tours_before = 0
        self._best_of_sums_before = 0

    def urgency(self) -> float:
        """That of the ratio, and far more once the front would satisfy a default call."""
        proof = self._context.proof
        urgency = (1 - proof.ratio) ** 2
        is_resolved = proof.by_steps is not None and proof.by_steps.strength >= RESOLVED
        if is_resolved and proof.ratio >= 1 - DEFAULT_EPS:
            return self._tuning.resolved_urgency_factor * urgency
        return urgency

    def focus(self, work: float) -> Focus:
        context = self._context
        focus = super().focus(work)
        self._tours_before = context.added_tours
        self._best_of_sums_before = context.added_best_of_sums
        # A front grows with this power of how fine its resolution is. Dividing by the power twice
        # lets a front with more objectives, which is larger to begin with, swell less.
        front_dimensions = context.graph.k - 1
        share_of_depth = self._tuning.most_front_swelling ** (-1 / front_dimensions**2)
        return focus._replace(resolution=focus.depth * share_of_depth, everywhere=True)

    def gain(self, focus: Focus) -> float:
        context = self._context
        new_tours = context.added_tours - self._tours_before
        new_best_of_sums = context.added_best_of_sums - self._best_of_sums_before
        share_of_tours = new_tours / max(len(context.archive), 1)
        share_of_sums = new_best_of_sums / len(context.solved_sums)
        return share_of_tours + self._tuning.best_of_sum_credit * share_of_sums


class Estimate(Aim):
    """What the front would be proven to be, if the best tour of each solved sum were optimal.

    Where loose bounds make up most of the proven shortfall, they hide the gaps in the front. This
    aim closes those, as long as one of the `others` is open. On a large graph it goes on a little
    longer, since the gaps that the ratio allows are then many edges deep, and easy to close.

    Its cuts prove nothing, so they are kept apart from those of the run.
    """

    name = "estimate"
    ignores_gaps = True
    allows_background = False

    def __init__(self, context: RunContext, others: list[Aim]) -> None:
        super().__init__(context, 1 - context.tuning.estimate_shortfall)
        self.wait_share = context.tuning.estimate_wait_share
        self._others = others
        self._estimate: ProvenQuality | None = None
        self._sums_seen = 0
        # Once it is met, it stays so until some sum gets a better tour.
        self._best_of_sums_when_met: int | None = None
        self._last_work: float | None = None  # It is set once the others are met.

    def quality(self) -> ProvenQuality:
        assert self._estimate is not None
        return self._estimate

    def urgency(self) -> float:
        """It falls to 0 as the other aims come near their goals, which leave no room for gaps."""
        strength = min(aim.quality().strength for aim in self._others)
        return max(1 - DEFAULT_EPS - strength, 0) ** 2

    def is_open(self) -> bool:
        context = self._context
        if not context.has_tour or self._best_of_sums_when_met == context.added_best_of_sums:
            return False
        if any(aim.is_open() for aim in self._others):
            return True
        if self._last_work is None:
            self._last_work = self._work_to_end_at()
        return context.work < self._last_work

    def _work_to_end_at(self) -> float:
        """How far the run may go on, now that the other aims are met."""
        context = self._context
        tuning = self._tuning
        if context.graph.n < tuning.closes_gaps_from_vertices:
            return 0
        shortfall = 1 - context.proof.update()  # The aims have refined it only up to their goal.
        if shortfall <= tuning.least_closed_gap:
            return 0
        return (1 + tuning.closing_gaps_share) * context.work

    def focus(self, work: float) -> Focus:
        """Makes a new estimate in each turn, since better tours may have passed the old cuts."""
        context = self._context
        open_others = (aim for aim in self._others if aim.is_open())
        gauge = next(open_others, self._others[0]).quality().gauge
        self._estimate = ProvenQuality(context.archive, Cuts(context.proof.by_ratio.gauge), gauge)
        self._sums_seen = 0
        self._cut_at_new_sums()
        focus = super().focus(work)
        context.add_work(self._estimate.corners.work)
        if len(focus.corners) == 0:
            self._best_of_sums_when_met = context.added_best_of_sums
        return focus

    def gain(self, focus: Focus) -> float:
        self._cut_at_new_sums()
        return super().gain(focus)

    def _cut_at_new_sums(self) -> None:
        """Adds a cut through the best known tour of each sum that the estimate has not seen."""
        context = self._context
        for solved in context.solved_sums[self._sums_seen :]:
            if solved.is_sketch:  # Its tour is too poor to stand for the best one.
                continue
            direction = solved.guide.direction
            self.quality().cuts.add(direction, context.best_sum(direction))
            context.add_work(_WORK_PER_ESTIMATED_CUT + context.graph.k * len(context.archive))
        self._sums_seen = len(context.solved_sums)

    def _gap_of(self, solved: SolvedSum, units: Floats) -> float:
        return 0


def aims_of(context: RunContext, goal: GraphGoal) -> list[Aim]:
    """The aims of a call's search. The urgency of the others is measured against the first."""
    if goal.min_ratio == 1:
        return []  # Branching has to follow, and any weaker proof before it would be lost work.
    allowed_shortfall = min(goal.shortfall, 1 - goal.min_ratio)
    wanted_ratio = 1 - allowed_shortfall
    ratio = Aim(context, wanted_ratio)
    if context.graph.k == 1:
        return [OneTour(context, wanted_ratio) if goal.resolve else ratio]
    if allowed_shortfall == 0:
        return [EveryTour(context, goal=1), ratio]
    weakest = Weakest(context, wanted_ratio)
    if not goal.resolve:
        return [ratio, weakest]
    steps = Resolution(context, RESOLVED)
    if context.graph.k > 2:  # An estimate finds all corners anew, which would cost too much.
        return [ratio, steps, weakest]
    return [ratio, steps, weakest, Estimate(context, others=[ratio, steps])]
