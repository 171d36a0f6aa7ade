"""Turns some vertices that a user names, by label, by position or by a mask, into positions."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Labels
from mctsp.inputs.frames.frame import frame_of, is_series
from mctsp.inputs.pairs import Positions


def positions_of(given: Iterable[Any], name: str, n: int, labels: Labels | None) -> list[int]:
    """The positions in the given order, or in their own for a mask. Errors call them `name`."""
    if isinstance(given, Positions):
        labels = None
    position_of_label = {label: position for position, label in enumerate(labels or ())}
    entries = frame_of(given).cells(0) if is_series(given) else list(given)
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        index = frame_of(given).index if is_series(given) else None
        if index is not None and all(key in position_of_label for key in index):
            # A Series says by its index which vertex each entry is for.
            pairs = zip(index, entries, strict=True)
            return sorted({position_of_label[key] for key, is_chosen in pairs if is_chosen})
        if len(entries) != n:
            raise ValueError(f"{name} as a mask must have {n} entries, not {len(entries)}")
        return [position for position, is_chosen in enumerate(entries) if is_chosen]

    positions = []
    for i, vertex in enumerate(entries):
        # The dictionary spares a search through all labels.
        position = position_of_label.get(vertex) if isinstance(vertex, Hashable) else None
        if position is None:
            position = arguments.vertex(vertex, f"{name}[{i}]", n, labels)
        if position is None:
            raise TypeError(f"{name}[{i}] is None, not a vertex")
        positions.append(position)
    return positions
