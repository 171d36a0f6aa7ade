"""The part of a run that is about the groups of twins, on their smaller graph.

Twins fill each other's lists of candidate edges, so a search on the whole graph hardly ever changes
the order of the groups.
"""

from collections.abc import Iterator

from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.ledger import MERGING
from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.proof.enumeration import MOST_TARGETS
from mctsp.proof.findings import GRACE_SECONDS
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.log import ProofLog
from mctsp.proof.state import ProofState
from mctsp.twins.reduction import Reduction, reduction_of

_EXPANDING_WORK = 20_000  # per tour, and then so much per vertex and objective
_EXPANDING_WORK_PER_GAIN = 10


class Grouping(OneJob):
    name = "grouping"
    reduction: Reduction | None = None  # once it is done, if there are enough twins

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        self.reduction = yield from reduction_of(
            context.graph, context.tuning, context.control, meter
        )


class GroupRun:
    """Its `context` is that of the reduced graph. What it finds there goes to the `whole` run."""

    def __init__(self, whole: RunContext, reduction: Reduction) -> None:
        self._whole = whole
        self._reduction = reduction
        proof = ProofState(reduction.graph, whole.control)
        if whole.proof.proof_log is not None and reduction.relaxation is not None:
            proof.proof_log = ProofLog(whole.control, may_enumerate=False)
            whole.proof.proof_log.add_groups(reduction.relaxation, proof.proof_log, proof.cuts)
        self.context = whole.sibling(proof)
        self._expanded: set[bytes] = set()  # the values of those tours
        self._cuts_passed = 0
        self._work_passed = 0

    @property
    def proves(self) -> bool:
        """Whether its proofs hold for the whole graph."""
        return self._reduction.relaxation is not None

    def goal_for(self, goal: GraphGoal) -> GraphGoal:
        """A ratio that does not carry over is not worth whatever it costs."""
        if self.proves or not goal.min_ratio:
            return goal
        if goal.min_ratio >= 1 - DEFAULT_EPS:
            return GraphGoal(DEFAULT_EPS, min_ratio=0, resolve=True)
        return goal._replace(min_ratio=0)

    def take_over(self) -> None:
        """Lets the ledger go on from the work that the whole run has done."""
        self.context.work_elsewhere = self._whole.work - self._work_passed

    def hand_back(self) -> None:
        whole = self._whole
        self.context.turn_to(MERGING)
        whole.spent += self.context.work - self._work_passed
        self._work_passed = self.context.work
        for tour in self._new_tours():
            whole.spent += _EXPANDING_WORK + _EXPANDING_WORK_PER_GAIN * whole.graph.k * len(tour)
            whole.take(tour[None])
        if self.proves:
            self._pass_on_the_proof()
        whole.proof.update()

    def _new_tours(self) -> Iterator[Vertices]:
        """In a random order, so that a run that ends soon has some from all along the front."""
        archive = self.context.archive
        slots = self.context.random.permutation(archive.slots())
        grace = None
        for at, value in enumerate(archive.values(slots)):
            if grace is None and self._whole.control.check():
                grace = Control(GRACE_SECONDS)
            if grace is not None and grace.check():
                return
            if value.tobytes() not in self._expanded:
                self._expanded.add(value.tobytes())
                yield self._reduction.expanded(archive.solutions_at(slots[at : at + 1])[0])

    def _pass_on_the_proof(self) -> None:
        proof = self.context.proof
        cuts = self._whole.proof.cuts
        directions, bounds = proof.cuts.arrays()
        for row in range(self._cuts_passed, len(bounds)):
            cuts.add(directions[row].copy(), bounds[row])
        self._cuts_passed = len(bounds)
        if proof.ratio == 1:  # an enumeration refutes no target by itself
            cuts.refute(proof.by_ratio.targets(1, MOST_TARGETS, proof.control))
        cuts.refute(proof.cuts.refuted_targets())
