"""One run of `solve` in the graph: its parts, and their order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from mctsp.core import arguments
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.ledger import RESULT, Ledger
from mctsp.core.size_caps import MAX_FRONT_ENTRIES
from mctsp.core.tuning import Tuning
from mctsp.core.warning import warn
from mctsp.core.workers import LocalRunner, Runner, Workers
from mctsp.graph.graph import Graph
from mctsp.model.instance import Instance
from mctsp.proof.findings import Findings, conclude, prove_claims
from mctsp.proof.goal import GraphGoal
from mctsp.proof.log import ProofLog
from mctsp.proof.memo import Memo, memo_of, recall
from mctsp.proof.state import ProofState
from mctsp.run.progress import Monitor
from mctsp.run.report import seconds_needed


class Settings(NamedTuple):
    """The checked arguments that say how to run."""

    time_limit: float | None
    max_tours: int
    seed: int
    workers: int
    executor: Any


class _Pacer(NamedTuple):
    """Reports on the front as it grows, and leaves the time that returning it will take."""

    instance: Instance
    settings: Settings
    control: Control
    monitor: Monitor

    def on_growth(self, tours: int) -> None:
        if self.settings.time_limit is not None:
            returned = min(tours, self.settings.max_tours)
            reserve = seconds_needed(self.instance, returned)
            self.control.deadline = self.settings.time_limit - reserve
        self.monitor.report()


class Start(NamedTuple):
    """What a run is given to begin with."""

    tours: Vertices
    memo: Memo | None


def run(
    instance: Instance,
    start: Start,
    graph_goal: GraphGoal,
    settings: Settings,
    control: Control,
    monitor: Monitor,
    ledger: Ledger,
    proof_log: ProofLog | None,
) -> tuple[Findings, Memo | None]:
    # These are slow to import, and a program that only reads or loads never needs them.
    from mctsp.plan.agenda import Agenda
    from mctsp.plan.context import RunContext
    from mctsp.plan.planner import Planner
    from mctsp.proof.near_ties import near_ties

    proof = _first_state(instance, start, control, proof_log)
    graph = proof.graph
    monitor.follow(proof, instance)
    tuning = Tuning()
    capacity = min(max(settings.max_tours, tuning.least_capacity), MAX_FRONT_ENTRIES // graph.n)
    with _workers_and_runner(settings, graph, control) as (workers, runner):
        pacer = _Pacer(instance, settings, control, monitor)
        context = RunContext(
            proof,
            workers=workers,
            runner=runner,
            tuning=tuning,
            ledger=ledger,
            seed=settings.seed,
            capacity=capacity,
            on_growth=pacer.on_growth,
        )
        stages = Agenda(context, graph_goal).stages(timed=settings.time_limit is not None)
        Planner(context).run(stages)
        context.turn_to(RESULT)

        ties = None
        wants_exact_front = graph_goal.min_ratio == 1 or graph_goal.shortfall == 0
        has_exact_front = proof.ratio == 1 and len(proof.archive) > 0
        if wants_exact_front and has_exact_front and _has_wide_integers(instance):
            ties = near_ties(proof, context.edges_near)
        findings = conclude(proof, settings.max_tours, start.tours, ties)
        context.turn_to(RESULT)
        if findings.halt is not None:  # There is no time left for a fingerprint.
            return findings, None
        return findings, memo_of(proof, context.work)


def _has_wide_integers(instance: Instance) -> bool:
    """Whether its weights are integers whose sums a float64 does not hold."""
    return instance.integral and not all(scale.exact for scale in instance.scales)


def _first_state(
    instance: Instance, start: Start, control: Control, proof_log: ProofLog | None
) -> ProofState:
    from mctsp.proof.enumeration import most_wide  # This is slow to import.

    graph = instance.graph()
    split_gains = None
    rounding_matters = _has_wide_integers(instance) or instance.has_rounded_limit
    if rounding_matters and graph.n <= most_wide(graph.k):
        split_gains = instance.split_gains()
    proof = ProofState(graph, control, proof_log=proof_log, split_gains=split_gains)
    for tour in start.tours:
        proof.archive.add(tour)
    if start.memo is not None and recall(proof, start.memo):
        prove_claims(proof)
    return proof


@contextmanager
def _workers_and_runner(
    settings: Settings, graph: Graph, control: Control
) -> Iterator[tuple[Workers, Runner]]:
    """The threads that search, and what branches."""
    if settings.executor is None:
        with Workers(settings.workers, control) as workers:
            yield workers, LocalRunner(workers, graph, control)
        return
    from mctsp.core.remote import RemoteRunner  # slow to import

    with (
        Workers(min(settings.workers, arguments.workers(-1)), control) as workers,
        RemoteRunner(settings.executor, settings.workers, graph, control) as runner,
    ):
        yield workers, runner
    if runner.trouble is not None:
        warn(runner.trouble)


def graph_goal_of(instance: Instance, eps: float, min_ratio: float, resolve: bool) -> GraphGoal:
    least = instance.graph_ratio(min_ratio)
    shortfall = min(eps, 1 - instance.graph_ratio(1 - eps))
    tolerance = instance.tolerance
    return GraphGoal(
        shortfall=shortfall if shortfall > tolerance else 0.0,
        min_ratio=1 if least > 1 - tolerance else least,
        resolve=resolve,
    )
