"""Pareto curves of cycle covers: weighted sums for the convex hull, branching for the rest."""

from collections.abc import Iterator

import numpy as np

from mctsp.bounds.directions import first_directions
from mctsp.bounds.hull import SAME_DIRECTION, Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import successors
from mctsp.covers.relaxation import Relaxation, exact_links, relax
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import TargetSearch
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.proof.completion import missed
from mctsp.proof.state import ProofState

_SPLITS = 64
_WORK = 10**6  # per vertex, to find a cover near a tour


class CoverCurve:
    """Covers come as successor arrays. Those that no other dominates stay in `proof.archive`."""

    def __init__(self, graph: Graph, eps: float, control: Control) -> None:
        self.proof = ProofState(graph, control, of_covers=True)
        self._graph, self._goal, self._control = graph, 1 - eps, control
        self._hull = Hull(graph)
        self._solved: list[Relaxation] = []

    def on_hull(self, sums: int) -> Iterator[Vertices]:
        """Maximum covers of up to so many weighted sums, each where the proof is weakest."""
        for direction in first_directions(self._graph):
            yield from self._maximum(direction, None)
        corners = self.proof.by_ratio.corners
        while self._hull.count < sums and self._solved:
            weakest = corners.weakest(self._goal, _SPLITS, self._control)
            if weakest is None or corners.full:
                return
            direction = self._normal_at(weakest.corner)
            nearest, distance = self._hull.nearest(direction)
            spent = distance <= SAME_DIRECTION or weakest.attempts >= 2
            corners.give_back(weakest.box, weakest.attempts + 1, park=spent)
            if not spent:
                yield from self._maximum(direction, self._solved[nearest].prices)

    def off_hull(self) -> Iterator[Vertices]:
        """The covers that are still missing for the ratio 1 - eps."""
        for cover in missed(self.proof, self._goal, self.edges_near, strict=False):
            self.proof.archive.add(cover)
            yield cover

    def cover_for(self, tour: Vertices) -> Vertices:
        """A cover of the curve within 1 - eps of a tour, without completing the curve first."""
        value = self._graph.tour_value(tour)
        bases = np.array([scale.base for scale in self._graph.scales])
        target = value - (1 - self._goal) * (value + bases)
        archive = self.proof.archive
        if (cover := archive.reaching(target)) is None:
            target_search = TargetSearch(
                self._graph, self.proof.by_ratio.gauge, True, self._control
            )
            cover = target_search.find(target, self.edges_near(value), _WORK * self._graph.n)
        if cover is None:
            cover = np.roll(tour, -1)[np.argsort(tour)]  # a tour is a cover too
        archive.add(cover)
        return cover

    def edges_near(self, corner: Floats) -> Basis:
        nearest = self._hull.nearest(self._normal_at(corner)).solved
        return Basis.of_edges(self._solved[nearest].neighbours)

    def _normal_at(self, corner: Floats) -> Floats:
        return self._hull.facet(corner, self.proof.by_ratio.gauge.units(corner)).normal

    def _maximum(self, direction: Floats, prices: Floats | None) -> Iterator[Vertices]:
        total = WeightedSum(self._graph, direction)
        relaxed = None if self._control.check() else relax(total, prices, self._control)
        if relaxed is None:
            return
        self.proof.add_cut(direction, relaxed.bound, reason=None)
        links = exact_links(total, relaxed, self._control)
        if links is None:
            return
        cover = successors(links)
        self._solved.append(relaxed)
        self._hull.add(direction, self._graph.cover_value(cover))
        if self.proof.archive.add(cover):
            yield cover
