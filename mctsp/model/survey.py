"""Reads weight matrices once, block by block: checks them and finds their range."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.inputs.missing import REMEDY
from mctsp.model.integers import is_plain, row_ranges

_INFINITE = "solve takes only inf when minimising and -inf when maximising, to forbid an edge"
_BLOCK_ENTRIES = 1 << 16
# Leaves the kernels room to add and scale float sums.
_LARGEST_FLOAT_SUM = 1e300


class NotFiniteError(ValueError):
    """A weight is NaN or infinite."""


class Survey(NamedTuple):
    """One matrix, off its diagonal. Integers are Python ints."""

    low: Any
    high: Any
    row_lows: NDArray[Any]
    row_highs: NDArray[Any]
    # The weights differ by multiples of this integer; None if they are not all integers.
    unit: int | None


def row_blocks(matrix: NDArray[Any]) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Copies of a few rows at a time, each diagonal entry replaced by another of its row."""
    n = len(matrix)
    dtype = np.float64 if matrix.dtype.kind == "f" else np.int64
    height = max(1, _BLOCK_ENTRIES // n)
    for top in range(0, n, height):
        rows = np.arange(top, min(n, top + height))
        with np.errstate(over="ignore"):
            block = matrix[top : top + height].astype(dtype, order="C")
        block[rows - top, rows] = block[rows - top, rows - 1] if n > 1 else 0
        yield slice(top, top + height), block


def survey(weights: NDArray[Any], names: Sequence[str], argument: str = "weights") -> list[Survey]:
    return [
        _survey(matrix, f"{argument}[{i}]", f"objective {names[i]!r}")
        for i, matrix in enumerate(weights)
    ]


def require_sums_in_range(
    surveys: Sequence[Survey], edges: int, names: Sequence[str], argument: str
) -> None:
    """Checks sums of integers. A path leaves out one row, which may keep a sum in range."""
    for i, facts in enumerate(surveys):
        if facts.row_lows.dtype.kind == "f":
            continue
        lows, highs = sorted(facts.row_lows.tolist()), sorted(facts.row_highs.tolist())
        if sum(lows[:edges]) < -(2**63) or sum(highs[-edges:]) >= 2**63:
            raise ValueError(
                f"{argument}[{i}]: a tour's sum in objective {names[i]!r} could pass int64; "
                "pass floats"
            )


def _survey(matrix: NDArray[Any], argument: str, objective: str) -> Survey:
    if is_plain(matrix) and np.gcd.reduce(np.diff(matrix[0, 1:].astype(np.int64))) == 1:
        row_lows, row_highs = row_ranges(matrix)
        return Survey(row_lows.min().item(), row_highs.max().item(), row_lows, row_highs, 1)
    is_float = matrix.dtype.kind == "f"
    lows, highs = [], []
    unit: int | None = 0
    for rows, block in row_blocks(matrix):
        lows.append(block.min(axis=1))
        highs.append(block.max(axis=1))
        low, high = lows[-1].min().item(), highs[-1].max().item()
        if is_float and not (math.isfinite(low) and math.isfinite(high)):
            entry = _first_entry(~np.isfinite(block), rows, matrix)
            remedy = REMEDY if entry.endswith("nan") else _INFINITE
            raise NotFiniteError(
                f"{argument}{entry} in {objective}; weights must be finite: {remedy}"
            )
        if low < 0 and matrix.dtype.kind == "u":
            entry = _first_entry(block < 0, rows, matrix)
            raise ValueError(f"{argument}{entry} in {objective}, which is beyond int64")
        if max(-low, high) >= (2**53 / len(matrix) if is_float else 2**62):
            unit = None if is_float else 1
        if unit is not None:
            unit = _refined_unit(unit, block, lows[0][0])
    row_lows, row_highs = np.concatenate(lows), np.concatenate(highs)
    if is_float and sum(np.maximum(-row_lows, row_highs).tolist()) > _LARGEST_FLOAT_SUM:
        raise ValueError(f"{argument}: a tour's sum in {objective} could pass 1e300; scale it down")
    unit = 1 if unit == 0 else unit
    return Survey(row_lows.min().item(), row_highs.max().item(), row_lows, row_highs, unit)


def _first_entry(bad: NDArray[np.bool_], rows: slice, matrix: NDArray[Any]) -> str:
    np.fill_diagonal(bad[:, rows], False)
    row, column = np.argwhere(bad)[0]
    return f"[{rows.start + row}, {column}] is {matrix[rows.start + row, column]}"


def _refined_unit(unit: int, block: NDArray[Any], reference: Any) -> int | None:
    # The first row nearly always settles the matter.
    for part in (block[0], block):
        if block.dtype.kind == "f" and (part != np.rint(part)).any():
            return None
        if unit != 1:
            steps = (part - reference).astype(np.int64)
            unit = math.gcd(unit, int(np.gcd.reduce(steps[steps != 0], initial=0)))
    return unit
