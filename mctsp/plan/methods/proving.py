"""Linear programs at the weak corners, and branching on them."""

from collections.abc import Iterator
from contextlib import contextmanager

from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job
from mctsp.plan.methods.aiming import Relinking
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.summing import Polishing
from mctsp.plan.traits import Traits
from mctsp.proof.prover import Prover
from mctsp.proof.quality import ProvenQuality


@contextmanager
def metered(prover: Prover, meter: Meter) -> Iterator[None]:
    """Counts what a prover does meanwhile. Its trees outlive a job, and so does its own count."""
    work = prover.work
    pricing = prover.pricing_work
    yield
    meter.add_unsplit(prover.pricing_work - pricing)
    meter.add((prover.work - work) - (prover.pricing_work - pricing))


class _Proving(Method):
    needs_proof = True

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = context.prover.sibling()

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.can_branch

    def trust(self) -> float:
        return self.tuning.proving_trust

    def least_allowance(self) -> float:
        roots = self.tuning.roots_per_turn * self._prover.work_of_a_root()
        return min(roots, self.tuning.longest_turn * self.context.work)

    def is_ready(self) -> bool:
        """Until there is a tour, the agenda has a job of its own that branches."""
        return len(self.archive) > 0 and not self.context.proof.capped

    def stretch(self, focus: Focus, steps: float = 1) -> float:
        """The strength to prove next, so that the work goes to the weakest corners."""
        shortfall = float(focus.shortfalls[0] * self.tuning.tightening**steps)
        allowed = 1 - focus.goal
        if shortfall < (1 + self.tuning.last_stretch) * allowed + self.tuning.no_gain:
            return focus.goal
        return 1 - shortfall


class LinearPrograms(_Proving):
    """Solves the relaxation with subtours and combs at each corner, which gives a cut."""

    name = "linear programs"
    reasons = (Reason.GAP,)
    most_effort = 1  # its jobs do not depend on it
    waits_for = frozenset([Polishing])

    def retry_key(self) -> object:
        """The first program is by far the dearest, since the others start from its basis."""
        return self._prover.has_bases

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        corners = range(min(len(focus.corners), self.tuning.program_corners))
        rows = [row for row in corners if self._is_loose(focus, row)]
        goal = self.stretch(focus)
        for search, book in self._prover.roots(focus.quality, focus.corners[rows], goal):
            yield Job(search.steps, book=book)

    def _is_loose(self, focus: Focus, row: int) -> bool:
        """No cut can help a corner that lies so deep under the hull of the tours."""
        depth = self.context.slope_at(focus.places[row], focus.units[row]).depth
        return bool(depth < self.tuning.tightening * focus.shortfalls[row])


class Branching(_Proving):
    """Goes on with its trees from job to job, until their stretch is proven."""

    name = "branching"
    reasons = (Reason.GAP,)
    runs_alone = True  # a prover spreads its own tasks over the threads
    branches = True
    waits_for = frozenset([LinearPrograms])
    follows = frozenset([LinearPrograms, Relinking])

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._stretch = 0.0
        self._steps = 1
        self._stretch_began_at = 0
        self._stretch_work = 0

    def is_ready(self) -> bool:
        """A tree has many nodes, so it waits until the run has grown long beside one of them."""
        roots = self.tuning.roots_before_trees * self._prover.work_of_a_root()
        return super().is_ready() and self.context.work >= roots

    def suits(self, focus: Focus) -> float:
        """It mends whatever a corner lacks, but finds tours far more slowly than a search."""
        return max(super().suits(focus), self.tuning.branching_suits)

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        if not focus.quality.strength < self._stretch <= focus.goal:
            self._choose_stretch(focus)
        yield Job(self._branch, focus.quality, self._stretch, 2**effort)

    def _choose_stretch(self, focus: Focus) -> None:
        """A stretch repeats the one before it, so they get longer while their work stays level."""
        work = self._prover.work - self._stretch_began_at
        if work < self.tuning.level_cost * self._stretch_work:
            self._steps += 1
        else:
            self._steps = 1
        self._stretch_began_at = self._prover.work
        self._stretch_work = work
        share = self.tuning.ordered_stretch if self.context.traits.has_order else 1
        self._stretch = self.stretch(focus, share * self._steps)

    def _branch(
        self, quality: ProvenQuality, goal: float, length: int, meter: Meter
    ) -> Steps[None]:
        """Ends with the slice in which it has had the work of several roots."""
        prover = self._prover
        while True:
            with metered(prover, meter):
                is_proven = prover.prove(quality, goal, meter.left)
            least = length * self.tuning.roots_per_tree * prover.work_of_a_root()
            if is_proven or meter.work >= least or meter.left > 0:
                return
            yield
