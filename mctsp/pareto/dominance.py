"""Exact dominance among the rows of a table of any dtype. A sign is 1 to maximise, or else -1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.control import Control
from mctsp.pareto.tree import PointTree


def best_first(values: NDArray[Any], signs: Sequence[int]) -> NDArray[np.intp]:
    """The non-dominated rows, from best to worst in the first objective, then in the next."""
    rows = np.flatnonzero(undominated(values, signs))
    kept = values[rows]
    # ~x orders integers as -x does, and cannot overflow.
    negated = -kept if values.dtype.kind == "f" else ~kept
    keys = np.where(np.array(signs) > 0, negated, kept)
    return rows[np.lexsort(keys.T[::-1])]


def undominated(table: NDArray[Any], signs: Sequence[int]) -> NDArray[np.bool_]:
    """The mask of the rows that no other dominates, with one of any that are equal."""
    # Ranks compare exactly as the numbers do, be they infinite or too wide for a float64.
    ranks = [np.unique(column, return_inverse=True)[1] for column in table.T]
    points = np.column_stack(ranks) * np.array(signs, float)
    control = Control()
    mask = PointTree(len(signs)).add_points(points, control)
    control.check()
    return mask
