"""Weights on which linear bounds fail: changes between groups, and a few heavy edges."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from instances import Array
from measuring import Row, Target, proven, seconds, table, timed

import mctsp

_PATIENCE = 20  # seconds


def groups(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for count, step in ((2, 1), (2, 250), (2, 0.1), (3, 1)):
            for n, limit in ((40, 2), (100, 30)):
                group = np.arange(n) % count
                changes = (group[:, None] != group).astype(int)
                weights = [changes * step, 1 - changes]
                runs = [
                    timed(mctsp.cover_front, weights, eps=0, directed=way) for way in (True, False)
                ]
                times = [duration for duration, _ in runs]
                cells = [*map(seconds, times), str(len(runs[0][1]))]
                name = f"{count} groups, a change weighs {step}, n = {n}"
                yield [name, *cells, Target(f"{limit} s", max(times) <= limit)]

    return table(["`cover_front`, `eps=0`", "directed", "undirected", "covers"], rows())


def heavy(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for n, k in ((200, 2), (100, 3), (150, 3), (200, 3)):
            for directed in (True, False):
                weights = _with_heavy_vertices(n, k, directed)
                duration, reached, front = reaching(weights, 0.95)
                covering, curve = timed(mctsp.cover_front, weights)
                cells = [seconds(reached), seconds(duration), proven(front.ratio)]
                cells.append(f"{seconds(covering)}, {len(curve)} covers")
                met = reached <= 3 and covering <= 10
                yield [_name(n, k, directed), *cells, Target("3 s and 10 s", met)]

    return table(["", "0.95 after", "`solve`", "proven ratio", "`cover_front`"], rows())


def heavy_floor(folder: Path) -> str:
    def rows() -> Iterator[Row]:
        for n in (40, 100):
            for directed in (True, False):
                weights = _with_heavy_vertices(n, 8, directed)
                runs = (
                    timed(mctsp.solve, weights),
                    timed(mctsp.approximate, weights, time_limit=_PATIENCE),
                )
                cells = [f"{seconds(duration)}, {proven(front.ratio)}" for duration, front in runs]
                yield [_name(n, 8, directed), *cells, Target("no slower", runs[0][0] <= runs[1][0])]

    return table(
        ["time and proven ratio", "`solve`", f"`approximate`, up to {_PATIENCE} s"], rows()
    )


def reaching(weights: Array, ratio: float) -> tuple[float, float, mctsp.Front]:
    """The time of a default call, when it had proven a ratio, and its front."""
    seen: list[tuple[float, float, int]] = []
    began = time.perf_counter()
    front = mctsp.solve(weights, callback=seen.append)
    seen.append((duration := time.perf_counter() - began, front.ratio, len(front)))
    return duration, min((at for at, then, _ in seen if then >= ratio), default=np.inf), front


def _with_heavy_vertices(n: int, k: int, directed: bool) -> Array:
    rng = np.random.default_rng([n, k])
    weights = rng.integers(0, 10, (k, n, n))
    for u in range(4):
        for v in rng.choice(np.arange(4, n), 12, replace=False):
            weights[rng.integers(k), u, v] = rng.integers(900_000, 1_100_000)
    return weights if directed else np.triu(weights, 1) + np.triu(weights, 1).swapaxes(1, 2)


def _name(n: int, k: int, directed: bool) -> str:
    return f"{'directed' if directed else 'undirected'}, n = {n}, k = {k}"
