"""Finds the objectives in the user's weights, and checks their sizes before anything is copied."""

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
from mctsp.inputs.matrices import as_matrix, condensed_size, expanded, is_list, is_real_array
from mctsp.inputs.missing import MISSING_HINT, Missing, MissingError, with_missing_filled
from mctsp.inputs.naming import default_names, distinct, numbered_names
from mctsp.inputs.objectives import Definition, Worst, kind_of
from mctsp.inputs.placeholders import is_placeholder, placeholder, with_placeholders_filled
from mctsp.inputs.points import Points
from mctsp.inputs.weights import Matrix, Weights

_POINTS_HINT = "; for coordinates or features, pass mctsp.Points(...)"
# One more than weights can have is enough to refuse a list, even one that contains itself.
_MAX_DIMENSIONS = 4


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


class HasMatrices(Protocol):
    """Stands for a `Problem` among other objectives. Importing that class would form a cycle."""

    def _matrices(self, origin: str) -> list[Matrix]: ...


# Data frames count as arrays.
Part = ArrayLike | Points | Streets | NetworkxGraph | SparseMatrix | HasMatrices | Definition
Objectives = Part | Iterable[Part] | Mapping[Any, Part]


def unpack(weights: Any, argument: str, missing: Missing = None, travel: Any = None) -> Weights:
    """The objectives of any weights that `solve` takes, except a `Problem`.

    `argument` is the name of the weights in error messages. The `travel` of the windows says which
    vertices there are, if no objective has weights.
    """
    # A part is one item of the user's list or mapping, and may hold several objectives.
    keys: tuple[str | None, ...]
    weights = without_xarray(weights)
    if isinstance(weights, Mapping) and not is_sparse(weights):
        parts = {f"{argument}[{key!r}]": part for key, part in weights.items()}
        if not parts:
            raise ValueError(f"{argument} is empty")
        keys = distinct(map(str, weights), len(weights), f"the keys of {argument}")
    else:
        weights = _objectives_first(weights, argument)
        if _needs_no_conversion(weights, missing):
            return Weights(weights)
        parts = {f"{argument}[{i}]": part for i, part in enumerate(weights)}
        if len(parts) == 1:
            parts = {argument: weights[0]}
        keys = (None,) * len(parts)

    for source, part in parts.items():
        _check_part(len(parts), part, source, missing)
    matrices = []
    for key, (source, part) in zip(keys, parts.items(), strict=True):
        # A plain array is used without a pass over it. The solver reports any NaN in it later.
        scan = missing is not None or type(_weights_of(part)) is not np.ndarray
        for matrix in _named(_matrices(part, source, missing), key):
            if not is_placeholder(matrix):
                matrix = with_missing_filled(matrix, missing, scan)
            matrices.append(matrix)
    names = _unique_names(matrices)
    if any(map(is_placeholder, matrices)):
        needs_travel = all(map(is_placeholder, matrices))
        matrices = with_placeholders_filled(
            matrices, names, _travel(travel) if needs_travel else None
        )

    are_points = all(isinstance(matrix.entries, Geometry) for matrix in matrices)
    check_size_of(len(matrices), len(matrices[0].entries), argument, are_points)
    return align(matrices, names)


def _travel(travel: Any) -> Matrix | None:
    """The travel times of the windows, unless they are absent or only a name."""
    if travel is None or isinstance(travel, str):
        return None
    given = unpack(travel, "travel")
    return Matrix(given.sources[0], given.labels, "travel", places=given.places)


def _weights_of(part: Any) -> Any:
    """The weights that a part brings along, or None if it has none of its own."""
    if not isinstance(part, Definition):
        return part
    if isinstance(part, Worst) and not isinstance(part.weights, str):
        return part.weights
    return None


def _defined_matrix(definition: Definition, source: str, missing: Missing) -> Matrix:
    weights = _weights_of(definition)
    if weights is None:
        return placeholder(definition, source)
    if isinstance(weights, Definition):
        raise TypeError(f"{source}: Worst takes weights or a name, not {kind_of(weights)}")
    matrix, *others = _matrices(without_xarray(weights), source, missing)
    if others:
        raise ValueError(f"{source}: Worst takes one objective, not {1 + len(others)}")
    # The definition need not keep the user's weights alive, since the matrix has them.
    return matrix._replace(name="worst", definition=Worst("its own weights"))


def _needs_no_conversion(weights: Any, missing: Missing) -> bool:
    """Whether this is a (k, n, n) array of numbers in which no NaN has to be replaced."""
    if not is_real_array(weights, ndim=3):
        return False
    return missing is None or not any(np.isnan(matrix.min()) for matrix in weights)


def _unique_names(matrices: list[Matrix]) -> tuple[str, ...]:
    names = list(default_names(len(matrices)))
    for objective, matrix in enumerate(matrices):
        if matrix.name is not None:
            names[objective] = matrix.name
    return numbered_names(names)


def _matrices(part: Any, source: str, missing: Missing) -> list[Matrix]:
    if isinstance(part, Definition):
        return [_defined_matrix(part, source, missing)]
    if isinstance(part, Points):
        return [part._matrix(source)]
    if _has_matrices(part):
        matrices: list[Matrix] = part._matrices(source)
        return matrices
    if is_graph(part):
        return graph_matrices(part, source, missing)
    if is_edge_frame(part):
        return frame_matrices(part, source)
    if n := condensed_size(part):
        return [Matrix(expanded(part, n), None, source)]
    if is_sparse(part):
        return [sparse_matrix(part, source)]
    return [as_matrix(part, source)]


def _named(matrices: list[Matrix], key: str | None) -> list[Matrix]:
    """Names one objective by its key in the user's mapping. For several, the key is a prefix."""
    if key is None:
        return matrices
    if len(matrices) == 1:
        return [matrices[0]._replace(name=key)]
    return [matrix._replace(name=f"{key}_{matrix.name}") for matrix in matrices]


def _check_part(k: int, part: Any, source: str, missing: Missing) -> None:
    """Raises for the faults that show without converting the part, which is one of k."""
    if isinstance(part, type) and issubclass(part, Definition):
        raise TypeError(f"{source} is the class {part.__name__}; call it, as {part.__name__}(...)")
    if isinstance(part, Definition):
        part = _weights_of(part)
        if part is None or isinstance(part, Definition):
            return
        part = without_xarray(part)
    if missing is None and (is_sparse(part) or is_graph(part)):
        raise MissingError(
            f"{source}: a sparse matrix or graph must say what its absent edges mean; in "
            f"Problem, {MISSING_HINT}"
        )
    if isinstance(part, Points):
        check_size_of(k, len(part.coords), source, points=True)
    elif n := condensed_size(part):
        check_size_of(k, n, source)
    elif _has_matrices(part) or is_graph(part) or is_edge_frame(part):
        return  # Their sizes are checked as they are converted.
    elif is_frame(part):
        _check_shape(k, square_shape(frame_of(part)), source)
    else:
        _check_shape(k, _shape(part), source)


def _has_matrices(part: Any) -> bool:
    """Whether it is `Streets` or a `Problem`. This is far quicker than a test of the protocol."""
    return hasattr(type(part), "_matrices")


def _is_part_by_type(value: Any) -> bool:
    """Whether the type alone shows that this holds whole objectives, and is no row of a matrix."""
    return (
        isinstance(value, Points | Definition | type)
        or _has_matrices(value)
        or is_graph(value)
        or is_sparse(value)
        or is_frame(value)
    )


def _objectives_first(weights: Any, argument: str) -> Any:
    """The weights as a sequence or array whose items are the parts."""
    if _is_part_by_type(weights) or condensed_size(weights):
        return [weights]
    weights = _as_array_or_list(weights, argument)
    if is_list(weights) and _holds_parts(weights):
        return weights

    shape = _shape(weights)
    if len(shape) == 2:
        return [weights]
    if len(shape) != 3:
        raise ValueError(f"{argument} must have shape (k, n, n) or (n, n), not {shape}")
    has_objectives_last = shape[0] == shape[1] and shape[1] != shape[2]
    if has_objectives_last and (isinstance(weights, np.ndarray) or is_list(weights[0])):
        _check_shape(shape[2], shape[:2], argument)
        if not isinstance(weights, np.ndarray):
            weights = as_objects(weights, shape, argument)
        return np.moveaxis(weights, 2, 0)
    _check_shape(shape[0], shape[1:], f"{argument}[0]")
    return weights


def _as_array_or_list(weights: Any, argument: str) -> Any:
    if is_series(weights) and weights.dtype != object:
        raise ValueError(f"{argument} must hold matrices, not be one column{_POINTS_HINT}")
    if hasattr(weights, "__array__"):
        if np.ma.isMaskedArray(weights):
            return weights
        array = np.asarray(weights)
        if array.ndim == 1 and array.dtype == object:
            return list(array)
        return array
    if is_list(weights):
        return weights
    if isinstance(weights, str | bytes | Set) or not isinstance(weights, Iterable):
        raise TypeError(f"{argument} must hold matrices of numbers, not be {weights!r:.40}")
    # An iterator may be endless, and one item past the cap is enough to refuse it.
    return list(islice(weights, MAX_VERTICES + 1))


def _holds_parts(items: Any) -> bool:
    """Whether a list has an item that is recognisably a part, such as a condensed matrix."""
    for item in islice(items, MAX_OBJECTIVES + 1):
        if _is_part_by_type(item):
            return True
        # n vectors of length n are the rows of one matrix, even if each could be a condensed one.
        if condensed_size(item) and len(item) != len(items):
            return True
    return False


def _shape(value: Any) -> tuple[int, ...]:
    """The shape as the first items tell it, so that sizes are checked before anything is built."""
    shape: list[int] = []
    while is_list(value) and len(shape) < _MAX_DIMENSIONS:
        shape.append(len(value))
        value = value[0] if len(value) else None
    if hasattr(value, "__array__") or is_sparse(value):
        shape.extend(np.shape(value))
    return tuple(shape)


def _check_shape(k: int, shape: tuple[int, ...], source: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"{source} must be a square matrix, not of shape {shape}{_POINTS_HINT}")
    check_size_of(k, shape[0], source)
