"""The part of a run that is about the groups of twins, on their smaller graph.

Twins fill each other's lists of candidate edges, so a search on the whole graph hardly ever changes
the order of the groups.
"""

from collections.abc import Iterator

from mctsp.checker.records import most_enumerated
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.proof.goal import DEFAULT_EPS, GraphGoal
from mctsp.proof.log import ProofLog
from mctsp.proof.state import ProofState
from mctsp.twins.reduction import Reduction, reduction_of

# Expanding a tour of the groups counts as this much work, and more for each vertex and objective.
_EXPANDING_WORK = 20_000
_EXPANDING_WORK_PER_GAIN = 10


class Grouping(OneJob):
    """Looks for twins. If there are enough of them, it sets `reduction`."""

    name = "grouping"
    reduction: Reduction | None = None

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        self.reduction = yield from reduction_of(
            context.graph, context.tuning, context.control, meter
        )


class GroupRun:
    """A run on the graph of the groups, which passes its results on to the `whole` run.

    Its stages have to run between `take_over` and `hand_back`.
    """

    def __init__(self, whole: RunContext, reduction: Reduction) -> None:
        self._whole = whole
        self._reduction = reduction
        proof = ProofState(reduction.graph, whole.control, tuning=whole.tuning)
        if whole.proof.proof_log is not None and reduction.relaxation is not None:
            may_enumerate = reduction.graph.n <= most_enumerated(reduction.graph.k)
            proof.proof_log = ProofLog(whole.control, may_enumerate)
            whole.proof.proof_log.add_groups(reduction.relaxation, proof.proof_log, proof.cuts)
        self.context = whole.sibling(proof)
        # These say what the whole run has been given already.
        self._values_passed: set[bytes] = set()
        self._cuts_passed = 0

    @property
    def is_relaxation(self) -> bool:
        """Whether what it proves holds for the whole graph too."""
        return self._reduction.relaxation is not None

    def coarser(self) -> "GroupRun | None":
        """The run that has to come before this one, if its graph still has twins."""
        if self._reduction.coarser is None:
            return None
        return GroupRun(self.context, self._reduction.coarser)

    def unflattered(self) -> "GroupRun | None":
        """The run that finds better tours than this one, if its relaxation flatters many edges."""
        if self._reduction.unflattered is None:
            return None
        return GroupRun(self._whole, self._reduction.unflattered)

    def goal_for(self, goal: GraphGoal) -> GraphGoal:
        """Its own goal, given that of the whole run.

        A proof that does not carry over is not worth any cost, so `min_ratio` is then dropped.
        """
        if self.is_relaxation or goal.min_ratio == 0:
            return goal
        if goal.min_ratio >= 1 - DEFAULT_EPS:
            return GraphGoal(DEFAULT_EPS, min_ratio=0, resolve=True)
        return goal._replace(min_ratio=0)

    def take_over(self) -> None:
        """Lets the ledger go on from the work that the whole run has done."""
        self.context.go_on_from(self._whole)

    def hand_back(self) -> None:
        """Gives the whole run the work, the tours and the proof that it does not have yet."""
        whole = self._whole
        self.context.pass_work_to(whole)
        for tour in self._new_tours():
            whole.add_work(_EXPANDING_WORK + _EXPANDING_WORK_PER_GAIN * whole.graph.k * len(tour))
            whole.add_tours(tour[None])
        if self.is_relaxation:
            self._pass_on_the_proof()
        whole.proof.update()

    def _new_tours(self) -> Iterator[Vertices]:
        """Its tours that have not been passed on, as tours of the whole graph.

        They come in a random order, so that a run that ends soon has some from all along the front.
        """
        archive = self.context.archive
        slots = self.context.random.permutation(archive.slots())
        grace = None
        for row, value in enumerate(archive.values(slots)):
            if grace is None and self._whole.control.check():
                grace = Control(self._whole.tuning.grace_seconds)
            if grace is not None and grace.check():
                return
            if value.tobytes() not in self._values_passed:
                self._values_passed.add(value.tobytes())
                tour = archive.solutions_at(slots[row : row + 1])[0]
                yield self._reduction.expanded(tour)

    def _pass_on_the_proof(self) -> None:
        proof = self.context.proof
        whole_cuts = self._whole.proof.cuts
        directions, bounds = proof.cuts.arrays()
        whole_cuts.add_all(directions[self._cuts_passed :], bounds[self._cuts_passed :])
        self._cuts_passed = len(bounds)
        if proof.ratio == 1:
            # An enumeration proves the ratio without recording any target as refuted.
            most_targets = proof.tuning.most_listed_targets
            whole_cuts.refute(proof.by_ratio.targets(1, most_targets, proof.control))
        whole_cuts.refute(proof.cuts.refuted_targets())
