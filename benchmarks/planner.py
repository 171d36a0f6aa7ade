"""How a run spends its work: slices, threads, small calls and restarts."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import league
import numpy as np
from comparable import road_misses
from instances import Call, named
from measuring import Row, Target, seconds, table, timed
from replay import Replay

import mctsp
from mctsp.plan.planner import Planner

_SIMULATED_WORKERS = 8
_LONG_FOR_TWO = 2  # seconds, from which two threads should pay
_LONG_FOR_EIGHT = 5
_NANOSECONDS_PER_WORK = (0.7, 2.5)  # on any machine of the last few years


class Recording(NamedTuple):
    front: mctsp.Front
    seconds: float
    work: int
    most_used: float  # the greatest share of its slice that a job has taken
    simulated_seconds: float


def _recorded(call: Call, **options: Any) -> Recording:
    """Runs on one thread, and replays the tasks on more."""
    replay = Replay()
    with replay.recording(), mock.patch("mctsp.plan.planner.Planner", wraps=Planner) as planner:
        began = time.perf_counter()
        front = call.solve(**options)
        duration = time.perf_counter() - began
    context = planner.call_args.args[0]
    most_used = max(entry.most_used for entry in context.ledger.entries.values())
    simulated = duration - replay.seconds_saved_by(_SIMULATED_WORKERS)
    return Recording(front, duration, context.work, most_used, simulated)


def slices(folder: Path) -> str:
    def row(call: Call, **options: Any) -> Row:
        alone = _recorded(call, **options)
        nanoseconds = 1e9 * alone.seconds / alone.work
        simulated = alone.seconds / alone.simulated_seconds
        low, high = _NANOSECONDS_PER_WORK
        is_met = low <= nanoseconds <= high and alone.most_used <= 2
        is_met &= alone.seconds < _LONG_FOR_EIGHT or simulated >= 4
        on_two = ""
        if alone.seconds > _LONG_FOR_TWO:
            duration, front = timed(call.solve, workers=2, **options)
            assert front == alone.front
            on_two = f"{alone.seconds / duration:.2f}"
            is_met &= alone.seconds / duration >= 1.6
        cells = [f"{nanoseconds:.2f} ns", f"{alone.most_used:.2f}", on_two, f"{simulated:.2f}"]
        return [call.name, seconds(alone.seconds), *cells, Target("2, 1.6, 4", is_met)]

    def rows() -> Iterator[Row]:
        for name in league.ROWS:
            yield row(league.call_of(name))
        points = mctsp.Points(np.random.default_rng(0).random((100_000, 2)))
        yield row(Call("100,000 points, `eps=0.02`", points), eps=0.02)

    header = ["instance", "time", "a unit of work", "most of a slice", "2 threads", "8 simulated"]
    return table(header, rows())


def small_calls(folder: Path) -> str:
    def row(stops: int, k: int) -> Row:
        defaults = []
        exacts = []
        for seed, name in enumerate(["buffalo", "seattle"] * 3):
            weights = named(name).weights
            chosen = np.random.default_rng(seed).permutation(weights.shape[1])[:stops]
            call = Call(name, weights[:k, chosen][:, :, chosen])
            defaults.append(timed(call.solve, within=0.1)[0])
            exacts.append(timed(call.solve, within=0.1, min_ratio=1)[0])
        most = max(np.divide(defaults, exacts))
        usual = statistics.median(defaults)
        is_met = most <= 1.5 and (stops > 8 or usual <= 0.001)
        cells = [seconds(usual), seconds(statistics.median(exacts)), f"{most:.2f}"]
        return [stops, k, *cells, Target("1.5, and 1 ms for 8 stops", is_met)]

    header = ["stops", "objectives", "default", "`min_ratio=1`", "greatest quotient"]
    return table(header, (row(stops, k) for k in (1, 2) for stops in (8, 12, 16, 20, 25, 30)))


def restarts(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        calls = [named(name) for name in ("kroAB100", "randomAB100", "kroAB300", "seattle", "d198")]
        calls.append(named("kroAB1000")._replace(name="kroAB1000, maximising", sense="max"))
        for call in calls:
            first, front = timed(call.solve)
            again, _ = timed(call.solve, initial=front)
            yield [call.name, seconds(first), seconds(again), Target("half", again <= first / 2)]

    return table(["instance", "default call", "with its front as `initial`"], rows())


def road_stops(folder: Path) -> str:
    misses = road_misses()
    cells = [len(misses), f"{statistics.median(misses):.2f}", f"{max(misses):.2f}"]
    return table(["instances", "median miss", "worst"], [[*cells, Target("1", max(misses) <= 1)]])
