"""The errand of proving a ratio for tours with optional stops, by extending paths."""

import math

import numpy as np

from mctsp.checker.records import MOST_PATHS
from mctsp.core.arrays import Floats
from mctsp.core.ledger import LOG
from mctsp.core.meter import UNLIMITED, Meter, Steps
from mctsp.core.padding import visited
from mctsp.exact.days.dominance import Dominance
from mctsp.exact.days.pruning import Pruning, blind_pruning, grouped, pruning_of
from mctsp.exact.days.selection import Selection
from mctsp.plan.context import RunContext
from mctsp.plan.days.tightening import Tightening
from mctsp.plan.errand import OneJob
from mctsp.proof.quality import Enumeration
from mctsp.search.days.survey import UsualSteps

_ATTEMPT_WORK = 200_000  # the interpreter's share of one attempt
_BEAM_WORK_PER_ARC = 80
_ATTEMPT_FORMAT = "selecting: goal %.4f, %d targets, %d sums, %.3g of work, %d paths, complete: %s"


class Selecting(OneJob):
    """Attempts ever higher goals. After a failure, it tightens the bounds where paths were left.

    It can serve in several stages, and then goes on where it was.
    """

    name = "selecting"

    def __init__(self, context: RunContext, steps: UsualSteps) -> None:
        super().__init__(context)
        self._tuning = context.tuning
        self._proof = context.proof
        self._steps = steps
        self._goal = 1.0
        self._allowance = 0.0
        self._compares = True  # Whether dominated paths may be dropped.
        self._lacks_room = False

    def allow(self, budget: float, goal: float) -> None:
        """Gives it a new budget for another stage, in which it aims no higher than `goal`."""
        self._budget_left = budget
        self._allowance += budget
        self._goal = goal

    def next_slice(self) -> float:
        return max(self._tuning.turn_share * self.charged, self.context.least_turn_work)

    def steps(self, meter: Meter) -> Steps[None]:
        if self._proof.proof_log is None:
            return self._prove_with_bounds(meter)
        return self._list_for_the_checker(meter)

    def _list_for_the_checker(self, meter: Meter) -> Steps[None]:
        """The checker lists the paths again, but knows no bounds and no rivals with other sets."""
        proof = self._proof
        pruning = blind_pruning(proof.graph)
        selection = yield from self._attempt(pruning, UNLIMITED, meter, most_paths=MOST_PATHS)
        if selection.is_complete and selection.path_count <= MOST_PATHS and not proof.is_capped:
            proof.by_ratio.accept(Enumeration(1.0, selection.work), proof.proof_log)

    def _prove_with_bounds(self, meter: Meter) -> Steps[None]:
        context = self.context
        tuning = self._tuning
        tightening = Tightening(context, self._steps, meter)
        yield from tightening.begin()
        share = 1.0  # The first attempt is for the whole goal.
        while self._proof.update() < 1 and not context.control.check():
            goal = self._next_goal(share)
            work = self._next_work(meter)
            hard_target = yield from self._attempt_goal(goal, tightening, work, meter)
            if hard_target is None:
                share = min(share * tuning.goal_share_growth, tuning.first_goal_share)
            else:
                share = min(share * tuning.goal_share_decline, tuning.first_goal_share)
                yield from tightening.improve_for(hard_target, self._allowance)
                yield from self._beam(hard_target, tightening, tuning.day_beam_share * work, meter)
            if self._proof.is_capped or self._lacks_room:
                return
            yield from meter.pause()

    def _next_work(self, meter: Meter) -> float:
        tuning = self._tuning
        share = tuning.attempt_share
        if self._allowance == math.inf:
            share = tuning.attempt_share_without_budget
        return max(share * meter.work, tuning.least_attempt_work)

    def _next_goal(self, share: float) -> float:
        ratio = self._proof.ratio
        goal = ratio + share * (1 - ratio)
        if 1 - goal < self._tuning.least_goal_shortfall:
            goal = 1.0
        return min(goal, self._goal) if ratio < self._goal else goal

    def _attempt_goal(
        self, goal: float, tightening: Tightening, work: float, meter: Meter
    ) -> Steps[Floats | None]:
        """Returns a target that many paths were left for, or None if `goal` is proven."""
        proof = self._proof
        targets = self._targets(goal)
        meter.add(_ATTEMPT_WORK)
        if len(targets) == 0:
            return None
        pruning = pruning_of(tightening.network, tightening.pricings, targets)
        meter.add(2 * pruning.rests.size)
        selection = yield from self._attempt(pruning, work, meter)
        LOG.debug(
            _ATTEMPT_FORMAT,
            goal,
            len(targets),
            len(pruning.directions),
            selection.work,
            selection.path_count,
            selection.is_complete,
        )
        proof.cuts.refute(targets[selection.refuted()])
        if selection.is_complete and not proof.is_capped:
            proof.by_ratio.accept(Enumeration(goal, selection.work), None)
            return None
        counts = selection.open_paths() + 1
        hard_target: Floats = self.context.random.choice(targets, p=counts / counts.sum())
        return hard_target

    def _beam(
        self, target: Floats, tightening: Tightening, work: float, meter: Meter
    ) -> Steps[None]:
        """Follows only the most promising paths towards the front's nearest tour to a target."""
        archive = self.context.archive
        n = self.context.graph.n
        slots, _ = archive.nearest(target[None], self._steps.gains[None])
        length = n
        if slots[0] >= 0:
            length = len(visited(archive.solutions_at(slots)[0]))
            target = np.minimum(target, archive.values(slots)[0])
        width = int(work / (_BEAM_WORK_PER_ARC * n * length))
        if width > 0:
            pruning = pruning_of(tightening.network, tightening.pricings, target[None])
            yield from self._attempt(pruning, 2 * work, meter, width=width)

    def _targets(self, goal: float) -> Floats:
        """Values of which every tour that the front misses at the ratio `goal` reaches one."""
        proof = self._proof
        quality = proof.by_ratio
        most = self._tuning.most_listed_targets
        targets = quality.targets(goal, most, proof.control)
        if len(targets) == most or quality.corners.least_released < goal or proof.control.check():
            # Some targets may be missing, so one that lies under them all takes their place.
            return quality.gauge.targets(np.full((1, proof.graph.k), -np.inf), goal)
        targets = targets[proof.cuts.undecided(targets)]
        if len(targets) == 0:
            quality.open_targets(goal, most, proof.control)  # This proves the goal.
            return targets
        return grouped(targets, self._tuning.most_attempt_targets)

    def _attempt(
        self,
        pruning: Pruning,
        work: float,
        meter: Meter,
        most_paths: float = math.inf,
        width: int = 0,
    ) -> Steps[Selection]:
        """Extends paths for so much work, and adds their tours to the front."""
        context = self.context
        tuning = self._tuning
        rivals = tuning.most_rivals if self._proof.proof_log is None else 0
        dominance = Dominance(context.graph, self._compares, rivals, width)
        found = context.archive.sibling()
        selection = Selection(
            context.graph,
            pruning,
            dominance,
            context.archive,
            found,
            tuning.selection_bytes,
            context.control,
        )
        meter.watch(selection)
        most_work = math.ceil(work)  # A kernel could never make up a fraction of a unit.
        is_over = False
        while not is_over and selection.work < most_work and selection.path_count <= most_paths:
            yield from meter.pause()
            is_over = selection.advance(min(most_work, selection.work + max(meter.left, 1)))
            context.add_tours(found.solutions_at(found.slots()))
        meter.release(selection)
        self._compares &= not selection.met_near_miss
        self._lacks_room |= selection.is_too_large
        return selection
