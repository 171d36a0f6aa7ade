"""The user's precedences and windows: which tours keep them, and the same on the graph."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.graph.timing import Timing
from mctsp.model.route import Route


class Ordering(NamedTuple):
    precedences: Vertices  # rows (earlier, later)
    timing: Timing | None

    def kept_by(self, route: Route, tours: Vertices) -> NDArray[np.bool_]:
        """A closed tour counts from the route's start, wherever it is written from."""
        if not route.path:
            tours = route.to_user(tours)
        positions = np.argsort(tours, axis=1)
        earlier, later = self.precedences.T
        kept = np.array([(row[earlier] < row[later]).all() for row in positions], dtype=bool)
        if self.timing is not None:
            kept &= self.timing.kept_by(tours, closed=not route.path)
        return kept


def origin_of(route: Route) -> int:
    """The vertex of the graph from which a tour's order counts."""
    if route.graph_size > route.n:
        return route.n
    first = route.fixed[0] if route.fixed else 0
    return int(route.vertices_in_graph(np.array([first], np.int32))[0])


def timing_in_graph(timing: Timing, route: Route) -> Timing:
    """An arc that only closes a path takes no time. Without a fixed start, none is set either."""
    size = route.graph_size
    travel = np.zeros((size, size))
    route.place(travel, slice(None), timing.travel.copy())
    route.close(travel)
    earliest = np.full(size, timing.earliest.min())
    latest, service = np.full(size, np.inf), np.zeros(size)
    vertices = np.arange(route.n, dtype=np.int32)
    left = vertices[vertices != route.end]
    entered = vertices[vertices != route.start] if route.path else vertices
    earliest[route.vertices_in_graph(left)] = timing.earliest[left]
    service[route.vertices_in_graph(left)] = timing.service[left]
    latest[route.vertices_in_graph(entered)] = timing.latest[entered]
    return Timing(earliest, latest, service, travel)
