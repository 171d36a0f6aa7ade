"""Timing and Markdown tables."""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")
Row = Sequence[object]


def timed(
    call: Callable[..., Result], *args: Any, within: float = 1, **options: Any
) -> tuple[float, Result]:
    """The seconds of one call; of a quick one, the median of up to 9 `within` so many seconds."""
    times: list[float] = []
    while not times or (len(times) < 9 and sum(times) + times[-1] < within):
        began = time.perf_counter()
        result = call(*args, **options)
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def seconds(duration: float) -> str:
    return f"{duration * 1000:.3g} ms" if duration < 0.9995 else f"{duration:.3g} s"


def proven(ratio: float) -> str:
    return f"{math.floor(ratio * 10_000) / 10_000:.4f}"


class Target(NamedTuple):
    """What we ask of a row's figures. It is printed beside them, and left off the page."""

    text: str
    met: bool

    def __str__(self) -> str:
        return f"target {self.text}: {'met' if self.met else 'MISSED'}"


def table(header: Row, rows: Iterable[Row]) -> str:
    """Prints each row as it is measured. After its cells, a row may have a `Target` or None."""
    lines, width = [], len(header)
    for part in ([header, ["---"] * width], rows):
        for row in part:
            lines.append("| " + " | ".join(map(str, row[:width])) + " |")
            print(lines[-1], *filter(None, row[width:]), flush=True)
    return "\n".join(lines)
