"""What an objective that is no sum over edges has to provide."""

from typing import NamedTuple, Protocol

import numpy as np

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Array, Mask, Vertices
from mctsp.graph.scale import Scale
from mctsp.model.route import Route


class Objective(Protocol):
    """Its value counts as one term, so gain = sign * (value - shift) / unit.

    Attributes:
        best: No tour's value is better.
        magnitudes: What the tolerance for equal values depends on.
    """

    scale: Scale
    best: float
    magnitudes: Magnitudes

    def values(self, tours: Vertices) -> Array:
        """The value of each of the user's tours."""

    def write_gains(self, gains: Array) -> None:
        """Fills the graph's matrix, as `graph/kind.pxd` describes it for its kind."""


class Legs(NamedTuple):
    """The arcs along some of the user's tours, which may be padded. Each tour has a row."""

    tails: Vertices
    heads: Vertices
    is_taken: Mask  # Where this is False, the other two hold some vertex.


def legs_of(route: Route, tours: Vertices) -> Legs:
    counts = np.count_nonzero(tours < route.n, axis=1)[:, None]
    positions = np.arange(route.n)
    tails = np.where(positions < counts, tours, 0)
    heads = np.where(positions + 1 < counts, np.roll(tails, -1, axis=1), tails[:, :1])
    has_closing_leg = (counts > 1) & (not route.path)
    return Legs(tails, heads, positions < counts - 1 + has_closing_leg)


def are_whole(*arrays: Array) -> bool:
    """Whether all finite numbers in the arrays are integers."""
    return all((array == np.rint(array)).all() for array in arrays)
