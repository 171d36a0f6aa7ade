"""Looks into a run while it goes on, to see when it reaches some quality."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from instances import Array, Call

import mctsp
from mctsp.graph.scale import measures
from mctsp.plan import context

Solve = Callable[..., mctsp.Front]  # one call, which takes further options of `solve`

_NO_HURRY = 3600.0  # a time limit lets a run go on past its budget


class Goal(NamedTuple):
    proven: float
    found: float  # the factor within which a front has to cover the known values
    known: list[list[float]]


class Moment(NamedTuple):
    work: int
    proven: float
    found: float


@contextmanager
def watched(on_update: Callable[[Any], None]) -> Iterator[list[Any]]:
    """Shows the run within the block to `on_update`, whenever its proof is brought up to date.

    The list gets the run's contexts, of which the first is that of the whole graph.
    """
    make = context.RunContext
    runs: list[Any] = []

    def make_watched(proof: Any, *parts: Any, **named: Any) -> Any:
        run = make(proof, *parts, **named)
        if not runs:
            update = proof.update

            def update_and_show(*splits: int) -> float:
                ratio = update(*splits)
                on_update(run)
                return ratio

            proof.update = update_and_show
        runs.append(run)
        return run

    with mock.patch.object(context, "RunContext", make_watched):
        yield runs


def covers(run: Any, known: Array | list[list[float]]) -> Iterator[float]:
    """For each known value, the factor within which the run's tours cover it."""
    if not len(run.archive):
        yield 0.0
        return
    scales = run.graph.scales
    gains = run.archive.values(run.archive.slots())
    values = measures(gains, scales) * [scale.unit for scale in scales]
    signs = [scale.sign for scale in scales]
    for each in known:
        # A tour that skips every stop costs 0, and covers its like in full.
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(values == each, 1, (values / each) ** signs)
        yield float(ratios.min(axis=1).max())


def late_moment(solve: Solve, known: list[list[float]], share: float) -> Moment:
    """How far a run has got with this share of its work, or once it has a tour if that is later."""
    moments: list[Moment] = []

    def note(run: Any) -> None:
        if run.has_tour:
            moments.append(Moment(run.work, run.proof.ratio, min(covers(run, known))))

    with watched(note):
        solve()
    return next(each for each in moments if each.work >= share * moments[-1].work)


def work_to_reach(solve: Solve, goal: Goal, most: float) -> float:
    """Infinite if the run gives up first, or needs more than `most`."""
    reached = []

    def stop_at_goal(run: Any) -> None:
        if run.proof.ratio >= goal.proven and min(covers(run, goal.known)) >= goal.found:
            reached.append(run.work)
        if reached or run.work > most:
            run.control.stop()

    with watched(stop_at_goal) as runs:
        try:
            front = solve(time_limit=_NO_HURRY)
        except mctsp.NoTourError:
            return math.inf
    if reached:
        return reached[0]
    # A run that has proven all that was asked has no reason to find more.
    work = runs[0].work
    return work if front.status == "proven" and work <= most else math.inf


def seconds_to_reach(call: Call, proven: float, found: float, known: Array, **more: Any) -> float:
    """The processor seconds until the default call has both, without those of looking.

    They are infinite if it ends before.
    """
    began = time.process_time()
    looking = 0.0
    reached_after = math.inf
    # A value that is covered stays so, since only better tours replace those of the front.
    covered_count = 0

    def stop_at_goal(run: Any) -> None:
        nonlocal looking, reached_after, covered_count
        if run.proof.ratio < proven or reached_after < math.inf:
            return
        now = time.process_time()
        for cover in covers(run, known[covered_count:]):
            if cover < found:
                looking += time.process_time() - now
                return
            covered_count += 1
        reached_after = now - began - looking
        run.control.stop()

    with watched(stop_at_goal) as runs:
        call.solve(**more)
    stop_at_goal(runs[0])  # The last word on the ratio may have raised it.
    return reached_after
