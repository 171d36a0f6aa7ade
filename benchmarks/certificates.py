"""What a certificate costs to keep, to store and to check."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from instances import Call, named, synthetic
from measuring import Row, Target, seconds, table, timed

import mctsp

_ROUNDS = 5  # of both calls in turn, since the machine's speed drifts by more than they differ


def certificates(folder: Path) -> str:
    def made(n: int, k: int = 2) -> Call:
        case = synthetic("Euclidean", n, k)
        return Call(case.name, case.weights, "min")

    def rows() -> Iterator[Row]:
        kro = named("kroAB100")
        yield _row("kroAB100, maximising", kro._replace(sense="max"), 10, 0.2)
        yield _row("kroAB100", kro, 10, 0.2)
        yield _row("buffalo", named("buffalo"), 10, 0.2)
        yield _row("buffalo, exact", named("buffalo"), min_ratio=1)
        yield _row("Euclidean, n = 30, exact", made(30), 60, min_ratio=1)
        yield _row("Euclidean, n = 16", made(16))
        yield _row("Euclidean, n = 14, by enumeration", made(14))
        yield _row("Euclidean, n = 14, k = 3, by enumeration", made(14, 3), min_ratio=1)
        yield _row("kroAB1000, maximising", named("kroAB1000")._replace(sense="max"))

    header = ["instance", "`solve`", "with `certify`", "`verify`", "certificate"]
    return table(header, rows())


def _row(name: str, call: Call, limit: float = 0, overhead: float = 0, **options: Any) -> Row:
    times: dict[bool, list[float]] = {False: [], True: []}
    fronts = {}
    for certify in [False, True] * (_ROUNDS if overhead else 1):
        duration, fronts[certify] = timed(call.solve, certify=certify, **options)
        times[certify].append(duration)
    plain, certified = map(statistics.median, times.values())
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, str(certify)) for certify in fronts]
        for front, file in zip(fronts.values(), files, strict=True):
            front.save(file)
        size = files[1].stat().st_size - files[0].stat().st_size
        checking, ratio = timed(mctsp.verify, mctsp.load(files[1]), call.weights)
    assert (
        np.array_equal(fronts[True].values, fronts[False].values) and ratio == fronts[False].ratio
    )
    met = checking <= limit and (not overhead or certified <= plain * (1 + overhead))
    wanted = f"verify in {limit} s" + f", at most {overhead:.0%} more time" * bool(overhead)
    cells = *map(seconds, (plain, certified, checking)), f"{size / 1000:,.0f} kB"
    return [name, *cells, Target(wanted, met) if limit else None]
