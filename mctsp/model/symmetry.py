"""Whether matrices are symmetric: exactly, but for float rounding, or not at all."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.inputs.entries import are_close
from mctsp.model.survey import Survey

_TILE = 128
# Rounding is far smaller than the differences between weights, however far from 0 they lie.
_NOISE = 1e-3


class Asymmetry(NamedTuple):
    """How much the two directions of an edge differ at most."""

    absolute: float
    relative: float  # to the larger one, measured from the offset
    of_size: float  # relative to the weight itself


def tiles(n: int) -> Iterator[tuple[slice, slice]]:
    """Squares that cover the upper triangle and fit the cache together with their mirrors."""
    for top in range(0, n, _TILE):
        for left in range(top, n, _TILE):
            yield slice(top, top + _TILE), slice(left, left + _TILE)


def rounding_of(weights: NDArray[Any], surveys: list[Survey]) -> list[Asymmetry] | None:
    """Each matrix's asymmetry, or None if one has more than float rounding explains."""
    found = []
    for matrix, facts in zip(weights, surveys, strict=True):
        asymmetry = _asymmetry(matrix, min(facts.low, 0))
        if asymmetry is None or (
            asymmetry.absolute and asymmetry.absolute > _NOISE * _usual_spread(matrix, facts)
        ):
            return None
        found.append(asymmetry)
    return found


def differs_at(matrix: NDArray[Any], mask: NDArray[np.bool_]) -> bool:
    """Whether an edge of a symmetric mask has two weights, beyond float rounding."""
    for rows, columns in tiles(len(matrix)):
        tile, mirror = matrix[rows, columns], matrix[columns, rows].T
        differ = (tile != mirror) & mask[rows, columns]
        if differ.any():
            first, second = tile[differ].astype(np.float64), mirror[differ].astype(np.float64)
            if matrix.dtype.kind != "f" or not are_close(first, second, _tolerance(matrix)):
                return True
    return False


def resolve_directed(symmetric: bool, directed: bool | None, argument: str) -> bool:
    if directed is None:
        return not symmetric
    if not arguments.directed(directed) and not symmetric:
        raise ValueError(f"directed=False needs symmetric weights, and {argument} is not symmetric")
    return bool(directed)


def _asymmetry(matrix: NDArray[Any], offset: float) -> Asymmetry | None:
    absolute = relative = of_size = 0.0
    for rows, columns in tiles(len(matrix)):
        tile, mirror = matrix[rows, columns], matrix[columns, rows].T
        differ = tile != mirror
        if rows == columns:
            np.fill_diagonal(differ, False)
        if not differ.any():
            continue
        if matrix.dtype.kind != "f" or matrix.dtype.itemsize < 4:
            return None
        first, second = tile[differ].astype(np.float64), mirror[differ].astype(np.float64)
        gaps = abs(first - second)
        # Large whole numbers that differ slightly are data, not rounding.
        whole = (first == np.rint(first)) & (second == np.rint(second))
        if whole.all() or (gaps > _tolerance(matrix) * abs(first)).any():
            return None
        if gaps.any():  # they may differ only beyond a float64's digits
            above = np.maximum(np.maximum(first, second) - offset, gaps)
            absolute = max(absolute, float(gaps.max()))
            relative = max(relative, float((gaps[gaps > 0] / above[gaps > 0]).max()))
            of_size = max(of_size, float((gaps[gaps > 0] / abs(first[gaps > 0])).max()))
    return Asymmetry(absolute, relative, of_size)


def _tolerance(matrix: NDArray[Any]) -> float:
    return 2.0**-21 if matrix.dtype.itemsize == 4 else 2.0**-40


def _usual_spread(matrix: NDArray[Any], facts: Survey) -> float:
    """The range of the middle half of some weights, which a few stand-ins do not move."""
    tile = matrix[:_TILE, :_TILE]
    sample = np.sort(tile[~np.eye(len(tile), dtype=bool)]).astype(np.float64)
    return float(sample[3 * len(sample) // 4] - sample[len(sample) // 4]) or facts.high - facts.low
