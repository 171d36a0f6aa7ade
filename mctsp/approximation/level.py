"""One call of Algorithm 3 or 4: its covers, its tours, and when it may stop."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple, TypeVar

import numpy as np

from mctsp.approximation.cover_curve import WORK_PER_COVER, CoverCurve
from mctsp.bounds.directions import first_directions
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import cycles_of
from mctsp.decomposition.join import Fragments
from mctsp.decomposition.paths import split, weights_along
from mctsp.exact.tree.target_search import Answer, TargetSearch
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.model.instance import Instance
from mctsp.proof.completion import missed
from mctsp.proof.quality import Enumeration
from mctsp.proof.state import ProofState

Tour = list[int]
Edge = tuple[int, int]
_Item = TypeVar("_Item")

_RANDOMISED_FROM = 6  # objectives; Algorithm 2
_WORK_PER_CALL = 10**6  # the interpreter's share of a level
# Weighted sums for the top level's curve at n = 100. The floor needs few; more refine the front.
_TOP_SUMS = 512
_ROUNDING = 1e-9  # far more than the sums of a decomposition can lose


@dataclass(frozen=True)
class Run:
    """What all levels of the recursion share."""

    eps: float
    seed: int
    control: Control


class HeavyEdge(NamedTuple):
    u: int
    v: int
    objective: int


class Level:
    """`goal` is the ratio that this level owes."""

    def __init__(self, graph: Graph, goal: float, run: Run, sums: int = 0) -> None:
        self.run = run
        self.k, self.n = graph.k, graph.n
        self.proof = ProofState(graph, run.control)
        self._graph, self._goal, self._sums = graph, goal, sums
        self._lift: Floats = np.array([scale.base / graph.n for scale in graph.scales])
        self._curve = CoverCurve(graph, run.eps, run.control)
        self._balanced = WeightedSum(graph, first_directions(graph)[0])
        self._inner_eps = run.eps
        self._inner_share = 1.0  # of its alpha, the least that an inner level has proven

    def inner_tours(self, weights: Floats, algorithm: Callable[["Level"], None]) -> list[Tour]:
        """Recurses, with one objective less."""
        graph = Instance(weights, directed=self._graph.directed).graph()
        alpha = 1 / (graph.k + graph.directed)
        level = Level(graph, (1 - self._inner_eps) * alpha, replace(self.run, eps=self._inner_eps))
        algorithm(level)
        self._inner_share = min(self._inner_share, level.proof.ratio / alpha)
        return level.tours()

    @cached_property
    def weights(self) -> Floats:
        """The non-negative weights of the paper. Only the heavy case needs this copy."""
        lifted: Floats = np.maximum(self._graph.matrices + self._lift[:, None, None], 0)
        return lifted

    def covers(self, choices: int) -> Iterator[tuple[list[list[int]], list[Tour] | None]]:
        """Covers of the Pareto curve, each with the tours that it answers for, or None for all.

        The paper tries all the `choices` of a heavy cover, since it cannot know which one a tour Z
        needs. Here branching names a Z that the tours in hand miss, and only the cover and the
        choice that the theorem's proof takes for Z are run. When no Z is left, the goal is
        proven. If that takes as much work as all the choices would, they are tried after all.
        """
        for cover in self._curve.on_hull(self._sums):
            yield cycles_of(cover), []
        self.proof.adopt_cuts(self._curve.proof)
        yield from self._for_missed_tours(self._work_of_all(choices))
        if self.proof.ratio < self._goal and not self.run.control.check():
            yield from self._for_all_tours()
            # Only an eps that is lost in rounding leaves anything to do.
            yield from self._for_missed_tours(math.inf)

    def _work_of_all(self, choices: int) -> float:
        """The paper's own algorithm gives one objective less than the 2/3 that is owed."""
        if self.k == 1 or not self.run.eps:
            return math.inf
        per_cover = WORK_PER_COVER * self.n / self.run.eps + choices * (_WORK_PER_CALL + self.n**3)
        return len(self._curve.proof.archive) * per_cover

    def _for_missed_tours(self, budget: float) -> Iterator[tuple[list[list[int]], list[Tour]]]:
        branching = TargetSearch(self._graph, self.proof.by_ratio.gauge, False, self.run.control)

        def search_at(corner: Floats, target: Floats) -> Answer:
            return branching.find(target, self._curve.edges_near(corner), budget - branching.work)

        answered = set()
        for witness in missed(self.proof, self._goal, search_at):
            value = self._graph.tour_value(witness).tobytes()
            if value in answered:
                self.keep_witness(witness)
            else:
                yield cycles_of(self._curve.cover_for(witness)), [witness.tolist()]
            answered.add(value)
            branching.work += _WORK_PER_CALL

    def _for_all_tours(self) -> Iterator[tuple[list[list[int]], None]]:
        """Here the theorem is the proof. Half of eps is kept back, to pay for rounding."""
        self._inner_eps, self._inner_share = self.run.eps / 2, 1.0
        curve = CoverCurve(self._graph, self._inner_eps, self.run.control)
        for cover in self.while_running(curve.complete(self._sums)):
            yield cycles_of(cover), None
        if not self.run.control.check():
            share = min(curve.proof.ratio, self._inner_share) * (1 - _ROUNDING)
            self.proof.by_ratio.accept(
                Enumeration(share / (self.k + self._graph.directed), 0), None
            )

    def while_running(self, items: Iterable[_Item]) -> Iterator[_Item]:
        return takewhile(lambda _: not self.run.control.check(), items)

    def keep_witness(self, witness: Vertices) -> None:
        """The theorem makes this needless, but for k = 1 (it gives 1/2) and for rounding."""
        self.add(witness)

    def heavy_edge(self, cycles: list[list[int]], alpha: float) -> HeavyEdge | None:
        """The edge with the largest share of an objective, if that share is above alpha."""
        weights = self._along(cycles)
        totals = weights.sum(axis=0)
        shares = weights / np.where(totals > 0, totals, 1)
        row, objective = divmod(int(shares.argmax()), self.k)
        if shares[row, objective] <= alpha:
            return None
        return HeavyEdge(*[edge for cycle in cycles for edge in edges_of(cycle)][row], objective)

    def _along(self, cycles: list[list[int]]) -> Floats:
        return np.maximum(weights_along(cycles, self._graph.matrices) + self._lift, 0)

    def add_decomposition(self, cycles: list[list[int]]) -> None:
        seed = self.run.seed if self.k >= _RANDOMISED_FROM else None
        paths = split(cycles, self._along(cycles), self._graph.directed, seed)
        self.add_completion(edge for path in paths for edge in pairwise(path))

    def add_completion(self, edges: Iterable[Edge]) -> None:
        """Adds a tour through the edges of disjoint paths, or of one whole tour."""
        links = [[-1, -1] for _ in range(self.n)]
        for u, v in edges:
            if self._graph.directed:
                links[u][0], links[v][1] = v, u
            else:
                links[u][links[u][0] >= 0], links[v][links[v][0] >= 0] = v, u
        fragments = Fragments(self._balanced, np.array(links, dtype=np.int32))
        self.add(fragments.join(np.zeros(self.n), self.run.control))

    def add(self, tour: Tour | Vertices) -> None:
        self.proof.archive.add(np.asarray(tour, dtype=np.int32))

    def tours(self) -> list[Tour]:
        archive = self.proof.archive
        tours: list[Tour] = archive.solutions_at(archive.slots()).tolist()
        return tours


def edges_of(cycle: list[int]) -> list[Edge]:
    return list(pairwise([*cycle, cycle[0]]))


def top_level(instance: Instance, run: Run) -> Level:
    k, directed = instance.k, instance.route.directed
    goal = 2 / 3 if k == 1 else (1 - run.eps) / (k + directed)
    sums = int(_TOP_SUMS * min(1, 100 / instance.n))
    return Level(instance.graph(), instance.graph_ratio(goal), run, sums)
