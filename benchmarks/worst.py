"""The worst edge: alone against the published values and LKH, and beside sums."""

import csv
import time
from collections.abc import Iterator
from pathlib import Path

import elkai
import numpy as np
from defaults import optimum
from instances import data_file
from measuring import Row, Target, proven, seconds, table, timed
from numpy.typing import NDArray

import mctsp

_MOST_FOR_LKH = 500  # vertices
_LKH_SECONDS = 10  # after which its bisection begins no further run
_SHOWN = ("kroA100", "fl417", "dsj1000", "pr2392", "ftv170", "rbg323")  # besides any that miss
_USA_OPTIMUM = 16_754


def _published() -> Iterator[tuple[str, str, int, NDArray[np.int64]]]:
    """Each instance's name, a sense, the best published worst edge in it, and its weights."""
    with data_file("tsplib/worst_edges.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        weights = mctsp.read(data_file(f"tsplib/{row['file']}")).weights[0]
        for sense, column in (("min", "least_longest"), ("max", "greatest_shortest")):
            if row[column]:
                yield row["file"].split(".")[0], sense, int(row[column]), weights


def _worst_leg(weights: NDArray[np.int64], tour: NDArray[np.int32], sense: str) -> int:
    assert sorted(tour) == list(range(len(weights)))
    legs = weights[tour, np.roll(tour, -1)]
    return int(legs.max() if sense == "min" else legs.min())


def _lkh_by_bisection(weights: NDArray[np.int64], sense: str) -> tuple[float, int]:
    """Each run charges an edge by its rank beyond the threshold. It begins at the degree bound."""
    began = time.perf_counter()
    levels, ranks = np.unique(weights if sense == "min" else -weights, return_inverse=True)
    ranks = ranks.reshape(weights.shape)
    off_diagonal = np.where(np.eye(len(ranks), dtype=bool), len(levels), ranks)
    degree = 2 if np.array_equal(ranks, ranks.T) else 1
    low = int(np.sort(off_diagonal)[:, degree - 1].max())
    high = len(levels) - 1
    threshold = low
    while low < high and time.perf_counter() - began < _LKH_SECONDS:
        costs = (ranks - threshold).clip(0)
        np.fill_diagonal(costs, 0)
        tour = np.array(elkai.DistanceMatrix(costs.tolist()).solve_tsp(runs=1)[:-1])
        found = _worst_leg(ranks, tour, "min")
        high = min(high, found)
        if found > threshold:
            low = threshold + 1
        threshold = (low + high) // 2
    return time.perf_counter() - began, abs(int(levels[high]))


def worst_alone(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        ours = []  # for each instance: whether it is reached, whether it is proven, and the time
        theirs = []
        for name, sense, published, weights in _published():
            duration, front = timed(mctsp.solve, mctsp.Worst(weights), sense=sense, within=0)
            value = _worst_leg(weights, front.tours[0], sense)
            sign = 1 if sense == "min" else -1
            is_reached = sign * value <= sign * published
            ours.append((is_reached, front.ratio == 1, duration))
            peer = ""
            if len(weights) <= _MOST_FOR_LKH:
                lkh_duration, lkh_value = _lkh_by_bisection(weights, sense)
                theirs.append((sign * lkh_value <= sign * published, lkh_duration, duration))
                peer = f"{lkh_value:,} in {seconds(lkh_duration)}"
            is_met = is_reached and duration <= 5
            if name in _SHOWN or value != published or not is_met or front.ratio < 1:
                cells = f"{published:,}", f"{value:,}", proven(front.ratio), seconds(duration)
                yield [f"{name}, {sense}", *cells, peer, Target("reached in 5 s", is_met)]

        reached, exact, durations = zip(*ours, strict=True)
        lkh_reached, lkh_durations, beside = zip(*theirs, strict=True)
        cells = f"{sum(reached)} reached", f"{sum(exact)} exact", seconds(sum(durations))
        yield [f"all {len(ours)}", "", *cells, "", Target("all", all(reached))]
        peer = f"{sum(lkh_reached)} reached in {seconds(sum(lkh_durations))}"
        yield [f"the {len(theirs)} of up to 500 vertices", "", "", "", seconds(sum(beside)), peer]

        usa = mctsp.Worst(mctsp.read(data_file("large/usa13509*")))
        duration, front = timed(mctsp.solve, usa, sense="min", within=0)
        value = front.values[0, 0]
        cells = f"{_USA_OPTIMUM:,}", f"{value:,}", proven(front.ratio), seconds(duration)
        is_met = value <= _USA_OPTIMUM and duration <= 60
        yield ["usa13509, min, as points", *cells, "", Target("reached in 60 s", is_met)]

    return table(["instance", "published", "found", "ratio", "time", "LKH"], rows())


def worst_beside_sums(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        results = []
        for name, sense, published, weights in _published():
            if sense == "max":
                continue
            alone, _ = timed(mctsp.solve, weights, sense="min", within=0)
            objectives = {"length": weights, "longest": mctsp.Worst("length")}
            duration, front = timed(mctsp.solve, objectives, sense="min", within=0)
            shortest = optimum("kro124" if name == "kro124p" else name)
            excess = (front.values.min(axis=0) / [shortest, published]).max() - 1
            is_quick = duration <= max(3 * alone, 1)
            results.append((excess, front.ratio, duration, alone, is_quick))
            is_met = excess <= 0.003 and is_quick
            if name in _SHOWN or not is_met:
                cells = f"{excess:.2%}", proven(front.ratio), seconds(duration), seconds(alone)
                yield [name, len(front), *cells, Target("0.3%, and 3 times or 1 s", is_met)]

        excesses, ratios, durations, alones, are_quick = zip(*results, strict=True)
        cells = f"at most {max(excesses):.2%}", f"at least {proven(min(ratios))}"
        times = seconds(sum(durations)), seconds(sum(alones))
        is_met = max(excesses) <= 0.003 and all(are_quick)
        yield [f"all {len(results)}", "", *cells, *times, Target("all", is_met)]

        a, b = mctsp.read(*(data_file(f"tsplib/kro{letter}100.tsp") for letter in "AB")).weights
        alone, _ = timed(mctsp.solve, [a, b], sense="min", within=0)
        duration, front = timed(mctsp.solve, [a, b, mctsp.Worst("w0")], sense="min", within=0)
        cells = "", proven(front.ratio), seconds(duration), seconds(alone)
        is_met = front.ratio >= 0.97 and duration <= 5
        yield ["kroAB100", f"{len(front):,}", *cells, Target("0.97 in 5 s", is_met)]

    return table(["instance", "tours", "ends over the best", "ratio", "time", "sums alone"], rows())
