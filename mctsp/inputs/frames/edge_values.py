"""Which columns of an edge list, or attributes of a graph, are weights, and their numbers."""

import numbers
import sys
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.titles import bookkeeping_columns, is_text_title, rank_columns


def weight_columns(
    titles: Sequence[str],
    numbers_of: Callable[[int], Array | None],
    ends: Sequence[int],
    source: str,
) -> list[tuple[str, Array]]:
    """All that hold numbers, but for the `ends`, ids and rankings."""
    skipped = {*ends, *bookkeeping_columns(titles)}
    found = {i: numbers_of(i) for i in range(len(titles)) if i not in skipped}
    columns = {i: values for i, values in found.items() if values is not None}
    if ranks := rank_columns(titles, list(columns)):
        named = listing([repr(titles[i]) for i in ranks])
        warn(f"{source}: {named} is taken for a ranking and left out; rename it if it is a weight")
    return [(titles[i], values) for i, values in columns.items() if i not in ranks]


def as_weights(cells: list[Any], title: str, source: str) -> Array | None:
    """Masked where a cell is None, and durations in seconds. None if no cell is a number."""
    timed = [
        isinstance(cell, timedelta | time | np.timedelta64) for cell in cells if cell is not None
    ]
    if timed and all(timed):
        cells = [None if cell is None else _seconds(cell) for cell in cells]
    present = [cell for cell in cells if cell is not None]
    kinds = set(map(type, present))
    real = (numbers.Real, np.bool_, getattr(sys.modules.get("decimal"), "Decimal", float))
    others = {kind for kind in kinds if not issubclass(kind, real) or kind is np.timedelta64}
    if others == kinds:
        figures = [
            x for x in present if not isinstance(x, date) and any(map(str.isdigit, f"{x!s:.99}"))
        ]
        if 2 * len(figures) > len(present) and not is_text_title(title):
            warn(f"{source} holds such as {figures[0]!r:.40}, and is left out; make it numbers")
        return None
    if others:
        odd = next(cell for cell in present if type(cell) in others)
        raise TypeError(f"{source} holds {odd!r:.40} among its numbers")
    convert = int if all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds) else float
    try:
        numeric = [0 if cell is None else convert(cell) for cell in cells]
        values = np.array(numeric, np.int64 if convert is int else np.float64)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None
    return np.ma.array(values, mask=[cell is None for cell in cells])


def _seconds(cell: timedelta | time | np.timedelta64) -> float:
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return float(cell / np.timedelta64(1, "s"))
