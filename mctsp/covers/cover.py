"""The public form of a cycle cover, and the way to it from the kernels' links."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Vertices
from mctsp.core.sums import row_sums
from mctsp.model.instance import Instance


@dataclass(frozen=True, eq=False)
class CycleCover:
    """Disjoint cycles through all vertices.

    Attributes:
        cycles: Lists of vertices, the first not repeated at the end.
        value: The sum of their edges' weights: a number from `cycle_cover`, and an array of shape
            (k,) from `cover_front`.

    Example:
        >>> import mctsp
        >>> weights = [[0, 9, 1, 2], [9, 0, 3, 1], [1, 3, 0, 8], [2, 1, 8, 0]]
        >>> mctsp.cycle_cover(weights, directed=True).cycles
        [[0, 1], [2, 3]]
    """

    cycles: list[list[int]]
    value: Any

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CycleCover):
            return NotImplemented
        return self.cycles == other.cycles and np.array_equal(self.value, other.value)

    def __repr__(self) -> str:
        vertices = sum(map(len, self.cycles))
        return f"<CycleCover: {len(self.cycles)} cycles, {vertices} vertices, value {self.value}>"


def require_cover(instance: Instance, argument: str) -> None:
    kind, least = ("a directed", 2) if instance.route.directed else ("an undirected", 3)
    if instance.n < least:
        hint = "; directed=True allows a 2-cycle" if instance.n == 2 else ""
        raise ValueError(
            f"{kind} cycle cover needs at least {least} vertices, "
            f"and {argument} has {instance.n}{hint}"
        )


def successors(links: Vertices) -> Vertices:
    """Orients each cycle, from its least vertex along that vertex's first link."""
    neighbours = links.tolist()
    following = [-1] * len(neighbours)
    for first in range(len(neighbours)):
        vertex, ahead = first, neighbours[first][0]
        while following[vertex] < 0:
            following[vertex] = ahead
            left, right = neighbours[ahead]
            vertex, ahead = ahead, right if left == vertex else left
    return np.array(following, dtype=np.int32)


def cycles_of(following: Vertices) -> list[list[int]]:
    unvisited = following.tolist()
    cycles = []
    for first, vertex in enumerate(unvisited):
        if vertex >= 0:
            cycles.append(cycle := [first])
            while vertex != first:
                cycle.append(vertex)
                unvisited[vertex], vertex = -1, unvisited[vertex]
    return cycles


def cover_value(weights: NDArray[Any], following: Vertices) -> NDArray[Any]:
    return row_sums(weights[:, np.arange(len(following)), following])


def as_cover(tour: Vertices) -> Vertices:
    """A tour as successors."""
    return np.roll(tour, -1)[np.argsort(tour)]
