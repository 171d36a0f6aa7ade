"""Gives absent weights the meaning that `missing` asks for."""

import math
import numbers
from typing import Any

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import are_close, refuse_entries
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.weights import Matrix

Missing = str | float | None
REMEDY = 'give missing="forbid" to forbid such edges, or a number to use in their place'


class MissingError(ValueError, TypeError):
    """A weight is absent. A TypeError too, as it has always been for None and sparse matrices."""


def checked_missing(missing: Any) -> Missing:
    if missing is None or (isinstance(missing, str) and missing == "forbid"):
        return missing
    is_number = isinstance(missing, numbers.Real) and not isinstance(missing, bool)
    if is_number and isinstance(missing, numbers.Integral) and abs(int(missing)) < 2**63:
        return int(missing)
    try:
        number = float(missing) if is_number else math.nan
    except OverflowError:
        raise ValueError("missing is too large for 64 bits") from None
    if not math.isnan(number):
        return int(number) if number.is_integer() and abs(number) < 2**63 else number
    error = ValueError if is_number or isinstance(missing, str) else TypeError
    raise error(f'missing must be "forbid" or a number, not {missing!r:.40}')


def with_missing_filled(matrix: Matrix, missing: Missing, scan: bool = True) -> Matrix:
    """Gives every masked or NaN entry a weight. Without `scan`, NaN is not looked for."""
    if isinstance(matrix.entries, Geometry):
        return matrix
    entries = np.asarray(matrix.entries)
    scan = scan and entries.dtype.kind == "f"
    if not scan and not np.ma.isMaskedArray(matrix.entries):
        return matrix
    absent = np.ma.getmaskarray(matrix.entries) | (np.isnan(entries) if scan else False)
    np.fill_diagonal(absent, False)
    if not absent.any():
        return matrix._replace(entries=entries)
    if missing is None:
        tail, head = divmod(int(absent.argmax()), len(absent))
        between = matrix.labels and f", from {matrix.labels[tail]!r} to {matrix.labels[head]!r},"
        raise MissingError(
            f"{matrix.source}: entry ({tail}, {head}){between or ''} is masked, NaN, null or "
            f"absent; {REMEDY}"
        )
    if isinstance(missing, str):
        forbidden = absent if matrix.forbidden is None else absent | matrix.forbidden
        return matrix._replace(entries=_with_stand_ins(entries, absent), forbidden=forbidden)
    return matrix._replace(entries=_filled(entries, absent, missing, matrix.source))


def _filled(entries: Array, absent: Array, number: float, source: str) -> Array:
    integral = entries.dtype.kind != "f" and isinstance(number, int)
    filled = entries.astype(np.int64 if integral else np.float64)
    if entries.dtype.kind != "f" and entries.itemsize == 8 and entries.dtype != filled.dtype:
        changed = filled < 0 if integral else np.abs(filled) > 2**53
        refuse_entries(changed & ~absent, source, f"is too large to keep exactly as {filled.dtype}")
    filled[absent] = number
    return filled


def _with_stand_ins(entries: Array, absent: Array) -> Array:
    """The least weight takes each gap, which changes neither the range nor the common step."""
    usable = ~absent & np.isfinite(entries)
    np.fill_diagonal(usable, False)
    present = entries[usable]
    low, high = (present.min(), present.max()) if len(present) else (0, 0)
    filled = entries.copy()
    filled[absent] = low
    np.fill_diagonal(filled, 0)
    one_way = absent & ~absent.T
    # On symmetric weights a ban holds both ways, so one-way edges must not look symmetric.
    if one_way.any() and are_close(filled, filled.T, 1e-6):
        # Every dtype holds 0 and 1, and one of them is far from `low`.
        filled[one_way] = int(low == 0) if math.isclose(low, high, rel_tol=1e-5) else high
    return filled
