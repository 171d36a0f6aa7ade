"""Closed tours and open paths, both posed to the kernels as closed tours."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.sums import row_sums


class Route(NamedTuple):
    """What a solution looks like to the user, and its closed form in the graph.

    A path is closed by edges of gain 0:

    | fixed ends | undirected                            | directed                          |
    | none       | through an extra vertex               | through an extra vertex           |
    | one        | the same, with a required last edge   | by any arc into start, out of end |
    | both       | by a required edge between the ends   | the ends are merged into one      |
    """

    n: int
    directed: bool
    path: bool = False
    start: int | None = None
    end: int | None = None

    @property
    def edges(self) -> int:
        """How many of the user's weights a solution adds up."""
        return self.n - 1 if self.path or self.n == 1 else self.n

    @property
    def fixed(self) -> list[int]:
        return [vertex for vertex in (self.start, self.end) if vertex is not None]

    @property
    def is_reversible(self) -> bool:
        """Whether a tour of the graph stands for both of its directions."""
        return not self.directed and not (self.path and self.fixed)

    @property
    def graph_size(self) -> int:
        if not self.path:
            return self.n
        fixed = len(self.fixed)
        if self.directed:
            return self.n + 1 - fixed
        return self.n + 1 if fixed < 2 else self.n

    @property
    def closing_edge(self) -> tuple[int, int]:
        if not self.path or self.directed or not self.fixed:
            return -1, -1
        first, second, *_ = *self.fixed, self.n
        return first, second

    def place(self, gains: NDArray[Any], rows: slice, block: NDArray[Any]) -> None:
        """Writes some rows of the user's gains into the graph's matrix."""
        if self.graph_size >= self.n:
            gains[: self.n][rows, : self.n] = block
            return
        vertices = np.arange(self.n)[rows]
        kept = vertices != self.end
        block[:, self.start] = block[:, self.end]
        gains[self._merged(vertices[kept])] = np.delete(block[kept], self.fixed[1], axis=1)

    def close(self, gains: NDArray[Any]) -> None:
        """Zeroes the diagonal and the edges that only close a path."""
        np.fill_diagonal(gains, 0)
        if self.closing_edge[0] >= 0:
            gains[self.closing_edge] = gains[self.closing_edge[::-1]] = 0
        elif self.path and len(self.fixed) == 1:
            (gains if self.start is None else gains.T)[self.fixed[0]] = 0

    def to_graph(self, tours: Vertices) -> Vertices:
        if self.graph_size > self.n:
            return np.insert(tours, self.n, self.n, axis=1)
        return self._merged(tours[:, :-1]) if self.graph_size < self.n else tours

    def to_user(self, tours: Vertices) -> Vertices:
        if self.graph_size < self.n:
            tours = _rotated(tours + (tours >= self.fixed[1]), self.fixed[0])
            return np.insert(tours, self.n - 1, self.fixed[1], axis=1)
        if self.graph_size > self.n:
            tours = _rotated(tours, self.n)[:, 1:]
        elif self.start is None and self.end is not None:
            tours = np.roll(_rotated(tours, self.end), -1, axis=1)
        else:
            tours = _rotated(tours, self.start or 0)
        if self.closing_edge[0] >= 0:
            backward = ~self.admits(tours)
            first_free = int(len(self.fixed) == 2)
            tours[backward, first_free:] = tours[backward, first_free:][:, ::-1]
        return tours

    def reversed(self, tours: Vertices) -> Vertices:
        """The user's tours the other way round. A closed one keeps its first vertex."""
        return tours[:, ::-1] if self.path else np.roll(tours[:, ::-1], 1, axis=1)

    def vertices_in_graph(self, vertices: Vertices) -> Vertices:
        if self.graph_size >= self.n:
            return vertices
        return self._merged(np.where(vertices == self.fixed[1], self.fixed[0], vertices))

    def arcs(self, tours: Vertices) -> tuple[Vertices, Vertices]:
        """The tails and the heads along the user's tours."""
        return tours[:, : self.edges], np.roll(tours, -1, axis=1)[:, : self.edges]

    def admits(self, tours: Vertices) -> NDArray[np.bool_]:
        """Which of the user's tours have the fixed ends."""
        fits = np.ones(len(tours), dtype=bool)
        for column, vertex in ((0, self.start), (-1, self.end)):
            if vertex is not None:
                fits &= tours[:, column] == vertex
        return fits

    def values(self, weights: NDArray[Any], tours: Vertices) -> NDArray[Any]:
        """Sums of the user's own weights, shape (m, k)."""
        arcs = self.arcs(tours)
        return np.stack([row_sums(matrix[arcs]) for matrix in weights], axis=1)

    def _merged(self, vertices: NDArray[Any]) -> NDArray[Any]:
        renumbered: NDArray[Any] = vertices - (vertices > self.fixed[1])
        return renumbered


def _rotated(tours: Vertices, first: int) -> Vertices:
    n = tours.shape[1]
    windows = np.lib.stride_tricks.sliding_window_view(np.hstack([tours, tours]), n, axis=1)
    rotated: Vertices = windows[np.arange(len(tours)), (tours == first).argmax(axis=1)]
    return rotated
