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
from mctsp.core.meter import Meter, Steps

_LISTED = 10  # edges at each vertex, among which the candidates are chosen
_CANDIDATES = 6  # in the plane 5 are as good, and in more dimensions 8
_ROUNDS = 4  # a fifth rarely finds edges that matter
_CHECK_WORK = 1500  # per vertex, for the tree and the candidates
_FREE_ROWS = 256  # of points, that a check may always look at
_KEPT = (0.85, 0.7, 0.5, 0.3, 0.15, 0.07, 0.03, 0.01, 0.001)  # of the potentials, beside a slope
_OVERFIT = 0.15  # of the gap to the tour, that all edges may add to the bound of the few


class Proof(NamedTuple):
    bound: float  # no tour's weighted sum is higher
    lists: Lists
    candidates: Vertices


class _SlowTrees:
    """Beyond the caches an arc costs twice what `DenseHeldKarp` counts."""

    def __init__(self, trees: DenseHeldKarp) -> None:
        self._trees = trees

    @property
    def work(self) -> int:
        return 2 * self._trees.work

    def advance(self, until: int) -> bool:
        return self._trees.advance((until + 1) // 2)


class SparseHeldKarp:
    def __init__(self, pricer: Pricer, control: Control, meter: Meter) -> None:
        self._pricer = pricer
        self._total = pricer.total
        self._control = control
        self._meter = meter
        self._trees = DenseHeldKarp(pricer.total, control)
        self._iterations = meter.watch(_SlowTrees(self._trees))

    def climb(
        self,
        potentials: Floats,
        neighbours: Vertices,
        tour: Vertices,
        iterations: int,
        enough: float,
        is_warm: bool,
    ) -> Steps[Proof | None]:
        """The best of a few rounds, or None if the run ended first.

        The potentials are warm if they come from an ascent. Others may lack slopes and clusters.
        """
        goal = self._total.of_tour(tour)
        ring = np.column_stack([tour, np.roll(tour, 1)])
        edges = np.vstack([edges_of(neighbours), unlisted(ring, neighbours)])
        best = None
        crossings = edges[:0]
        if not is_warm:
            best = yield from self._sloped(potentials, edges, ring)
            if best:
                potentials = best.lists.potentials
                edges = np.vstack([edges_of(best.candidates), unlisted(edges, best.candidates)])
            tree = self._trees.tree_on(edges)
            dug = cluster_potentials(self._total, potentials, tree, self._control)
            if dug:
                crossings = _fanned(dug.bridges, neighbours)
                edges = np.vstack([edges, crossings])
                potentials = min(
                    (potentials, dug.potentials),
                    key=lambda start: self._trees.ascend_on(edges, start, goal, 1)[1],
                )
        for _ in range(_ROUNDS):
            self._trees.take_edges(edges, potentials)
            self._trees.iterate(goal, iterations, enough)
            yield from self._meter.run(self._iterations)
            potentials = self._trees.rows[0]
            hope = self._trees.hope
            proof = yield from self._check(self._level_special(potentials, ring), crossings)
            if proof is None:
                return None
            best = proof if best is None or proof.bound < best.bound else best
            if proof.bound - hope <= max(_OVERFIT * (hope - goal), enough / 4):
                break
            edges = np.vstack([edges_of(proof.candidates), unlisted(edges, proof.candidates)])
        return best

    def _check(self, potentials: Floats, crossings: Vertices) -> Steps[Proof | None]:
        """What potentials prove over all edges, and the edges that they favour."""
        total, control = self._total, self._control
        earlier_pricing = self._pricer.work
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
        pricing = self._pricer.work - earlier_pricing + int(scanned * self._pricer.pass_work)
        self._meter.add_unsplit(pricing + _CHECK_WORK * n)
        yield from self._meter.pause()
        return None if candidates is None else Proof(min(bound, lists.bound), lists, candidates)

    def _sloped(self, potentials: Floats, edges: Vertices, ring: Vertices) -> Steps[Proof | None]:
        """The best blend with each vertex's distance from the last one. None if none helps.

        Along a line or a strip, a tour goes out and back where a tree only goes out. The ascent
        passes its changes on from neighbour to neighbour, and would take ages to find that slope.
        """
        slope = np.append(self._spokes(), 0)
        if not slope.any():  # the hub of a path
            return None

        def blend(kept: float) -> Floats:
            return self._level_special(kept * potentials + (1 - kept) * slope, ring)

        def on_few(kept: float) -> float:
            return self._trees.ascend_on(edges, blend(kept), np.inf, 1)[1]

        if on_few(_KEPT[0]) >= on_few(1):
            return None
        best = None
        for kept in _KEPT:
            # A steep slope favours long edges, which the few do not hold.
            proof = yield from self._check(blend(kept), edges[:0])
            if proof is None or (best is not None and proof.bound >= best.bound):
                break
            best = proof
        return best

    def _spokes(self) -> Floats:
        """The gain of the edge from each other vertex to the last one."""
        last = self._total.graph.n - 1
        ends = np.column_stack([np.arange(last), np.full(last, last)])
        return self._total.of_edges(ends.astype(np.int32))

    def _level_special(self, potentials: Floats, ring: Vertices) -> Floats:
        """A 1-tree ignores the last vertex's potential, but a cheap hub would head every list."""
        last = len(potentials) - 1
        second_best = np.partition(self._spokes() - potentials[:last], -2)[-2]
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
