"""Precedences and time windows, beside OR-Tools' routing solver."""

from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from instances import Array, data_file, named
from measuring import Row, Target, proven, seconds, table, timed
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from summaries import TIME_AND_RATIO, compared, measured, summary

import mctsp

# What LKH 3.0.6 found in 10 s. For rc_205.1, the best tour that is published with it.
_LKH = {
    "ESC25": 1681, "ESC47": 1291, "ESC78": 18255, "ft53.2": 8091, "ft53.4": 14425,
    "ry48p.3": 19894, "kro124p.1": 39420, "kro124p.3": 49718, "rbg109a": 1038, "rbg253a": 2956,
    "rbg378a": 2925, "rc_201.1": 444.54, "rc_204.1": 878.64, "rc_208.1": 789.25,
    "rc_205.1": 3432094, "rbg055a": 3761, "rbg132": 8468, "rbg233": 14995, "n150w120.001": 734,
    "n200w140.001": 848,
}  # fmt: skip
_SUMS = (0.5, 0.0, 1.0)  # the first objective's share
_UNITS = 10**4  # to one of time, for OR-Tools' integers


def ordered(folder: Path) -> str:
    header = ["instance", "LKH", "default", "time", "proven ratio", "OR-Tools", "`eps=0`, 10 s"]
    rows = measured([*header, "rules"], _single_rows())
    columns = {
        "against LKH": compared(("default", "LKH")),
        "against OR-Tools": compared(("default", "OR-Tools")),
        **TIME_AND_RATIO,
        "`eps=0` for 10 s, against LKH": compared(("`eps=0`, 10 s", "LKH")),
    }
    return summary(rows, "rules", itemgetter("rules"), columns)


def ordered_fronts(folder: Path) -> str:
    header = ["buffalo with", "first tour", "0.95 proven", "time", "tours", "proven ratio"]
    return table([*header, "OR-Tools covers"], _front_rows())


def _single_rows() -> Iterator[Row]:
    good = 0
    for name, lkh in _LKH.items():
        problem = mctsp.read(data_file(f"ordered/{name}.*"))
        duration, front = timed(mctsp.solve, problem, sense="min")
        long = mctsp.solve(problem, sense="min", eps=0, time_limit=10).values[0, 0]
        peer = _values(problem, _or_tools(problem, problem.weights[0], duration))
        value, good = front.values[0, 0], good + (front.ratio >= 0.95)
        met = duration <= 10 and value <= 1.01 * lkh and round(long, 2) <= lkh
        yield [
            name,
            _text(lkh),
            _text(value),
            seconds(duration),
            proven(front.ratio),
            _text(peer[0, 0]) if len(peer) else "no tour",
            _text(long),
            "precedences" if problem.windows is None else "windows",
            Target("within 1% in 10 s, and LKH's with eps=0", met),
        ]
    print(f"{good} of {len(_LKH)} prove 0.95;", Target("15", good >= 15))


def _front_rows() -> Iterator[Row]:
    rng, weights = np.random.default_rng(0), named("buffalo").weights
    cases = [
        ("30 precedences", _with_precedences(weights, 30, rng), None),
        ("windows", _with_windows(weights, rng), None),
        ("40 stops and windows, `min_ratio=1`", _with_windows(weights[:, :40, :40], rng), 1),
    ]
    for name, problem, min_ratio in cases:
        moments: list[Any] = []
        options = {"sense": "min", "min_ratio": min_ratio}
        duration, front = timed(mctsp.solve, problem, **options)
        mctsp.solve(problem, callback=moments.append, **options)
        first = min((each.elapsed for each in moments if each.tours), default=duration)
        proof = min((each.elapsed for each in moments if each.ratio >= 0.95), default=np.inf)
        proof = min(proof, duration) if front.ratio >= 0.95 else proof
        met = first <= 1 and proof <= 10 and (not min_ratio or duration <= 10)
        yield [
            name,
            seconds(min(first, duration)),
            seconds(proof) if proof < np.inf else "no",
            seconds(duration),
            len(front),
            proven(front.ratio),
            _covered_by_or_tools(problem, front, duration),
            Target("a tour in 1 s, and 0.95 or the exact front in 10 s", met),
        ]


def _with_precedences(weights: Array, count: int, rng: np.random.Generator) -> mctsp.Problem:
    """Random pairs, turned so that they form no cycle."""
    ranked = 1 + rng.permutation(weights.shape[1] - 1)
    pairs = [ranked[np.sort(rng.choice(len(ranked), 2, replace=False))] for _ in range(count)]
    return mctsp.Problem(weights, precedences=pairs)


def _with_windows(weights: Array, rng: np.random.Generator) -> mctsp.Problem:
    """A tenth of the day, somewhere around the times of the best tour on perturbed weights."""
    n = weights.shape[1]
    tour = mctsp.solve(weights[0] * rng.uniform(0.7, 1.3, (n, n)), sense="min").tours[0]
    times = np.cumsum([0, *weights[0, tour, np.roll(tour, -1)]])
    width, earliest = times[-1] / 10, np.zeros(n)
    earliest[tour[1:]] = (times[1:-1] - width * rng.random(n - 1)).clip(0)
    latest = earliest + width
    latest[0] = times[-1] + width
    return mctsp.Problem(weights, windows=mctsp.Windows(earliest, latest, travel="w0"))


def _covered_by_or_tools(problem: mctsp.Problem, front: mctsp.Front, duration: float) -> str:
    """The ratio within which its tours, from three sums in the same time, cover the front."""
    scaled = problem.weights / front.values.min(axis=0)[:, None, None] * 1000
    tours = [
        tour
        for share in _SUMS
        for tour in _or_tools(problem, share * scaled[0] + (1 - share) * scaled[1], duration / 3)
    ]
    if not tours:
        return "no tour"
    ratios = (front.values[:, None] / _values(problem, tours)).min(axis=2).max(axis=1)
    return proven(ratios.min())


def _or_tools(problem: mctsp.Problem, costs: Array, limit: float) -> list[list[int]]:
    """Its tour or none, by a construction and guided local search. Set-up is not counted."""
    n = len(costs)
    manager = pywrapcp.RoutingIndexManager(n, 1, 0)
    model = pywrapcp.RoutingModel(manager)

    def registered(matrix: Array) -> int:
        return int(model.RegisterTransitMatrix(np.rint(matrix * _UNITS).astype(int).tolist()))

    model.SetArcCostEvaluatorOfAllVehicles(registered(costs))
    if (windows := problem.windows) is not None:
        horizon = round(windows.latest.max() * _UNITS)
        model.AddDimension(registered(problem.weights[0]), horizon, horizon, False, "time")
        clock = model.GetDimensionOrDie("time")
        ends = np.rint(np.array([windows.earliest, windows.latest]) * _UNITS).astype(int)
        for v, index in [*enumerate(map(manager.NodeToIndex, range(n))), (0, model.End(0))]:
            clock.CumulVar(index).SetRange(*ends[:, v].tolist())
    if problem.precedences is not None:
        model.AddConstantDimension(1, n + 1, True, "rank")
        rank = model.GetDimensionOrDie("rank").CumulVar
        for u, v in _unimplied(problem.precedences, n):
            model.solver().Add(rank(manager.NodeToIndex(u)) < rank(manager.NodeToIndex(v)))
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    parameters.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    )
    parameters.time_limit.FromMilliseconds(max(round(1000 * limit), 100))
    if problem.precedences is None:
        solution = model.SolveWithParameters(parameters)
    else:
        # Its own constructions find no tour that keeps many precedences.
        model.CloseModelWithParameters(parameters)
        start = model.ReadAssignmentFromRoutes([_nearest_ready(problem.precedences, costs)], True)
        solution = model.SolveFromAssignmentWithParameters(start, parameters)
    if solution is None:
        return []
    tour, index = [], model.Start(0)
    while not model.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return [tour]


def _nearest_ready(pairs: Array, costs: Array) -> list[int]:
    """The stops after 0, each the nearest one whose predecessors have all been visited."""
    before = np.zeros(costs.shape, bool)
    before[tuple(np.asarray(pairs).T)] = True
    tour, left = [0], np.arange(len(costs)) > 0
    while left.any():
        ready = np.flatnonzero(left & ~before[left].any(axis=0))
        tour.append(int(ready[costs[tour[-1], ready].argmin()]))
        left[tour[-1]] = False
    return tour[1:]


def _unimplied(pairs: Array, n: int) -> list[list[int]]:
    before = np.zeros((n, n), np.float32)
    before[tuple(np.asarray(pairs).T)] = 1
    return np.argwhere(before > before @ before).tolist()


def _values(problem: mctsp.Problem, tours: list[list[int]]) -> Array:
    return np.array([problem.weights[:, tour, np.roll(tour, -1)].sum(axis=1) for tour in tours])


def _text(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")
