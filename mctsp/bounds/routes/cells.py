"""Steps and windows, counted in cells of time of one length."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Mask
from mctsp.graph.graph import Graph


class Cells(NamedTuple):
    origin: int
    departure: float  # Cell 0 begins then.
    length: float
    last: int  # This cell stands for all later times.
    allowed: Mask
    steps: NDArray[np.int32]  # Only an arc at the origin may take no cell at all.
    opens: NDArray[np.int32]
    closes: NDArray[np.int32]


def shortest_step(steps: Floats, origin: int) -> float:
    """The least time between two vertices that are not the origin. `steps` is inf for no arc."""
    return float(np.delete(np.delete(steps, origin, axis=0), origin, axis=1).min(initial=np.inf))


def cells_of(graph: Graph, steps: Floats, horizon: float, length: float, is_exact: bool) -> Cells:
    """Cells up to `horizon` after the departure.

    If they are exact, no route is later in them than it really is. Their length then has to be a
    power of two, and at most the shortest step. Otherwise steps are rounded to the nearest cell.
    """
    order = graph.rules.order
    assert order is not None and order.timing is not None and order.narrowed is not None
    origin = order.origin
    departure = float(order.timing.earliest[origin])
    last = int(horizon / length) + 1
    allowed = steps < np.inf

    def cells_in(times: Floats) -> NDArray[np.int32]:
        cells = np.floor(times.clip(0, last * length) / length)
        return np.where(times >= last * length, last, cells).astype(np.int32)

    rounded = cells_in(np.where(allowed, steps, 0) + (0 if is_exact else length / 2))
    is_stop = np.arange(graph.n) != origin
    rounded = np.maximum(rounded, is_stop & is_stop[:, None])
    opens = cells_in(order.timing.earliest - departure)
    closes = cells_in(order.narrowed.latest - departure)
    return Cells(origin, departure, length, last, allowed, rounded, opens, closes)
