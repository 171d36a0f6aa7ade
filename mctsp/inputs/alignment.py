"""Brings the objectives into one vertex order, and stacks their matrices in one dtype."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from mctsp.core.arrays import Array
from mctsp.inputs.entries import refuse_entries
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.maps.places import best_places
from mctsp.inputs.naming import label_order
from mctsp.inputs.pairs import as_positions, join_forbidden, join_required
from mctsp.inputs.weights import Matrix, Source, Weights


def align(matrices: Sequence[Matrix], names: tuple[str, ...] | None) -> Weights:
    """Orders the objectives as the first with labels, and stacks them unless some are points."""
    first = next((matrix for matrix in matrices if matrix.labels is not None), matrices[0])
    unlabelled = next((matrix for matrix in matrices if matrix.labels is None), None)
    wanted, n = first.labels, len(first.entries)
    ordered = list(matrices)
    for i, matrix in enumerate(matrices):
        if matrix.labels is not None and wanted is not None and matrix.labels != wanted:
            order = label_order(matrix.labels, wanted, matrix.source, first.source)
            if order != list(range(n)) and unlabelled is not None:
                raise ValueError(
                    f"{unlabelled.source} has no labels, so its order is unknown: "
                    f"{first.source} and {matrix.source} order the vertices differently"
                )
            ordered[i] = _reordered(matrix, order)
        elif (size := len(matrix.entries)) != n:
            raise ValueError(f"{matrix.source} has {size} vertices, {first.source} has {n}")
    sources = tuple(matrix.entries for matrix in ordered)
    has_points = any(isinstance(source, Geometry) for source in sources)
    return Weights(
        sources if has_points else stack(sources, [matrix.source for matrix in matrices]),
        names,
        None if wanted is None or wanted == tuple(range(n)) else wanted,
        reduce(join_forbidden, (matrix.forbidden for matrix in ordered)),
        reduce(join_required, (matrix.required for matrix in ordered)),
        units=tuple(matrix.unit for matrix in ordered),
        places=best_places(matrix.places for matrix in ordered),
    )


def _reordered(matrix: Matrix, order: list[int]) -> Matrix:
    entries, mask, pairs = matrix.entries, matrix.forbidden, matrix.required
    both = np.ix_(order, order)
    return matrix._replace(
        entries=entries.reordered(order) if isinstance(entries, Geometry) else entries[both],
        forbidden=None if mask is None else mask[both],
        required=None if pairs is None else as_positions(np.argsort(order)[pairs]),
        places=None if matrix.places is None else matrix.places.reordered(order),
    )


def common_dtype(matrices: Sequence[Source]) -> np.dtype[np.generic]:
    if len(matrices) == 1:
        return matrices[0].dtype
    dtype = np.result_type(*(matrix.dtype for matrix in matrices))
    if dtype.kind == "f" and all(matrix.dtype.kind != "f" for matrix in matrices):
        return np.dtype(np.int64)  # NumPy would join uint64 and int64 as floats
    return dtype


def stack(matrices: Sequence[Source], sources: Sequence[str]) -> Array:
    """(k, n, n), without loss. `sources` are what errors call the matrices."""
    if len(matrices) == 1 and not isinstance(matrices[0], Geometry):
        return matrices[0][np.newaxis]
    dtype, n = common_dtype(matrices), len(matrices[0])
    stacked: Array = np.empty((len(matrices), n, n), dtype)
    for target, matrix, source in zip(stacked, matrices, sources, strict=True):
        if isinstance(matrix, Geometry):
            matrix.write(target)
            continue
        target[...] = matrix
        if matrix.dtype.kind in "iu" and matrix.itemsize == 8 and matrix.dtype != dtype:
            with np.errstate(invalid="ignore"):
                changed = (target.astype(matrix.dtype) != matrix) | ((target < 0) != (matrix < 0))
            refuse_entries(changed, source, f"is too large to keep exactly as {dtype}")
    return stacked
