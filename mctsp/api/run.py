"""One run of `solve` in the graph: its parts, and their order."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from mctsp.api.progress import Monitor
from mctsp.api.report import seconds_needed
from mctsp.core import arguments
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.graph import Graph
from mctsp.core.limits import MAX_FRONT_ENTRIES
from mctsp.core.workers import LocalRunner, Runner, Workers
from mctsp.model.caution import warn
from mctsp.model.instance import Instance
from mctsp.proof.dossier import Dossier
from mctsp.proof.enumeration import most_wide
from mctsp.proof.findings import Findings, conclude
from mctsp.proof.goal import Aims
from mctsp.proof.ledger import Ledger
from mctsp.proof.near_ties import near_ties
from mctsp.search.driver import Driver
from mctsp.search.schedule import Schedule
from mctsp.search.stage import Stage

# The search keeps at least this many tours, so that a small `max_tours` has a good choice.
_LEAST_CAPACITY = 2048


class Settings(NamedTuple):
    """The checked arguments that say how to run."""

    time_limit: float | None
    max_tours: int
    seed: int
    workers: int
    executor: Any


class _Pacer(NamedTuple):
    """As the front grows, reports on it and leaves the time that returning it will take."""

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
    aims: Aims,
    settings: Settings,
    control: Control,
    monitor: Monitor,
    dossier: Dossier | None,
) -> Findings:
    graph = instance.graph()
    wide = instance.integral and not all(scale.exact for scale in instance.scales)
    halves = None
    if (wide or instance.has_rounded_limit) and graph.n <= most_wide(graph.k):
        halves = instance.halves()
    ledger = Ledger(graph, control, dossier=dossier, halves=halves)
    monitor.follow(ledger, instance)
    for tour in initial:
        ledger.archive.add(tour)
    capacity = min(max(settings.max_tours, _LEAST_CAPACITY), MAX_FRONT_ENTRIES // graph.n)
    with _hands(settings, graph, control) as (workers, runner):
        pacer = _Pacer(instance, settings, control, monitor)
        driver = Driver(ledger, workers, settings.seed, capacity, pacer.on_growth)
        schedule = Schedule(Stage(driver, runner), aims)
        schedule.run(timed=settings.time_limit is not None)
        asked = aims.min_ratio == 1 or not aims.shortfall
        asked &= len(ledger.archive) > 0
        ties = (
            near_ties(ledger, driver.edges_near) if wide and asked and ledger.ratio == 1 else None
        )
        return conclude(ledger, settings.max_tours, initial, ties)


@contextmanager
def _hands(settings: Settings, graph: Graph, control: Control) -> Iterator[tuple[Workers, Runner]]:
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


def aims_of(instance: Instance, eps: float, min_ratio: float, resolve: bool) -> Aims:
    least = instance.graph_ratio(min_ratio)
    shortfall = min(eps, 1 - instance.graph_ratio(1 - eps))
    tolerance = instance.tolerance
    return Aims(shortfall * (shortfall > tolerance), 1 if least > 1 - tolerance else least, resolve)
