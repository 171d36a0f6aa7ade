"""The Held-Karp ascent on an undirected graph, which may be too large to look at every edge often.

In each round, subgradient iterations run on a few edges. A check then finds the bound that their
potentials prove over all edges, and the edges that it favours join the few.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from mctsp.bounds.alpha_nearness import alpha_nearest
from mctsp.bounds.cluster_potentials import cluster_potentials
from mctsp.bounds.restricted_ascent import RestrictedAscent
from mctsp.bounds.restricted_tree import RestrictedTree
from mctsp.bounds.sparse_one_tree import SparseOneTree
from mctsp.candidates.edge_lists import listed_edges, tour_edges, unlisted_edges
from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import WeightedSum

# A row of points is computed edge by edge, which takes so many times as long as in tiles.
_POINT_ROW_SLOWDOWN = 16
_CHECK_WORK = 700  # For each vertex, to find the tree and the candidates.

_NO_EDGES = np.empty((0, 2), np.int32)


class CheckedBound(NamedTuple):
    """What a check of potentials against all edges gives."""

    bound: float  # No tour's weighted sum is higher.
    lists: Lists  # They hold the potentials too.
    candidates: Vertices


class _Start(NamedTuple):
    """What the first round begins with."""

    potentials: Floats
    edges: Vertices
    bridges: Vertices  # Edges between clusters, which every check considers as candidates.
    checked: CheckedBound | None  # The best check that it took to find them, if any.


class SparseHeldKarp:
    """The ascent for one weighted sum. Its large buffers live only as long as a step needs them."""

    def __init__(self, total: WeightedSum, tuning: Tuning, control: Control, meter: Meter) -> None:
        self._total = total
        self._tuning = tuning
        self._control = control
        self._meter = meter

    def ascend(
        self,
        potentials: Floats,
        neighbours: Vertices,
        tour: Vertices,
        iterations: int,
        enough: float,
        is_warm: bool,
    ) -> Steps[CheckedBound | None]:
        """The best bound of a few rounds, or None if the run ended first.

        Args:
            potentials: Those to begin with.
            neighbours, tour: Their edges are the few to begin with.
            iterations: The most in each round.
            enough: The iterations stop once the bound is within this of the tour's sum.
            is_warm: Whether the potentials come from an ascent, and so need no preparing.
        """
        goal = self._total.of_tour(tour)
        start = _Start(potentials, _with_listed(tour_edges(tour), neighbours), _NO_EDGES, None)
        if not is_warm:
            start = yield from self._prepared(start, neighbours)
        first_potentials, edges, bridges, best = start
        for rounds_left in reversed(range(self._tuning.sparse_ascent_rounds)):
            potentials, restricted_bound = yield from self._iterate(
                edges, first_potentials, goal, iterations, enough
            )
            checked = self._check(potentials, bridges)
            if checked is None:
                return None
            if best is None or checked.bound < best.bound:
                best = checked
            tolerated = max(
                self._tuning.sparse_ascent_share_of_gap * (restricted_bound - goal),
                self._tuning.ascent_share_of_allowed_gap * enough,
            )
            if rounds_left == 0 or checked.bound - restricted_bound <= tolerated:
                break
            edges = _with_listed(edges, checked.candidates)
            first_potentials = self._best_between(edges, first_potentials, potentials)
        return best

    @contextmanager
    def _trees_on(self, edges: Vertices) -> Iterator[RestrictedTree]:
        """Finds 1-trees on these edges, in a step that cannot pause."""
        trees = RestrictedTree(self._total, self._control)
        trees.take_edges(edges)
        yield trees
        self._meter.add_unsplit(trees.work)

    def _iterate(
        self, edges: Vertices, potentials: Floats, goal: float, most: int, enough: float
    ) -> Steps[tuple[Floats, float]]:
        """Iterates on the few edges, as often as the gap that the sum may leave calls for.

        Returns the best potentials, and their bound if there were no other edges.
        """
        meter = self._meter
        yield from meter.pause()  # A job that pauses here holds far less memory than one below.
        ascent = meter.watch(RestrictedAscent(self._total, self._control))
        with meter.unsplit_step():
            ascent.take_edges(edges)
            ascent.begin(potentials)
        iterations = most
        gap = ascent.bound - goal
        if 0 < gap < most**2 * enough:
            # What the iterations leave of the gap falls with the square of their number.
            needed = self._tuning.ascent_iterations_per_root * math.sqrt(gap / enough)
            iterations = min(math.ceil(needed), most)
        ascent.iterate(goal, iterations, enough)
        yield from meter.run(ascent)
        meter.release(ascent)
        return ascent.potentials, ascent.bound

    def _best_between(self, edges: Vertices, before: Floats, after: Floats) -> Floats:
        """The best of some potentials on the way that a round has gone.

        It goes too far where edges were missing, and the next round would be slow to come back.
        """
        blends = [before + share * (after - before) for share in self._tuning.kept_round_shares]
        with self._trees_on(edges) as trees:
            return min(blends, key=trees.bound_under)

    def _check(self, potentials: Floats, bridges: Vertices) -> CheckedBound | None:
        """What potentials prove over all edges, and the edges that they favour.

        Returns None if the run ended first.
        """
        total = self._total
        pricer = Pricer(total, self._tuning, self._control)
        n = total.graph.n
        lists = pricer.lists(potentials, self._tuning.sparse_ascent_listed)
        if lists is None:
            return None
        if total.graph.points is None:
            row_slowdown = 1
            most_scans = self._tuning.most_check_passes * n
        else:
            row_slowdown = _POINT_ROW_SLOWDOWN
            most_scans = n // _POINT_ROW_SLOWDOWN + self._tuning.spare_check_rows
        one_tree = SparseOneTree(total, lists, pricer.tree_in_use, most_scans, self._control)
        spanned = one_tree.span()
        if spanned is None:
            return None
        bound, tree = spanned
        edges = np.vstack([tree, listed_edges(lists.neighbours), one_tree.far_edges(), bridges])
        width = min(self._tuning.sparse_ascent_candidates, n - 1)
        candidates = alpha_nearest(total, potentials, tree, edges, width, self._control)

        scans_in_passes = one_tree.scans * row_slowdown / n
        scanning_work = int(scans_in_passes * pricer.pass_work)
        self._meter.add_unsplit(pricer.work + scanning_work + _CHECK_WORK * n)
        if candidates is None:
            return None
        return CheckedBound(min(bound, lists.bound), lists, candidates)

    def _prepared(self, start: _Start, neighbours: Vertices) -> Steps[_Start]:
        """The start with the changes that are too large for the iterations, and edges for them."""
        with self._trees_on(start.edges) as trees:
            slope = self._helpful_slope(trees, start.potentials)
            tree = trees.tree_without_potentials()
        if slope is not None:
            start = yield from self._with_slope(start, slope)
        return self._with_clusters(start, tree, neighbours)

    def _helpful_slope(self, trees: RestrictedTree, potentials: Floats) -> Floats | None:
        """Potentials that rise towards the last vertex, if a small share of them helps.

        Along a line or a strip, a tour goes out and back where a tree only goes out, and the best
        potentials rise or fall along the way. The iterations would take long to find that slope.
        """
        slope = trees.gains_to_special
        if not slope.any():  # The last vertex is the hub of a path.
            return None
        blend = slope + self._tuning.slope_blend_shares[0] * (potentials - slope)
        return slope if trees.bound_under(blend) < trees.bound_under(potentials) else None

    def _with_slope(self, start: _Start, slope: Floats) -> Steps[_Start]:
        """Blends the potentials with ever more of a slope, for as long as the bound improves."""
        best = None
        for kept_share in self._tuning.slope_blend_shares:
            yield from self._meter.pause()
            with self._trees_on(start.edges) as trees:
                blend = trees.with_special_potential(
                    slope + kept_share * (start.potentials - slope)
                )
            # A steep slope favours long edges, which the few lack, so only a check can judge it.
            checked = self._check(blend, _NO_EDGES)
            if checked is None or (best is not None and checked.bound >= best.bound):
                break
            best = checked
        if best is None:
            return start
        edges = _with_listed(start.edges, best.candidates)
        return start._replace(potentials=best.lists.potentials, edges=edges, checked=best)

    def _with_clusters(self, start: _Start, tree: Vertices, neighbours: Vertices) -> _Start:
        """Adds edges between clusters, and shifts the clusters' potentials if that helps."""
        clustered = cluster_potentials(
            self._total, start.potentials, tree, self._tuning, self._control
        )
        if clustered is None:
            return start
        bridges = _with_alternatives(clustered.bridges, neighbours)
        edges = np.vstack([start.edges, bridges])
        with self._trees_on(edges) as trees:
            unshifted_bound = trees.bound_under(start.potentials)
            shifted_bound = trees.bound_under(clustered.potentials)
        potentials = clustered.potentials if shifted_bound < unshifted_bound else start.potentials
        return start._replace(potentials=potentials, edges=edges, bridges=bridges)


def _with_listed(edges: Vertices, neighbours: Vertices) -> Vertices:
    """The edges from each vertex to its neighbours, and those of `edges` that they lack."""
    return np.vstack([listed_edges(neighbours), unlisted_edges(edges, neighbours)])


def _with_alternatives(bridges: Vertices, neighbours: Vertices) -> Vertices:
    """The bridges, and the edges from each of their ends to the neighbours of the other end.

    With only one edge between two clusters, a high potential at one end would close the way.
    """
    parts = [bridges]
    first_ends, second_ends = bridges.T
    for ends, other_ends in ((first_ends, second_ends), (second_ends, first_ends)):
        tails = np.repeat(ends, neighbours.shape[1])
        heads = neighbours[other_ends].ravel()
        parts.append(np.column_stack([tails, heads]))
    edges = np.vstack(parts)
    without_loops: Vertices = edges[edges[:, 0] != edges[:, 1]]
    return without_loops
