"""One level of the recursion of Algorithm 3 or 4: its covers, its tours, and when it may stop."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple, TypeVar

import numpy as np

from mctsp.approximation.cover_curve import WORK_PER_COVER, CoverCurve
from mctsp.approximation.settings import Settings
from mctsp.bounds.directions import first_directions
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.cover import cycles_of
from mctsp.decomposition.join import Fragments
from mctsp.decomposition.paths import open_cycles, weights_along
from mctsp.exact.tree.target_search import Answer, TargetSearch
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.model.instance import Instance
from mctsp.proof.completion import missed
from mctsp.proof.quality import Enumeration
from mctsp.proof.state import ProofState

Tour = list[int]
Edge = tuple[int, int]
Cycles = list[list[int]]
_Item = TypeVar("_Item")

_RANDOMISED_FROM = 6  # objectives, from which Algorithm 2 decomposes at random
_WORK_PER_CALL = 10**6  # the interpreter's share of one recursive call
_RATIO_FOR_ONE_OBJECTIVE = 2 / 3  # line 7 of Algorithm 3
# The top level solves so many weighted sums up to this size, and fewer in proportion beyond it.
# The guarantee needs few of them, and the others refine the front.
_TOP_SUMS = 512
_TOP_SUMS_SIZE = 100
_ROUNDING = 1e-9  # relative; far more than the sums of a decomposition can lose


@dataclass(frozen=True)
class Run:
    """What a level hands down to the next."""

    eps: float
    seed: int
    control: Control


class HeavyEdge(NamedTuple):
    """An edge (u, v) that has more than the share alpha of a cover's weight in an objective."""

    u: int
    v: int
    objective: int


class Case(NamedTuple):
    """A cover of the Pareto curve, and the tours for which the algorithm has to be run on it."""

    cover: Cycles
    missed_tours: list[Tour] | None  # None stands for all tours, and so for all choices


class Level:
    """One call of the algorithm, which has to reach the ratio `goal`.

    Its curve of covers begins with up to `sums` weighted sums. Its tours are in `proof.archive`.
    """

    def __init__(
        self, graph: Graph, goal: float, run: Run, settings: Settings, sums: int = 0
    ) -> None:
        self.run = run
        self.k = graph.k
        self.n = graph.n
        self.alpha = 1 / _inverse_alpha(graph.k, graph.directed)
        self.proof = ProofState(graph, run.control)
        self._graph = graph
        self._goal = goal
        self._settings = settings
        self._sums = sums
        # Adding these to the gains of an edge gives its weights in the paper's sense.
        self._offsets: Floats = np.array([scale.base / graph.n for scale in graph.scales])
        self._curve = CoverCurve(graph, run.eps, run.control, settings)
        self._balanced_sum = WeightedSum(graph, first_directions(graph)[0])
        self._inner_eps = run.eps
        # The least ratio that a recursive call has proven, as a share of that call's alpha.
        self._inner_share = 1.0

    @cached_property
    def weights(self) -> Floats:
        """The non-negative weights of the paper. Only the heavy case needs this copy."""
        weights: Floats = np.maximum(self._graph.matrices + self._offsets[:, None, None], 0)
        return weights

    def inner_tours(self, weights: Floats, algorithm: Callable[["Level"], None]) -> list[Tour]:
        """The tours of a recursive call of the algorithm, on weights with one objective less."""
        graph = Instance(weights, directed=self._graph.directed).graph()
        alpha = 1 / _inverse_alpha(graph.k, graph.directed)
        goal = (1 - self._inner_eps) * alpha
        inner = Level(graph, goal, replace(self.run, eps=self._inner_eps), self._settings)
        algorithm(inner)
        self._inner_share = min(self._inner_share, inner.proof.ratio / alpha)
        return inner.tours()

    def cases(self, choices: int) -> Iterator[Case]:
        """The covers for the algorithm's main loop, until the goal is proven.

        The paper tries all the `choices` of a heavy cover, since it cannot know which one a tour Z
        needs. Here branching names a Z that the tours in hand miss, and only the cover and the
        choice that the theorem's proof takes for Z are run. When no Z is left, the goal is
        proven. If that takes as much work as all the choices would, they are tried after all.
        """
        for cover in self._curve.on_hull(self._sums):
            yield Case(cycles_of(cover), missed_tours=[])
        self.proof.adopt_cuts(self._curve.proof)
        yield from self._for_missed_tours(self._branching_budget(choices))
        if self.proof.ratio < self._goal and not self.run.control.check():
            yield from self._for_all_tours()
            # The goal is now proven, unless eps is so small that it is lost in rounding.
            yield from self._for_missed_tours(math.inf)

    def _branching_budget(self, choices: int) -> float:
        """The work of trying all choices for all covers, or infinity where that would not do."""
        if self.k == 1:
            return math.inf  # Decomposing covers does not guarantee the ratio for one objective.
        if self._settings.all_choices_at_once:
            return 0
        if self.run.eps == 0:
            return math.inf
        finding_cover = WORK_PER_COVER * self.n / self.run.eps
        trying_choices = choices * (_WORK_PER_CALL + self.n**3)
        return len(self._curve.proof.archive) * (finding_cover + trying_choices)

    def _for_missed_tours(self, budget: float) -> Iterator[Case]:
        """One case for each missed tour that branching finds within the budget."""
        gauge = self.proof.by_ratio.gauge
        branching = TargetSearch(self._graph, gauge, of_covers=False, control=self.run.control)

        def search_at(corner: Floats, target: Floats) -> Answer:
            return branching.find(target, self._curve.edges_near(corner), budget - branching.work)

        seen_values = set()
        for witness in missed(self.proof, self._goal, search_at, self._settings.may_list):
            value = self._graph.tour_value(witness).tobytes()
            if value in seen_values:
                self.keep_witness(witness)
            else:
                cover = self._curve.cover_for(witness)
                yield Case(cycles_of(cover), missed_tours=[witness.tolist()])
            seen_values.add(value)
            branching.work += _WORK_PER_CALL

    def _for_all_tours(self) -> Iterator[Case]:
        """One case for each cover of a whole curve, after which the theorem proves the ratio."""
        self._inner_eps = self.run.eps / 2  # The other half leaves room for rounding.
        self._inner_share = 1.0
        curve = CoverCurve(self._graph, self._inner_eps, self.run.control, self._settings)
        for cover in self.while_running(curve.complete(self._sums)):
            yield Case(cycles_of(cover), missed_tours=None)
        if self.run.control.check():
            return
        share = min(curve.proof.ratio, self._inner_share) * (1 - _ROUNDING)
        ratio = share / _inverse_alpha(self.k, self._graph.directed)
        self.proof.by_ratio.accept(Enumeration(ratio, work=0), None)

    def while_running(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """The items, until the run ends."""
        return takewhile(lambda _: not self.run.control.check(), items)

    def keep_witness(self, witness: Vertices) -> None:
        """Adds a tour itself that is still missed after the algorithm has been run for it.

        By the theorem, that happens only through rounding, or with one objective, where the
        decomposition of a directed cover guarantees no more than 1/2.
        """
        self.add(witness)

    def heavy_edge(self, cover: Cycles) -> HeavyEdge | None:
        """The cover's edge with the largest share of an objective, if that is above alpha."""
        weights = self._weights_along(cover)
        totals = weights.sum(axis=0)
        shares = weights / np.where(totals > 0, totals, 1)
        row, objective = divmod(int(shares.argmax()), self.k)
        if shares[row, objective] <= self.alpha:
            return None
        edges = [edge for cycle in cover for edge in edges_of(cycle)]
        u, v = edges[row]
        return HeavyEdge(u, v, objective)

    def _weights_along(self, cover: Cycles) -> Floats:
        return np.maximum(weights_along(cover, self._graph.matrices) + self._offsets, 0)

    def add_decomposition(self, cover: Cycles) -> None:
        """Opens a cover's cycles into paths, and adds a tour through these."""
        seed = self.run.seed if self.k >= _RANDOMISED_FROM else None
        paths = open_cycles(cover, self._weights_along(cover), self._graph.directed, seed)
        self.add_completion(edge for path in paths for edge in pairwise(path))

    def add_completion(self, edges: Iterable[Edge]) -> None:
        """Adds a tour through the edges of disjoint paths, or of one whole tour."""
        fragments = Fragments(self._balanced_sum, _links_of(edges, self.n, self._graph.directed))
        self.add(fragments.join(np.zeros(self.n), self.run.control))

    def add(self, tour: Tour | Vertices) -> None:
        self.proof.archive.add(np.asarray(tour, dtype=np.int32))

    def tours(self) -> list[Tour]:
        archive = self.proof.archive
        tours: list[Tour] = archive.solutions_at(archive.slots()).tolist()
        return tours


def top_level(instance: Instance, run: Run, settings: Settings | None = None) -> Level:
    """The outermost call, whose goal is the ratio that `approximate` guarantees."""
    if settings is None:
        settings = Settings()
    if instance.k == 1:
        goal = _RATIO_FOR_ONE_OBJECTIVE
    else:
        goal = (1 - run.eps) / _inverse_alpha(instance.k, instance.route.directed)
    sums = int(_TOP_SUMS * min(1, _TOP_SUMS_SIZE / instance.n))
    return Level(instance.graph(), instance.graph_ratio(goal), run, settings, sums)


def edges_of(cycle: list[int]) -> list[Edge]:
    return list(pairwise([*cycle, cycle[0]]))


def _inverse_alpha(k: int, directed: bool) -> int:
    """The denominator of the paper's ratio, which is also that of a heavy edge's least share."""
    return k + 1 if directed else k


def _links_of(edges: Iterable[Edge], n: int, directed: bool) -> Vertices:
    """Each vertex's two neighbours or -1; in a directed graph, its successor and predecessor."""
    links = [[-1, -1] for _ in range(n)]
    for u, v in edges:
        if directed:
            slot_at_u = 0
            slot_at_v = 1
        else:
            slot_at_u = 0 if links[u][0] < 0 else 1
            slot_at_v = 0 if links[v][0] < 0 else 1
        links[u][slot_at_u] = v
        links[v][slot_at_v] = u
    return np.array(links, dtype=np.int32)
