"""What a local search needs: a weighted sum, potentials, and each vertex's candidate edges."""

from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices


class Guide(NamedTuple):
    direction: Floats
    potentials: Floats
    neighbours: Vertices

    @property
    def has_choices(self) -> bool:
        """Whether it has candidates beyond the edges of one tour."""
        return self.neighbours.shape[1] > 2 or len(self.neighbours) <= 3

    def renumbered(self, new: Vertices, old: Vertices) -> "Guide":
        return Guide(self.direction, self.potentials[old], new[self.neighbours.take(old, 0)])
