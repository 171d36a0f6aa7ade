"""Gathers the forbidden edges, and takes their weights out of everything that is measured."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array
from mctsp.model.survey import NotFiniteError, Survey, surveys_of
from mctsp.model.symmetry import asymmetries_of, differs_at


class AllowedWeights(NamedTuple):
    """Finite weights whose range is that of the allowed edges."""

    weights: Array  # a forbidden edge has the worst weight of those that are allowed
    surveys: list[Survey]
    forbidden: Array | None = None  # a mask, which is symmetric unless `one_way`
    one_way: bool = False  # whether the weights have to be read as directed


def all_allowed(weights: Array, names: Sequence[str], argument: str) -> AllowedWeights:
    """The weights of a call that takes no forbidden edges. An infinite one is an error."""
    return AllowedWeights(weights, surveys_of(weights, names, argument))


def without_forbidden(
    weights: Array,
    signs: Sequence[int],
    names: Sequence[str],
    forbidden: Array | None,
    *,
    one_way: bool = False,
) -> AllowedWeights:
    """Replaces the weights of the edges in `forbidden`, which is a mask or pairs.

    A weight that is infinitely bad forbids its edge too. Symmetric weights lose both directions of
    an edge, unless `one_way`.
    """
    if forbidden is None:
        with suppress(NotFiniteError):
            return AllowedWeights(weights, surveys_of(weights, names), one_way=one_way)
    arcs = mask_of(forbidden, weights.shape[1])
    for matrix, sign in zip(weights, signs, strict=True):
        if matrix.dtype.kind == "f":
            arcs |= matrix == -sign * np.inf
    np.fill_diagonal(arcs, False)
    edges = arcs | arcs.T
    if not one_way and not any(differs_at(matrix, edges) for matrix in weights):
        both_ways = _replaced(weights, signs, names, edges)
        if _is_symmetric(both_ways):
            return both_ways
    return _replaced(weights, signs, names, arcs)._replace(one_way=True)


def is_undirected(
    weights: Array, signs: Sequence[int], names: Sequence[str], forbidden: Array | None
) -> bool:
    """Whether `solve` reads a pair of vertices as the edge either way round, by default."""
    allowed = without_forbidden(weights, signs, names, forbidden)
    return not allowed.one_way and _is_symmetric(allowed)


def mask_of(forbidden: Array | None, n: int) -> Array:
    """A new (n, n) mask from a mask, from pairs or from None."""
    if forbidden is not None and forbidden.dtype == bool:
        return forbidden.copy()
    mask = np.zeros((n, n), dtype=bool)
    if forbidden is not None:
        mask[forbidden[:, 0], forbidden[:, 1]] = True
    return mask


def _is_symmetric(allowed: AllowedWeights) -> bool:
    return asymmetries_of(allowed.weights, allowed.surveys) is not None


def _replaced(
    weights: Array, signs: Sequence[int], names: Sequence[str], forbidden: Array
) -> AllowedWeights:
    """A copy of the weights with the worst allowed one at each edge of the mask `forbidden`."""
    allowed = ~forbidden
    np.fill_diagonal(allowed, False)
    replaced = np.array(weights, order="C")
    for matrix, sign in zip(replaced, signs, strict=True):
        usable = matrix[allowed]
        usable = usable[np.isfinite(usable)]  # the survey below refuses the others
        if not len(usable):
            matrix[forbidden] = 0
        elif sign > 0:
            matrix[forbidden] = usable.min()
        else:
            matrix[forbidden] = usable.max()
    return AllowedWeights(replaced, surveys_of(replaced, names), forbidden)
