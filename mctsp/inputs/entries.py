"""Turns Python objects into numbers without loss, and names any entry for which that fails."""

import numbers
import sys
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.core.size_caps import check_size

EXACT_FLOAT_LIMIT = 2**53  # Above this, float64 cannot hold every integer.
REAL_KINDS = "biuf"  # These are NumPy's codes for booleans, integers and floats.


def check_size_of(k: int, n: int, source: str, points: bool = False) -> None:
    """Raises a ValueError that names `source` if k objectives over n vertices are too many."""
    try:
        check_size(k, n, points)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def is_nan(cell: object) -> bool:
    return isinstance(cell, float) and cell != cell


def has_64_bit_integers(array: Array) -> bool:
    return array.dtype.kind in "iu" and array.itemsize == 8


def decimal_type() -> type:
    """`Decimal`, or `float` if the program has not imported it and so has no decimals."""
    return getattr(sys.modules.get("decimal"), "Decimal", float)


def as_objects(nested: Any, shape: tuple[int, ...], source: str) -> Array:
    """Nested lists as an array of Python objects, which must have the given shape."""
    try:
        array = np.array(nested, dtype=object)
    except ValueError:
        array = np.empty(0, dtype=object)
    if array.shape != shape:
        raise ValueError(f"{source} has rows of different lengths")
    return array


def as_numbers(cells: Array, source: str) -> Array:
    """Python objects as int64 if all off the diagonal are integers, else as float64.

    The result is masked where a cell is None, NaN or pandas' NA. `cells` is overwritten.
    """
    np.fill_diagonal(cells, 0)
    types = set(map(type, cells.flat))
    pandas_null = getattr(sys.modules.get("pandas"), "NA", None)
    null_types = {type(None), type(pandas_null)}
    # NaN among integers has to be masked, or it would turn them into floats.
    mixes_floats_with_others = float in types and len(types) > 1
    if types.isdisjoint(null_types) and not mixes_floats_with_others:
        return _converted(cells, types, source)

    are_absent = (
        type(cell) in null_types or (type(cell) is float and cell != cell) for cell in cells.flat
    )
    absent = np.fromiter(are_absent, bool, cells.size).reshape(cells.shape)
    cells[absent] = 0
    remaining_types = set(map(type, cells.flat))
    array = _converted(cells, remaining_types, source)
    return np.ma.array(array, mask=absent) if absent.any() else array


def _converted(cells: Array, types: set[type], source: str) -> Array:
    """Cells of the given types, none of them absent, as int64 or float64."""
    integer_types = {kind for kind in types if issubclass(kind, numbers.Integral | np.bool_)}
    real = (numbers.Real, decimal_type())
    wrong_types = {kind for kind in types - integer_types if not issubclass(kind, real)}
    if wrong_types:
        for (row, column), cell in np.ndenumerate(cells):
            if type(cell) in wrong_types:
                raise TypeError(
                    f"{source}: entry ({row}, {column}) is {cell!r:.40}, not a real number"
                )
    try:
        if types == integer_types:
            # int() comes first, because NumPy casts its own unsigned scalars with wrap-around.
            integers = np.fromiter(map(int, cells.flat), np.int64, cells.size)
            return integers.reshape(cells.shape)
        floats = cells.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{source} holds a number too large for 64 bits") from None

    is_large = np.abs(floats) >= EXACT_FLOAT_LIMIT
    is_rounded = np.zeros(cells.shape, bool)
    is_rounded[is_large] = [
        type(cell) in integer_types and int(cell) != float(cell) for cell in cells[is_large]
    ]
    refuse_entries(is_rounded, source, "is too large to keep exactly as float64")
    return floats


def first_entry(mask: Array) -> tuple[int, int]:
    """The row and column of the first True in a square mask."""
    return divmod(int(mask.argmax()), len(mask))


def refuse_entries(bad: Array, source: str, fault: str) -> None:
    """Raises for the first entry off the diagonal that is `bad`. Clears the diagonal of `bad`."""
    np.fill_diagonal(bad, False)
    if bad.any():
        row, column = first_entry(bad)
        raise ValueError(f"{source}: entry ({row}, {column}) {fault}")


def are_close(first: Array, second: Array, tolerance: float) -> bool:
    """Whether all entries agree within a relative tolerance. They may be huge, infinite or NaN."""
    with np.errstate(over="ignore"):
        return np.allclose(first, second, rtol=tolerance, atol=0, equal_nan=True)
