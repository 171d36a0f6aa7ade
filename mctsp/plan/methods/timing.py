"""The proofs that know the time. A checker cannot follow them, so a certified run has none."""

from collections.abc import Iterator

import numpy as np

from mctsp.bounds.lateness import lateness_bound
from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.meter import Meter, Steps
from mctsp.graph.kind import Kind
from mctsp.plan.context import RunContext
from mctsp.plan.deadline_prover import DeadlineProver
from mctsp.plan.errand import Errand, OneJob
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.grid_prover import GridProver
from mctsp.plan.job import Job
from mctsp.plan.methods.method import Method
from mctsp.plan.route_prover import RouteProver
from mctsp.plan.traits import Traits

# Rounding can leave a goal unproven though no target is open. So many rounds then show that.
_MOST_IDLE_ROUNDS = 8


def has_windows(context: RunContext) -> bool:
    """Whether there are windows, on tours that visit every vertex."""
    return context.traits.has_windows and not context.traits.has_optional


def may_prove_by_time(context: RunContext) -> bool:
    proof = context.proof
    if not has_windows(context) or not context.tuning.extends_all_paths:
        return False
    return proof.proof_log is None and not proof.is_capped


class _Timing(Method):
    reasons = (Reason.GAP, Reason.FEW_CUTS, Reason.FEW_TOURS)
    runs_alone = True
    most_effort = 12
    patience = 8  # Each round doubles its width, and only the last one proves anything.

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_windows

    def prior_gain(self) -> float:
        return self.tuning.prior_gain_of_timing


class PricedRoutes(_Timing):
    """Bounds by routes that keep the windows, and extends the paths that those bounds leave."""

    name = "priced routes"

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = RouteProver(context)

    def is_ready(self) -> bool:
        return may_prove_by_time(self.context) and self._prover.is_ready()

    def prior_gain(self) -> float:
        return super().prior_gain() * self._prover.pricing()

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        shortfall = float(focus.shortfalls[0]) * self.tuning.routed_shortfall_share
        goals = [1.0]
        if focus.goal < 1:
            goals = [focus.goal]
        if 1 - shortfall < focus.goal:
            goals.append(1 - shortfall)
        yield Job(self._prover.round, focus.quality, goals)


class GridRoutes(_Timing):
    """Bounds the sums in which lateness has a share, by routes on a grid of time."""

    name = "time grid"

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = GridProver(context)

    def is_ready(self) -> bool:
        if not may_prove_by_time(self.context):
            return False
        return bool(self.queue.suspended) or self._prover.is_ready()

    def prior_gain(self) -> float:
        return self.tuning.prior_gain_of_grid

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        if self._prover.is_ready():
            yield Job(self._prover.round, focus.quality, focus.goal)


class ImpliedDeadlines(_Timing):
    """Works on the least finish or duration, by the deadline that a better one would imply."""

    name = "deadlines"

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._prover = DeadlineProver(context)

    def is_ready(self) -> bool:
        return may_prove_by_time(self.context) and self._prover.is_ready()

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        yield Job(self._prover.round)


class BoundingLateness(OneJob):
    """Gives each objective of lateness a first cut, since its bounding sum is 0."""

    name = "one machine"

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        graph = context.graph
        for objective in objectives_of(graph, Kind.LATENESS):
            bound = yield from lateness_bound(graph, objective, context.tuning, meter)
            if -np.inf < bound < 0:
                context.proof.add_cut(np.eye(graph.k)[objective], bound, reason=None)


class RoutesToTheEnd(Errand):
    """The rounds of `PricedRoutes`, until the ratio `goal` is proven or they give up."""

    name = PricedRoutes.name
    runs_alone = True

    def __init__(self, context: RunContext, goal: float, first_slice: float) -> None:
        super().__init__(context, first_slice=first_slice)
        self._goal = goal
        self._prover = RouteProver(context)

    def is_open(self, stage_budget: float) -> bool:
        return super().is_open(stage_budget) and self._is_ready()

    def jobs(self) -> Iterator[Job]:
        proof = self.context.proof
        while proof.update() < self._goal and self._is_ready():
            yield Job(self._prover.round, proof.by_ratio, [self._goal])

    def _is_ready(self) -> bool:
        if self._prover.idle_rounds > _MOST_IDLE_ROUNDS:
            return False
        return may_prove_by_time(self.context) and self._prover.is_ready()


class DeadlinesToTheEnd(Errand):
    """The rounds of `ImpliedDeadlines`, until they have nothing left to prove, or give up."""

    name = ImpliedDeadlines.name
    runs_alone = True

    def __init__(self, context: RunContext, first_slice: float) -> None:
        super().__init__(context, first_slice=first_slice)
        self._prover = DeadlineProver(context)

    def jobs(self) -> Iterator[Job]:
        context = self.context
        while may_prove_by_time(context) and self._prover.is_ready() and context.proof.update() < 1:
            yield Job(self._prover.round)
