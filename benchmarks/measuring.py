"""Timing and Markdown tables."""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

Result = TypeVar("Result")
Row = Sequence[object]


def timed(call: Callable[..., Result], *args: Any, **options: Any) -> tuple[float, Result]:
    """The seconds of one call; of a quick one, the median of up to 9 within two seconds."""
    times: list[float] = []
    while not times or (len(times) < 9 and sum(times) + times[-1] < 2):
        began = time.perf_counter()
        result = call(*args, **options)
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def seconds(duration: float) -> str:
    return f"{duration * 1000:.3g} ms" if duration < 0.9995 else f"{duration:.3g} s"


def proven(ratio: float) -> str:
    return f"{math.floor(ratio * 10_000) / 10_000:.4f}"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def table(header: Row, rows: Iterable[Row]) -> str:
    """Prints each row as it is measured."""
    lines = []
    for part in ([header, ["---"] * len(header)], rows):
        for row in part:
            lines.append("| " + " | ".join(map(str, row)) + " |")
            print(lines[-1], flush=True)
    return "\n".join(lines)
