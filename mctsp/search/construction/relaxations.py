"""The relaxations of one weighted sum. Each gives a bound, candidate edges and tours on them.

Covers serve long tours and directed graphs, and 1-trees short tours. The size of a graph only
chooses how its edges are looked at.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.bounds.sparse_held_karp import SparseHeldKarp
from mctsp.candidates.pricer import Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.core.size_caps import MOST_DENSE
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.proof.log import Potentials
from mctsp.search.construction.greedy_tour import greedy_tour, obeying, rewards_length
from mctsp.search.construction.sketch import sketch
from mctsp.search.guide import Guide

_COVER_ACCURACY = 5e-4  # at least; a coarser auction would be hardly any quicker


class Relaxed(NamedTuple):
    guide: Guide
    bound: float
    reason: Potentials | None  # None if the bound is not new
    tours: list[Vertices]
    work: int
    prices: Floats | None = None  # of a cover, to start a similar one from
    is_cover: bool = False  # whether the bound is that of covers, which may be tight already
    rows: Floats | None = None  # a directed 1-tree's potentials, of tails and of heads


def needs_covers(total: WeightedSum) -> bool:
    return not _has_lists(total.graph) or rewards_length(total)


def _has_lists(graph: Graph) -> bool:
    """Whether short lists of edges can bound all the others."""
    return not graph.directed and graph.rules.forbidden is None


def first_relaxation(
    total: WeightedSum, prices: Floats | None, enough: float, control: Control
) -> Relaxed | None:
    """Relaxes a sum that no similar one can guide. None if the run ended first."""
    graph, direction = total.graph, total.direction
    if _has_lists(graph) and (graph.points is not None or graph.n > MOST_DENSE):
        if (sketched := sketch(total, control)) is None:
            return None
        lists, tours, work = sketched
        guide = Guide(direction, lists.potentials, lists.neighbours)
        reason = Potentials(lists.potentials, 0)
        return Relaxed(guide, lists.bound, reason, tours, work, is_cover=rewards_length(total))

    if (cover := relax(total, prices, control, min(enough / 5 or 1, _COVER_ACCURACY))) is None:
        return None
    fragments = Fragments(total, cover.links)
    has_edge_rules = graph.rules.required is not None or graph.rules.forbidden is not None
    if all(scale.sign > 0 for scale in graph.scales) and not has_edge_rules:
        fragments.open_balanced(64)
    # Where weights tie, the best edges of all vertices often make a tour.
    terms = direction * [scale.highest for scale in graph.scales]
    trivial = float(terms.sum() + graph.rounding * abs(terms).sum() + graph.k * TINIEST)
    return Relaxed(
        guide=Guide(direction, cover.potentials, cover.neighbours),
        bound=min(cover.bound, trivial),
        reason=Potentials(cover.potentials, graph.n - 1),
        tours=[fragments.join(cover.potentials, control)],
        work=cover.work,
        prices=cover.prices,
        is_cover=True,
    )


def star(total: WeightedSum, centres: Centres, control: Control) -> Relaxed:
    """Bounds long tours between points by the way through a centre, and looks at no edge."""
    direction, n = total.direction, total.graph.n
    tour = obeying(total, centres.star_tour(total, control), control)
    beside = np.empty((n, 2), np.int32)
    beside[tour] = np.column_stack([np.roll(tour, 1), np.roll(tour, -1)])
    guide = Guide(direction, centres.potentials(direction), beside)
    reason = Potentials(guide.potentials, 0)
    return Relaxed(guide, centres.bound(direction), reason, [tour], work=1000 * n)


def by_trees(
    total: WeightedSum, start: Relaxed, tour: Vertices, steps: int, enough: float, control: Control
) -> Relaxed:
    """Tightens a relaxation by the Held-Karp bound, whose 1-tree also gives better candidates."""
    graph, (direction, potentials, neighbours) = total.graph, start.guide
    start = start._replace(tours=[])
    if _has_lists(graph):
        pricer = Pricer(total, control)
        ascent = SparseHeldKarp(pricer, control)
        proof = ascent.climb(potentials, neighbours, tour, steps, enough)
        start = start._replace(work=start.work + pricer.work + ascent.work)
        if proof is None or proof.bound >= start.bound:
            return start
        guide = Guide(direction, proof.lists.potentials, proof.candidates)
        bound, rows = proof.bound, proof.lists.potentials
        start = start._replace(tours=[greedy_tour(total, proof.lists, control)])
    else:
        trees = DenseHeldKarp(total, control)
        leaving, entering = (None, potentials) if start.rows is None else start.rows
        bound = trees.ascend(entering, neighbours, tour, steps, enough, leaving)
        nearest = trees.alpha_nearest(neighbours.shape[1]) if bound < start.bound else None
        start = start._replace(work=start.work + trees.work)
        if nearest is None:
            return start
        guide, rows = Guide(direction, *nearest), trees.proving
    start = start._replace(guide=guide, bound=bound, reason=Potentials(rows, graph.n - 1))
    return start._replace(rows=rows if graph.directed else None)
