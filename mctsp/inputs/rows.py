"""Turns the rows of a front that a user selects into positions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Vertices


def is_selection(index: object) -> bool:
    """Whether an index stands for several rows. A tuple would be an index for several axes."""
    if isinstance(index, np.ndarray):
        return index.ndim > 0
    if isinstance(index, str | bytes | tuple | Mapping):
        return False
    return isinstance(index, slice | Iterable)


def checked_rows(selection: Any, count: int) -> Vertices:
    """The rows of a slice, a mask or a list, each once and in their own order."""
    is_chosen = np.zeros(count, dtype=bool)
    if isinstance(selection, slice):
        is_chosen[selection] = True
    else:
        is_chosen[_as_index(list(selection), count)] = True
    if not is_chosen.any():
        raise ValueError("no row is selected, but a front needs at least one tour")
    return np.flatnonzero(is_chosen).astype(np.int32)


def _as_index(given: list[Any], count: int) -> list[Any]:
    if given and all(isinstance(each, bool | np.bool_) for each in given):
        if len(given) != count:
            raise IndexError(f"the mask has {len(given):,} entries, for {count:,} tours")
        return given
    rows = [arguments.integer(each, "a row of a front") for each in given]
    for row in rows:
        if not -count <= row < count:
            raise IndexError(f"there is no row {row}, as the last is {count - 1}")
    return rows
