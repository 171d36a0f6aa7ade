"""Which tours count, in the graph's vertices and units."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.timing import Timing


class Judge(Protocol):
    """Decides, in the user's numbers, on tours whose gains lie within rounding of a limit."""

    def doubts(self, value: list[float]) -> bool: ...

    def admits(self, tour: list[int]) -> bool: ...


class Narrowed(NamedTuple):
    """What the windows come to. `closes` has room for the rounding in all three."""

    opens: Floats  # no tour that obeys serves a vertex sooner
    closes: Floats  # or later
    quickest: Floats  # (n, n): the least time from one vertex's service to another's, by any way


class OrderRules(NamedTuple):
    """Rules on the order in which a directed tour, counted from `origin`, meets the vertices.

    The origin's earliest time is when the tour sets out, and its latest when it has to be back.
    """

    origin: int
    before: NDArray[np.bool_]  # [u, v]: u comes earlier than v. Transitive, and without the origin
    right_before: NDArray[np.bool_]  # the pairs of `before` that no two others imply
    beside: Vertices | None  # required edges that may be taken either way, as undirected links
    timing: Timing | None
    narrowed: Narrowed | None

    def any_tour(self) -> Vertices:
        """A tour that keeps the precedences, and serves the most urgent vertices first."""
        urgency = np.zeros(len(self.before))
        if self.narrowed is not None:
            urgency = self.narrowed.opens + self.narrowed.closes
            urgency = np.where(self.before, urgency[:, None], urgency).max(axis=0).clip(urgency)
        urgency[self.origin] = -np.inf
        return np.lexsort([self.before.sum(axis=0), urgency]).astype(np.int32)


class Rules(NamedTuple):
    """The constraints of a graph. None stands for no rule of that kind."""

    # Forbidden arcs, as rows of bits with the lowest first.
    forbidden: NDArray[np.uint8] | None = None
    # Required edges: each vertex's two neighbours or -1; if directed, its successor comes first.
    required: Vertices | None = None
    # The least and the greatest value allowed in each objective. Both are given, or neither.
    at_least: Floats | None = None
    at_most: Floats | None = None
    judge: Judge | None = None
    # With these, `forbidden` also has the arcs that they exclude.
    order: OrderRules | None = None


def required_links(edges: Vertices, n: int, directed: bool) -> Vertices | None:
    """Lists at each vertex some distinct edges that form paths, or one tour."""
    links = np.full((n, 2), -1, dtype=np.int32)
    for u, v in edges.tolist():
        links[u, int(not directed and links[u, 0] >= 0)] = v
        links[v, int(directed or links[v, 0] >= 0)] = u
    return links if len(edges) else None


def required_arcs(links: Vertices, directed: bool) -> Vertices:
    """The rows (tail, head) that links list. An undirected edge stands there both ways."""
    tails, columns = np.nonzero(links[:, : 1 if directed else 2] >= 0)
    return np.column_stack([tails, links[tails, columns]]).astype(np.int32)


def forbidden_mask(forbidden: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return np.unpackbits(forbidden, axis=1, count=len(forbidden), bitorder="little").view(bool)


def edge_masks(rules: Rules, n: int, directed: bool) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The arcs that are allowed, and those that are required."""
    allowed, required = ~np.eye(n, dtype=bool), np.zeros((n, n), dtype=bool)
    if rules.forbidden is not None:
        allowed &= ~forbidden_mask(rules.forbidden)
    if rules.required is not None:
        required[tuple(required_arcs(rules.required, directed).T)] = True
    return allowed, required


def with_required(links: Vertices | None, edges: Vertices, n: int, directed: bool) -> Vertices:
    """Adds to required links each edge that neither branches off them nor closes a cycle."""
    pairs = edges.tolist()
    if links is not None:
        pairs = required_arcs(links, directed).tolist() + pairs
    joined = np.full((n, 2), -1, dtype=np.int32)
    far_end: dict[int, int] = {}  # of the path that ends at a vertex
    for u, v in pairs:
        at_u, at_v = (0, 1) if directed else (int(joined[u, 0] >= 0), int(joined[v, 0] >= 0))
        far_u, far_v = far_end.get(u, u), far_end.get(v, v)
        if joined[u, at_u] < 0 and joined[v, at_v] < 0 and far_u != v:
            joined[u, at_u], joined[v, at_v] = v, u
            far_end[far_u], far_end[far_v] = far_v, far_u
    return joined


def any_tour(links: Vertices | None, n: int, directed: bool) -> Vertices:
    """A tour that has the required edges, for when there is no time to choose."""
    order: dict[int, None] = {}
    if links is not None:
        bound = np.flatnonzero(links.max(axis=1) >= 0)
        # Ends of stretches first. Only a whole required tour has none.
        for vertex in bound[np.argsort(links[bound, 1] >= 0, kind="stable")].tolist():
            while vertex >= 0 and vertex not in order:
                order[vertex] = None
                first, second = links[vertex].tolist()
                vertex = second if first in order and not directed else first
    fixed = np.array([*order], dtype=np.int32)
    return np.concatenate([fixed, np.delete(np.arange(n, dtype=np.int32), fixed)])
