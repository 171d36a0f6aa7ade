"""Finish, duration and lateness, and first tours under windows."""

import itertools
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import time_instances
from instances import Array
from measuring import Row, Target, proven, seconds, table, timed
from planted import METHODS, WINDOWS, planted
from summaries import TIME_AND_RATIO, Cells, compared, measured, number, span, summary
from van_peers import by_or_tools, by_pyvrp

import mctsp

_SECONDS = 10
_ROUNDED_BY = 0.006  # Some published values have only two decimals.
_OF_TIME = {"finish": mctsp.Finish(), "duration": mctsp.Duration()}
_LARGE_TARDINESS = 10_000  # Below this, one job more or less is a large share.
_VAN_COUNT = 20
_LATE_VAN_COUNT = 4
_LATENESS_PRICES = (0.01, 0.1, 1.0, 10.0)
_PLANTED_SIZES = (100, 500, 2000)


def least_times(folder: Path) -> str:
    header = ["instance", "objective", "published", "found", "time", "proven ratio"]
    rows = measured(header, _least_time_rows())
    columns = {"against the published value": compared(("found", "published")), **TIME_AND_RATIO}
    return summary(rows, "objective", itemgetter("objective"), columns)


def least_lateness(folder: Path) -> str:
    rows = measured(["instance", "optimum", "found", "time", "proven ratio"], _lateness_rows())
    columns = {
        "against the optimum": compared(("found", "optimum")),
        "furthest from it": _furthest_from_optimum,
        **TIME_AND_RATIO,
    }
    return summary(rows, "objective", _kind_of_lateness, columns)


def vans(folder: Path) -> str:
    header = ["stops", "against", "time", "tours", "proven ratio"]
    ends = ["least driving", "least time"]
    for end in ends:
        header += [end, f"PyVRP's {end}", f"OR-Tools' {end}"]
    rows = measured(header, _van_rows())
    columns = {
        "tours": span("tours"),
        "against PyVRP": compared(*((end, f"PyVRP's {end}") for end in ends)),
        "against OR-Tools": compared(*((end, f"OR-Tools' {end}") for end in ends)),
        **TIME_AND_RATIO,
    }
    return summary(rows, "driving and", itemgetter("against"), columns)


def late_vans(folder: Path) -> str:
    header = ["time", "tours", "proven ratio", "driving", "lateness"]
    return table([*header, "OR-Tools' plans that it covers"], _late_van_rows())


def first_tours(folder: Path) -> str:
    sizes = [f"{n:,} vertices" for n in _PLANTED_SIZES]
    rows = measured(["planted by", "windows", *sizes], _first_tour_rows())
    return summary(rows, "windows", itemgetter("windows"), {size: span(size) for size in sizes})


def _kind_of_lateness(row: Cells) -> str:
    if not row["instance"].startswith("wt_sds"):
        return "arrival times"
    return "large tardiness" if number(row["optimum"]) > _LARGE_TARDINESS else "small tardiness"


def _furthest_from_optimum(rows: list[Cells]) -> str:
    furthest = max(rows, key=lambda row: number(row["found"]) / max(number(row["optimum"]), 1))
    if furthest["found"] == furthest["optimum"]:
        return ""
    return f"{furthest['found']} for {furthest['optimum']}"


def _alone(problem: mctsp.Problem, **options: Any) -> tuple[float, mctsp.Front]:
    return timed(mctsp.solve, problem, sense="min", eps=0, time_limit=_SECONDS, within=0, **options)


def _least_time_rows() -> Iterator[Row]:
    are_exact = []
    for row in time_instances.listed("ordered/times.csv"):
        for name, objective in _OF_TIME.items():
            if not row[name]:
                continue
            duration, front = _alone(time_instances.with_windows(row["file"], objective))
            published = float(row[name])
            value = front.values[0, 0]
            if row["finish_proven"] == "1":
                are_exact.append(front.ratio == 1)
            yield [
                Path(row["file"]).stem,
                name,
                _text(published),
                _text(value),
                seconds(duration),
                proven(front.ratio),
                Target("the published value", value <= published + _ROUNDED_BY),
            ]
    met = 4 * sum(are_exact) >= 3 * len(are_exact)
    print(f"{sum(are_exact)} of {len(are_exact)} are exact;", Target("three quarters", met))


def _lateness_rows() -> Iterator[Row]:
    for row in time_instances.listed("tsplib/latency.csv"):
        duration, front = _alone(time_instances.latency(row["file"]))
        target = Target("the optimum", front.values[0, 0] <= int(row["optimum"]))
        yield [*_lateness_cells(row, duration, front), target]
    are_optimal = []
    for row in time_instances.listed("tardiness/optima.csv"):
        duration, front = _alone(time_instances.tardiness(row["file"]), path=True, start=0)
        optimum = int(row["optimum"])
        are_optimal.append(front.values[0, 0] <= optimum)
        target = Target("within 0.5%", front.values[0, 0] <= 1.005 * optimum)
        yield [
            *_lateness_cells(row, duration, front),
            target if optimum > _LARGE_TARDINESS else None,
        ]
    met = 2 * sum(are_optimal) >= len(are_optimal)
    print(f"{sum(are_optimal)} of {len(are_optimal)} are optimal;", Target("half", met))


def _lateness_cells(row: dict[str, str], duration: float, front: mctsp.Front) -> Row:
    values = [_text(int(row["optimum"])), _text(front.values[0, 0])]
    return [Path(row["file"]).stem, *values, seconds(duration), proven(front.ratio)]


def _van_rows() -> Iterator[Row]:
    days = list(itertools.islice(filter(_has_tour, time_instances.vans(20, 25)), _VAN_COUNT))
    for name, objective in _OF_TIME.items():
        proven_count = 0
        for windows in days:
            problem = mctsp.Problem({"driving": windows.travel, name: objective}, windows=windows)
            duration, front = timed(mctsp.solve, problem, sense="min", within=0)
            proven_count += front.ratio >= 0.99 and duration <= 3
            cells = []
            is_best = True
            for column, aim in enumerate(["driving", name]):
                own = front.values[:, column].min()
                cells.append(_text(own))
                for peer in (by_pyvrp, by_or_tools):
                    values = _values(problem, peer(windows, aim, duration))[:, column]
                    cells.append(_text(values[0]) if len(values) else "no tour")
                    is_best &= bool((own <= values).all())
            run = [seconds(duration), len(front), proven(front.ratio)]
            yield [len(windows.earliest) - 1, name, *run, *cells, Target("no worse", is_best)]
        print(f"{proven_count} of {len(days)} prove 0.99 in 3 s;", Target("18", proven_count >= 18))


def _has_tour(windows: mctsp.Windows) -> bool:
    try:
        mctsp.solve(windows.travel, sense="min", windows=windows, eps=0.9)
    except mctsp.NoTourError:
        return False
    return True


def _late_van_rows() -> Iterator[Row]:
    for day in itertools.islice(time_instances.vans(60, 60), _LATE_VAN_COUNT):
        problem = mctsp.Problem(
            {"driving": day.travel, "lateness": mctsp.Lateness(day.latest)},
            windows=mctsp.Windows(day.earliest, None, day.travel, day.service),
        )
        duration, front = timed(mctsp.solve, problem, sense="min", time_limit=5, within=0)
        tours = [
            tour
            for price in _LATENESS_PRICES
            for tour in by_or_tools(day, "driving", duration, lateness_price=price)
        ]
        plans = _values(problem, tours)
        covered_count = (front.values[:, None] <= plans).all(axis=2).any(axis=0).sum()
        yield [
            seconds(duration),
            len(front),
            proven(front.ratio),
            *(f"{_text(column.min())} to {_text(column.max())}" for column in front.values.T),
            f"{covered_count} of {len(plans)}",
            Target("all", covered_count == len(plans)),
        ]


def _first_tour_rows() -> Iterator[Row]:
    found = []
    for method, windows in itertools.product(METHODS, WINDOWS):
        times = [_time_to_first_tour(planted(method, windows, n, seed=0)) for n in _PLANTED_SIZES]
        found += [time < np.inf for time in times]
        cells = [seconds(time) if time < np.inf else "no tour" for time in times]
        target = Target("2 s", times[-1] <= 2) if windows == "tight" else None
        yield [method, windows, *cells, target]
    met = 20 * sum(found) >= 19 * len(found)
    print(f"{sum(found)} of {len(found)} have a tour;", Target("19 in 20", met))


def _time_to_first_tour(problem: mctsp.Problem) -> float:
    try:
        duration, _ = timed(
            mctsp.solve, problem, sense="min", callback=lambda now: now.tours > 0, within=0
        )
    except mctsp.NoTourError:
        return np.inf
    return duration


def _values(problem: mctsp.Problem, tours: list[list[int]]) -> Array:
    return np.reshape([problem.value(tour) for tour in tours], (-1, 2))


def _text(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")
