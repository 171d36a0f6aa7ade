"""Length against prizes on OPLib's orienteering instances, beside PyVRP in the same time."""

import csv
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from instances import data_file
from measuring import Row, Target, proven, seconds, table, timed
from summaries import TIME_AND_RATIO, Cells, compared, measured, size_class, span, summary

import mctsp

_BUDGET_SECONDS = 10
_EXACT_SECONDS = {"eil51-gen2": 20, "kroA100-gen1": 60}
_LEAST_COVER = 0.995


class Orienteering(NamedTuple):
    """An instance with its published limit on the length, and the scores within that."""

    name: str
    problem: mctsp.Problem
    limit: int
    best: int
    of_ea4op: int

    @property
    def n(self) -> int:
        return len(self.problem.weights[0])

    def solve(self, **options: Any) -> mctsp.Front:
        return mctsp.solve(self.problem, sense="min", **options)

    def score(self, front: mctsp.Front) -> int:
        lengths, prizes = front.values.T
        return int(prizes[lengths <= self.limit].max())

    def cover(self, front: mctsp.Front) -> float:
        """The ratio within which the front covers the published point."""
        lengths, prizes = front.values.T
        ratios = np.minimum(self.limit / np.maximum(lengths, 1), prizes / self.best)
        return min(float(ratios.max()), 1)


def prize_fronts(folder: Path) -> str:
    header = ["instance", "time", "tours", "proven ratio", "cover", "score", "PyVRP", "best"]
    rows = measured(header, _front_rows())
    columns = {
        "cover": span("cover"),
        "against PyVRP": compared(("score", "PyVRP"), sense="max"),
        **TIME_AND_RATIO,
    }
    return summary(rows, "vertices", _size_of, columns)


def prizes_within_budgets(folder: Path) -> str:
    header = ["instance", "score", "time", "proven ratio", "PyVRP", "EA4OP", "best"]
    rows = measured(header, _budget_rows())
    columns = {
        "against the best known": compared(("score", "best"), sense="max"),
        "against EA4OP": compared(("score", "EA4OP"), sense="max"),
        "against PyVRP": compared(("score", "PyVRP"), sense="max"),
        "proven ratio": span("proven ratio"),
    }
    return summary(rows, "vertices", _size_of, columns)


def exact_prize_fronts(folder: Path) -> str:
    return table(["instance", "time", "tours", "proven ratio"], _exact_rows())


def instances() -> Iterator[Orienteering]:
    with data_file("prizes/best.csv").open() as listing:
        rows = [row for row in csv.DictReader(listing) if row["file"].endswith(".oplib")]
    for row in rows:
        file = data_file(f"prizes/{row['file']}")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*COST_LIMIT is not applied")
            problem = mctsp.read(file)
        limit_line = next(line for line in file.read_text().splitlines() if "COST_LIMIT" in line)
        name = row["file"].rsplit("-", 1)[0]
        limit = int(limit_line.split(":")[1])
        yield Orienteering(name, problem, limit, int(row["best"]), int(row["ea4op"]))


def _size_of(row: Cells) -> str:
    """The first number in an instance's name is that of its vertices."""
    vertices = int(re.findall(r"\d+", row["instance"])[0])
    return size_class(vertices, [100, 300])


def _front_rows() -> Iterator[Row]:
    for case in instances():
        duration, front = timed(case.solve)
        most_seconds = 10 if case.n <= 532 else 30
        least_ratio = 0.98 if case.n <= 150 else 0.95
        is_good = front.ratio >= least_ratio and case.cover(front) >= _LEAST_COVER
        yield [
            case.name,
            seconds(duration),
            len(front),
            proven(front.ratio),
            proven(case.cover(front)),
            case.score(front),
            pyvrp_score(case, duration),
            case.best,
            Target(
                f"proves {least_ratio} and covers {_LEAST_COVER} in {most_seconds} s",
                is_good and duration <= most_seconds,
            ),
        ]


def _budget_rows() -> Iterator[Row]:
    for case in instances():
        at_most = {"length": case.limit}
        duration, front = timed(case.solve, eps=0, at_most=at_most, time_limit=_BUDGET_SECONDS)
        wanted = case.best if case.n <= 200 else case.of_ea4op
        yield [
            case.name,
            case.score(front),
            seconds(duration),
            proven(front.ratio),
            pyvrp_score(case, duration),
            case.of_ea4op,
            case.best,
            Target(f"a score of {wanted}", case.score(front) >= wanted),
        ]


def _exact_rows() -> Iterator[Row]:
    for case in instances():
        if case.name in _EXACT_SECONDS:
            most_seconds = _EXACT_SECONDS[case.name]
            duration, front = timed(case.solve, min_ratio=1, time_limit=2 * most_seconds)
            is_met = front.ratio == 1 and duration <= most_seconds
            target = Target(f"exact in {most_seconds} s", is_met)
            yield [case.name, seconds(duration), len(front), proven(front.ratio), target]


def pyvrp_score(case: Orienteering, duration: float) -> int:
    """The score of PyVRP's best tour within the limit, or 0.

    The best known score is worth ten times the limit, so that prizes count for more than length.
    """
    import pyvrp

    lengths = np.array(case.problem.weights[0], np.int64)
    np.fill_diagonal(lengths, 0)
    prizes = np.array([case.problem.value([0, v])[1] for v in range(1, case.n)])
    at_depot = case.problem.value([0])[1]
    prizes -= at_depot
    worth = 10 * case.limit / case.best
    clients = [
        pyvrp.Client(location=v, prize=round(worth * prize), required=False)
        for v, prize in enumerate(prizes.tolist(), start=1)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in lengths],
        clients=clients,
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(1, max_distance=case.limit)],
        distance_matrices=[lengths],
        duration_matrices=[np.zeros_like(lengths)],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(duration), collect_stats=False).best
    if not best.is_feasible():
        return 0
    stops = [each.idx for route in best.routes() for each in route if each.is_client()]
    return int(at_depot + prizes[stops].sum())
