"""Gathers the forbidden edges, and takes their weights out of everything that is measured."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array
from mctsp.model.survey import NotFiniteError, Survey, survey
from mctsp.model.symmetry import differs_at, rounding_of


class Allowed(NamedTuple):
    weights: Array  # a forbidden edge has the worst weight of those that are allowed
    surveys: list[Survey]
    forbidden: Array | None = None  # a mask, which is symmetric unless `one_way`
    one_way: bool = False


def without_forbidden(
    weights: Array,
    signs: Sequence[int],
    names: Sequence[str],
    forbidden: Array | None,
    *,
    one_way: bool = False,
) -> Allowed:
    """`forbidden` is a mask or pairs. A weight that is infinitely bad forbids its edge too.

    Symmetric weights lose both directions of an edge, unless `one_way`.
    """
    if forbidden is None:
        with suppress(NotFiniteError):
            return Allowed(weights, survey(weights, names), one_way=one_way)
    arcs = mask_of(forbidden, weights.shape[1])
    for matrix, sign in zip(weights, signs, strict=True):
        if matrix.dtype.kind == "f":
            arcs |= matrix == -sign * np.inf
    np.fill_diagonal(arcs, False)
    edges = arcs | arcs.T
    if not one_way and not any(differs_at(matrix, edges) for matrix in weights):
        both_ways = _without(weights, signs, names, edges)
        if rounding_of(both_ways.weights, both_ways.surveys) is not None:
            return both_ways
    return _without(weights, signs, names, arcs)._replace(one_way=True)


def is_undirected(
    weights: Array, signs: Sequence[int], names: Sequence[str], forbidden: Array | None
) -> bool:
    """Whether `solve` reads a pair of vertices as the edge either way round, by default."""
    allowed = without_forbidden(weights, signs, names, forbidden)
    return not allowed.one_way and rounding_of(allowed.weights, allowed.surveys) is not None


def mask_of(forbidden: Array | None, n: int) -> Array:
    if forbidden is not None and forbidden.dtype == bool:
        return forbidden.copy()
    mask = np.zeros((n, n), dtype=bool)
    if forbidden is not None:
        mask[forbidden[:, 0], forbidden[:, 1]] = True
    return mask


def _without(
    weights: Array, signs: Sequence[int], names: Sequence[str], forbidden: Array
) -> Allowed:
    allowed = ~forbidden
    np.fill_diagonal(allowed, False)
    filled = np.array(weights, order="C")
    for matrix, sign in zip(filled, signs, strict=True):
        usable = matrix[allowed]
        usable = usable[np.isfinite(usable)]  # the survey names the others
        matrix[forbidden] = (usable.min() if sign > 0 else usable.max()) if len(usable) else 0
    return Allowed(filled, survey(filled, names), forbidden)
