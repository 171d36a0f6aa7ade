"""The tasks on a large undirected graph, which look at all edges only to check a bound."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.bounds.sparse_held_karp import SparseHeldKarp
from mctsp.candidates.numbering import Numbering, renumbered
from mctsp.candidates.pricer import Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import measures
from mctsp.pareto.archive import Archive
from mctsp.plan.dense_sums import Guide, Outcome, SolvedSum
from mctsp.plan.tuning import LARGE
from mctsp.proof.log import Potentials
from mctsp.search.aimed_search import AimedSearch
from mctsp.search.construction.greedy_tour import greedy_tour, obeying, rewards_length
from mctsp.search.construction.samples import Samples
from mctsp.search.lin_kernighan import LinKernighan

_PROBED_ROWS = 16


class Effort(NamedTuple):
    steps: int  # of the ascent; 0 keeps the bound and the candidates that there are
    kicks: float  # per vertex
    enough: float  # a gap in the weighted sum that needs no more of either


class Target(NamedTuple):
    """A corner of the front, the units that leads over it count in, and the front's slope there."""

    direction: Floats
    corner: Floats
    units: Floats


class SparseSums:
    """Reads `known` and changes nothing shared, so that several tasks can run at once."""

    def __init__(self, graph: Graph, known: Archive, control: Control) -> None:
        self._graph, self._known, self._control = graph, known, control
        self._centres = Centres(graph)

    def sketch(self, direction: Floats) -> Outcome:
        """A first tour and a first bound, as soon as can be."""
        graph, control, centres = self._graph, self._control, self._centres
        if centres.cover(direction):
            total = WeightedSum(graph, direction)
            tour = obeying(total, centres.star_tour(total, control), control)
            beside = np.empty((graph.n, 2), np.int32)
            beside[tour] = np.column_stack([np.roll(tour, 1), np.roll(tour, -1)])
            guide = Guide(direction, centres.potentials(direction), beside)
            return self._outcome(guide, centres.bound(direction), tour, LARGE.upkeep * graph.n)
        return self._listed(direction)

    def solve(self, direction: Floats, near: SolvedSum, effort: Effort, seed: int) -> Outcome:
        """Starts from the duals and the candidates of a similar sum, or of the same one."""
        graph, control, work = self._graph, self._control, LARGE.upkeep * self._graph.n
        earlier = near if np.array_equal(direction, near.direction) else None
        if is_star(near):
            return self._listed(direction, earlier)
        local = renumbered(graph, direction, control)
        total, lin_kernighan = (
            WeightedSum(local.graph, direction),
            LinKernighan(local.graph, seed, control),
        )
        guide = _inward(_carried(near, direction), local)
        bound = earlier.bound if earlier else np.inf
        tours = (near.tour, self._known.best(direction))
        tour = max((local.new[each] for each in tours if each is not None), key=total.of_tour)
        if effort.steps:
            if near.trees_help:  # a descent along a sketch's edges is slow, and gains little
                lin_kernighan.start(*guide, tour)
                tour = lin_kernighan.tour
            pricer = Pricer(total, control)
            ascent = SparseHeldKarp(pricer, control)
            proof = ascent.climb(*guide[1:], tour, effort.steps, effort.enough)
            if proof is None:
                return self._outcome(_outward(guide, local), bound, local.old[tour], work)
            work += pricer.work + ascent.work
            if proof.bound < bound:
                guide = Guide(direction, proof.lists.potentials, proof.candidates)
                bound = proof.bound
            lin_kernighan.start(*guide, greedy_tour(total, proof.lists, control))
            tour = max(tour, lin_kernighan.tour, key=total.of_tour)
        lin_kernighan.start(*guide, tour)
        tour, kicks = lin_kernighan.tour, int(effort.kicks * graph.n) + 1
        if effort.kicks < LARGE.annealing_from:
            lin_kernighan.iterate(kicks, bound - effort.enough)
        else:
            lin_kernighan.anneal(kicks, bound - effort.enough, LARGE.heat)
        tour = max(tour, lin_kernighan.tour, key=total.of_tour)
        work += LARGE.cache_factor * lin_kernighan.work
        root = int(local.old[-1])
        return self._outcome(_outward(guide, local), bound, local.old[tour], work, root)

    def steer(self, near: SolvedSum, start: Vertices, target: Target, seed: int) -> Outcome:
        """Moves a tour along the front to a corner: descents, each on a sum tilted towards it."""
        graph, (direction, corner, units) = self._graph, target
        local, found = renumbered(graph, direction, self._control), Archive(graph)
        lin_kernighan, tour = LinKernighan(local.graph, seed, self._control), local.new[start]
        guide, bounded = _inward(_carried(near, direction), local), units < np.inf
        shares = direction[bounded] * units[bounded]
        best, furthest = tour, -np.inf
        for _ in range(LARGE.descents):
            lin_kernighan.start(direction, *guide[1:], tour)
            value = local.graph.tour_value(tour := lin_kernighan.tour)
            leads = (value[bounded] - corner[bounded]) / units[bounded]
            if leads.min() > furthest:
                best, furthest = tour, leads.min()
            mean = float((shares * leads).sum() / shares.sum())
            if leads.min() >= mean * LARGE.aimed or self._control.check():
                break
            sizes = np.maximum(measures(value, graph.scales)[bounded], 1e-3 * units[bounded])
            direction = direction.copy()
            lags = (mean - leads) * units[bounded] / sizes
            direction[bounded] *= np.clip(1 + LARGE.tilt * lags, 0.5, 2)
        found.add(local.old[best])
        return Outcome(found, LARGE.cache_factor * lin_kernighan.work + LARGE.upkeep * graph.n // 2)

    def aim(self, near: SolvedSum, start: Vertices, target: Target, seed: int) -> Outcome:
        """Dearer than `steer`, but it keeps to limits, and reaches what no sum favours."""
        direction, corner, units = target
        local, found = renumbered(self._graph, direction, self._control), Archive(self._graph)
        aimed_search, reached = AimedSearch(local.graph, seed, self._control), Archive(local.graph)
        guide = _inward(_carried(near, direction), local)
        aimed_search.aim(
            guide, local.new[start], corner, units, 1, 1, Archive(local.graph), reached
        )
        if (tour := reached.best(direction)) is not None:
            found.add(local.old[tour])
        return Outcome(found, LARGE.cache_factor * aimed_search.work + LARGE.upkeep * self._graph.n)

    def _listed(self, direction: Floats, earlier: SolvedSum | None = None) -> Outcome:
        """One list of edges for each vertex: its bound, and a tour that needs no search."""
        graph, control = self._graph, self._control
        local = renumbered(graph, direction, control)
        total, potentials = WeightedSum(local.graph, direction), np.zeros(graph.n)
        pricer = Pricer(total, control)
        samples = Samples(total, LARGE.sample, control) if rewards_length(total) else None
        if samples and (sampled := samples.potentials()) is not None and _beat_zero(total, sampled):
            potentials = sampled
        elif _has_hub(total):
            potentials[-1] = (direction * [scale.largest for scale in graph.scales]).sum()
        if (lists := pricer.lists(potentials, LARGE.sketch_width)) is None:
            return Outcome(Archive(graph), 0)
        # Lists of long edges crowd on few vertices, so a greedy tour is slow and poor there.
        joined = samples and samples.tour_above(lists.bound - LARGE.near_bound * abs(lists.bound))
        tours = [greedy_tour(total, lists, control)] if joined is None else []
        if samples and joined is None:
            joined = samples.tour_above(total.of_tour(tours[0]))
        if isinstance(joined, np.ndarray):
            tours.append(obeying(total, joined, control))
        known = (earlier and earlier.tour, self._known.best(direction) if samples else None)
        tours += [local.new[tour] for tour in known if tour is not None]
        guide = _outward(Guide(direction, potentials, lists.neighbours), local)
        bound = min(lists.bound, earlier.bound if earlier else np.inf)
        work = pricer.work + LARGE.upkeep * graph.n + (samples.work if samples else 0)
        return self._outcome(guide, bound, local.old[max(tours, key=total.of_tour)], work)

    def _outcome(
        self, guide: Guide, bound: float, tour: Vertices, work: int, root: int | None = None
    ) -> Outcome:
        """`root` is the special vertex, if the bound is that of a 1-tree."""
        (direction, potentials, neighbours), found = guide, Archive(self._graph)
        found.add(tour)
        if bound == np.inf:
            return Outcome(found, work)
        value = self._graph.tour_value(tour)
        sizes = measures(value, self._graph.scales)
        size = float((direction * sizes).sum())
        gap = (bound - float((direction * value).sum())) / size if size > 0 else 0.0
        duals = potentials, potentials, neighbours
        solved = SolvedSum(direction, bound, tour, value, gap, sizes, *duals, root is not None)
        return Outcome(found, work, solved, Potentials(potentials, root or 0))


def is_star(solved: SolvedSum) -> bool:
    """Whether it has no candidate edges but its tour's."""
    return len(solved.neighbours[0]) == 2


def _has_hub(total: WeightedSum) -> bool:
    """Or so it seems. Unless it is priced out, it heads every list of short edges."""
    last = total.graph.n - 1
    return not total.of_edges(np.array([[0, last], [1, last], [2, last]], np.int32)).any()


def _beat_zero(total: WeightedSum, potentials: Floats) -> bool:
    """Whether they prove more than none at all, judged by some rows."""
    n, advantage = total.graph.n, 0.0
    for u in range(0, n - 1, n // _PROBED_ROWS + 1):
        heads = np.delete(np.arange(n - 1, dtype=np.int32), u)
        gains = total.of_edges(np.column_stack([np.full_like(heads, u), heads]))
        advantage += gains.max() - (gains - potentials[heads]).max() - potentials[u]
    return advantage > 0


def _carried(near: SolvedSum, direction: Floats) -> Guide:
    """Its potentials, at the size of another sum."""
    own, other = (float((each * abs(near.value)).sum()) for each in (direction, near.direction))
    return Guide(direction, near.potentials * (own / other if other > 0 else 0), near.neighbours)


def _inward(guide: Guide, local: Numbering) -> Guide:
    neighbours = local.new[guide.neighbours.take(local.old, 0)]
    return Guide(guide.direction, guide.potentials[local.old], neighbours)


def _outward(guide: Guide, local: Numbering) -> Guide:
    return _inward(guide, Numbering(local.graph, local.new, local.old))
