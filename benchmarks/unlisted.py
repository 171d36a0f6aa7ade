"""What the planner should do on any input, on generated instances that it was not tuned on."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from generated import generated
from instances import Call
from known import known
from measuring import Row, Target, table

import mctsp

_SEEDS = range(100, 200)  # no tuning may use these
_KNOWN_SEEDS = range(200, 300)  # nor these
_QUICK = 0.1  # seconds; shorter times are mostly noise
_GOOD_ENOUGH = 0.01  # the default stops anywhere under this shortfall


class Findings(NamedTuple):
    name: str
    end: float  # by how much the worst end falls short of a call for that objective alone
    exact_aim: float  # the shortfall of `eps=0` in three times the time, over the default's
    ended_early: bool  # whether that run gave up before it was as good
    time_jump: float  # the factors that one more vertex brings, up or down
    shortfall_jump: float


def unlisted(folder: Path) -> str:
    """Two instances run at a time, since each is only compared with itself."""
    with ProcessPoolExecutor(2) as pool:
        findings = list(_shown(pool.map(examine, _SEEDS)))

    def row(title: str, field: str, limit: float, text: Callable[[float], str]) -> Row:
        figures = np.array([getattr(each, field) for each in findings])
        count, worst = int((figures <= limit).sum()), findings[figures.argmax()]
        cells = [text(np.median(figures)), f"{count} within {text(limit)}", text(figures.max())]
        return [title, *cells, worst.name, Target("all", count == len(findings))]

    assert not any(each.ended_early for each in findings)
    percent, factor = "{:.2%}".format, "{:.2f}".format
    rows = [
        row("An end, against that objective alone", "end", 0.003, percent),
        row("Shortfall of `eps=0` in three times the time", "exact_aim", 1, factor),
        row("Time with one more vertex", "time_jump", 2, factor),
        row("Shortfall with one more vertex", "shortfall_jump", 2, factor),
    ]
    return table(["", "median", "instances", "worst", "which is"], rows)


class Coverage(NamedTuple):
    name: str
    k: int
    miss: float  # the share by which a known tour beats the front


def known_answers(folder: Path) -> str:
    with ProcessPoolExecutor(2) as pool:
        results = list(pool.map(cover_known, _KNOWN_SEEDS))
    rows = []
    for k in sorted({result.k for result in results}):
        own = [result for result in results if result.k == k]
        misses = np.array([result.miss for result in own])
        worst = own[misses.argmax()]
        within = int((misses <= _GOOD_ENOUGH).sum())
        target = Target("all within 1%", within == len(own)) if k <= 2 else None
        rows.append([k, len(own), within, f"{worst.miss:.2%}", worst.name, target])
    return table(["objectives", "instances", "within 1%", "worst", "which is"], rows)


def cover_known(seed: int) -> Coverage:
    case = known(seed)
    values = case.values()
    try:
        front = mctsp.solve(case.weights, **case.options)
    except mctsp.NoTourError:
        return Coverage(case.name, values.shape[1], 1)
    is_minimised = np.array(case.options["sense"]) == "min"
    found = 1.0
    for value in values:
        better = np.where(is_minimised, front.values, value)
        worse = np.where(is_minimised, value, front.values)
        shares = np.divide(worse, better, out=np.ones(front.values.shape), where=better > worse)
        found = min(found, shares.min(axis=1).max())
    assert front.ratio <= found + 1e-9, case.name
    print(f"{found:.4f} {front.ratio:.4f} {case.name}", flush=True)
    return Coverage(case.name, values.shape[1], 1 - found)


def _shown(findings: Iterable[Findings]) -> Iterator[Findings]:
    for each in findings:
        print(*(f"{figure:.4f}" for figure in each[1:]), each.name, flush=True)
        yield each


def examine(seed: int) -> Findings:
    call = generated(seed)
    duration, front = _once(call)
    longer, larger = _once(generated(seed, extra=1))
    _, rival = _once(
        call,
        eps=0,
        time_limit=3 * max(duration, _QUICK),
        callback=lambda progress: progress.ratio >= front.ratio,
    )
    behind = rival.ratio < front.ratio
    return Findings(
        name=call.name,
        end=max(_end_shortfall(call, front, i) for i in range(len(call.sense))),
        exact_aim=(1 - rival.ratio) / max(1 - front.ratio, 1e-9) if behind else 1,
        ended_early=behind and rival.status == "converged",
        time_jump=_jump(duration, longer, _QUICK),
        shortfall_jump=_jump(1 - front.ratio, 1 - larger.ratio, _GOOD_ENOUGH),
    )


def _once(call: Call, **options: Any) -> tuple[float, mctsp.Front]:
    began = time.perf_counter()
    front = call.solve(**options)
    return time.perf_counter() - began, front


def _end_shortfall(call: Call, front: mctsp.Front, objective: int) -> float:
    if len(call.sense) == 1:
        return 0
    sense, values = call.sense[objective], front.values[:, objective]
    alone = call._replace(weights=call.weights[objective], sense=sense).solve().values[0, 0]
    return max(values.min() / alone - 1 if sense == "min" else 1 - values.max() / alone, 0)


def _jump(first: float, second: float, least: float) -> float:
    low, high = sorted((max(first, least), max(second, least)))
    return high / low
