"""Optional stops under time windows, beside PyVRP in the same time."""

import csv
import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from instances import Array, data_file
from measuring import Row, Target, proven, seconds, timed
from scipy.spatial.distance import cdist
from summaries import TIME_AND_RATIO, Cells, compared, measured, size_class, span, summary

import mctsp

_MOST_SECONDS = 5
_DAY_COUNT = 20
_FEWEST_STOPS = 30
_MOST_STOPS = 100
_GROCERIES = (201, 459, 881)


class Day(NamedTuple):
    """One vehicle's choice of stops. Vertex 0 is the depot, and all numbers are whole."""

    name: str
    travel: Array
    earliest: Array
    latest: Array
    service: Array
    prizes: Array

    def solve(self, **options: object) -> mctsp.Front:
        windows = mctsp.Windows(self.earliest, self.latest, self.travel, self.service)
        objectives = {"driving": self.travel, "prizes": mctsp.Prizes(self.prizes)}
        return mctsp.solve(objectives, sense="min", windows=windows, optional=True, **options)


def scores_with_windows(folder: Path) -> str:
    header = ["instance", "listed", "score", "time", "tours", "proven ratio", "PyVRP"]
    rows = measured(header, _score_rows())
    columns = {
        "against the published prize": compared(("score", "listed"), sense="max"),
        "against PyVRP": compared(("score", "PyVRP"), sense="max"),
        **TIME_AND_RATIO,
    }
    return summary(rows, "derived from", _source_of, columns)


def overfull_days(folder: Path) -> str:
    header = ["day", "stops", "served", "time", "tours", "proven ratio", "PyVRP serves"]
    rows = measured(header, _day_rows())
    columns = {
        "tours": span("tours"),
        "against PyVRP": compared(("served", "PyVRP serves"), sense="max"),
        **TIME_AND_RATIO,
    }
    return summary(rows, "stops", lambda row: size_class(int(row["stops"]), [50, 75]), columns)


def _source_of(row: Cells) -> str:
    return "Cordeau" if row["instance"].startswith("pr") else "Solomon"


def listed_scores() -> dict[str, int]:
    with data_file("prizes/best.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {row["file"]: int(row["best"]) for row in rows if row["file"].endswith(".txt")}


def orienteering_day(name: str) -> Day:
    """Distances are rounded down to one decimal, or in Cordeau's instances to two."""
    lines = data_file(f"prizes/{name}").read_text().splitlines()[2:]
    rows = [line.split() for line in lines if line.strip()]
    x, y, service, prizes, earliest, latest = np.array([r[1:5] + r[-2:] for r in rows], float).T
    scale = 100 if name.startswith("pr") else 10
    places = np.column_stack([x, y])
    travel = np.floor(scale * cdist(places, places) + 1e-9)
    columns = travel, scale * earliest, scale * latest, scale * service, prizes
    return Day(name.removesuffix(".txt"), *(np.rint(each).astype(np.int64) for each in columns))


def _overfull_runs() -> Iterator[tuple[Day, float, mctsp.Front]]:
    """Each day has the customers nearest to a random one. It is drawn again if all are served."""
    rng = np.random.default_rng(0)
    for index, stops in enumerate(np.linspace(_FEWEST_STOPS, _MOST_STOPS, _DAY_COUNT).astype(int)):
        size = _GROCERIES[index % len(_GROCERIES)]
        while True:
            day = _van(size, stops, around=int(rng.integers(1, size)))
            duration, front = timed(day.solve)
            if front.values[:, 1].max() < stops:
                break
        yield day, duration, front


def _van(size: int, stops: int, around: int) -> Day:
    text = gzip.decompress(data_file(f"real/grocery{size}.txt.gz").read_bytes()).decode()
    travel = _section(text, "EDGE_WEIGHT_SECTION")
    nearest = np.argsort(travel[around], kind="stable")
    chosen = np.r_[0, nearest[nearest > 0][:stops]]
    earliest, latest = _section(text, "TIME_WINDOW_SECTION")[chosen, 1:].T
    service = _section(text, "SERVICE_TIME_SECTION")[chosen, 1]
    prizes = (chosen > 0).astype(np.int64)
    name = f"grocery{size} around {around}"
    return Day(name, travel[np.ix_(chosen, chosen)], earliest, latest, service, prizes)


def _section(text: str, title: str) -> Array:
    return np.loadtxt(re.split("[A-Z]", text.split(title)[1])[0].splitlines(), np.int64)


def _score_rows() -> Iterator[Row]:
    for name, listed in listed_scores().items():
        day = orienteering_day(name)
        duration, front = timed(day.solve)
        score = front.values[:, 1].max()
        yield [
            day.name,
            listed,
            score,
            seconds(duration),
            len(front),
            proven(front.ratio),
            pyvrp_score(day, duration),
            Target("the listed score in 5 s", score >= listed and duration <= _MOST_SECONDS),
        ]


def _day_rows() -> Iterator[Row]:
    for day, duration, front in _overfull_runs():
        served = front.values[:, 1].max()
        peer = pyvrp_score(day, duration)
        yield [
            day.name,
            len(day.prizes) - 1,
            served,
            seconds(duration),
            len(front),
            proven(front.ratio),
            peer,
            Target("as many as PyVRP in 5 s", served >= peer and duration <= _MOST_SECONDS),
        ]


def pyvrp_score(day: Day, duration: float) -> int:
    """The best of PyVRP's tours that keep the windows, or 0.

    A usual prize is worth two usual trips from the depot and back. With far larger ones, its
    penalties for lateness no longer keep a tour on time.
    """
    import pyvrp

    worth = 4 * day.travel[0, 1:].mean() / day.prizes[1:].mean()
    clients = [
        pyvrp.Client(
            location=v,
            service_duration=day.service[v],
            tw_early=day.earliest[v],
            tw_late=day.latest[v],
            prize=round(worth * day.prizes[v]),
            required=False,
        )
        for v in range(1, len(day.prizes))
    ]
    shift = {"tw_early": day.earliest[0], "tw_late": day.latest[0]}
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in day.prizes],
        clients=clients,
        depots=[pyvrp.Depot(location=0, **shift)],
        vehicle_types=[pyvrp.VehicleType(1, **shift)],
        distance_matrices=[day.travel],
        duration_matrices=[day.travel],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(duration), collect_stats=False).best
    if not best.is_feasible():
        return 0
    stops = [each.idx + 1 for route in best.routes() for each in route if each.is_client()]
    return int(day.prizes[stops].sum())
