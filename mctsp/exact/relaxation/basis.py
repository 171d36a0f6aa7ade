"""What one search tree hands to the next: plain arrays, which can travel between processes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices

_FIRST_EDGES = 5  # per vertex; others are priced in as they are needed
_LEAST_USED_VALUE = 1e-3  # an edge with less is no candidate for a local search
_PER_EDGE_FIELDS = ("edges", "values", "basic_edges", "losses", "pseudocosts")


class InequalityArrays(NamedTuple):
    """A list of inequalities. Their sets follow each other, and so do the members of those."""

    set_counts: Vertices
    tallies: Floats  # Shape (inequalities, 2): the objective and threshold of one without sets.
    set_sizes: Vertices
    witnesses: Vertices  # Shape (sets, 2).
    members: Vertices

    @classmethod
    def of_sizes(cls, count: int, set_count: int, member_count: int) -> "InequalityArrays":
        """Arrays that are still to be filled."""
        return cls(
            set_counts=np.empty(count, dtype=np.int32),
            tallies=np.empty((count, 2)),
            set_sizes=np.empty(set_count, dtype=np.int32),
            witnesses=np.empty((set_count, 2), dtype=np.int32),
            members=np.empty(member_count, dtype=np.int32),
        )

    def only(self, kept: NDArray[np.bool_]) -> "InequalityArrays":
        """The inequalities of a mask."""
        kept_sets = np.repeat(kept, self.set_counts)
        return InequalityArrays(
            set_counts=self.set_counts[kept],
            tallies=self.tallies[kept],
            set_sizes=self.set_sizes[kept_sets],
            witnesses=self.witnesses[kept_sets],
            members=self.members[np.repeat(kept_sets, self.set_sizes)],
        )


class Basis(NamedTuple):
    """The edges and inequalities of a linear program, and its last solution."""

    edges: Vertices  # Shape (edges, 2).
    values: Floats
    basic_edges: NDArray[np.bool_]
    losses: Floats  # The negated reduced costs: what taking each edge would cost the bound.
    pseudocosts: Floats  # Shape (edges, 4): the sum and number of losses on a split's two sides.
    inequalities: InequalityArrays
    # For k targets, k ceilings, the degrees and then the inequalities. A cold start has none.
    basic_rows: NDArray[np.bool_]

    @classmethod
    def of_edges(cls, neighbours: Vertices, tour: Vertices | None = None) -> "Basis":
        """A cold start on each vertex's first neighbours. A tour's edges make it feasible."""
        edges = _arcs_to(neighbours[:, :_FIRST_EDGES])
        if tour is not None:
            tour_edges = np.column_stack([tour, np.roll(tour, -1)])
            edges = np.vstack([edges, tour_edges])
        return cls._of(edges)

    @classmethod
    def _of(cls, edges: Vertices) -> "Basis":
        return cls(
            edges=edges,
            values=np.zeros(len(edges)),
            basic_edges=np.zeros(len(edges), dtype=bool),
            losses=np.zeros(len(edges)),
            pseudocosts=np.zeros((len(edges), 4)),
            inequalities=InequalityArrays.of_sizes(0, 0, 0),
            basic_rows=np.empty(0, dtype=bool),
        )

    @classmethod
    def with_loops(
        cls, neighbours: Vertices, stops: Vertices, optional: NDArray[np.bool_]
    ) -> "Basis":
        """The same for a tour through some `stops`, with a loop at each optional vertex."""
        loops = np.flatnonzero(optional).astype(np.int32)
        return cls.of_edges(neighbours, stops).with_edges(cls._of(np.column_stack([loops, loops])))

    def useful_edges(self, most_edges: int) -> NDArray[np.bool_]:
        """A mask of the `most_edges` with the least losses, and of all that the solution needs."""
        by_loss = np.argsort(self.losses, kind="stable")
        ranks = np.argsort(by_loss)
        mask: NDArray[np.bool_] = self.basic_edges | (self.values > 0) | (ranks < most_edges)
        mask[self.edges[:, 0] == self.edges[:, 1]] = True  # A program always has its loops.
        return mask

    def on_edges(self, kept: NDArray[np.bool_]) -> "Basis":
        """The same with only the edges of a mask."""
        return self._replace(**{name: getattr(self, name)[kept] for name in _PER_EDGE_FIELDS})

    def with_edges(self, other: "Basis") -> "Basis":
        """The same with the other's edges appended, even those that it has already."""
        joined: dict[str, Any] = {
            name: np.concatenate([getattr(self, name), getattr(other, name)])
            for name in _PER_EDGE_FIELDS
        }
        return self._replace(**joined)

    def trimmed(self, most_edges: int) -> "Basis":
        """The same with only its useful edges and its tight inequalities."""
        first_inequality = len(self.basic_rows) - len(self.inequalities.set_counts)
        other_rows = self.basic_rows[:first_inequality]
        inequality_rows = self.basic_rows[first_inequality:]
        is_tight = ~inequality_rows
        return self.on_edges(self.useful_edges(most_edges))._replace(
            inequalities=self.inequalities.only(is_tight),
            basic_rows=np.concatenate([other_rows, inequality_rows[is_tight]]),
        )

    def candidates(self, others: Vertices, directed: bool) -> Vertices:
        """Each vertex's neighbours in the solution, by falling value, filled up from `others`."""
        n, width = others.shape
        used = np.flatnonzero(self.values > _LEAST_USED_VALUE)
        used = used[np.argsort(-self.values[used], kind="stable")]
        arcs = self.edges[used]
        if not directed:
            # Each edge is followed by its reverse.
            arcs = np.hstack([arcs, arcs[:, ::-1]]).reshape(-1, 2)
        arcs = _without_repeats(np.vstack([arcs, _arcs_to(others)]), n)
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        first_arcs = np.searchsorted(arcs[:, 0], np.arange(n))
        return np.ascontiguousarray(arcs[first_arcs[:, None] + np.arange(width), 1])


class Subtree(NamedTuple):
    """The tours that obey some decisions, and the targets that they might still reach."""

    # Rows of (variable, lower, upper, is_split). The variable is the index of an edge in the basis,
    # or ~i for its inequality i. A decision that is no split is implied by those before it.
    decisions: Floats
    targets: Floats

    @classmethod
    def root(cls, targets: Floats) -> "Subtree":
        return cls(np.empty((0, 4)), targets)


def on_fewer_edges(
    basis: Basis, subtrees: list[Subtree], most_edges: int
) -> tuple[Basis, list[Subtree]]:
    """A basis and its subtrees on the useful edges, and those that the decisions cannot do without.

    A dropped edge that is needed after all gets priced in again.
    """
    kept = basis.useful_edges(most_edges)
    for subtree in subtrees:
        kept[_split_or_taken_edges(subtree)] = True
    new_indices = np.cumsum(kept) - 1
    renumbered = [_renumbered(subtree, kept, new_indices) for subtree in subtrees]
    return basis.on_edges(kept), renumbered


def decided_vertices(basis: Basis, subtrees: list[Subtree]) -> Vertices:
    """The vertices at which some decision could contradict that they are skipped."""
    variables, lower, upper, is_split = np.vstack([each.decisions for each in subtrees]).T
    is_edge = variables >= 0
    edges = basis.edges[variables[is_edge].astype(np.int64)]
    is_loop = edges[:, 0] == edges[:, 1]
    means_visit = np.where(is_loop, upper[is_edge] == 0, lower[is_edge] > 0)
    vertices: Vertices = edges[means_visit | (is_split[is_edge] > 0)].ravel()
    return vertices


def _split_or_taken_edges(subtree: Subtree) -> NDArray[np.int64]:
    """The indices of the edges that a subtree has split on, or has fixed at 1."""
    variables, lower, _, is_split = subtree.decisions.T
    is_edge = variables >= 0
    is_needed = (is_split > 0) | (lower > 0)
    edges: NDArray[np.int64] = variables[is_edge & is_needed].astype(np.int64)
    return edges


def _renumbered(
    subtree: Subtree, kept: NDArray[np.bool_], new_indices: NDArray[np.int64]
) -> Subtree:
    """A subtree with new indices for the kept edges, and without its decisions on the others."""
    decisions = subtree.decisions.copy()
    is_edge = decisions[:, 0] >= 0
    edges = decisions[is_edge, 0].astype(np.int64)
    decisions[is_edge, 0] = new_indices[edges]
    stays = np.ones(len(decisions), dtype=bool)
    stays[is_edge] = kept[edges]
    return Subtree(decisions[stays], subtree.targets)


def _arcs_to(neighbours: Vertices) -> Vertices:
    """A row (tail, head) for each vertex and each of its neighbours."""
    n, width = neighbours.shape
    tails = np.repeat(np.arange(n, dtype=np.int32), width)
    return np.column_stack([tails, neighbours.ravel()])


def _without_repeats(arcs: Vertices, n: int) -> Vertices:
    """The first occurrence of each arc, in the given order."""
    keys = arcs[:, 0] * np.int64(n) + arcs[:, 1]
    _, first_rows = np.unique(keys, return_index=True)
    return arcs[np.sort(first_rows)]
