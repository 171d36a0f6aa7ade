"""Time windows, and the one formula for when a tour serves each vertex."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices


class Timing(NamedTuple):
    """Service at v after u begins at max(earliest[v], (time of u + service[u]) + travel[u, v]).

    Every kernel adds in that order, so that all agree on a tour that is exactly on time.
    """

    earliest: Floats
    latest: Floats  # infinite where there is no deadline
    service: Floats
    travel: Floats

    def times(self, tours: Vertices) -> Floats:
        """When service begins at each stop of each tour."""
        times = self.earliest[tours]
        for at in range(1, tours.shape[1]):
            arrivals = self.arrivals(times[:, at - 1], tours[:, at - 1], tours[:, at])
            np.maximum(times[:, at], arrivals, out=times[:, at])
        return times

    def kept_by(self, tours: Vertices, closed: bool) -> NDArray[np.bool_]:
        times, deadlines = self.times(tours), self.latest[tours]
        if closed:
            times = np.column_stack([times, self.arrivals(times[:, -1], tours[:, -1], tours[:, 0])])
            deadlines = np.column_stack([deadlines, deadlines[:, 0]])
        return np.asarray(((times <= deadlines) & np.isfinite(times)).all(axis=1))

    def arrivals(self, times: Floats, tails: Vertices, heads: Vertices) -> Floats:
        return (times + self.service[tails]) + self.travel[tails, heads]
