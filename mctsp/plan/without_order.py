"""The part of a run that drops the rules of order, or keeps only their limit on travel."""

from collections.abc import Iterator

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.graph.scale import FEW_ROUNDINGS
from mctsp.model.order.without_order import Unordered
from mctsp.plan.aims import aims_of
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.methods.summing import FirstSums
from mctsp.plan.stage import Stage
from mctsp.plan.toolbox import Toolbox
from mctsp.proof.goal import GraphGoal
from mctsp.proof.quality import padded_goal
from mctsp.proof.state import ProofState

WORK_PER_GAIN = 10  # For making the graph, and for offering a tour.
_WEAKEST_TARGETS = 64  # It is asked whether a tour reaches one of so many.
# Travel that is this share under its limit is no better than travel at the limit.
_SPARE_TRAVEL_SHARE = 1e-9


class UnorderedRun:
    """A run on the graph without order, which passes its tours and its proof to the `whole` run."""

    def __init__(self, whole: RunContext, unordered: Unordered, seed: int | None = None) -> None:
        self._whole = whole
        self._unordered = unordered
        proof = ProofState(unordered.graph, whole.control, tuning=whole.tuning)
        self._context = whole.sibling(proof, seed=seed)
        self._budget = budget_of(self._context)
        if unordered.has_travel:  # That objective is only a limit, and needs no front.
            self._budget = min(self._budget, whole.tuning.share_with_travel * budget_of(whole))
        self._toolbox = Toolbox(self._context, self._budget)
        self._least_travel_gain = 0.0
        if unordered.has_travel:
            assert unordered.graph.rules.at_least is not None
            self._least_travel_gain = unordered.graph.rules.at_least[-1]
            # Only the limit matters. This ends all work on corners that ask for less travel. Such
            # tours may well exist, so no target that asks for less is passed on as refuted.
            less_travel = np.full((1, unordered.graph.k), -np.inf)
            less_travel[0, -1] = self._least_travel_gain * (1 - _SPARE_TRAVEL_SHARE)
            proof.cuts.refute(less_travel)
        self._cuts_passed = 0
        self._weakest: Floats = np.empty((0, unordered.graph.k))

    def stages(self, goal: GraphGoal) -> Iterator[Stage]:
        """A coarse search, and then one for the goal, while that may raise the ratio."""
        self._context.go_on_from(self._whole)
        yield Stage(self._context, [FirstSums(self._context)])
        self._hand_back()
        coarse_goal = GraphGoal(self._whole.tuning.coarse_unordered_shortfall, 0, resolve=False)
        for each in (coarse_goal, goal):
            if self._may_help():
                yield from self.search(each, self._budget)

    def search(self, goal: GraphGoal, budget: float) -> Iterator[Stage]:
        context = self._context
        if self._unordered.has_travel and goal.resolve:
            # Steps would be measured in the travel time too.
            shortfall = goal.shortfall * context.tuning.resolving_shortfall_share
            goal = goal._replace(shortfall=shortfall, resolve=False)
        self._note_weakest_targets()
        self._context.go_on_from(self._whole)
        aims = aims_of(context, goal)
        selectors = [self._toolbox.selector_for(aim, leader=aims[0]) for aim in aims]
        yield Stage(context, selectors, budget / context.share_within_limits(), self._may_help)
        self._hand_back()

    def is_tight(self) -> bool:
        """Whether its best tours keep the rules, so that it is the better place to go on."""
        archive = self._context.archive
        whole = self._whole
        if len(self._unordered.objectives) < whole.graph.k or len(archive) == 0:
            return False
        best_values = self._values()
        reached = [whole.archive.slot_reaching(value) >= 0 for value in best_values]
        return bool(np.mean(reached) >= whole.tuning.tight_unordered_share)

    def _values(self) -> Floats:
        """The values of its tours, as targets in the whole graph."""
        archive = self._context.archive
        return self._in_whole(archive.values(archive.slots()), absent=-np.inf)

    def _note_weakest_targets(self) -> None:
        """Those hold the ratio of the whole run down. They are kept in this graph's objectives."""
        proof = self._whole.proof
        higher_ratio = padded_goal(proof.update())
        targets = proof.by_ratio.targets(higher_ratio, _WEAKEST_TARGETS, proof.control)
        objectives = self._unordered.objectives
        self._weakest = np.full((len(targets), self._context.graph.k), -np.inf)
        self._weakest[:, : len(objectives)] = targets[:, objectives]

    def _may_help(self) -> bool:
        """No bound of its own can rule out a target that one of its tours reaches."""
        if self._whole.proof.ratio == 1 or self._whole.control.check():
            return False
        return all(self._context.archive.slot_reaching(target) < 0 for target in self._weakest)

    def _hand_back(self) -> None:
        whole = self._whole
        context = self._context
        context.pass_work_to(whole)
        for tour in context.archive.solutions_at(context.archive.slots()):
            whole.add_work(WORK_PER_GAIN * whole.graph.k * len(tour))
            whole.add_tours(self._unordered.ordered_tours(tour))
        self._pass_on_the_proof()
        self._note_weakest_targets()

    def _pass_on_the_proof(self) -> None:
        cuts = self._context.proof.cuts
        whole_cuts = self._whole.proof.cuts
        directions, bounds = cuts.arrays()
        targets = cuts.refuted_targets()
        if self._unordered.has_travel:
            # Every tour has at least the least gain in travel, so that term can go.
            terms = -directions[:, -1] * self._least_travel_gain
            bounds = bounds + terms + FEW_ROUNDINGS * (abs(bounds) + terms) + TINIEST
            targets = targets[targets[:, -1] <= self._least_travel_gain]
        directions = self._in_whole(directions, absent=0)
        is_new = (np.arange(len(bounds)) >= self._cuts_passed) & directions.any(axis=1)
        whole_cuts.add_all(directions[is_new], bounds[is_new])
        self._cuts_passed = len(bounds)
        whole_cuts.refute(self._in_whole(targets, absent=-np.inf))

    def _in_whole(self, rows: Floats, absent: float) -> Floats:
        """Puts each column at its objective in the whole graph, and drops that of travel."""
        objectives = self._unordered.objectives
        placed = np.full((len(rows), self._whole.graph.k), absent, dtype=float)
        placed[:, objectives] = rows[:, : len(objectives)]
        return placed
