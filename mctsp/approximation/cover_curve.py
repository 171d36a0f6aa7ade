"""Pareto curves of cycle covers: weighted sums for the convex hull, and a search for the rest."""

import itertools
from collections.abc import Iterator

import numpy as np

from mctsp.approximation.cover_search import CoverSearch
from mctsp.bounds.directions import first_directions
from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.bounds.hull import SAME_DIRECTION, Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import as_cover, successors
from mctsp.covers.relaxation import Relaxation, exact_links, relax
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import Answer, TargetSearch
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.proof.completion import missed
from mctsp.proof.state import ProofState

_SPLITS = 64
WORK_PER_COVER = 10**6  # per vertex; branching seldom needs more to find one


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
        search = CoverSearch(self._graph, self.proof.by_ratio.gauge, self._goal, self._control)

        def search_at(corner: Floats, target: Floats) -> Answer:
            return search.find(corner, target, self.edges_near(corner))

        for cover in missed(self.proof, self._goal, search_at):
            self.proof.archive.add(cover)
            yield cover

    def complete(self, sums: int) -> Vertices:
        """The whole curve, unless the run ends first."""
        if heavy_objectives(self._graph):
            sums = 0  # most of such a curve lies far under its hull, and patterns find it sooner
        for _ in itertools.chain(self.on_hull(sums), self.off_hull()):
            pass
        return self.proof.archive.solutions_at(self.proof.archive.slots())

    def cover_for(self, tour: Vertices) -> Vertices:
        """A cover of the curve within 1 - eps of a tour, without completing the curve first."""
        value = self._graph.tour_value(tour)
        bases = np.array([scale.base for scale in self._graph.scales])
        target = value - (1 - self._goal) * (value + bases)
        archive = self.proof.archive
        if (cover := archive.reaching(target)) is None:
            gauge, budget = self.proof.by_ratio.gauge, WORK_PER_COVER * self._graph.n
            target_search = TargetSearch(self._graph, gauge, True, self._control)
            cover = target_search.find(target, self.edges_near(value), budget).solution
        if cover is None:
            cover = as_cover(tour)  # a tour is a cover too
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
