"""How coordinates give weights, in the terms of csrc/points.h."""

from enum import IntEnum
from typing import NamedTuple

from mctsp.core.arrays import Floats


class Join(IntEnum):
    """How two points' differences along the axes are joined into one number."""

    SQUARES = 0  # the sum of their squares
    SUM = 1
    GREATEST = 2
    COUNT = 3  # of the axes on which the points differ


class Curve(IntEnum):
    """The function that turns the joined differences into a distance."""

    SHARE = 0  # the identity
    ROOT = 1  # the square root
    HALF = 2  # half of a squared chord of the unit sphere, which is 1 - cosine
    ARC = 3  # the angle over a chord of the unit sphere, from the chord's square
    GEO = 4  # the same angle, by TSPLIB's formula from two more coordinates


class Rounding(IntEnum):
    """How a distance is made a whole number."""

    NONE = 0
    NEAREST = 1  # halves go up
    UP = 2
    NEXT = 3  # like UP, but whole numbers go up too


class Metric(NamedTuple):
    """The formula weight = rounding(scale * curve(join / divisor)), on so many axes."""

    axes: int
    join: Join
    curve: Curve
    rounding: Rounding = Rounding.NONE
    divisor: float = 1.0
    scale: float = 1.0

    @property
    def columns(self) -> int:
        """How many coordinates are stored for a point."""
        return self.axes + 2 if self.curve == Curve.GEO else self.axes

    @property
    def is_norm(self) -> bool:
        """Whether, before rounding, a weight is a norm of the difference of two points."""
        return self.join != Join.COUNT and self.curve in (Curve.SHARE, Curve.ROOT)

    @property
    def is_planar(self) -> bool:
        """Whether this is the Euclidean distance in the plane, up to scale and rounding."""
        return self.axes == 2 and self.curve == Curve.ROOT and self.divisor == 1


class PointSet(NamedTuple):
    """What a graph has in place of matrices. Its gains are sign * weight / unit."""

    coords: Floats  # a row for each point, with the columns of one metric after another
    metrics: tuple[Metric, ...]
    hub: bool = False  # whether one more vertex follows the points, with gain 0 to each
    closing: tuple[int, int] = (-1, -1)  # the required edge of gain 0 that closes a path, if any

    def part(self, objective: int) -> Floats:
        """The columns of `coords` that belong to one objective."""
        first = sum(metric.columns for metric in self.metrics[:objective])
        return self.coords[:, first : first + self.metrics[objective].columns]
