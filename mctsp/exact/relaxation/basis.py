"""What one search tree hands to the next: plain arrays, which can travel between processes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices

_FIRST_EDGES = 5  # per vertex; others are priced in as they are needed
_PER_EDGE = ("edges", "values", "basic", "losses", "history")


class Basis(NamedTuple):
    """The edges and inequalities of a linear program, and its last solution."""

    edges: Vertices
    values: Floats
    basic: NDArray[np.bool_]
    losses: Floats  # what each edge would cost the bound
    history: Floats  # (edges, 4): what branching on it has gained, as `Chooser` keeps it
    counts: Vertices  # as `Inequalities.arrays`
    tallies: Floats
    sets: NDArray[np.uint64]
    basic_rows: NDArray[np.bool_]  # for the objectives, the degrees, then the inequalities

    @classmethod
    def of_edges(cls, neighbours: Vertices, tour: Vertices | None = None) -> "Basis":
        """A cold start. A tour's edges make the first program feasible."""
        neighbours = neighbours[:, :_FIRST_EDGES]
        tails = np.repeat(np.arange(len(neighbours), dtype=np.int32), neighbours.shape[1])
        edges = np.column_stack([tails, neighbours.ravel()])
        if tour is not None:
            edges = np.vstack([edges, np.column_stack([tour, np.roll(tour, -1)])])
        zeros, none = np.zeros(len(edges)), np.empty(0, dtype=bool)
        sets = np.empty((0, (len(neighbours) + 63) // 64), dtype=np.uint64)
        history = np.zeros((len(edges), 4))
        return cls(
            edges=edges,
            values=zeros,
            basic=zeros > 0,
            losses=zeros,
            history=history,
            counts=np.empty(0, np.int32),
            tallies=np.empty((0, 2)),
            sets=sets,
            basic_rows=none,
        )

    def useful(self, most_edges: int) -> NDArray[np.bool_]:
        ranks = np.argsort(np.argsort(self.losses, kind="stable"))
        mask: NDArray[np.bool_] = self.basic | (self.values > 0) | (ranks < most_edges)
        return mask

    def trimmed(self, most_edges: int) -> "Basis":
        """Drops the edges and inequalities that the last solution had least use for."""
        kept = self.useful(most_edges)
        fixed_rows = len(self.basic_rows) - len(self.counts)
        tight = ~self.basic_rows[fixed_rows:]
        rows = np.concatenate([self.basic_rows[:fixed_rows], self.basic_rows[fixed_rows:][tight]])
        sets = self.sets[np.repeat(tight, self.counts)]
        return self.on_edges(kept)._replace(
            counts=self.counts[tight], tallies=self.tallies[tight], sets=sets, basic_rows=rows
        )

    def on_edges(self, kept: NDArray[np.bool_]) -> "Basis":
        return self._replace(**{name: getattr(self, name)[kept] for name in _PER_EDGE})

    def candidates(self, others: Vertices, directed: bool) -> Vertices:
        """Each vertex's edges in the solution, heaviest first, filled up from `others`."""
        n, width = others.shape
        used = np.flatnonzero(self.values > 1e-3)
        used = used[np.argsort(-self.values[used], kind="stable")]
        arcs = (
            self.edges[used] if directed else np.hstack([self.edges[used], self.edges[used, ::-1]])
        )
        rest = np.column_stack([np.repeat(np.arange(n, dtype=np.int32), width), others.ravel()])
        arcs = np.vstack([arcs.reshape(-1, 2), rest])
        arcs = arcs[np.sort(np.unique(arcs[:, 0] * np.int64(n) + arcs[:, 1], return_index=True)[1])]
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        firsts = np.searchsorted(arcs[:, 0], np.arange(n))
        return np.ascontiguousarray(arcs[firsts[:, None] + np.arange(width), 1])

    def with_edges(self, other: "Basis") -> "Basis":
        pairs = {name: (getattr(self, name), getattr(other, name)) for name in _PER_EDGE}
        return self._replace(**{name: np.concatenate(pair) for name, pair in pairs.items()})


class Subtree(NamedTuple):
    """The tours that obey some decisions, and the targets that they might still reach."""

    # Rows of (variable, lower, upper, chosen). A variable is an edge of the basis, or ~ an
    # inequality. A decision that was not chosen by a split is implied by those before it.
    decisions: Floats
    targets: Floats

    @classmethod
    def root(cls, targets: Floats) -> "Subtree":
        return cls(np.empty((0, 4)), targets)


def slimmed(basis: Basis, subtrees: list[Subtree], most_edges: int) -> tuple[Basis, list[Subtree]]:
    """The same subtrees on fewer edges. Those that are needed after all get priced in again."""
    kept = basis.useful(most_edges)
    for decisions, _ in subtrees:
        variables, lower, _, chosen = decisions.T
        kept[variables[(variables >= 0) & ((chosen > 0) | (lower > 0))].astype(np.int64)] = True
    numbers = np.cumsum(kept) - 1
    renumbered = []
    for decisions, targets in subtrees:
        variables = decisions[:, 0].astype(np.int64)
        edges = variables.clip(min=0)
        moved = np.column_stack(
            [np.where(variables < 0, variables, numbers[edges]), decisions[:, 1:]]
        )
        renumbered.append(Subtree(moved[(variables < 0) | kept[edges]], targets))
    return basis.on_edges(kept), renumbered
