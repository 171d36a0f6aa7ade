"""Gives absent weights the meaning that `missing` asks for."""

import math
import numbers
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import (
    EXACT_FLOAT_LIMIT,
    are_close,
    first_entry,
    has_64_bit_integers,
    refuse_entries,
)
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.weights import Matrix

Missing = str | float | None
MISSING_HINT = 'give missing="forbid" to forbid such edges, or a number to use in their place'
_INT64_LIMIT = 2**63
# A matrix that differs relatively from its transpose by more than this is never taken as symmetric.
_SYMMETRY_TOLERANCE = 1e-6
# Two weights must differ by well over that to be sure to break the symmetry.
_CLEAR_DIFFERENCE = 1e-5


class MissingError(ValueError, TypeError):
    """A weight is absent. It is a TypeError too, which callers expect for None or sparse input."""


def checked_missing(missing: Any) -> Missing:
    """The argument `missing` as None, "forbid", an int if it is a whole number, or a float."""
    if missing is None:
        return None
    if isinstance(missing, str):
        if missing != "forbid":
            raise ValueError(_neither_forbid_nor_number(missing))
        return missing
    if isinstance(missing, bool) or not isinstance(missing, numbers.Real):
        raise TypeError(_neither_forbid_nor_number(missing))
    if isinstance(missing, numbers.Integral) and abs(int(missing)) < _INT64_LIMIT:
        return int(missing)
    try:
        number = float(missing)
    except OverflowError:
        raise ValueError("missing is too large for 64 bits") from None
    if math.isnan(number):
        raise ValueError(_neither_forbid_nor_number(missing))
    if number.is_integer() and abs(number) < _INT64_LIMIT:
        return int(number)
    return number


def _neither_forbid_nor_number(missing: object) -> str:
    return f'missing must be "forbid" or a number, not {missing!r:.40}'


def with_missing_filled(matrix: Matrix, missing: Missing, scan: bool = True) -> Matrix:
    """The matrix with a weight for every masked or NaN entry. Only `scan` looks for NaN."""
    if isinstance(matrix.entries, Geometry):
        return matrix
    entries = np.asarray(matrix.entries)
    looks_for_nan = scan and entries.dtype.kind == "f"
    if not looks_for_nan and not np.ma.isMaskedArray(matrix.entries):
        return matrix

    if looks_for_nan:
        absent = np.ma.getmaskarray(matrix.entries) | np.isnan(entries)
    else:
        absent = np.ma.getmaskarray(matrix.entries).copy(order="K")
    np.fill_diagonal(absent, False)
    if not absent.any():
        return matrix._replace(entries=entries)

    if missing is None:
        raise _missing_error(matrix, absent)
    if isinstance(missing, str):
        forbidden = absent if matrix.forbidden is None else absent | matrix.forbidden
        return matrix._replace(entries=_with_placeholders(entries, absent), forbidden=forbidden)
    return matrix._replace(entries=_filled(entries, absent, missing, matrix.origin))


def _missing_error(matrix: Matrix, absent: Array) -> MissingError:
    tail, head = first_entry(absent)
    entry = f"entry ({tail}, {head})"
    if matrix.labels:
        entry += f", from {matrix.labels[tail]!r} to {matrix.labels[head]!r},"
    return MissingError(f"{matrix.origin}: {entry} is masked, NaN, null or absent; {MISSING_HINT}")


def _filled(entries: Array, absent: Array, number: float, source: str) -> Array:
    """A copy, as int64 or float64, with `number` for each absent weight."""
    stays_integral = entries.dtype.kind != "f" and isinstance(number, int)
    filled = entries.astype(np.int64 if stays_integral else np.float64)
    if has_64_bit_integers(entries) and entries.dtype != filled.dtype:
        # A large uint64 wraps around as int64, and any large integer is rounded as a float.
        changed = filled < 0 if stays_integral else np.abs(filled) > EXACT_FLOAT_LIMIT
        refuse_entries(changed & ~absent, source, f"is too large to keep exactly as {filled.dtype}")
    filled[absent] = number
    return filled


def _with_placeholders(entries: Array, absent: Array) -> Array:
    """A copy with harmless weights on the absent edges, which are going to be forbidden.

    They get the least weight, which changes neither the weights' range nor their common divisor.
    """
    usable = ~absent & np.isfinite(entries)
    np.fill_diagonal(usable, False)
    present = entries[usable]
    least = present.min() if len(present) else 0
    greatest = present.max() if len(present) else 0
    filled = entries.copy()
    filled[absent] = least
    np.fill_diagonal(filled, 0)

    # With symmetric weights, an edge is forbidden in both directions. So if one is absent in only
    # one direction, the weights must not look symmetric.
    one_way = absent & ~absent.T
    if one_way.any() and are_close(filled, filled.T, _SYMMETRY_TOLERANCE):
        if math.isclose(least, greatest, rel_tol=_CLEAR_DIFFERENCE):
            # Every dtype can hold 0 and 1, and one of them differs clearly from the weights.
            filled[one_way] = 1 if least == 0 else 0
        else:
            filled[one_way] = greatest
    return filled
