"""Time windows, and the one formula for when a tour serves each vertex."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices


class Timing(NamedTuple):
    """Each vertex's window and service time, and the (n, n) travel times.

    Service at v after u begins at max(earliest[v], (time of u + service[u]) + travel[u, v]).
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
        """Which tours are on time. A closed one must also be back by its first stop's deadline."""
        times = self.times(tours)
        deadlines = self.latest[tours]
        if closed:
            returns = self.arrivals(times[:, -1], tours[:, -1], tours[:, 0])
            times = np.column_stack([times, returns])
            deadlines = np.column_stack([deadlines, deadlines[:, 0]])
        on_time = (times <= deadlines) & np.isfinite(times)
        return np.asarray(on_time.all(axis=1))

    def arrivals(self, times: Floats, tails: Vertices, heads: Vertices) -> Floats:
        """The times at `heads`, before any wait, if service at `tails` begins at `times`."""
        return (times + self.service[tails]) + self.travel[tails, heads]
