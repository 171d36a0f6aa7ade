"""Pareto curves of cycle covers: weighted sums for the convex hull, and a search for the rest."""

import itertools
from collections.abc import Iterator

import numpy as np

from mctsp.approximation.cover_search import CoverSearch
from mctsp.approximation.settings import Settings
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

WORK_PER_COVER = 10**6  # per vertex; branching seldom needs more to find a cover
_SPLITS = 64  # of boxes, in a search for the weakest corner; a nearly weakest one serves as well
_SUMS_PER_CORNER = 2  # a corner that is still weak after so many is left to `off_hull`


class CoverCurve:
    """A (1 - eps)-approximate Pareto curve of cycle covers, which is built as far as it is needed.

    Covers are arrays of successors. Those that no other dominates stay in `proof.archive`.
    """

    def __init__(
        self, graph: Graph, eps: float, control: Control, settings: Settings | None = None
    ) -> None:
        self.proof = ProofState(graph, control, of_covers=True)
        self._graph = graph
        self._goal = 1 - eps
        self._control = control
        self._settings = Settings() if settings is None else settings
        self._hull = Hull(graph)
        self._relaxations: list[Relaxation] = []  # one for each sum on the hull, in the same order

    def on_hull(self, sums: int) -> Iterator[Vertices]:
        """The new ones among the maximum covers of some weighted sums.

        The first few sums are fixed. Up to `sums` in all, the others aim at the weakest corner.
        """
        most_sums = self._settings.most_sums
        for count, direction in enumerate(first_directions(self._graph)):
            if count < most_sums:
                yield from self._solve_sum(direction, None)
        corners = self.proof.by_ratio.corners
        while self._relaxations and self._hull.count < min(sums, most_sums):
            weakest = corners.weakest(self._goal, _SPLITS, self._control)
            if weakest is None or corners.full:
                return
            direction = self._normal_at(weakest.corner)
            nearest, distance = self._hull.nearest(direction)
            is_futile = distance <= SAME_DIRECTION or weakest.attempts >= _SUMS_PER_CORNER
            corners.give_back(weakest.box, weakest.attempts + 1, park=is_futile)
            if not is_futile:
                yield from self._solve_sum(direction, self._relaxations[nearest].prices)

    def off_hull(self) -> Iterator[Vertices]:
        """The covers that are still missing for the ratio 1 - eps."""
        gauge = self.proof.by_ratio.gauge
        search = CoverSearch(self._graph, gauge, self._goal, self._control, self._settings)

        def search_at(corner: Floats, target: Floats) -> Answer:
            return search.find(corner, target, self.edges_near(corner))

        for cover in missed(self.proof, self._goal, search_at, self._settings.may_list):
            self.proof.archive.add(cover)
            yield cover

    def complete(self, sums: int) -> Vertices:
        """The whole curve, one cover in each row, or a part of it if the run ends first."""
        if heavy_objectives(self._graph, self._settings.tuning):
            sums = 0  # Most of such a curve lies far under its hull, and patterns find it sooner.
        for _ in itertools.chain(self.on_hull(sums), self.off_hull()):
            pass  # Both put their covers into the archive.
        archive = self.proof.archive
        return archive.solutions_at(archive.slots())

    def cover_for(self, tour: Vertices) -> Vertices:
        """A cover of the curve within 1 - eps of a tour, without completing the curve first."""
        value = self._graph.tour_value(tour)
        bases = np.array([scale.base for scale in self._graph.scales])
        target = value - (1 - self._goal) * (value + bases)
        cover = self.proof.archive.reaching(target)
        if cover is None:
            gauge = self.proof.by_ratio.gauge
            branching = TargetSearch(self._graph, gauge, of_covers=True, control=self._control)
            budget = WORK_PER_COVER * self._graph.n
            cover = branching.find(target, self.edges_near(value), budget).solution
        if cover is None:
            cover = as_cover(tour)  # A tour is a cover too.
        self.proof.archive.add(cover)
        return cover

    def edges_near(self, corner: Floats) -> Basis:
        """Edges with which to begin branching at a corner: those of the most similar sum."""
        nearest = self._hull.nearest(self._normal_at(corner)).solved
        return Basis.of_edges(self._relaxations[nearest].neighbours)

    def _normal_at(self, corner: Floats) -> Floats:
        """The direction of the hull's facet above a corner."""
        units = self.proof.by_ratio.gauge.units(corner)
        return self._hull.facet(corner, units).normal

    def _solve_sum(self, direction: Floats, prices: Floats | None) -> Iterator[Vertices]:
        """Records a weighted sum's bound and its maximum cover, and yields that if it is new."""
        if self._control.check():
            return
        total = WeightedSum(self._graph, direction)
        relaxed = relax(total, prices, self._control, tuning=self._settings.tuning)
        if relaxed is None:
            return
        self.proof.add_cut(direction, relaxed.bound, reason=None)
        links = exact_links(total, relaxed, self._control)
        if links is None:
            return
        cover = successors(links)
        self._relaxations.append(relaxed)
        self._hull.add(direction, self._graph.cover_value(cover))
        if self.proof.archive.add(cover):
            yield cover
