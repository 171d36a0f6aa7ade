"""The relaxations of one weighted sum. Each gives a bound, candidate edges and tours on them.

Covers serve long tours and directed graphs, and 1-trees short tours. The size of a graph only
chooses how its edges are looked at.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.bounds.dense_ascent import dense_ascent
from mctsp.bounds.sparse_held_karp import SparseHeldKarp
from mctsp.candidates.pricer import Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.size_caps import MOST_DENSE
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.proof.log import Potentials
from mctsp.search.construction.greedy_tour import greedy_tour, obeying, rewards_length
from mctsp.search.construction.sketch import sketch
from mctsp.search.guide import Guide

_COVER_ACCURACY = 5e-4  # at least; a coarser auction would be hardly any quicker
_STAR_WORK = 1000  # per vertex


class Relaxed(NamedTuple):
    guide: Guide
    bound: float
    reason: Potentials | None  # None if the bound is not new
    tours: list[Vertices]
    prices: Floats | None = None  # of a cover, to start a similar one from
    is_cover: bool = False  # whether the bound is that of covers, which may be tight already
    rows: Floats | None = None  # a directed 1-tree's potentials, of tails and of heads
    is_warm: bool = False  # whether the guide comes from the ascent of a similar sum


def needs_covers(total: WeightedSum) -> bool:
    return not _has_lists(total.graph) or rewards_length(total)


def _has_lists(graph: Graph) -> bool:
    """Whether short lists of edges can bound all the others."""
    return not graph.directed and graph.rules.forbidden is None


def first_relaxation(
    total: WeightedSum, prices: Floats | None, enough: float, control: Control, meter: Meter
) -> Steps[Relaxed | None]:
    """Relaxes a sum that no similar one can guide. None if the run ended first."""
    graph, direction = total.graph, total.direction
    if _has_lists(graph) and (graph.points is not None or graph.n > MOST_DENSE):
        if (sketched := sketch(total, control)) is None:
            return None
        lists, tours, work = sketched
        meter.add_unsplit(work)
        yield from meter.pause()
        guide = Guide(direction, lists.potentials, lists.neighbours)
        reason = Potentials(lists.potentials, 0)
        return Relaxed(guide, lists.bound, reason, tours, is_cover=rewards_length(total))

    if (cover := relax(total, prices, control, min(enough / 5 or 1, _COVER_ACCURACY))) is None:
        return None
    meter.add_unsplit(cover.work)
    yield from meter.pause()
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
        prices=cover.prices,
        is_cover=True,
    )


def star(total: WeightedSum, centres: Centres, control: Control, meter: Meter) -> Steps[Relaxed]:
    """Bounds long tours between points by the way through a centre, and looks at no edge."""
    direction, n = total.direction, total.graph.n
    tour = obeying(total, centres.star_tour(total, control), control)
    beside = np.empty((n, 2), np.int32)
    beside[tour] = np.column_stack([np.roll(tour, 1), np.roll(tour, -1)])
    guide = Guide(direction, centres.potentials(direction), beside)
    reason = Potentials(guide.potentials, 0)
    meter.add_unsplit(_STAR_WORK * n)
    yield from meter.pause()
    return Relaxed(guide, centres.bound(direction), reason, [tour])


def by_trees(
    total: WeightedSum,
    start: Relaxed,
    tour: Vertices,
    iterations: int,
    enough: float,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed]:
    """Tightens a relaxation by the Held-Karp bound, whose 1-tree also gives better candidates."""
    graph = total.graph
    direction, potentials, neighbours = start.guide
    start = start._replace(tours=[])
    if _has_lists(graph):
        ascent = SparseHeldKarp(Pricer(total, control), control, meter)
        proof = yield from ascent.climb(
            potentials, neighbours, tour, iterations, enough, start.is_warm
        )
        if proof is None or proof.bound >= start.bound:
            return start
        return start._replace(
            guide=Guide(direction, proof.lists.potentials, proof.candidates),
            bound=proof.bound,
            reason=Potentials(proof.lists.potentials, graph.n - 1),
            # A similar sum's tour is far better than a greedy one.
            tours=[] if start.is_warm else [greedy_tour(total, proof.lists, control)],
            rows=None,
        )
    rows = potentials[None] if start.rows is None else start.rows
    better = yield from dense_ascent(
        total, rows, neighbours, tour, iterations, enough, start.bound, control, meter
    )
    if better is None:
        return start
    return start._replace(
        guide=Guide(direction, better.potentials, better.candidates),
        bound=better.bound,
        reason=Potentials(better.rows, graph.n - 1),
        rows=better.rows if graph.directed else None,
    )
