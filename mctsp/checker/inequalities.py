"""The inequalities on a tour's edges that duals put prices on, and whether they are valid.

An inequality's number of sets gives its kind: none for a tally of heavy edges, one for a subtour
constraint, two for a passage, and more for a comb. Whatever it counts is called its crossings.
With optional stops, the loop of each of a set's two witnesses counts as two more.
"""

from typing import NamedTuple

import numpy as np

from .graph import Graph
from .records import Array, Certificate, require

TALLY_SETS = 0
PASSAGE_SETS = 2  # These are the tails and the heads of the arcs that it counts.
_LEAST_TEETH = 3


class CrossingRange(NamedTuple):
    least: int
    most: int


class Inequalities:
    """All inequalities of a certificate. `crossings[q]` holds for every tour that counts."""

    def __init__(self, graph: Graph, proof: Certificate) -> None:
        self._graph = graph
        self._packed_sets = proof.arrays["sets"]
        self._witnesses = proof.arrays.get("witnesses", np.full((len(self._packed_sets), 2), -1))
        self.set_counts = proof.arrays["set_counts"]
        self._first_sets = [0, *np.cumsum(self.set_counts).tolist()]
        tally_indices = np.flatnonzero(self.set_counts == TALLY_SETS).tolist()
        self._tallies = dict(zip(tally_indices, proof.arrays["tallies"].tolist(), strict=True))
        self.crossings = [self._checked_range(q) for q in range(len(self))]

    def __len__(self) -> int:
        return len(self.set_counts)

    def sets_of(self, inequalities: list[int]) -> Array:
        """The sets of these inequalities, one after another, as masks of vertices."""
        packed = self._packed_sets[self._rows_of(inequalities)]
        return np.unpackbits(packed, axis=1, count=self._graph.size, bitorder="little") > 0

    def witnesses_of(self, inequalities: list[int]) -> Array:
        """A row for each of the same sets, with two vertices or -1."""
        return np.asarray(self._witnesses[self._rows_of(inequalities)])

    def step_of(self, q: int) -> int:
        """The spacing of the possible counts. A border is crossed an even number of times."""
        return 1 if self.set_counts[q] in (TALLY_SETS, PASSAGE_SETS) else 2

    def is_tally(self, q: int) -> bool:
        return q in self._tallies

    def heavy_edges(self, q: int) -> Array:
        """The mask of the edges that a tally counts."""
        objective, threshold = self._tallies[q]
        return np.asarray(self._graph.gains[int(objective), 1] > threshold)

    def _rows_of(self, inequalities: list[int]) -> list[int]:
        rows: list[int] = []
        for q in inequalities:
            rows.extend(range(self._first_sets[q], self._first_sets[q + 1]))
        return rows

    def _checked_range(self, q: int) -> CrossingRange:
        """Checks that an inequality is of a known kind, and returns the range that follows."""
        size = self._graph.size
        if self.is_tally(q):
            return CrossingRange(0, size)
        sets = self.sets_of([q])
        if len(sets) == PASSAGE_SETS:
            tails, heads = sets
            require(not self._graph.question.has_optional, f"inequality {q} may be skipped")
            require(self._graph.is_passage(tails, heads), f"inequality {q} is not a passage")
            return CrossingRange(1, size)
        handle = sets[0]
        teeth = sets[1:]
        most = len(sets) * size
        if self._graph.question.has_optional:
            witnesses = self.witnesses_of([q])
            require(_are_witnesses(witnesses, sets), f"inequality {q} lacks a witness")
            most += 2 * witnesses.size
        if not len(teeth):
            require(handle.any() and not handle.all(), f"the set of inequality {q} has no border")
            return CrossingRange(2, most)
        require(_is_comb(handle, teeth), f"inequality {q} is not a comb")
        return CrossingRange(3 * len(teeth) + 1, most)


def _are_witnesses(witnesses: Array, sets: Array) -> bool:
    """Whether each pair lies on both sides of the first set's border, and within its own tooth."""
    first = sets[0]
    teeth = sets[1:]
    pairs = witnesses[1:] if len(teeth) else witnesses
    if (pairs < 0).any() or (first[pairs[:, 0]] == first[pairs[:, 1]]).any():
        return False
    return all(tooth[pair].all() for tooth, pair in zip(teeth, pairs, strict=False))


def _is_comb(handle: Array, teeth: Array) -> bool:
    if len(teeth) < _LEAST_TEETH or len(teeth) % 2 == 0:
        return False
    are_disjoint = teeth.sum(axis=0).max() == 1
    meet_handle = (teeth & handle).any(axis=1).all()
    leave_handle = (teeth & ~handle).any(axis=1).all()
    return bool(are_disjoint and meet_handle and leave_handle)
