"""Which columns of an edge list, or attributes of a graph, are weights, and their numbers."""

import numbers
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.inputs.entries import decimal_type
from mctsp.inputs.titles import bookkeeping_columns, is_text_title, rank_columns

_DURATIONS = (timedelta, time, np.timedelta64)
_SEARCHED_CHARACTERS = 99  # Only the start of a long text is searched for digits.


def weight_columns(
    titles: Sequence[str],
    numbers_of: Callable[[int], Array | None],
    ends: Sequence[int],
    source: str,
) -> list[tuple[str, Array]]:
    """The title and values of each column of numbers, except the `ends`, ids and rankings.

    `numbers_of` gives a column's numbers, or None if it has none.
    """
    skipped = {*ends, *bookkeeping_columns(titles)}
    numeric = {}
    for column in range(len(titles)):
        if column in skipped:
            continue
        values = numbers_of(column)
        if values is not None:
            numeric[column] = values
    ranks = rank_columns(titles, list(numeric))
    if ranks:
        named = listing([repr(titles[column]) for column in ranks])
        warn(f"{source}: {named} is taken for a ranking and left out; rename it if it is a weight")
    return [(titles[column], values) for column, values in numeric.items() if column not in ranks]


def as_weights(cells: list[Any], title: str, source: str) -> Array | None:
    """The cells as numbers, masked where one is None, with durations in seconds.

    The result is None if no cell is a number.
    """
    if all(isinstance(cell, _DURATIONS) for cell in cells if cell is not None):
        cells = [None if cell is None else _seconds(cell) for cell in cells]
    present = [cell for cell in cells if cell is not None]
    types = set(map(type, present))
    wrong_types = {kind for kind in types if not _is_real_type(kind)}
    if wrong_types == types:
        _warn_of_numbers_as_text(present, title, source)
        return None
    if wrong_types:
        wrong = next(cell for cell in present if type(cell) in wrong_types)
        raise TypeError(f"{source} holds {wrong!r:.40} among its numbers")

    are_integers = all(issubclass(kind, numbers.Integral | np.bool_) for kind in types)
    convert = int if are_integers else float
    dtype = np.int64 if are_integers else np.float64
    try:
        values = np.array([0 if cell is None else convert(cell) for cell in cells], dtype)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None
    return np.ma.array(values, mask=[cell is None for cell in cells])


def _is_real_type(kind: type) -> bool:
    if kind is np.timedelta64:  # NumPy counts its durations among the integers.
        return False
    return issubclass(kind, (numbers.Real, np.bool_, decimal_type()))


def _warn_of_numbers_as_text(cells: list[Any], title: str, source: str) -> None:
    """Warns if most cells of a column that is left out have digits, as "12 km" has."""
    with_digits = [cell for cell in cells if not isinstance(cell, date) and _has_digit(cell)]
    if 2 * len(with_digits) > len(cells) and not is_text_title(title):
        warn(f"{source} holds such as {with_digits[0]!r:.40}, and is left out; make it numbers")


def _has_digit(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)[:_SEARCHED_CHARACTERS]))


def _seconds(cell: timedelta | time | np.timedelta64) -> float:
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return float(cell / np.timedelta64(1, "s"))
