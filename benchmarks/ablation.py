"""What each method is worth: the counted work to reach a fixed quality without it."""

import math
import statistics
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import league
from instances import Call, named
from measuring import Row, Target, table
from watching import Goal, Solve, late_moment, watched, work_to_reach

from mctsp.core.tuning import Tuning
from mctsp.plan.methods import METHODS

_SHARE_OF_RUN = 0.5  # The goal is what the call has after this share of its work.
_SLACK = 1.05  # times its shortfalls, so that the goal is no lucky step of that one run
_KNOWN_TOURS = 40
_LEAST_MISS = 0.001  # of the known tours; to come closer is a matter of luck
_PATIENCE = 3  # times the work with all methods, after which a run is given up
_NOISE = 1.3  # Two seeds often differ by this factor.

_ONE_OBJECTIVE = ["d198", "p654", "fl417", "pr1002", "ftv170", "rbg323"]
_EVERY_TOUR = ["kroAB100", "randomAB100", "seattle", "euclidABC100"]


def _call_of(case: str) -> Solve:
    if case in league.ROWS:
        return league.call_of(case).solve
    call: Call = named(case)
    if case in _EVERY_TOUR:
        return partial(call.solve, eps=0)
    return call.solve


def _goal_of(solve: Solve) -> Goal:
    """What the call has late in its run on another seed, measured against a third seed's tours.

    A goal from the measured run itself would suit that run, and make any change look like a loss.
    """
    known = solve(seed=1).thin(_KNOWN_TOURS).values.tolist()
    moment = late_moment(partial(solve, seed=2), known, _SHARE_OF_RUN)
    shortfall = (1 - moment.proven) * _SLACK
    miss = max((1 - moment.found) * _SLACK, _LEAST_MISS)
    return Goal(1 - shortfall, 1 - miss, known)


def _factors(case: str) -> dict[str, float]:
    """For each method that gets a turn, the work without it over the work with it."""
    solve = _call_of(case)
    goal = _goal_of(solve)
    with watched(lambda run: None) as runs:
        with_all = work_to_reach(solve, goal, most=math.inf)
    if with_all == math.inf:
        print(case, "does not reach the goal with all methods", flush=True)
        return {}
    used = {name for name, entry in runs[0].ledger.entries.items() if entry.turns > 0}

    factors = {}
    for method in METHODS:
        if method.name in used:
            others = [other for other in METHODS if other is not method]
            with mock.patch.object(Tuning, "methods", others):
                without = work_to_reach(solve, goal, most=_PATIENCE * with_all)
            factors[method.name] = min(without / with_all, _PATIENCE)
    print(case, *(f"{name} {factor:.2f};" for name, factor in factors.items()), flush=True)
    return factors


def without_each_method(folder: Path) -> str:
    cases = [*league.ROWS, *_ONE_OBJECTIVE, *_EVERY_TOUR]
    with ProcessPoolExecutor() as pool:  # Work is counted, so the runs may share the machine.
        factors_of = dict(zip(cases, pool.map(_factors, cases), strict=True))

    def rows() -> Iterator[Row]:
        for method in METHODS:
            name = method.name
            factors = {case: each[name] for case, each in factors_of.items() if name in each}
            if factors:
                slower = sum(factor > _NOISE for factor in factors.values())
                faster = sum(factor < 1 / _NOISE for factor in factors.values())
                mean = f"{statistics.geometric_mean(factors.values()):.2f}"
                yield [name, len(factors), slower, faster, mean, Target("pays", slower > faster)]

    header = ["without", "cases that use it", "slower", "faster", "work, as a geometric mean"]
    return table(header, rows())
