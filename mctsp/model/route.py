"""Closed tours and open paths, both posed to the kernels as closed tours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Mask, Vertices
from mctsp.core.sums import row_sums

NO_EDGE = (-1, -1)


class Route(NamedTuple):
    """What a solution looks like to the user, and its closed form in the graph.

    A path is closed by edges of gain 0. The hub is an extra vertex, with the number n.

    | fixed ends | undirected                            | directed                          |
    | none       | through the hub                       | through the hub                   |
    | one        | the same, with a required last edge   | by any arc into start, out of end |
    | both       | by a required edge between the ends   | the end is merged into the start  |
    """

    n: int
    directed: bool
    path: bool = False
    start: int | None = None
    end: int | None = None
    optional: Mask | None = None  # the vertices that a `SkippingRoute` may skip

    @property
    def edges(self) -> int:
        """How many of the user's weights a solution adds up."""
        return self.n - 1 if self.path or self.n == 1 else self.n

    @property
    def fixed_ends(self) -> list[int]:
        """The start and the end, as far as they are given."""
        return [vertex for vertex in (self.start, self.end) if vertex is not None]

    @property
    def start_or_zero(self) -> int:
        """The vertex that a closed tour is written from."""
        return 0 if self.start is None else self.start

    @property
    def is_reversible(self) -> bool:
        """Whether a tour of the graph stands for both of its directions."""
        return not self.directed and not (self.path and self.fixed_ends)

    @property
    def graph_size(self) -> int:
        if not self.path:
            return self.n
        fixed_count = len(self.fixed_ends)
        if self.directed:
            return self.n + 1 - fixed_count
        return self.n + 1 if fixed_count < 2 else self.n

    @property
    def has_hub(self) -> bool:
        return self.graph_size > self.n

    @property
    def merges_ends(self) -> bool:
        return self.graph_size < self.n

    @property
    def origin(self) -> int:
        """The vertex of the graph that every tour visits, and from which its order counts."""
        if self.has_hub:
            return self.n
        first = self.fixed_ends[0] if self.fixed_ends else 0
        return int(self.vertices_in_graph(np.array([first], np.int32))[0])

    @property
    def closing_edges(self) -> list[tuple[int, int]]:
        return [self.closing_edge] if self.has_closing_edge else []

    @property
    def has_closing_edge(self) -> bool:
        return self.closing_edge != NO_EDGE

    @property
    def closing_edge(self) -> tuple[int, int]:
        """The required edge of gain 0 that closes an undirected path, or `NO_EDGE`."""
        fixed = self.fixed_ends
        if not self.path or self.directed or not fixed:
            return NO_EDGE
        if len(fixed) == 1:
            return fixed[0], self.n
        return fixed[0], fixed[1]

    def place(self, matrix: NDArray[Any], rows: slice, block: NDArray[Any]) -> None:
        """Writes some rows of a user's matrix into the graph's. It may overwrite `block`."""
        if not self.merges_ends:
            matrix[: self.n][rows, : self.n] = block
            return
        # The merged vertex has the arcs out of the start, and the arcs into the end.
        start, end = self.fixed_ends
        block[:, start] = block[:, end]
        vertices = np.arange(self.n)[rows]
        kept = vertices != end
        matrix[self._renumbered(vertices[kept])] = np.delete(block[kept], end, axis=1)

    def close(self, matrix: NDArray[Any], loop: Any = 0) -> None:
        """Zeroes the diagonal of the graph's matrix, and the edges that only close a path.

        `loop` is the entry for a weight of 0, which only a route that skips vertices needs.
        """
        np.fill_diagonal(matrix, 0)
        for u, v in self.closing_edges:
            matrix[u, v] = 0
            matrix[v, u] = 0
        if self.path and self.directed and len(self.fixed_ends) == 1:
            if self.start is None:
                matrix[self.end] = 0
            else:
                matrix[:, self.start] = 0

    def to_graph(self, tours: Vertices) -> Vertices:
        """The graph's tours for rows of the user's."""
        if self.has_hub:
            return np.insert(tours, self.n, self.n, axis=1)
        if self.merges_ends:
            return self._renumbered(tours[:, :-1])
        return tours

    def to_user(self, tours: Vertices) -> Vertices:
        """The user's tours for rows of the graph's, written from the start and to the end."""
        if self.merges_ends:
            start, end = self.fixed_ends
            # The vertices above the end move up by one. A sum does that in one pass.
            tours = _rotated(tours + (tours >= end), start)
            return np.insert(tours, self.n - 1, end, axis=1)
        if self.has_hub:
            tours = _rotated(tours, self.n)[:, 1:]
        elif self.start is None and self.end is not None:
            tours = np.roll(_rotated(tours, self.end), -1, axis=1)
        else:
            tours = _rotated(tours, self.start_or_zero)
        if self.has_closing_edge:
            # An undirected tour may run the wrong way. With both ends fixed, its start is in place.
            backward = ~self.has_fixed_ends(tours)
            first_moved = 1 if len(self.fixed_ends) == 2 else 0
            tours[backward, first_moved:] = tours[backward, first_moved:][:, ::-1]
        return tours

    def reversed(self, tours: Vertices) -> Vertices:
        """The user's tours the other way round. A closed one keeps its first vertex."""
        return tours[:, ::-1] if self.path else np.roll(tours[:, ::-1], 1, axis=1)

    def vertices_in_graph(self, vertices: Vertices) -> Vertices:
        """The graph's numbers for the user's vertices."""
        if not self.merges_ends:
            return vertices
        start, end = self.fixed_ends
        return self._renumbered(np.where(vertices == end, start, vertices))

    def arcs(self, tours: Vertices) -> tuple[Vertices, Vertices]:
        """The tails and the heads along the user's tours."""
        tails = tours[:, : self.edges]
        heads = np.roll(tours, -1, axis=1)[:, : self.edges]
        return tails, heads

    def has_fixed_ends(self, tours: Vertices) -> NDArray[np.bool_]:
        """Which of the user's tours have the fixed ends."""
        fits = np.ones(len(tours), dtype=bool)
        if self.start is not None:
            fits &= tours[:, 0] == self.start
        if self.end is not None:
            fits &= self.last_vertices(tours) == self.end
        return fits

    def last_vertices(self, tours: Vertices) -> Vertices:
        return tours[:, -1]

    def visit_enough(self, tours: Vertices) -> Mask:
        """Which of the user's tours visit every vertex that may not be skipped."""
        return np.ones(len(tours), dtype=bool)

    def optional_in_graph(self) -> Mask | None:
        return None

    def values(self, weights: NDArray[Any], tours: Vertices, loops: Any = 0) -> NDArray[Any]:
        """The sums of the user's own weights along m of the user's tours, in the shape (m, k).

        `loops` is what each objective counts for a skipped vertex.
        """
        arcs = self.arcs(tours)
        return np.stack([row_sums(matrix[arcs]) for matrix in weights], axis=1)

    def _renumbered(self, vertices: NDArray[Any]) -> NDArray[Any]:
        """Moves the vertices above the end down by one, for a graph that does not have the end."""
        _, end = self.fixed_ends
        renumbered: NDArray[Any] = np.where(vertices > end, vertices - 1, vertices)
        return renumbered


def _rotated(tours: Vertices, first: int) -> Vertices:
    """A copy of the tours, each written from the vertex `first`."""
    n = tours.shape[1]
    rotations = np.lib.stride_tricks.sliding_window_view(np.hstack([tours, tours]), n, axis=1)
    positions = (tours == first).argmax(axis=1)
    rotated: Vertices = rotations[np.arange(len(tours)), positions]
    return rotated
