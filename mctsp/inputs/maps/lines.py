"""Many lines in two arrays, since a front's streets may have millions of points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats


class Lines(NamedTuple):
    """The number of points of each line, and the x and y of all points, line after line."""

    sizes: Array
    points: Floats

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Lines:
        sizes = np.array(list(map(len, lines)), np.int64)
        return cls(sizes, np.vstack([np.empty((0, 2)), *lines]))

    @property
    def starts(self) -> Array:
        """The row of each line's first point."""
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    def taken(self, lines: Array) -> Lines:
        """The lines with these indices, which may repeat, in that order."""
        sizes = self.sizes[lines]
        rows = ranges(self.starts[lines], sizes)
        return Lines(sizes, self.points.take(rows, axis=0))


def ranges(starts: Array, sizes: Array) -> Array:
    """The concatenation of `range(start, start + size)` for each start and size."""
    offsets = np.cumsum(sizes) - sizes
    return np.asarray(np.repeat(starts - offsets, sizes) + np.arange(sizes.sum()))
