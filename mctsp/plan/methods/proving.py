"""Linear programs at the weak corners, and branching on them.

Both work towards a milestone: a strength on the way to the goal, which only the weakest corners
lack.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.aiming import Relinking
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.regions import MoatsInRegions
from mctsp.plan.methods.summing import Polishing
from mctsp.plan.traits import Traits
from mctsp.proof.prover import Prover
from mctsp.proof.quality import ProvenQuality

_DEPTH_WORK = 10  # of finding a corner's depth under the hull, for each sum and objective


@contextmanager
def metered(prover: Prover, meter: Meter) -> Iterator[None]:
    """Adds what a prover does within the block to a job's meter.

    The meter cannot simply watch it, since a prover and its count of work outlive a job.
    """
    work_before = prover.work
    pricing_before = prover.pricing_work
    yield
    work = prover.work - work_before
    pricing_work = prover.pricing_work - pricing_before
    meter.add_unsplit(pricing_work)
    meter.add(work - pricing_work)


class _Proving(Method):
    needs_proof = True
    takes_optional = True

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = context.prover.sibling()

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.can_branch

    def prior_gain(self) -> float:
        return self.tuning.prior_gain_of_proving

    def least_allowance(self) -> float:
        work_of_roots = self.tuning.roots_per_turn * self._prover.work_of_a_root()
        return min(work_of_roots, self.tuning.longest_turn_share * self.context.work)

    def is_ready(self) -> bool:
        # Until there is a tour, the errand `FirstTour` does the branching.
        return self.context.has_tour and not self.context.proof.is_capped

    def next_milestone(self, focus: Focus, steps: float = 1) -> float:
        """The strength that lies so many steps above that of the weakest corner, or the goal."""
        tuning = self.tuning
        shortfall = float(focus.shortfalls[0] * tuning.milestone_shortfall_share**steps)
        allowed = 1 - focus.goal
        if shortfall < (1 + tuning.last_milestone_margin) * allowed + tuning.negligible_gain:
            return focus.goal
        return 1 - shortfall


class LinearPrograms(_Proving):
    """Solves the relaxation with subtours and combs at each corner, which gives a cut."""

    name = "linear programs"
    reasons = (Reason.GAP,)
    most_effort = 1  # Its jobs do not depend on the effort.
    waits_for = frozenset([Polishing])
    follows = frozenset([MoatsInRegions])

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self.queue.first_job_work = self.tuning.first_root_work_per_pair * self.graph.n**2

    def allows_background(self) -> bool:
        return True

    def retry_key(self) -> object:
        # The first program costs by far the most, since the others start from its basis.
        return self._prover.has_bases

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        corners = self._corners_to_cut(focus)
        milestone = self.next_milestone(focus)
        roots = self._prover.roots(focus.quality, corners, milestone, self._busy_places)
        for search, book, place in roots:
            yield Job(search.steps, book=book, subject=place)

    def _busy_places(self) -> list[Floats]:
        return [job.subject for job in self.queue.suspended]

    def _corners_to_cut(self, focus: Focus) -> Floats:
        """The weakest corners that are near the hull of the tours, which no cut can go under."""
        hull = self.context.hull
        rows = slice(self.tuning.most_program_corners)
        depths = hull.depths(focus.places[rows], focus.units[rows])
        self.context.add_work(_DEPTH_WORK * self.graph.k * hull.count * len(depths))
        is_near = depths < self.tuning.milestone_shortfall_share * focus.shortfalls[rows]
        corners: Floats = focus.corners[rows][is_near]
        return corners


class Branching(_Proving):
    """Goes on with its search trees from job to job, until their milestone is proven."""

    name = "branching"
    reasons = (Reason.GAP,)
    runs_alone = True  # A prover spreads its own tasks over the threads.
    branches = True
    waits_for = frozenset([LinearPrograms])
    follows = frozenset([LinearPrograms, Relinking])

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._milestone = 0.0
        self._steps_per_milestone = 1
        self._work_before_milestone = 0  # This was the prover's work when the milestone was set.
        self._work_of_last_milestone = 0

    def is_ready(self) -> bool:
        if self.graph.k > self.tuning.most_branched_objectives:
            return False
        least_run_work = self.tuning.roots_before_trees * self._prover.work_of_a_root()
        run_work: float = self.context.work
        if not self.context.traits.has_trade_off:
            # With one sum, the other methods may all have failed long before the budget is spent.
            run_work = max(run_work, budget_of(self.context))
        return super().is_ready() and run_work >= least_run_work

    def suitability(self, focus: Focus) -> float:
        return max(super().suitability(focus), self.tuning.branching_suitability)

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        is_milestone_ahead = focus.quality.strength < self._milestone <= focus.goal
        if not is_milestone_ahead:
            self._set_milestone(focus)
        roots = self.tuning.roots_per_tree * 2**effort
        yield Job(self._branch, focus.quality, self._milestone, roots)

    def _set_milestone(self, focus: Focus) -> None:
        """Each milestone repeats the last one's work, so they move apart while that stays level."""
        work = self._prover.work - self._work_before_milestone
        is_level = work < self.tuning.level_milestone_cost * self._work_of_last_milestone
        # With optional stops the cost stays level for long, and then rises all at once.
        if is_level and not self.context.traits.has_optional:
            self._steps_per_milestone += 1
        else:
            self._steps_per_milestone = 1
        self._work_before_milestone = self._prover.work
        self._work_of_last_milestone = work
        step = self.tuning.ordered_milestone_step if self.context.traits.has_order else 1
        self._milestone = self.next_milestone(focus, step * self._steps_per_milestone)

    def _branch(
        self, quality: ProvenQuality, milestone: float, roots: int, meter: Meter
    ) -> Steps[None]:
        """Ends at the latest with the slice in which it has had the work of so many roots."""
        prover = self._prover
        while True:
            with metered(prover, meter):
                is_proven = prover.prove(quality, milestone, meter.left)
            has_had_enough = meter.work >= roots * prover.work_of_a_root()
            has_given_up = meter.left > 0
            if is_proven or has_had_enough or has_given_up:
                return
            yield
