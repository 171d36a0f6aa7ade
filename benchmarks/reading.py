"""Reading large tables of text, with each kind of cell."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from measuring import Row, Target, seconds, table

import mctsp

VERTICES = 950
MOST_SECONDS = 3
LONGEST_TRIP = 86_400

Spelling = Callable[[int], str]


def _clock(duration: int) -> str:
    return f"{duration // 3600}:{duration // 60 % 60:02}:{duration % 60:02}"


def _iso(duration: int) -> str:
    return f"PT{duration // 3600}H{duration // 60 % 60}M{duration % 60}S"


def _worded(duration: int) -> str:
    return f"{duration // 3600} hours {duration // 60 % 60} mins"


def _matrix(weights: list[list[int]], spelled: Spelling) -> Iterator[str]:
    yield ",".join(["", *(f"Stop {head}" for head in range(VERTICES))])
    for tail, row in enumerate(weights):
        yield ",".join([f"Stop {tail}", *map(spelled, row)])


def _edges(weights: list[list[int]], spelled: Spelling) -> Iterator[str]:
    yield "from,to,weight"
    for tail, row in enumerate(weights):
        for head, weight in enumerate(row):
            if head != tail:
                yield f"Stop {tail},Stop {head},{spelled(weight)}"


def _quoted_edges(weights: list[list[int]], spelled: Spelling) -> Iterator[str]:
    """As R writes them."""
    for line in _edges(weights, spelled):
        tail, head, weight = line.split(",")
        yield f'"{tail}","{head}",{weight}'


SHAPES = {"matrix": _matrix, "edge list": _edges, "edge list, names in quotes": _quoted_edges}
CASES: list[tuple[str, Spelling]] = [
    ("matrix", str),
    ("matrix", _clock),
    ("matrix", _iso),
    ("matrix", _worded),
    ("matrix", lambda weight: f"{weight // 60} min"),
    ("matrix", lambda weight: f"{weight / 100:.2f} km"),
    ("matrix", lambda weight: f"${weight / 100:.2f}"),
    ("edge list", str),
    ("edge list", _clock),
    ("edge list", lambda weight: f"{weight / 100:.2f} km"),
    ("edge list, names in quotes", str),
    ("matrix", lambda weight: f'"{weight:,}"'),
]


def reading(folder: Path) -> str:
    return table(["table", "a cell", "size", "CPU time"], _rows())


def _rows() -> Iterator[Row]:
    weights = np.random.default_rng(0).integers(1, LONGEST_TRIP, (VERTICES, VERTICES))
    np.fill_diagonal(weights, 0)
    example = 4830
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "weights.csv")
        for shape, spelled in CASES:
            file.write_text("\n".join(SHAPES[shape](weights.tolist(), spelled)), encoding="utf-8")
            began = time.process_time()
            mctsp.read(file)
            duration = time.process_time() - began
            yield [
                shape,
                f"`{spelled(example)}`",
                f"{file.stat().st_size / 1e6:.0f} MB",
                seconds(duration),
                Target(f"{MOST_SECONDS} s", duration <= MOST_SECONDS),
            ]
