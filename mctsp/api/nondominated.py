"""The public dominance filter."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mctsp.core import arguments
from mctsp.core.words import Sense, Words
from mctsp.pareto.dominance import undominated


def nondominated(points: ArrayLike, *, sense: Sense | Words = "max") -> NDArray[np.bool_]:
    """Finds the rows of an array that no other row dominates.

    Args:
        points: (m, k) numbers.
        sense: "max", "min", or one of them per column.

    Returns:
        A boolean mask of the m rows. Of equal rows, only the first is marked.

    Example:
        >>> import mctsp
        >>> mctsp.nondominated([[1, 9], [5, 5], [4, 4], [5, 5]]).tolist()
        [True, True, False, False]
    """
    try:
        table = np.asarray(points)
    except ValueError:
        raise ValueError("points must have rows of equal length") from None
    if table.dtype.kind not in "biuf":
        raise TypeError(f"points must hold real numbers, not {table.dtype}")
    if table.shape == (0,):
        return np.zeros(0, dtype=bool)
    if table.ndim != 2 or table.shape[1] == 0:
        raise ValueError(f"points must have shape (m, k) with k >= 1, not {table.shape}")
    if np.isnan(table).any():
        row, column = np.argwhere(np.isnan(table))[0]
        raise ValueError(f"points[{row}, {column}] is NaN")
    return undominated(table, arguments.signs(sense, table.shape[1]))
