"""The Held-Karp bound of a large undirected graph: iterations on few edges, then a check on all."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.alpha_nearness import alpha_nearest, edges_of, unlisted
from mctsp.bounds.cluster_potentials import cluster_potentials
from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.bounds.sparse_one_tree import SparseOneTree
from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control

_LISTED = 10  # edges at each vertex, among which the candidates are chosen
_CANDIDATES = 6  # in the plane 5 are as good, and in more dimensions 8
_ROUNDS = 4  # a fifth rarely finds edges that matter
_CHECK_WORK = 1500  # per vertex, for the tree and the candidates
_FREE_ROWS = 256  # of points, that a check may always look at
_OVERFIT = 0.15  # of the gap to the tour, that all edges may add to the bound of the few


class Proof(NamedTuple):
    bound: float  # no tour's weighted sum is higher
    lists: Lists
    candidates: Vertices


class SparseHeldKarp:
    def __init__(self, pricer: Pricer, control: Control) -> None:
        self._pricer, self._total, self._control = pricer, pricer.total, control
        self._trees = DenseHeldKarp(pricer.total, control)
        self._checking = 0

    @property
    def work(self) -> int:
        # Beyond the caches an arc costs several times what `DenseHeldKarp` counts.
        return 2 * self._trees.work + self._checking

    def climb(
        self,
        potentials: Floats,
        neighbours: Vertices,
        tour: Vertices,
        iterations: int,
        enough: float,
    ) -> Proof | None:
        """The best of a few rounds, or None if the run ended first."""
        goal, best = self._total.of_tour(tour), None
        ring = np.column_stack([tour, np.roll(tour, 1)])
        edges = np.vstack([edges_of(neighbours), unlisted(ring, neighbours)])
        crossings = edges[:0]
        if dug := cluster_potentials(
            self._total, potentials, self._trees.tree_on(edges), self._control
        ):
            crossings = _fanned(dug.bridges, neighbours)
            edges = np.vstack([edges, crossings])
            potentials = min(
                (potentials, dug.potentials),
                key=lambda start: self._trees.ascend_on(edges, start, goal, 1, 0)[1],
            )
        for _ in range(_ROUNDS):
            potentials, hope = self._trees.ascend_on(edges, potentials, goal, iterations, enough)
            if (proof := self.check(self._level_special(potentials, ring), crossings)) is None:
                return None
            best = proof if best is None or proof.bound < best.bound else best
            if proof.bound - hope <= max(_OVERFIT * (hope - goal), enough / 4):
                break
            edges = np.vstack([edges_of(proof.candidates), unlisted(edges, proof.candidates)])
        return best

    def check(self, potentials: Floats, crossings: Vertices) -> Proof | None:
        """What potentials prove over all edges, and the edges that they favour."""
        total, control = self._total, self._control
        if (lists := self._pricer.lists(potentials, _LISTED)) is None:
            return None
        # A row of points is computed edge by edge, many times slower than in tiles.
        n = total.graph.n
        rows = n // 16 + _FREE_ROWS if total.graph.points else 4 * n
        one_tree = SparseOneTree(total, lists, self._pricer.boxes, rows, control)
        if (spanned := one_tree.span()) is None:
            return None
        bound, tree = spanned
        pool = np.vstack([tree, edges_of(lists.neighbours), one_tree.far_edges(), crossings])
        candidates = alpha_nearest(
            total, potentials, tree, pool, width=min(_CANDIDATES, n - 1), control=control
        )
        scanned = (rows - one_tree.rows) * (16 if total.graph.points else 1) / n
        self._checking += _CHECK_WORK * n + int(scanned * self._pricer.pass_work)
        return None if candidates is None else Proof(min(bound, lists.bound), lists, candidates)

    def _level_special(self, potentials: Floats, ring: Vertices) -> Floats:
        """A 1-tree ignores the last vertex's potential, but a cheap hub would head every list."""
        last = len(potentials) - 1
        spokes = np.column_stack([np.arange(last), np.full(last, last)]).astype(np.int32)
        second_best = np.partition(self._total.of_edges(spokes) - potentials[:last], -2)[-2]
        usual = np.median(self._total.of_edges(ring) - potentials[ring].sum(axis=1))
        potentials[last] = second_best - usual
        return potentials


def _fanned(bridges: Vertices, neighbours: Vertices) -> Vertices:
    """Adds edges to the neighbours of both ends, so that pricing out an end closes no bridge."""
    fans = [
        np.column_stack([np.repeat(tails, neighbours.shape[1]), neighbours[heads].ravel()])
        for tails, heads in (bridges.T, bridges.T[::-1])
    ]
    crossings = np.vstack([bridges, *fans])
    distinct: Vertices = crossings[crossings[:, 0] != crossings[:, 1]]
    return distinct
