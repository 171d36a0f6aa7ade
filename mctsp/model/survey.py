"""Reads weight matrices once, block by block: checks them and finds their range."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.inputs.missing import MISSING_HINT
from mctsp.model.integers import is_plain, row_ranges

EXACT_IN_FLOAT64 = 2**53  # a float64 holds every integer up to this
SAFE_IN_INT64 = 2**62  # the difference of two integers below this size fits an int64
_INT64_END = 2**63
_ADVICE_ON_INFINITY = (
    "solve takes only inf when minimising and -inf when maximising, to forbid an edge"
)
_BLOCK_ENTRIES = 2**16  # so that a block stays in the cache
_LARGEST_FLOAT_SUM = 1e300  # leaves the kernels room to add and scale sums


class NotFiniteError(ValueError):
    """A weight is NaN or infinite."""


class Survey(NamedTuple):
    """The least and the greatest weights of one matrix, off its diagonal.

    For integer weights, `low` and `high` are Python ints. A `sign` is 1 for an objective that is
    maximised, and -1 for one that is minimised.
    """

    low: Any
    high: Any
    row_lows: NDArray[Any]
    row_highs: NDArray[Any]
    # The weights differ by multiples of this positive integer; None if they are not all integers.
    unit: int | None

    @property
    def spread(self) -> Any:
        return self.high - self.low

    @property
    def offset(self) -> Any:
        """The weight that ratios measure from."""
        return min(self.low, 0)

    def with_loops(self) -> "Survey":
        """The survey of the same weights, with a loop of weight 0 at each vertex."""
        zero = type(self.low)(0)
        unit = None if self.unit is None else math.gcd(self.unit, int(self.low))
        return Survey(
            low=min(self.low, zero),
            high=max(self.high, zero),
            row_lows=np.minimum(self.row_lows, 0),
            row_highs=np.maximum(self.row_highs, 0),
            unit=unit,
        )

    def best(self, sign: int) -> Any:
        return self.high if sign > 0 else self.low

    def worst(self, sign: int) -> Any:
        return self.best(-sign)

    def row_bests(self, sign: int) -> NDArray[Any]:
        return self.row_highs if sign > 0 else self.row_lows

    def row_worsts(self, sign: int) -> NDArray[Any]:
        return self.row_bests(-sign)


def row_blocks(matrix: NDArray[Any]) -> Iterator[tuple[slice, NDArray[Any]]]:
    """A few rows at a time: their slice, and a copy of them as int64 or float64.

    Each diagonal entry is replaced by another of its row, so that it changes no range.
    """
    n = len(matrix)
    dtype = np.float64 if matrix.dtype.kind == "f" else np.int64
    height = max(1, _BLOCK_ENTRIES // n)
    for top in range(0, n, height):
        rows = np.arange(top, min(n, top + height))
        with np.errstate(over="ignore"):
            block = matrix[top : top + height].astype(dtype, order="C")
        block[rows - top, rows] = block[rows - top, rows - 1] if n > 1 else 0
        yield slice(top, top + height), block


def first_block(matrix: NDArray[Any]) -> NDArray[Any]:
    """The first of `row_blocks`: a sample of a large matrix, and all of a small one."""
    _, block = next(row_blocks(matrix))
    return block


def surveys_of(
    weights: NDArray[Any], names: Sequence[str], argument: str = "weights"
) -> list[Survey]:
    """A survey of each matrix. Errors call the weights `argument`, and the objectives `names`."""
    return [
        _survey(matrix, f"{argument}[{i}]", f"objective {names[i]!r}")
        for i, matrix in enumerate(weights)
    ]


def require_sums_in_range(
    surveys: Sequence[Survey], edges: int, names: Sequence[str], argument: str
) -> None:
    """Refuses integer weights if a sum of so many, each from another row, could pass int64."""
    for i, ranges in enumerate(surveys):
        if ranges.row_lows.dtype.kind == "f":
            continue
        least_sum = sum(sorted(ranges.row_lows.tolist())[:edges])
        greatest_sum = sum(sorted(ranges.row_highs.tolist())[-edges:])
        if least_sum < -_INT64_END or greatest_sum >= _INT64_END:
            raise ValueError(
                f"{argument}[{i}]: a tour's sum in objective {names[i]!r} could pass int64; "
                "pass floats"
            )


def _survey(matrix: NDArray[Any], argument: str, objective: str) -> Survey:
    if is_plain(matrix) and _first_row_has_unit_one(matrix):
        row_lows, row_highs = row_ranges(matrix)
        return _survey_of_rows(row_lows, row_highs, unit=1)

    is_float = matrix.dtype.kind == "f"
    lows = []
    highs = []
    unit: int | None = 0  # stays 0 while all weights are the same
    for rows, block in row_blocks(matrix):
        lows.append(block.min(axis=1))
        highs.append(block.max(axis=1))
        low = lows[-1].min().item()
        high = highs[-1].max().item()
        if is_float and not (math.isfinite(low) and math.isfinite(high)):
            entry = _first_entry(~np.isfinite(block), rows, matrix)
            advice = MISSING_HINT if entry.endswith("nan") else _ADVICE_ON_INFINITY
            raise NotFiniteError(
                f"{argument}{entry} in {objective}; weights must be finite: {advice}"
            )
        if low < 0 and matrix.dtype.kind == "u":  # the copy as int64 has wrapped around
            entry = _first_entry(block < 0, rows, matrix)
            raise ValueError(f"{argument}{entry} in {objective}, which is beyond int64")

        size = max(-low, high)
        if is_float and size >= EXACT_IN_FLOAT64 / len(matrix):
            unit = None  # even if the weights are whole, their sums may be rounded
        elif not is_float and size >= SAFE_IN_INT64:
            unit = 1  # their differences may overflow
        if unit is not None:
            unit = _refined_unit(unit, block, reference=lows[0][0])

    row_lows = np.concatenate(lows)
    row_highs = np.concatenate(highs)
    if is_float and sum(np.maximum(-row_lows, row_highs).tolist()) > _LARGEST_FLOAT_SUM:
        raise ValueError(f"{argument}: a tour's sum in {objective} could pass 1e300; scale it down")
    return _survey_of_rows(row_lows, row_highs, unit=1 if unit == 0 else unit)


def _survey_of_rows(row_lows: NDArray[Any], row_highs: NDArray[Any], unit: int | None) -> Survey:
    return Survey(row_lows.min().item(), row_highs.max().item(), row_lows, row_highs, unit)


def _first_row_has_unit_one(matrix: NDArray[Any]) -> bool:
    differences = np.diff(matrix[0, 1:].astype(np.int64))
    return bool(np.gcd.reduce(differences) == 1)


def _first_entry(is_bad: NDArray[np.bool_], rows: slice, matrix: NDArray[Any]) -> str:
    """Words the first bad entry of a block that is off the diagonal, as in "[2, 5] is nan"."""
    np.fill_diagonal(is_bad[:, rows], False)
    row, column = np.argwhere(is_bad)[0]
    row += rows.start
    return f"[{row}, {column}] is {matrix[row, column]}"


def _refined_unit(unit: int, block: NDArray[Any], reference: Any) -> int | None:
    """The greatest common divisor of `unit` and the weights' differences from `reference`.

    None if a weight is not whole.
    """
    # The first row nearly always settles the matter, and is far quicker to look at.
    for part in (block[0], block):
        if block.dtype.kind == "f" and (part != np.rint(part)).any():
            return None
        if unit != 1:
            differences = (part - reference).astype(np.int64)
            divisor = np.gcd.reduce(differences[differences != 0], initial=0)
            unit = math.gcd(unit, int(divisor))
    return unit
