"""Brings the objectives into one vertex order, and stacks their matrices in one dtype."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import has_64_bit_integers, refuse_entries
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.places import best_places
from mctsp.inputs.naming import label_order
from mctsp.inputs.pairs import as_positions, join_forbidden, join_required
from mctsp.inputs.weights import Matrix, Source, Weights


def align(matrices: Sequence[Matrix], names: tuple[str, ...] | None) -> Weights:
    """Joins the objectives, with their vertices in the order of the first one that has labels.

    They are stacked in one array, unless some are points.
    """
    reference = next((matrix for matrix in matrices if matrix.labels is not None), matrices[0])
    ordered = _in_order_of(reference, matrices)

    entries = tuple(matrix.entries for matrix in ordered)
    sources: Array | tuple[Source, ...]
    if any(isinstance(objective, Geometry) for objective in entries):
        sources = entries
    else:
        sources = stack(entries, [matrix.origin for matrix in ordered])

    labels = reference.labels
    if labels == tuple(range(len(reference.entries))):
        labels = None
    return Weights(
        sources,
        names,
        labels,
        forbidden=reduce(join_forbidden, (matrix.forbidden for matrix in ordered)),
        required=reduce(join_required, (matrix.required for matrix in ordered)),
        units=tuple(matrix.unit for matrix in ordered),
        places=best_places(matrix.places for matrix in ordered),
        definitions=tuple(matrix.definition for matrix in ordered),
    )


def _in_order_of(reference: Matrix, matrices: Sequence[Matrix]) -> list[Matrix]:
    """The matrices, each with its vertices in the order that `reference` has."""
    n = len(reference.entries)
    unlabelled = next((matrix for matrix in matrices if matrix.labels is None), None)
    ordered = []
    for matrix in matrices:
        if matrix.labels is None or reference.labels is None or matrix.labels == reference.labels:
            size = len(matrix.entries)
            if size != n:
                raise ValueError(f"{matrix.origin} has {size} vertices, {reference.origin} has {n}")
            ordered.append(matrix)
            continue
        order = label_order(matrix.labels, reference.labels, matrix.origin, reference.origin)
        if order != list(range(n)) and unlabelled is not None:
            raise ValueError(
                f"{unlabelled.origin} has no labels, so its order is unknown: "
                f"{reference.origin} and {matrix.origin} order the vertices differently"
            )
        ordered.append(_reordered(matrix, order))
    return ordered


def _reordered(matrix: Matrix, order: list[int]) -> Matrix:
    """The same objective, in which vertex i is the former vertex `order[i]`."""
    rows_and_columns = np.ix_(order, order)
    if isinstance(matrix.entries, Geometry):
        matrix = matrix._replace(entries=matrix.entries.reordered(order))
    else:
        matrix = matrix._replace(entries=matrix.entries[rows_and_columns])
    if matrix.forbidden is not None:
        matrix = matrix._replace(forbidden=matrix.forbidden[rows_and_columns])
    if matrix.required is not None:
        new_positions = np.argsort(order)
        matrix = matrix._replace(required=as_positions(new_positions[matrix.required]))
    if matrix.places is not None:
        matrix = matrix._replace(places=matrix.places.reordered(order))
    return matrix


def common_dtype(matrices: Sequence[Source]) -> np.dtype[np.generic]:
    """The dtype in which to stack the matrices. It is an integer type if none holds floats."""
    if len(matrices) == 1:
        return matrices[0].dtype
    dtype = np.result_type(*(matrix.dtype for matrix in matrices))
    if dtype.kind == "f" and all(matrix.dtype.kind != "f" for matrix in matrices):
        return np.dtype(np.int64)  # NumPy would join uint64 and int64 as floats.
    return dtype


def stack(matrices: Sequence[Source], sources: Sequence[str]) -> Array:
    """The matrices as one (k, n, n) array. Raises if its dtype would change an entry.

    `sources` are the names of the matrices in error messages.
    """
    if len(matrices) == 1 and not isinstance(matrices[0], Geometry):
        return matrices[0][np.newaxis]
    dtype = common_dtype(matrices)
    n = len(matrices[0])
    stacked: Array = np.empty((len(matrices), n, n), dtype)
    for layer, matrix, source in zip(stacked, matrices, sources, strict=True):
        if isinstance(matrix, Geometry):
            matrix.write(layer)
            continue
        layer[...] = matrix
        if has_64_bit_integers(matrix) and matrix.dtype != dtype:
            _check_unchanged(matrix, layer, source)
    return stacked


def _check_unchanged(original: Array, converted: Array, source: str) -> None:
    with np.errstate(invalid="ignore"):
        is_rounded = converted.astype(original.dtype) != original
        is_wrapped_around = (converted < 0) != (original < 0)
    fault = f"is too large to keep exactly as {converted.dtype}"
    refuse_entries(is_rounded | is_wrapped_around, source, fault)
