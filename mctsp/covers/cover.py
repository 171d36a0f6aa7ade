"""The public form of a cycle cover, and conversions between the forms that kernels use."""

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
    """Raises ValueError if the graph is too small to have a cycle cover."""
    if instance.route.directed:
        kind = "a directed"
        shortest_cycle = 2
    else:
        kind = "an undirected"
        shortest_cycle = 3
    if instance.n < shortest_cycle:
        hint = "; directed=True allows a 2-cycle" if instance.n == 2 else ""
        raise ValueError(
            f"{kind} cycle cover needs at least {shortest_cycle} vertices, "
            f"and {argument} has {instance.n}{hint}"
        )


def successors(links: Vertices) -> Vertices:
    """Each vertex's successor in a cover that is given by each vertex's two neighbours.

    A cycle leaves its least vertex along that vertex's first link.
    """
    neighbours = links.tolist()
    following = [-1] * len(neighbours)
    for first in range(len(neighbours)):
        vertex = first
        successor = neighbours[first][0]
        while following[vertex] < 0:
            following[vertex] = successor
            left, right = neighbours[successor]
            after_successor = right if left == vertex else left
            vertex = successor
            successor = after_successor
    return np.array(following, dtype=np.int32)


def cycles_of(following: Vertices) -> list[list[int]]:
    """The cycles of a cover that is given by successors, each from its least vertex."""
    successor_of = following.tolist()
    is_visited = [False] * len(successor_of)
    cycles = []
    for first, vertex in enumerate(successor_of):
        if is_visited[first]:
            continue
        cycle = [first]
        while vertex != first:
            cycle.append(vertex)
            is_visited[vertex] = True
            vertex = successor_of[vertex]
        cycles.append(cycle)
    return cycles


def cover_value(weights: NDArray[Any], following: Vertices) -> NDArray[Any]:
    """The sums of the (k, n, n) weights along a cover that is given by successors."""
    return row_sums(weights[:, np.arange(len(following)), following])


def as_cover(tour: Vertices) -> Vertices:
    """Each vertex's successor in a tour."""
    return np.roll(tour, -1)[np.argsort(tour)]
