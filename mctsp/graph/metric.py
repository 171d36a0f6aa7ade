"""How coordinates give weights, in the terms of csrc/points.h."""

from enum import IntEnum
from typing import NamedTuple

from mctsp.core.arrays import Floats


class Join(IntEnum):
    """How the gaps along the axes are joined into one number."""

    SQUARES = 0
    SUM = 1
    GREATEST = 2
    COUNT = 3


class Curve(IntEnum):
    SHARE = 0
    ROOT = 1
    HALF = 2  # of a squared chord of the unit sphere, which is 1 - cosine
    ARC = 3  # over that chord
    GEO = 4  # the same angle, by TSPLIB's formula from two more coordinates


class Rounding(IntEnum):
    NONE = 0
    NEAREST = 1  # halves go up
    UP = 2
    NEXT = 3  # whole numbers go up too


class Metric(NamedTuple):
    """weight = rounding(scale * curve(join / divisor))"""

    axes: int
    join: Join
    curve: Curve
    rounding: Rounding = Rounding.NONE
    divisor: float = 1.0
    scale: float = 1.0

    @property
    def columns(self) -> int:
        return self.axes + 2 if self.curve == Curve.GEO else self.axes

    @property
    def is_norm(self) -> bool:
        """Whether, before rounding, a weight is a norm of the difference of two points."""
        return self.join != Join.COUNT and self.curve in (Curve.SHARE, Curve.ROOT)

    @property
    def is_planar(self) -> bool:
        return (self.axes, self.curve, self.divisor) == (2, Curve.ROOT, 1)


class PointSet(NamedTuple):
    """What a graph has in place of matrices. Its gains are sign * weight / unit."""

    coords: Floats  # a row for each point, with the columns of one metric after another
    metrics: tuple[Metric, ...]
    hub: bool = False  # whether one more vertex follows the points, with gain 0 to each
    closing: tuple[int, int] = (-1, -1)  # a required edge of gain 0

    def part(self, objective: int) -> Floats:
        first = sum(metric.columns for metric in self.metrics[:objective])
        return self.coords[:, first : first + self.metrics[objective].columns]
