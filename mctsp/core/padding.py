"""Tables of tours that skip vertices. A row has its visited vertices, and is then padded.

The padding is the number of vertices, which is also the length of a row.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Array, Mask, Vertices


def padded(stops: Sequence[int] | Array, n: int) -> Vertices:
    """The row of one tour."""
    row = np.full(n, n, dtype=np.int32)
    row[: len(stops)] = stops
    return row


def visited(tour: Vertices) -> Vertices:
    """One row without its padding, as a view."""
    n = len(tour)
    if n == 0 or tour[-1] < n:
        return tour
    return tour[: np.count_nonzero(tour < n)]


def has_padding(tours: Vertices) -> bool:
    return bool((tours[:, -1] == tours.shape[1]).any())


def stop_counts(tours: Array) -> NDArray[np.intp]:
    """How many vertices each tour visits."""
    counts: NDArray[np.intp] = np.count_nonzero(tours < tours.shape[1], axis=1)
    return counts


def last_stops(tours: Vertices) -> Vertices:
    return tours[np.arange(len(tours)), stop_counts(tours) - 1]


def visits(tours: Vertices) -> Mask:
    """[row, v]: whether that tour visits the vertex v."""
    m, n = tours.shape
    is_visited = np.zeros((m, n + 1), dtype=bool)
    np.put_along_axis(is_visited, tours, True, axis=1)
    return is_visited[:, :n]


def are_tours(tours: Array) -> Mask:
    """Which rows have some distinct vertices, and after them only padding."""
    n = tours.shape[1]
    is_stop = np.arange(n) < stop_counts(tours)[:, None]
    is_in_place = np.where(is_stop, (tours >= 0) & (tours < n), tours == n)
    ordered = np.sort(tours, axis=1)
    is_repeat = (ordered[:, 1:] == ordered[:, :-1]) & is_stop[:, 1:]
    valid: Mask = is_stop[:, 0] & is_in_place.all(axis=1) & ~is_repeat.any(axis=1)
    return valid


def rotated(tours: Vertices, first_places: Array) -> Vertices:
    """The same cycles, each written from the given place in its row."""
    return _reordered(tours, first_places[:, None] + np.arange(tours.shape[1]))


def reversed_tours(tours: Vertices, keeps_first: bool) -> Vertices:
    """The tours the other way round, from their first vertex if `keeps_first`, else their last."""
    first_place = 0 if keeps_first else -1
    return _reordered(tours, first_place - np.arange(tours.shape[1]))


def cover_arcs(tours: Vertices) -> tuple[Vertices, Vertices]:
    """The tails and heads of each cycle's arcs in order, and then of a loop per skipped vertex."""
    is_padding = tours == tours.shape[1]
    _, skipped = np.nonzero(~visits(tours))
    tails = tours.copy()
    tails[is_padding] = skipped
    heads = rotated(tours, np.ones(len(tours), dtype=np.intp))
    heads[is_padding] = skipped
    return tails, heads


def _reordered(tours: Vertices, places: Array) -> Vertices:
    """Takes each row's vertices from these places, which count round its cycle."""
    n = tours.shape[1]
    moved = np.take_along_axis(tours, places % stop_counts(tours)[:, None], axis=1)
    moved[tours == n] = n
    return moved
