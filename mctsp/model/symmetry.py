"""Whether matrices are symmetric: exactly, but for float rounding, or not at all."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Floats
from mctsp.graph.scale import FEW_ROUNDINGS, equal_within
from mctsp.inputs.entries import are_close
from mctsp.model.route import Route
from mctsp.model.scaling import least_measure
from mctsp.model.survey import Survey

_TILE = 128
# The share of a weight by which rounding can make its two directions differ.
_FLOAT32_TOLERANCE = 2.0**-21
_FLOAT64_TOLERANCE = 2.0**-40
# Rounding is also at most this share of the usual differences between weights, however far from 0
# they lie.
_NOISE = 1e-3
# The share of the tolerance for equal sums that asymmetry may use up without lowering the ratio.
_FREE_SHARE = 1 / 4


class Asymmetry(NamedTuple):
    """How much the two directions of an edge differ at most."""

    absolute: float
    relative: float  # as a share of the larger one's distance from the offset
    of_size: float  # as a share of the weight itself


def tiles(n: int) -> Iterator[tuple[slice, slice]]:
    """Squares that cover the upper triangle and fit the cache together with their mirrors."""
    for top in range(0, n, _TILE):
        for left in range(top, n, _TILE):
            yield slice(top, top + _TILE), slice(left, left + _TILE)


def asymmetries_of(weights: NDArray[Any], surveys: list[Survey]) -> list[Asymmetry] | None:
    """Each matrix's asymmetry, or None if one has more than float rounding explains."""
    asymmetries = []
    for matrix, survey in zip(weights, surveys, strict=True):
        asymmetry = _asymmetry(matrix, survey.offset)
        if asymmetry is None:
            return None
        if asymmetry.absolute and asymmetry.absolute > _NOISE * _usual_spread(matrix, survey):
            return None
        asymmetries.append(asymmetry)
    return asymmetries


def differs_at(matrix: NDArray[Any], mask: NDArray[np.bool_]) -> bool:
    """Whether an edge of a symmetric mask has two weights, beyond float rounding."""
    for rows, columns in tiles(len(matrix)):
        tile = matrix[rows, columns]
        mirror = matrix[columns, rows].T
        differ = (tile != mirror) & mask[rows, columns]
        if not differ.any():
            continue
        if matrix.dtype.kind != "f":
            return True
        forward = tile[differ].astype(np.float64)
        backward = mirror[differ].astype(np.float64)
        if not are_close(forward, backward, _tolerance(matrix)):
            return True
    return False


def resolve_directed(symmetric: bool, directed: bool | None, argument: str) -> bool:
    """Whether the graph is directed, given the user's `directed`. Errors name `argument`."""
    if directed is None:
        return not symmetric
    if not arguments.directed(directed) and not symmetric:
        raise ValueError(f"directed=False needs symmetric weights, and {argument} is not symmetric")
    return bool(directed)


def directed_by_travel(travel: Floats, directed: bool | None) -> bool | None:
    """The user's `directed` for objectives of time, whose weights are the travel times."""
    if directed or not differs_at(travel, np.ones(travel.shape, dtype=bool)):
        return directed
    return resolve_directed(False, directed, "travel")


def take_better_directions(gains: NDArray[Any]) -> None:
    """Makes gains symmetric in place, so that bounds on them also hold for the true weights."""
    for rows, columns in tiles(len(gains)):
        better = np.maximum(gains[rows, columns], gains[columns, rows].T)
        gains[rows, columns] = better
        gains[columns, rows] = better.T


def symmetry_loss(
    asymmetries: list[Asymmetry], surveys: list[Survey], route: Route, worst: list[int]
) -> float:
    """The share of a tour's measure that taking each edge's better direction can hide.

    `worst` lists the objectives whose value is a single weight.
    """
    free = equal_within(route.n, len(surveys)) * _FREE_SHARE
    greatest_loss = 0.0
    for i, (asymmetry, survey) in enumerate(zip(asymmetries, surveys, strict=True)):
        if not asymmetry.absolute:
            continue
        if i in worst:
            if asymmetry.relative > free:
                greatest_loss = max(greatest_loss, asymmetry.relative + FEW_ROUNDINGS)
            continue
        gap = route.edges * asymmetry.absolute
        least = least_measure(survey, survey.offset, route)
        loss = min(asymmetry.relative, gap / least if least else 1)
        # To be free, the gap has to be mere rounding to the sums too, and not only to measures
        # from an offset that may be far off.
        cancelling = route.edges * min(-survey.low, survey.high)
        least_size = max(least_measure(survey, 0, route), cancelling)
        is_rounding = gap <= free * least_size or asymmetry.of_size <= free
        if loss > free or not is_rounding:
            greatest_loss = max(greatest_loss, loss + FEW_ROUNDINGS)
    return greatest_loss


def _asymmetry(matrix: NDArray[Any], offset: float) -> Asymmetry | None:
    """None if the two directions of some edge differ by more than float rounding."""
    absolute = 0.0
    relative = 0.0
    of_size = 0.0
    for rows, columns in tiles(len(matrix)):
        tile = matrix[rows, columns]
        mirror = matrix[columns, rows].T
        differ = tile != mirror
        if rows == columns:
            np.fill_diagonal(differ, False)
        if not differ.any():
            continue
        # Integers are not rounded, and a float16 is too coarse to tell rounding from data.
        if matrix.dtype.kind != "f" or matrix.dtype.itemsize < 4:
            return None
        forward = tile[differ].astype(np.float64)
        backward = mirror[differ].astype(np.float64)
        gaps = abs(forward - backward)
        # Large whole numbers that differ slightly are data, not rounding.
        if _are_whole(forward) and _are_whole(backward):
            return None
        if (gaps > _tolerance(matrix) * abs(forward)).any():
            return None
        has_gap = gaps > 0  # longer floats may differ only beyond a float64's digits
        if has_gap.any():
            from_offset = np.maximum(np.maximum(forward, backward) - offset, gaps)
            absolute = max(absolute, float(gaps.max()))
            relative = max(relative, float((gaps[has_gap] / from_offset[has_gap]).max()))
            of_size = max(of_size, float((gaps[has_gap] / abs(forward[has_gap])).max()))
    return Asymmetry(absolute, relative, of_size)


def _are_whole(weights: Floats) -> bool:
    return bool((weights == np.rint(weights)).all())


def _tolerance(matrix: NDArray[Any]) -> float:
    return _FLOAT32_TOLERANCE if matrix.dtype.itemsize == 4 else _FLOAT64_TOLERANCE


def _usual_spread(matrix: NDArray[Any], survey: Survey) -> float:
    """The interquartile range of a sample, which a few huge weights do not move.

    If that is 0, the range of all weights.
    """
    tile = matrix[:_TILE, :_TILE]
    sample = np.sort(tile[~np.eye(len(tile), dtype=bool)]).astype(np.float64)
    interquartile_range = float(sample[3 * len(sample) // 4] - sample[len(sample) // 4])
    return interquartile_range if interquartile_range != 0 else float(survey.spread)
