"""The exact methods, for a ratio that has to be proven whatever it costs."""

import math

from mctsp.core.meter import Meter, Steps
from mctsp.plan.aim import ANY_RATIO
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.plan.methods.proving import metered
from mctsp.proof import enumeration


class BranchingToTheEnd(OneJob):
    name = "branching"

    def __init__(
        self,
        context: RunContext,
        goal: float,
        budget: float = math.inf,
        first_slice: float = math.inf,
    ) -> None:
        super().__init__(context, budget, first_slice)
        self._goal = goal
        self._has_one_slice = first_slice == math.inf

    def steps(self, meter: Meter) -> Steps[None]:
        prover = self.context.prover.sibling()
        quality = self.context.proof.by_ratio
        while self.context.solved_sums:
            with metered(prover, meter):
                is_proven = prover.prove(quality, self._goal, meter.left, self._has_one_slice)
            if is_proven or meter.left > 0:
                return
            yield


class FirstTour(BranchingToTheEnd):
    """Branches until some tour keeps the rules, or none can."""

    def __init__(self, context: RunContext, run_budget: float, most_work: float) -> None:
        wait = context.tuning.first_tour_wait * run_budget
        super().__init__(context, ANY_RATIO, most_work, first_slice=wait)
        self.charged = wait
        if context.traits.has_order:
            self.weight = context.tuning.ordered_first_tour


class Enumerating(OneJob):
    """Dynamic programming. It gives up if its slice is too short, since its tables are large."""

    name = "enumerating"

    def __init__(self, context: RunContext, goal: float, budget: float = math.inf) -> None:
        super().__init__(context, budget)
        self._goal = goal

    def steps(self, meter: Meter) -> Steps[None]:
        proof = self.context.proof
        if not enumeration.is_affordable(proof, meter.left) or proof.capped:
            return
        shown = enumeration.complete(proof, self._goal, meter.left)
        meter.add(shown.work)
        is_needed = shown.strength > 0 and not self._is_proven_by_trees(shown.strength, meter)
        if is_needed and not proof.capped:
            proof.by_ratio.accept(shown, proof.proof_log)
        self.context.make_room()
        yield from ()

    def _is_proven_by_trees(self, ratio: float, meter: Meter) -> bool:
        """Tries to prove it again by branching, where a checker would take long to enumerate."""
        context = self.context
        tuning = context.tuning
        if context.proof.proof_log is None or context.graph.n < tuning.slow_check:
            return False
        if len(context.archive) > tuning.quick_trees or not context.solved_sums:
            return False
        budget = tuning.second_proof * 2.0 ** (context.graph.n - tuning.slow_check)
        with metered(context.prover, meter):
            return context.prover.prove(context.proof.by_ratio, ratio, budget)


class ExtendingAll(OneJob):
    """Extends all paths under the rules of order.

    It gives up as soon as it sees that its slice is too short. Unless it is to try only `once`, it
    begins anew with the next one.
    """

    name = "extending all"

    def __init__(
        self,
        context: RunContext,
        budget: float = math.inf,
        first_slice: float = math.inf,
        once: bool = False,
    ) -> None:
        super().__init__(context, budget, first_slice)
        self._once = once
        self.weight = context.tuning.restart_growth

    def steps(self, meter: Meter) -> Steps[None]:
        proof = self.context.proof
        while enumeration.may_extend(proof):
            shown = enumeration.extend(proof, meter.left)
            meter.add(shown.work)
            proof.by_ratio.accept(shown, proof.proof_log)
            self.context.make_room()
            if shown.strength or self._once:
                return
            yield
