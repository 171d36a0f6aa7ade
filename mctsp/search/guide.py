"""What a local search needs: a weighted sum, potentials, and each vertex's candidate edges."""

from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices

_EDGES_AT_A_VERTEX = 2  # in a tour
_TRIANGLE = 3  # With so few vertices, two candidates are all that there are.


class Guide(NamedTuple):
    direction: Floats  # the coefficient of each objective in the sum
    potentials: Floats  # per vertex; an edge's cost is those of its ends, less its weighted gain
    neighbours: Vertices  # (n, width): the heads of each vertex's candidate edges

    @property
    def has_choices(self) -> bool:
        """Whether it has candidates beyond the edges of one tour, or else all edges."""
        n = len(self.neighbours)
        width: int = self.neighbours.shape[1]
        return width > _EDGES_AT_A_VERTEX or n <= _TRIANGLE

    def renumbered(self, new: Vertices, old: Vertices) -> "Guide":
        """The same guide for a graph in which vertex v is `new[v]`. `old` is the inverse."""
        neighbours = new[self.neighbours.take(old, axis=0)]
        return Guide(self.direction, self.potentials[old], neighbours)
