"""Gives a matrix to each objective that has none of its own, so that all can be stacked."""

from collections.abc import Sequence, Sized

import numpy as np

from mctsp.core.phrases import listing
from mctsp.core.size_caps import MAX_VERTICES, check_ordered_size, check_size_with_optional
from mctsp.inputs.objectives import Definition, OfTime, Prizes, Worst, kind_of
from mctsp.inputs.weights import Matrix


def placeholder(definition: Definition, origin: str) -> Matrix:
    """An objective's matrix until `with_placeholders_filled` knows the others."""
    return Matrix(np.empty((0, 0)), None, origin, kind_of(definition), definition=definition)


def is_placeholder(matrix: Matrix) -> bool:
    return matrix.definition is not None and len(matrix.entries) == 0


def with_placeholders_filled(
    matrices: Sequence[Matrix], names: Sequence[str], travel: Matrix | None
) -> list[Matrix]:
    """`Worst` of a name gets that objective's matrix, and the other placeholders get zeros.

    The `travel` times only say which vertices there are, if no objective does.
    """
    with_weights = {
        name: matrix
        for name, matrix in zip(names, matrices, strict=True)
        if not is_placeholder(matrix)
    }
    filled = []
    for matrix in matrices:
        if not is_placeholder(matrix):
            filled.append(matrix)
        elif isinstance(matrix.definition, Worst):
            filled.append(_named_by(matrix, matrix.definition.weights, with_weights))
        else:
            models = [*with_weights.values(), travel]
            filled.append(_zeros_like(matrix, [model for model in models if model is not None]))
    return filled


def _named_by(matrix: Matrix, name: object, with_weights: dict[str, Matrix]) -> Matrix:
    if not isinstance(name, str) or name not in with_weights:
        known = listing(list(map(repr, with_weights))) if with_weights else "none"
        raise ValueError(
            f"{matrix.origin} is the worst edge of {name!r}, but the objectives with weights are "
            f"{known}"
        )
    return with_weights[name]._replace(origin=matrix.origin, definition=matrix.definition)


def _zeros_like(matrix: Matrix, models: list[Matrix]) -> Matrix:
    """Zeros for the vertices of the models, with the labels of the first that has any."""
    definition = matrix.definition
    labels = next((model.labels for model in models if model.labels is not None), None)
    if models:
        n = len(models[0].entries)
    elif isinstance(definition, Prizes) and isinstance(definition.values, Sized):
        n = len(definition.values)
    else:
        raise ValueError(
            f"{matrix.origin} does not say which vertices there are; add an objective with "
            "weights, or windows whose travel times are a matrix"
        )
    # Otherwise the error would name the limit for matrices, which is not the one that counts.
    if isinstance(definition, OfTime):
        check_ordered_size(n)
    elif n > MAX_VERTICES:
        check_size_with_optional(n)
    places = models[0].places if models and models[0].labels == labels else None
    zeros = np.broadcast_to(np.int8(0), (n, n))
    return matrix._replace(entries=zeros, labels=labels, places=places)
