"""Tells how the user's weights hold their objectives, and checks the sizes before any copy."""

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from mctsp.core.constants import MAX_OBJECTIVES
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.inputs.alignment import align
from mctsp.inputs.entries import as_objects, check_size_of
from mctsp.inputs.frames.edge_lists import (
    frame_matrices,
    graph_matrices,
    is_edge_frame,
    is_graph,
    is_sparse,
    sparse_matrix,
)
from mctsp.inputs.frames.frame import frame_of, is_frame, is_series, square_shape
from mctsp.inputs.frames.xarrays import without_xarray
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.streets import NetworkxGraph, Streets
from mctsp.inputs.matrices import as_matrix, condensed_size, expanded, is_list
from mctsp.inputs.missing import REMEDY, Missing, MissingError, with_missing_filled
from mctsp.inputs.naming import default_names, distinct, numbered_names
from mctsp.inputs.points import Points
from mctsp.inputs.weights import Matrix, Weights

_POINTS_HINT = "; for coordinates or features, pass mctsp.Points(...)"


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


# Data frames count as arrays.
Part = ArrayLike | Points | Streets | NetworkxGraph | SparseMatrix
Objectives = Part | Iterable[Part] | Mapping[Any, Part]


def unpack(weights: Any, argument: str, missing: Missing = None) -> Weights:
    """Takes every form that `solve` takes, but a `Problem`. Errors call it `argument`."""
    keys: tuple[str | None, ...]
    weights = without_xarray(weights)
    if isinstance(weights, Mapping) and not is_sparse(weights):
        parts = {f"{argument}[{key!r}]": matrix for key, matrix in weights.items()}
        if not parts:
            raise ValueError(f"{argument} is empty")
        keys = distinct(map(str, weights), len(weights), f"the keys of {argument}")
    else:
        weights = _objectives_first(weights, argument)
        numeric = type(weights) is np.ndarray and weights.ndim == 3 and weights.dtype.kind in "biuf"
        if numeric and (missing is None or not any(np.isnan(each.min()) for each in weights)):
            return Weights(weights)
        parts = {f"{argument}[{i}]": matrix for i, matrix in enumerate(weights)}
        if len(parts) == 1:
            parts = {argument: weights[0]}
        keys = (None,) * len(parts)
    for source, part in parts.items():
        if missing is None and (is_sparse(part) or is_graph(part)):
            raise MissingError(
                f"{source}: a sparse matrix or graph must say what its absent edges mean; in "
                f"Problem, {REMEDY}"
            )
        _check_part(len(parts), part, source)
    matrices = []
    for key, (source, part) in zip(keys, parts.items(), strict=True):
        # A plain array is only viewed, so the solver is the first to meet its NaNs.
        scan = missing is not None or type(part) is not np.ndarray
        matrices += [
            with_missing_filled(each, missing, scan)
            for each in _named(_matrices(part, source, missing), key)
        ]
    points = all(isinstance(matrix.entries, Geometry) for matrix in matrices)
    check_size_of(len(matrices), len(matrices[0].entries), argument, points)
    fallback = default_names(len(matrices))
    names = [fallback[i] if each.name is None else each.name for i, each in enumerate(matrices)]
    return align(matrices, numbered_names(names))


def _matrices(part: Any, source: str, missing: Missing) -> list[Matrix]:
    if isinstance(part, Points):
        return [part._matrix(source)]
    if isinstance(part, Streets):
        return part._matrices(source)
    if is_graph(part):
        return graph_matrices(part, source, missing)
    if is_edge_frame(part):
        return frame_matrices(part, source)
    if n := condensed_size(part):
        return [Matrix(expanded(part, n), None, source)]
    return [sparse_matrix(part, source) if is_sparse(part) else as_matrix(part, source)]


def _named(matrices: list[Matrix], key: str | None) -> list[Matrix]:
    """A mapping's key names one objective, and stands before the names of several."""
    if key is None:
        return matrices
    several = len(matrices) > 1
    return [each._replace(name=f"{key}_{each.name}" if several else key) for each in matrices]


def _check_part(k: int, part: Any, source: str) -> None:
    if isinstance(part, Points):
        check_size_of(k, len(part.coords), source, points=True)
    elif n := condensed_size(part):
        check_size_of(k, n, source)
    elif not (isinstance(part, Streets) or is_graph(part) or is_edge_frame(part)):
        # The sizes of those show only as they are read.
        _check_shape(k, square_shape(frame_of(part)) if is_frame(part) else _shape(part), source)


def _is_whole(value: Any) -> bool:
    """Whether this is an objective or several, and could not be a row of a matrix."""
    return (
        isinstance(value, Points | Streets)
        or is_graph(value)
        or is_sparse(value)
        or is_frame(value)
    )


def _objectives_first(weights: Any, argument: str) -> Any:
    """A sequence or array whose items are the objectives."""
    if _is_whole(weights) or condensed_size(weights):
        return [weights]
    if is_series(weights) and weights.dtype != object:
        raise ValueError(f"{argument} must hold matrices, not be one column{_POINTS_HINT}")
    if hasattr(weights, "__array__"):
        if not np.ma.isMaskedArray(weights):
            weights = np.asarray(weights)
            if weights.ndim == 1 and weights.dtype == object:
                weights = list(weights)
    elif not is_list(weights):
        if isinstance(weights, str | bytes | Set) or not isinstance(weights, Iterable):
            raise TypeError(f"{argument} must hold matrices of numbers, not be {weights!r:.40}")
        weights = list(islice(weights, MAX_VERTICES + 1))
    if is_list(weights):
        items = list(islice(weights, MAX_OBJECTIVES + 1))
        # As many vectors as each has entries are the rows of one matrix.
        if any(_is_whole(x) or (condensed_size(x) and len(x) != len(weights)) for x in items):
            return weights
    shape = _shape(weights)
    if len(shape) == 2:
        return [weights]
    if len(shape) != 3:
        raise ValueError(f"{argument} must have shape (k, n, n) or (n, n), not {shape}")
    if shape[0] == shape[1] != shape[2] and (
        isinstance(weights, np.ndarray) or is_list(weights[0])
    ):
        _check_shape(shape[2], shape[:2], argument)
        array = weights if isinstance(weights, np.ndarray) else as_objects(weights, shape, argument)
        return np.moveaxis(array, 2, 0)
    _check_shape(shape[0], shape[1:], f"{argument}[0]")
    return weights


def _shape(value: Any) -> tuple[int, ...]:
    """The shape as the first items tell it, so that limits are checked before anything is built."""
    shape: list[int] = []
    while is_list(value) and len(shape) < 4:
        shape.append(len(value))
        value = value[0] if len(value) else None
    has_shape = hasattr(value, "__array__") or is_sparse(value)
    return (*shape, *(np.shape(value) if has_shape else ()))


def _check_shape(k: int, shape: tuple[int, ...], source: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{source} must be a square matrix, not of shape {shape}{_POINTS_HINT}")
    check_size_of(k, shape[0], source)
