"""Which tours count, in the graph's vertices and units.

Required edges are held as links: an (n, 2) array of each vertex's required neighbours, with -1 for
none. In a directed graph the first column is the successor and the second the predecessor. In an
undirected one the first column is filled first.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.order import Order
from mctsp.graph.schedule import Schedule

_SUCCESSOR = 0
_PREDECESSOR = 1


class Judge(Protocol):
    """Decides, in the user's numbers, on tours whose gains lie within rounding of a limit."""

    def doubts(self, value: list[float]) -> bool: ...

    def admits(self, tour: list[int]) -> bool: ...


class Rules(NamedTuple):
    """The constraints of a graph. None stands for no rule of that kind."""

    # Forbidden arcs, as rows of bits with the lowest first.
    forbidden: NDArray[np.uint8] | None = None
    # Required edges, as links.
    required: Vertices | None = None
    # The least and the greatest value allowed in each objective. Both are given, or neither.
    at_least: Floats | None = None
    at_most: Floats | None = None
    judge: Judge | None = None
    # Precedences and windows. The arcs that they exclude are part of `forbidden`.
    order: Order | None = None
    # What gives the objectives of time their values.
    schedule: Schedule | None = None
    # In place of `forbidden` between points: an objective, and the least gain that an edge needs.
    floor: tuple[int, float] | None = None
    # The mask of the vertices that a tour may skip.
    optional: NDArray[np.bool_] | None = None
    # With `optional`, the vertex that all tours visit and are written from.
    origin: int = 0

    @property
    def has_any(self) -> bool:
        """Whether some tour through all vertices does not count, or some other one does."""
        rules = self.forbidden, self.required, self.at_least, self.order, self.floor, self.optional
        return any(rule is not None for rule in rules)


def required_links(edges: Vertices, n: int, directed: bool) -> Vertices | None:
    """The links of distinct edges that form paths or one tour. None if there are no edges."""
    if not len(edges):
        return None
    links = np.full((n, 2), -1, dtype=np.int32)
    for u, v in edges.tolist():
        links[u, _SUCCESSOR if directed else _next_column(links, u)] = v
        links[v, _PREDECESSOR if directed else _next_column(links, v)] = u
    return links


def _next_column(links: Vertices, vertex: int) -> int:
    """Where undirected links take another neighbour of a vertex."""
    return 0 if links[vertex, 0] < 0 else 1


def required_arcs(links: Vertices, directed: bool) -> Vertices:
    """The arcs of links, as rows (tail, head). An undirected edge is listed both ways."""
    heads = links[:, [_SUCCESSOR]] if directed else links
    tails, columns = np.nonzero(heads >= 0)
    return np.column_stack([tails, heads[tails, columns]]).astype(np.int32)


def forbidden_mask(forbidden: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Unpacks `Rules.forbidden` into an (n, n) mask."""
    return np.unpackbits(forbidden, axis=1, count=len(forbidden), bitorder="little").view(bool)


def edge_masks(rules: Rules, n: int, directed: bool) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The arcs that are allowed, and those that are required."""
    allowed = ~np.eye(n, dtype=bool)
    if rules.forbidden is not None:
        allowed &= ~forbidden_mask(rules.forbidden)
    required = np.zeros((n, n), dtype=bool)
    if rules.required is not None:
        tails, heads = required_arcs(rules.required, directed).T
        required[tails, heads] = True
    return allowed, required


def with_required(links: Vertices | None, edges: Vertices, n: int, directed: bool) -> Vertices:
    """New links that also have each of `edges` that neither makes a branch nor closes a cycle."""
    pairs = edges.tolist()
    if links is not None:
        pairs = required_arcs(links, directed).tolist() + pairs
    joined = np.full((n, 2), -1, dtype=np.int32)
    far_end: dict[int, int] = {}  # of the path that ends at a vertex
    for u, v in pairs:
        column_at_u = _SUCCESSOR if directed else _next_column(joined, u)
        column_at_v = _PREDECESSOR if directed else _next_column(joined, v)
        far_from_u = far_end.get(u, u)
        far_from_v = far_end.get(v, v)
        makes_branch = joined[u, column_at_u] >= 0 or joined[v, column_at_v] >= 0
        closes_cycle = far_from_u == v
        if makes_branch or closes_cycle:
            continue
        joined[u, column_at_u] = v
        joined[v, column_at_v] = u
        far_end[far_from_u] = far_from_v
        far_end[far_from_v] = far_from_u
    return joined


def any_tour(links: Vertices | None, n: int, directed: bool) -> Vertices:
    """A tour that has the required edges, for when there is no time to choose one."""
    along_links = [] if links is None else _along_links(links, directed)
    linked = np.array(along_links, dtype=np.int32)
    others = np.delete(np.arange(n, dtype=np.int32), linked)
    return np.concatenate([linked, others])


def _along_links(links: Vertices, directed: bool) -> list[int]:
    """The vertices that have links, one path after another."""
    linked = np.flatnonzero(links.max(axis=1) >= 0)
    # A path is walked from a vertex with nothing in its second column. Only a whole tour has none.
    starts = linked[np.argsort(links[linked, 1] >= 0, kind="stable")]
    visited: dict[int, None] = {}  # a set that keeps its order
    for vertex in starts.tolist():
        while vertex >= 0 and vertex not in visited:
            visited[vertex] = None
            first, second = links[vertex].tolist()
            vertex = second if first in visited and not directed else first
    return list(visited)
