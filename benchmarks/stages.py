"""Single stages, and the exact and the paper's algorithms."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import lap
import numpy as np
from instances import Array, data_folder, public, synthetic
from measuring import Row, Target, proven, seconds, table, timed
from scipy.optimize import linear_sum_assignment

import mctsp


def covers(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for n in (1000, 2000):
            for kind in ("uniform directed", "Euclidean"):
                seeds = range(10 if n == 1000 else 3)
                times = np.mean([_assignment_times(kind, n, seed) for seed in seeds], axis=0)
                lead = 1.5 if (kind, n) == ("uniform directed", 1000) else 1
                wanted = "no slower than both" if lead == 1 else f"{lead} times faster than both"
                target = Target(wanted, times[0] * lead <= times[1:].min())
                yield [f"directed: {kind.split()[0]}, n = {n:,}", *map(seconds, times), target]
        for kind in ("uniform undirected", "Euclidean", "clustered"):
            duration, _ = timed(mctsp.cycle_cover, synthetic(kind, 1000, 1).weights[0])
            target = Target("2 s", duration < 2)
            yield [f"undirected: {kind.split()[0]}, n = 1,000", seconds(duration), "", "", target]

    return table(["`cycle_cover`", "mctsp", "SciPy", "lap"], rows())


def _assignment_times(kind: str, n: int, seed: int) -> list[float]:
    matrix = synthetic(kind, n, 1, seed).weights[0]
    costs = np.where(np.eye(n, dtype=bool), 1e9, -matrix)
    ours, cover = timed(mctsp.cycle_cover, matrix, directed=True)
    scipy, pairs = timed(linear_sum_assignment, costs)
    lapjv, (cost, *_) = timed(lap.lapjv, costs)
    assert cover.value == matrix[pairs].sum() == -cost
    return [ours, scipy, lapjv]


def calls(folder: Path) -> str:
    return table(["call", "instance", "time", "result"], _call_rows())


def _call_rows() -> Iterator[Row]:
    for case, ratio, limit in (
        (synthetic("uniform directed", 10), 0, 0.01),
        (synthetic("Euclidean", 10), 0, 0.01),
        (public("kroAB100"), 0.99, 0.5),
        (synthetic("uniform directed", 100), 0.99, 0.5),
        *((synthetic("uniform directed", 100, k), 1 / (k + 1), 30) for k in (3, 4, 6, 10)),
    ):
        duration, front = timed(mctsp.solve, case.weights)
        target = f"{ratio:.2g} in " * bool(ratio) + seconds(limit)
        met = front.ratio >= ratio and duration < limit
        yield ["`solve`", case.name, seconds(duration), _summary(front), Target(target, met)]
    for kind in (
        "uniform directed",
        "uniform undirected",
        "Euclidean",
        "opposed directed",
        "opposed undirected",
    ):
        case = synthetic(kind, 100)
        duration, curve = timed(mctsp.cover_front, case.weights)
        target = Target("5 s", duration < 5)
        yield ["`cover_front`", case.name, seconds(duration), f"{len(curve)} covers", target]
    for case, limit in (
        (public("kroAB100"), 10),
        (synthetic("uniform directed", 100, 8), None),
        (synthetic("uniform directed", 2000), None),
        (synthetic("Euclidean", 2000, 4), None),
    ):
        duration, front = timed(mctsp.approximate, case.weights)
        target = Target(f"{limit} s", duration < limit) if limit else None
        yield ["`approximate`", case.name, seconds(duration), _summary(front), target]
    yield from _trap_rows()
    yield from _decompose_rows()
    yield from _read_rows()


def _summary(front: mctsp.Front) -> str:
    return f"{len(front):,} tour{'s' * (len(front) > 1)}, ratio {proven(front.ratio)}"


def _trap_rows() -> Iterator[Row]:
    if (folder := data_folder()) is None:
        return
    traps = list(map(json.loads, (folder / "traps.jsonl").read_text().splitlines()))
    for entry, limit in ((mctsp.solve, 1), (mctsp.approximate, 10)):
        duration = max(timed(entry, _trap(trap, n))[0] for trap in traps for n in (trap["n"], 40))
        name = f"slowest of {len(traps)} heavy-edge traps, as given and padded to n = 40"
        target = Target(f"{limit} s", duration < limit)
        yield [f"`{entry.__name__}`", name, seconds(duration), "", target]


def _trap(trap: dict, n: int) -> Array:
    weights = np.zeros((trap["k"], n, n), dtype=np.int64)
    tails, heads, values = zip(*trap["edges"], strict=True)
    weights[:, tails, heads] = np.transpose(values)
    return weights if trap["directed"] else np.maximum(weights, weights.swapaxes(1, 2))


def _decompose_rows() -> Iterator[Row]:
    slowest = 0.0
    for kind, length in (("uniform directed", 2), ("uniform undirected", 3)):
        weights, cycles = synthetic(kind, 2004, 16).weights, np.arange(2004).reshape(-1, length)
        for k in (2, 3, 5, 8, 16):
            slowest = max(slowest, timed(mctsp.decompose, cycles, weights[:k])[0])
    name = "slowest of 2,004 edges in 2-cycles or triangles, k = 2 to 16"
    yield ["`decompose`", name, seconds(slowest), "", Target("1 s", slowest < 1)]


def _read_rows() -> Iterator[Row]:
    matrix = synthetic("uniform directed", 2000, 1).weights[0]
    for kind, numbers, form in (
        ("integers", matrix, "%d"),
        ("17-digit floats", matrix / 7, "%.17g"),
    ):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(file := Path(folder, "matrix.csv"), numbers, form, ",")
            duration, problem = timed(mctsp.read, file)
        assert np.array_equal(problem.weights[0], numbers)
        yield [
            "`read`",
            f"CSV of {kind}, n = 2,000",
            seconds(duration),
            "",
            Target("2 s", duration < 2),
        ]
