"""Many lines in two arrays, since a front's streets may have millions of points."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats


class Lines(NamedTuple):
    sizes: Array  # each line takes the next so many points
    points: Floats  # x and y

    @classmethod
    def of(cls, lines: Sequence[Floats]) -> Lines:
        sizes = np.array(list(map(len, lines)), np.int64)
        return cls(sizes, np.vstack([np.empty((0, 2)), *lines]))

    @property
    def starts(self) -> Array:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    def taken(self, lines: Array) -> Lines:
        """These lines, in this order, each as often as it is named."""
        sizes = self.sizes[lines]
        rows = ranges(self.starts[lines], sizes)
        return Lines(sizes, self.points.take(rows, axis=0))


def ranges(starts: Array, sizes: Array) -> Array:
    """From each start, so many consecutive numbers, all in one array."""
    before = np.cumsum(sizes) - sizes
    return np.asarray(np.repeat(starts - before, sizes) + np.arange(sizes.sum()))
