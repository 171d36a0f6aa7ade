"""One call of Algorithm 3 or 4: its covers, its tours, and when it may stop."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mctsp.approximation.cover_curve import CoverCurve
from mctsp.bounds.directions import first_directions
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import cycles_of
from mctsp.decomposition.join import Fragments
from mctsp.decomposition.paths import split, weights_along
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.model.instance import Instance
from mctsp.proof.completion import missed
from mctsp.proof.state import ProofState

Tour = list[int]
Edge = tuple[int, int]

_RANDOMISED_FROM = 6  # objectives; Algorithm 2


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

    def inner(self, weights: Floats) -> "Level":
        """The level that the heavy case recurses into."""
        graph = Instance(weights, directed=self._graph.directed).graph()
        return type(self)(graph, (1 - self.run.eps) / (graph.k + graph.directed), self.run)

    @cached_property
    def weights(self) -> Floats:
        """The non-negative weights of the paper. Only the heavy case needs this copy."""
        lifted: Floats = np.maximum(self._graph.matrices + self._lift[:, None, None], 0)
        return lifted

    def covers(self) -> Iterator[tuple[list[list[int]], Tour | None]]:
        """The Pareto curve of cycle covers, some with a tour that they have to answer for.

        The paper tries every choice in the heavy case, since it cannot know which one a tour Z
        needs. Here branching names a Z that the tours in hand miss, and only the cover and the
        choice that the theorem's proof takes for Z are run. When no Z is left, the goal is
        proven, so nothing that was skipped was needed.
        """
        for cover in self._curve.on_hull(self._sums):
            yield cycles_of(cover), None
        self.proof.adopt_cuts(self._curve.proof)
        if self.run.control.check():
            return
        answered = set()
        for witness in missed(self.proof, self._goal, self._curve.edges_near):
            value = self._graph.tour_value(witness).tobytes()
            if value in answered:
                self.keep_witness(witness)
            else:
                yield cycles_of(self._curve.cover_for(witness)), witness.tolist()
            answered.add(value)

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
