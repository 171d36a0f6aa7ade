"""The route of tours that may skip vertices, as rows that `core/padding.py` describes.

A skipped vertex counts as a loop of weight 0, so every solution has `Route.edges` terms. In the
graph it is a cycle that is written from the origin. A cycle of the origin alone takes its loop:

| route                       | the origin's loop                         |
| closed                      | weighs 0                                  |
| directed, one end fixed     | closes the path of that end alone         |
| directed, both ends fixed   | is the arc from the start to the end      |
| through the hub             | is forbidden, since no path is empty      |
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core import padding
from mctsp.core.arrays import Mask, Vertices
from mctsp.core.sums import row_sums
from mctsp.model.route import Route


class SkippingRoute(Route):
    """A route whose `optional` is a mask.

    An undirected path always has a hub, with a required edge to each fixed end. An edge between
    the two ends could not both close the path and be the whole of it.
    """

    @property
    def graph_size(self) -> int:
        if self.path and not self.directed:
            return self.n + 1
        return super().graph_size

    @property
    def closing_edges(self) -> list[tuple[int, int]]:
        if not self.path or self.directed:
            return []
        return [(vertex, self.n) for vertex in self.fixed_ends]

    def optional_in_graph(self) -> Mask:
        """The mask of the graph's vertices that may be skipped."""
        assert self.optional is not None
        mask = np.zeros(self.graph_size, dtype=bool)
        mask[self.vertices_in_graph(np.flatnonzero(self.optional).astype(np.int32))] = True
        return mask

    def close(self, matrix: NDArray[Any], loop: Any = 0) -> None:
        """Gives each loop of weight 0 the entry `loop`, and each edge that only closes a path 0."""
        origin = self.origin
        direct_arc = matrix[origin, origin]
        super().close(matrix)
        np.fill_diagonal(matrix, loop)
        if self.path:
            matrix[origin, origin] = direct_arc if self.merges_ends else 0

    def to_graph(self, tours: Vertices) -> Vertices:
        if self.has_hub:
            repadded: Vertices = tours + (tours == self.n)
            return np.insert(repadded, 0, self.n, axis=1)
        if self.merges_ends:
            without_end = np.where(tours == self.end, self.n, tours)
            return self._renumbered(without_end[:, :-1])
        return _from_vertex(tours, self.origin)

    def to_user(self, tours: Vertices) -> Vertices:
        tours = _from_vertex(tours, self.origin)
        if self.merges_ends:
            counts = padding.stop_counts(tours)
            _, end = self.fixed_ends
            tours = np.insert(tours + (tours >= end), self.n - 1, self.n, axis=1)
            tours[np.arange(len(tours)), counts] = end
        elif self.has_hub:
            tours = np.minimum(tours[:, 1:], self.n)
            backward = ~self.has_fixed_ends(tours)
            tours[backward] = self.reversed(tours[backward])
        elif self.path and self.start is None:
            tours = padding.rotated(tours, np.ones(len(tours), dtype=np.intp))
        return tours

    def reversed(self, tours: Vertices) -> Vertices:
        return padding.reversed_tours(tours, keeps_first=not self.path)

    def arcs(self, tours: Vertices) -> tuple[Vertices, Vertices]:
        """The tails and the heads along the user's tours, and then those of their loops."""
        tails, heads = padding.cover_arcs(tours)
        if not self.path:
            return tails, heads
        is_kept = np.arange(self.n) != padding.stop_counts(tours)[:, None] - 1
        shape = (len(tours), self.edges)
        return tails[is_kept].reshape(shape), heads[is_kept].reshape(shape)

    def last_vertices(self, tours: Vertices) -> Vertices:
        return padding.last_stops(tours)

    def visit_enough(self, tours: Vertices) -> Mask:
        assert self.optional is not None
        return np.asarray((padding.visits(tours) | self.optional).all(axis=1))

    def values(self, weights: NDArray[Any], tours: Vertices, loops: Any = 0) -> NDArray[Any]:
        tails, heads = self.arcs(tours)
        columns = []
        for matrix, loop in zip(weights, np.broadcast_to(loops, len(weights)), strict=True):
            terms = matrix[tails, heads]
            terms[tails == heads] = loop
            columns.append(row_sums(terms))
        return np.stack(columns, axis=1)


def with_optional(route: Route, optional: Vertices | None, required: Vertices | None) -> Route:
    """The route that may skip these vertices, but no fixed end, origin or end of a required edge.

    If that leaves none, it is the route as given.
    """
    if optional is None or route.n == 1:
        return route
    mask = np.zeros(route.n, dtype=bool)
    mask[optional] = True
    mask[route.fixed_ends if route.path else route.start_or_zero] = False
    if required is not None:
        mask[required] = False
    if not mask.any():
        return route
    return SkippingRoute(*route._replace(optional=mask))


def _from_vertex(tours: Vertices, first: int) -> Vertices:
    return padding.rotated(tours, (tours == first).argmax(axis=1))
