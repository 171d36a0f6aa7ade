"""Puts together the parts of one run of `solve` on a graph, and runs them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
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

_ALL_CORES = -1  # As the argument `workers`, this asks for one thread per core.


class Settings(NamedTuple):
    """How to run: the checked arguments of the call, and the numbers that steer it."""

    time_limit: float | None
    max_tours: int
    seed: int
    workers: int
    executor: Any
    tuning: Tuning


class _Pacer(NamedTuple):
    """Reports on the front as it grows, and ends the search in time to return that front."""

    instance: Instance
    settings: Settings
    control: Control
    monitor: Monitor

    def on_growth(self, tour_count: int) -> None:
        if self.settings.time_limit is not None:
            returned_count = min(tour_count, self.settings.max_tours)
            reserve = seconds_needed(self.instance, returned_count)
            self.control.deadline = self.settings.time_limit - reserve
        self.monitor.report()


class Start(NamedTuple):
    """What a run is given to begin with."""

    tours: Vertices
    memo: Memo | None  # What an earlier run has proven, perhaps of the same graph.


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
    """Returns what the run has found, and what a later run on the same graph can start from."""
    # These are slow to import, and a program that only reads or loads never needs them.
    from mctsp.layers.graphs import worst_objectives
    from mctsp.model.order.without_order import plain_graph
    from mctsp.plan.agendas import agenda_of
    from mctsp.plan.context import RunContext
    from mctsp.plan.layers.agenda import LayersAgenda
    from mctsp.plan.planner import Planner
    from mctsp.proof.near_ties import near_ties

    proof = _first_state(instance, start, settings.tuning, control, proof_log)
    graph = proof.graph
    monitor.follow(proof, instance)
    wanted_capacity = max(settings.max_tours, settings.tuning.least_capacity)
    capacity = min(wanted_capacity, MAX_FRONT_ENTRIES // graph.n)
    with (
        ExitStack() as after_threads,
        _workers_and_runner(settings, graph, control) as (workers, runner),
    ):
        pacer = _Pacer(instance, settings, control, monitor)
        context = RunContext(
            proof,
            workers=workers,
            runner=runner,
            ledger=ledger,
            seed=settings.seed,
            capacity=capacity,
            on_growth=pacer.on_growth,
        )
        if instance.without_order is not None:
            context.plain_graph = partial(plain_graph, instance)
        agenda = LayersAgenda if worst_objectives(graph) else agenda_of
        stages = agenda(context, graph_goal).stages(timed=settings.time_limit is not None)
        planner = Planner(context)
        after_threads.callback(planner.close)
        planner.run(stages)
        context.switch_to(RESULT)

        ties = None
        if _needs_near_ties(instance, graph_goal, proof):
            ties = near_ties(proof, context.edges_near)
        findings = conclude(proof, settings.max_tours, start.tours, ties)
        context.switch_to(RESULT)
        if findings.halt is not None:  # There is no time left for a fingerprint.
            return findings, None
        return findings, memo_of(proof, context.work)


def _needs_near_ties(instance: Instance, goal: GraphGoal, proof: ProofState) -> bool:
    """Whether a front that should be exact may lack tours that only rounding has kept out."""
    wants_exact_front = goal.min_ratio == 1 or goal.shortfall == 0
    has_exact_front = proof.ratio == 1 and len(proof.archive) > 0
    if proof.graph.rules.optional is not None:
        return False  # The ratio allows for their rounding instead.
    return (
        wants_exact_front
        and has_exact_front
        and _has_wide_integers(instance)
        and not instance.others
    )


def _has_wide_integers(instance: Instance) -> bool:
    """Whether its weights are integers whose sums a float64 does not hold."""
    return instance.integral and not all(scale.exact for scale in instance.scales)


def _first_state(
    instance: Instance, start: Start, tuning: Tuning, control: Control, proof_log: ProofLog | None
) -> ProofState:
    """What the run knows at its beginning."""
    from mctsp.proof.enumeration import most_wide  # This is slow to import.

    graph = instance.graph()
    split_gains = None
    rounding_matters = _has_wide_integers(instance) or instance.has_rounded_limit
    if rounding_matters and graph.n <= most_wide(graph.k, tuning):
        split_gains = instance.split_gains()
    proof = ProofState(graph, control, tuning=tuning, proof_log=proof_log, split_gains=split_gains)
    for tour in start.tours:
        proof.archive.add(tour)
    if start.memo is not None and recall(proof, start.memo):
        prove_claims(proof, is_settled=True)
    return proof


@contextmanager
def _workers_and_runner(
    settings: Settings, graph: Graph, control: Control
) -> Iterator[tuple[Workers, Runner]]:
    """The threads for the searches, and the runner for the tasks of branching."""
    if settings.executor is None:
        with Workers(settings.workers, control) as workers:
            yield workers, LocalRunner(workers, graph, control)
        return
    from mctsp.core.remote import RemoteRunner  # This is slow to import.

    # `workers` now counts the executor's tasks, which may be far more than this machine's cores.
    thread_count = min(settings.workers, arguments.workers(_ALL_CORES))
    with (
        Workers(thread_count, control) as workers,
        RemoteRunner(settings.executor, settings.workers, graph, control) as runner,
    ):
        yield workers, runner
    if runner.trouble is not None:
        warn(runner.trouble)


def graph_goal_of(instance: Instance, eps: float, min_ratio: float, resolve: bool) -> GraphGoal:
    """The goal on the graph that gives the user's goal after rounding.

    A goal that is within rounding of the exact front asks for the exact front.
    """
    graph_min_ratio = instance.graph_ratio(min_ratio)
    if graph_min_ratio > 1 - instance.tolerance:
        graph_min_ratio = 1
    shortfall = min(eps, 1 - instance.graph_ratio(1 - eps))
    if shortfall <= instance.tolerance:
        shortfall = 0.0
    return GraphGoal(shortfall, graph_min_ratio, resolve)
