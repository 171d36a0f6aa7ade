"""Exact fronts: on one thread, on two, and on two processes."""

import csv
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from instances import Call, data_file, named, synthetic
from measuring import Row, Target, proven, seconds, table, timed

import mctsp

_HEADER = ["instance", "time", "result"]


def _small(name: str) -> Call:
    k, n, *weights = map(int, data_file(f"small/{name}.dat").read_text().split())
    return Call(name, np.reshape(weights, (k, n, n)))


def _made(kind: str, n: int, k: int = 2, sense: str = "min") -> Call:
    case = synthetic(kind, n, k)
    return Call(case.name + ", maximising" * (sense == "max"), case.weights, sense)


def _result(front: mctsp.Front) -> str:
    count = f"{len(front):,} tour{'s' * (len(front) > 1)}"
    return count if front.ratio == 1 else f"{count}, ratio {proven(front.ratio)}"


def exact(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for call, limit, points in (
            (_small("n15_k3"), 0.3, 831),
            (_small("n15_k4"), 2, 5372),
            (named("dimacsABC15"), 1, 641),
            (_made("opposed directed", 14, sense="max"), 5, None),
            (_made("Euclidean", 18, 3), 60, None),
            (_made("Euclidean", 50), 5, None),
            (named("pr76"), 5, 1),
            (named("buffalo"), 60, None),
            (named("seattle"), 60, None),
        ):
            duration, front = timed(call.solve, min_ratio=1, time_limit=90)
            assert front.ratio < 1 or points in (None, len(front))
            met = front.ratio == 1 and duration <= limit
            yield [call.name, seconds(duration), _result(front), Target(f"{limit} s", met)]
        duration, front = timed(named("kroAB100").solve, min_ratio=0.999, time_limit=90)
        target = Target("60 s", front.ratio >= 0.999 and duration <= 60)
        yield ["kroAB100, `min_ratio=0.999`", seconds(duration), _result(front), target]
        yield _maximum_tours(data_file("tsplib"))

    return table(_HEADER, rows())


def _maximum_tours(folder: Path) -> Row:
    times = []
    for known in csv.DictReader((folder / "max_optima.csv").read_text().splitlines()):
        duration, front = timed(mctsp.solve, mctsp.read(folder / known["file"]), min_ratio=1)
        assert (front.values[0, 0], front.ratio) == (int(known["max_tour"]), 1)
        times.append(duration)
    name = f"slowest of {len(times)} TSPLIB instances, k = 1, n up to 171, maximising"
    return [name, seconds(max(times)), "the known optima", Target("60 s", max(times) < 60)]


def frontier(folder: Path) -> str:
    """The published front, with the sizes of the tasks that a cluster would share."""
    published = np.loadtxt(data_file("fronts/kroAB100.exact.txt"))
    busy_before = time.thread_time()
    with _Stopwatch(2) as pool:
        duration, front = timed(named("kroAB100").solve, min_ratio=1, workers=2, executor=pool)
    busy = time.thread_time() - busy_before
    assert front.ratio == 1 and np.array_equal(front.values, np.unique(published, axis=0))
    tasks = pool.durations
    sizes = f"median {seconds(statistics.median(tasks))}, longest {seconds(max(tasks))}"
    rows = [
        [
            "kroAB100, 2 workers",
            seconds(duration),
            _result(front),
            Target("30 min", duration <= 1800),
        ],
        ["before its first task", seconds(pool.first), ""],
        [f"its {len(tasks):,} tasks in all", seconds(sum(tasks)), sizes],
        ["the calling thread in all", seconds(busy), ""],
    ]
    return table(_HEADER, rows)


class _Stopwatch(ThreadPoolExecutor):
    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self._began, self.first = time.perf_counter(), 0.0
        self.durations: list[float] = []

    def submit(self, function: Any, /, *args: Any, **options: Any) -> Future[Any]:
        if not self.first:
            self.first = time.perf_counter() - self._began
        return super().submit(self._timed, function, *args)

    def _timed(self, function: Any, *args: Any) -> Any:
        began = time.perf_counter()
        result = function(*args)
        self.durations.append(time.perf_counter() - began)
        return result


def parallel(folder: Path) -> str:
    from distributed import Client, LocalCluster

    call = _made("Euclidean", 64)
    alone, expected = timed(call.solve, min_ratio=1)

    def row(how: str, gain: float, **options: Any) -> Row:
        duration, front = timed(call.solve, min_ratio=1, workers=2, **options)
        assert front.ratio == 1 and np.array_equal(front.values, expected.values)
        result = f"{alone / duration:.2f} times faster, same values"
        return [how, seconds(duration), result, Target(f"{gain} times", alone >= gain * duration)]

    def rows() -> Iterator[Row]:
        yield [f"{call.name}, one thread", seconds(alone), _result(expected)]
        yield row("2 threads", 1.7)
        with ProcessPoolExecutor(2) as pool:
            yield row("2 processes", 1.5, executor=pool)
        local = {"host": "127.0.0.1", "dashboard_address": None}
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
            Client(cluster) as client,
        ):
            yield row("2 Dask workers", 1.5, executor=client.get_executor())

    return table(_HEADER, rows())
