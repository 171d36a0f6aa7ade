"""Turns Python objects into numbers without loss, and names the entry that cannot be."""

import numbers
import sys
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.size_caps import check_size


def check_size_of(k: int, n: int, source: str, points: bool = False) -> None:
    try:
        check_size(k, n, points)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def as_objects(nested: Any, shape: tuple[int, ...], source: str) -> Array:
    try:
        array = np.array(nested, dtype=object)
    except ValueError:
        array = np.empty(0, dtype=object)
    if array.shape != shape:
        raise ValueError(f"{source} has rows of different lengths")
    return array


def as_numbers(cells: Array, source: str) -> Array:
    """Python objects as int64 if all off the diagonal are integers, else as float64.

    The result is masked where a cell is None, NaN or pandas' NA. `cells` is used up.
    """
    np.fill_diagonal(cells, 0)
    kinds = set(map(type, cells.flat))
    nothing = {type(None), type(getattr(sys.modules.get("pandas"), "NA", None))}
    # NaN among integers must not turn them into floats.
    if not kinds & nothing and not (float in kinds and len(kinds) > 1):
        return _as_numbers(cells, kinds, source)
    gaps = (type(x) in nothing or (type(x) is float and x != x) for x in cells.flat)
    absent = np.fromiter(gaps, bool, cells.size).reshape(cells.shape)
    cells[absent] = 0
    array = _as_numbers(cells, set(map(type, cells.flat)), source)
    return np.ma.array(array, mask=absent) if absent.any() else array


def _as_numbers(cells: Array, kinds: set[type], source: str) -> Array:
    integers = {kind for kind in kinds if issubclass(kind, numbers.Integral | np.bool_)}
    real = (numbers.Real, getattr(sys.modules.get("decimal"), "Decimal", float))
    others = {kind for kind in kinds - integers if not issubclass(kind, real)}
    if others:
        (row, column), cell = next(
            item for item in np.ndenumerate(cells) if type(item[1]) in others
        )
        raise TypeError(f"{source}: entry ({row}, {column}) is {cell!r:.40}, not a real number")
    try:
        if kinds == integers:
            # int() first, because NumPy casts its own unsigned scalars with wrap-around.
            exact = np.fromiter(map(int, cells.flat), np.int64, cells.size)
            return exact.reshape(cells.shape)
        array = cells.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None
    rounded = np.abs(array) >= 2**53
    rounded[rounded] = [type(x) in integers and int(x) != float(x) for x in cells[rounded]]
    refuse_entries(rounded, source, "is too large to keep exactly as float64")
    return array


def refuse_entries(bad: Array, source: str, fault: str) -> None:
    np.fill_diagonal(bad, False)
    if bad.any():
        row, column = divmod(int(bad.argmax()), len(bad))
        raise ValueError(f"{source}: entry ({row}, {column}) {fault}")


def are_close(first: Array, second: Array, tolerance: float) -> bool:
    """Relatively, in every entry. The weights need not have been checked yet."""
    with np.errstate(over="ignore"):
        return np.allclose(first, second, tolerance, 0, equal_nan=True)
