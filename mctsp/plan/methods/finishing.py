"""The exact methods, as errands that go on until their ratio is proven or their budget is spent."""

import math

from mctsp.core.meter import Meter, Steps
from mctsp.plan.aim import ANY_RATIO
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.plan.methods.proving import metered
from mctsp.proof import enumeration
from mctsp.proof.prover import Prover


class BranchingToTheEnd(OneJob):
    """Branches until the ratio `goal` is proven. It goes on with the trees of a given `prover`."""

    name = "branching"

    def __init__(
        self,
        context: RunContext,
        goal: float,
        budget: float = math.inf,
        first_slice: float = math.inf,
        prover: Prover | None = None,
        ends_at_new_tour: bool = False,
    ) -> None:
        super().__init__(context, budget, first_slice)
        self._goal = goal
        self._prover = context.prover.sibling() if prover is None else prover
        self._ends_at_new_tour = ends_at_new_tour
        self._has_one_slice = first_slice == math.inf

    def steps(self, meter: Meter) -> Steps[None]:
        if not self.context.solved_sums:  # The run ended before it had any edges to start from.
            return
        quality = self.context.proof.by_ratio
        while True:
            with metered(self._prover, meter):
                is_proven = self._prover.prove(
                    quality, self._goal, meter.left, self._has_one_slice, self._ends_at_new_tour
                )
            has_given_up = meter.left > 0
            if is_proven or has_given_up:
                return
            yield


class FirstTour(BranchingToTheEnd):
    """Branches until it has found a tour that keeps the rules, or proven that there is none."""

    def __init__(self, context: RunContext, run_budget: float, most_work: float) -> None:
        wait = context.tuning.first_tour_wait_share * run_budget
        super().__init__(context, ANY_RATIO, most_work, first_slice=wait)
        self.charged = wait
        if context.traits.has_order:
            self.weight = context.tuning.ordered_first_tour_weight


class Enumerating(OneJob):
    """Proves the ratio `goal` by dynamic programming.

    It gives up if its slice is too short, since its tables are too large to keep.
    """

    name = "enumerating"

    def __init__(self, context: RunContext, goal: float, budget: float = math.inf) -> None:
        super().__init__(context, budget)
        self._goal = goal

    def steps(self, meter: Meter) -> Steps[None]:
        yield from ()  # It never pauses, but a job has to be a generator.
        proof = self.context.proof
        if not enumeration.is_affordable(proof, meter.left) or proof.is_capped:
            return
        result = enumeration.complete(proof, self._goal, meter.left)
        meter.add(result.work)
        if result.strength > 0:
            is_proven_again = self._prove_again_by_branching(result.strength, meter)
            if not is_proven_again and not proof.is_capped:
                proof.by_ratio.accept(result, proof.proof_log)
        self.context.thin_if_overfull()

    def _prove_again_by_branching(self, ratio: float, meter: Meter) -> bool:
        """Tries to spare the checker a long enumeration. Returns whether that has worked."""
        context = self.context
        tuning = context.tuning
        further_vertices = context.graph.n - tuning.slow_check_vertices
        if context.proof.proof_log is None or further_vertices < 0:
            return False
        if len(context.archive) > tuning.most_tours_for_second_proof or not context.solved_sums:
            return False
        budget = tuning.second_proof_work * 2.0**further_vertices
        with metered(context.prover, meter):
            return context.prover.prove(context.proof.by_ratio, ratio, budget)


class ExtendingAll(OneJob):
    """Finds the exact front under rules of order, by extending all paths.

    It gives up as soon as it sees that its slice is too short. Unless it `tries_once`, it begins
    anew with the next one.
    """

    name = "extending all"

    def __init__(
        self,
        context: RunContext,
        budget: float = math.inf,
        first_slice: float = math.inf,
        tries_once: bool = False,
    ) -> None:
        super().__init__(context, budget, first_slice)
        self._tries_once = tries_once
        # Its slices are one step of growth ahead of those of branching. With this weight, the two
        # still alternate.
        self.weight = context.tuning.slice_growth

    def steps(self, meter: Meter) -> Steps[None]:
        proof = self.context.proof
        while enumeration.may_extend(proof):
            result = enumeration.extend(proof, meter.left)
            meter.add(result.work)
            proof.by_ratio.accept(result, proof.proof_log)
            self.context.thin_if_overfull()
            if result.strength > 0 or self._tries_once:
                return
            yield
