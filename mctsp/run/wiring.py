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
from mctsp.proof.findings import Findings, conclude
from mctsp.proof.goal import GraphGoal
from mctsp.proof.log import ProofLog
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
        time_limit, max_tours = self.settings.time_limit, self.settings.max_tours
        if time_limit is not None:
            self.control.deadline = time_limit - seconds_needed(
                self.instance, min(tours, max_tours)
            )
        self.monitor.report()


def run(
    instance: Instance,
    initial: Vertices,
    graph_goal: GraphGoal,
    settings: Settings,
    control: Control,
    monitor: Monitor,
    ledger: Ledger,
    proof_log: ProofLog | None,
) -> Findings:
    # These are slow to import, and a program that only reads or loads never needs them.
    from mctsp.plan.agenda import Agenda
    from mctsp.plan.context import RunContext
    from mctsp.plan.planner import Planner
    from mctsp.proof.enumeration import most_wide
    from mctsp.proof.near_ties import near_ties

    graph = instance.graph()
    wide = instance.integral and not all(scale.exact for scale in instance.scales)
    split_gains = None
    if (wide or instance.has_rounded_limit) and graph.n <= most_wide(graph.k):
        split_gains = instance.split_gains()
    proof = ProofState(graph, control, proof_log=proof_log, split_gains=split_gains)
    monitor.follow(proof, instance)
    for tour in initial:
        proof.archive.add(tour)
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
        asked = graph_goal.min_ratio == 1 or not graph_goal.shortfall
        asked &= len(proof.archive) > 0
        ties = near_ties(proof, context.edges_near) if wide and asked and proof.ratio == 1 else None
        findings = conclude(proof, settings.max_tours, initial, ties)
        context.turn_to(RESULT)
        return findings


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
