"""The relaxations of one weighted sum. Each gives a bound, candidate edges and tours on them.

Cycle covers bound long tours and those of directed graphs well, and 1-trees bound short tours well.
The size of a graph only decides how its edges are looked at.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.centres import Centres
from mctsp.bounds.dense_ascent import dense_ascent
from mctsp.bounds.sparse_held_karp import SparseHeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.proof.log import Potentials
from mctsp.search.construction.greedy_tour import greedy_tour, rewards_length, with_required_edges
from mctsp.search.construction.sketch import sketch
from mctsp.search.guide import Guide

# These count for each vertex.
_STAR_WORK = 1000
_GREEDY_WORK = 300


class Relaxed(NamedTuple):
    """What is known about a weighted sum before its tours are improved."""

    guide: Guide
    bound: float  # No tour's weighted sum is higher.
    reason: Potentials | None  # What proves the bound, or None if the bound is not new.
    tours: list[Vertices]
    prices: Floats | None = None  # Those of a cover, from which a similar one is found sooner.
    is_cover: bool = False  # Whether the bound is that of covers, which may be tight already.
    rows: Floats | None = None  # A directed 1-tree's potentials, of tails and of heads.
    is_warm: bool = False  # Whether the guide comes from the ascent of a similar sum.


def needs_covers(total: WeightedSum) -> bool:
    """Whether this sum needs a relaxation of its own, even if a similar one has had an ascent."""
    return not _lists_suffice(total.graph) or rewards_length(total)


def first_relaxation(
    total: WeightedSum,
    prices: Floats | None,
    enough: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed | None]:
    """Relaxes a sum that no similar one can guide. Returns None if the run ended first.

    `prices` are those of a similar cover, if any, and a gap of `enough` needs no more work.
    """
    graph = total.graph
    is_large = graph.points is not None or graph.n > tuning.most_vertices_for_covers
    if is_large and _lists_suffice(graph):
        return by_sketch(total, tuning, control, meter)
    return (yield from _by_cover(total, prices, enough, tuning, control, meter))


def star(total: WeightedSum, centres: Centres, control: Control, meter: Meter) -> Steps[Relaxed]:
    """Bounds long tours between points by the way through a centre, and looks at no edge.

    The only candidates are the edges of its tour.
    """
    direction = total.direction
    n = total.graph.n
    tour = with_required_edges(total, centres.star_tour(total, control), control)
    neighbours = np.empty((n, 2), np.int32)
    neighbours[tour] = np.column_stack([np.roll(tour, 1), np.roll(tour, -1)])
    guide = Guide(direction, centres.potentials(direction), neighbours)
    reason = Potentials(guide.potentials, root=0)
    meter.add_unsplit(_STAR_WORK * n)
    yield from meter.pause()
    return Relaxed(guide, centres.bound(direction), reason, [tour])


def by_trees(
    total: WeightedSum,
    start: Relaxed,
    tour: Vertices,
    iterations: int,
    enough: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed]:
    """Tightens a relaxation by the Held-Karp bound, whose 1-tree also gives better candidates.

    If the bound does not improve, the result is `start` without its tours.
    """
    ascent = _by_sparse_ascent if _lists_suffice(total.graph) else _by_dense_ascent
    return ascent(total, start._replace(tours=[]), tour, iterations, enough, tuning, control, meter)


def _lists_suffice(graph: Graph) -> bool:
    """Whether short lists of edges can bound all the others."""
    return not graph.directed and graph.rules.forbidden is None


def by_sketch(total: WeightedSum, tuning: Tuning, control: Control, meter: Meter) -> Relaxed | None:
    """Relaxes a sum by one look at all edges. Returns None if the run ended first."""
    sketched = sketch(total, tuning, control)
    if sketched is None:
        return None
    lists, tours, work = sketched
    meter.add_unsplit(work)
    return Relaxed(
        guide=Guide(total.direction, lists.potentials, lists.neighbours),
        bound=lists.bound,
        reason=Potentials(lists.potentials, root=0),
        tours=tours,
        is_cover=rewards_length(total),
    )


def _by_cover(
    total: WeightedSum,
    prices: Floats | None,
    enough: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed | None]:
    graph = total.graph
    accuracy = enough / tuning.cover_errors_per_gap
    # An accuracy of 0 asks for an exact cover, which would take too long.
    if accuracy == 0 or accuracy > tuning.coarsest_cover_accuracy:
        accuracy = tuning.coarsest_cover_accuracy
    cover = relax(total, prices, control, accuracy, tuning)
    if cover is None:
        return None
    meter.add_unsplit(cover.work)
    yield from meter.pause()
    fragments = Fragments(total, cover.links)
    has_edge_rules = graph.rules.required is not None or graph.rules.forbidden is not None
    if all(scale.sign > 0 for scale in graph.scales) and not has_edge_rules:
        fragments.open_balanced(tuning.cycle_opening_steps)
    return Relaxed(
        guide=Guide(total.direction, cover.potentials, cover.neighbours),
        bound=min(cover.bound, _bound_of_scales(total)),
        reason=Potentials(cover.potentials, root=graph.n - 1),
        tours=[fragments.join(cover.potentials, control)],
        prices=cover.prices,
        is_cover=True,
    )


def _bound_of_scales(total: WeightedSum) -> float:
    """The weighted sum of each objective's own bound, rounded up.

    Where many weights tie, a tour often reaches it, and it is lower than an inexact cover's bound.
    """
    graph = total.graph
    terms = total.direction * [scale.highest for scale in graph.scales]
    rounding_error = graph.rounding * abs(terms).sum()
    underflow_error = graph.k * TINIEST
    return float(terms.sum() + rounding_error + underflow_error)


def _by_sparse_ascent(
    total: WeightedSum,
    start: Relaxed,
    tour: Vertices,
    iterations: int,
    enough: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed]:
    direction, potentials, neighbours = start.guide
    ascent = SparseHeldKarp(total, tuning, control, meter)
    checked = yield from ascent.ascend(
        potentials, neighbours, tour, iterations, enough, start.is_warm
    )
    if checked is None or checked.bound >= start.bound:
        return start
    # A warm start comes with a similar sum's tour, which is far better than a greedy one.
    tours = []
    if not start.is_warm:
        tours.append(greedy_tour(total, checked.lists, tuning, control))
        meter.add_unsplit(_GREEDY_WORK * total.graph.n)
    return start._replace(
        guide=Guide(direction, checked.lists.potentials, checked.candidates),
        bound=checked.bound,
        reason=Potentials(checked.lists.potentials, root=total.graph.n - 1),
        tours=tours,
        rows=None,
    )


def _by_dense_ascent(
    total: WeightedSum,
    start: Relaxed,
    tour: Vertices,
    iterations: int,
    enough: float,
    tuning: Tuning,
    control: Control,
    meter: Meter,
) -> Steps[Relaxed]:
    direction, potentials, neighbours = start.guide
    rows = potentials[None] if start.rows is None else start.rows
    ascended = yield from dense_ascent(
        total, rows, neighbours, tour, iterations, enough, start.bound, tuning, control, meter
    )
    if ascended is None:
        return start
    return start._replace(
        guide=Guide(direction, ascended.potentials, ascended.candidates),
        bound=ascended.bound,
        reason=Potentials(ascended.rows, root=total.graph.n - 1),
        rows=ascended.rows if total.graph.directed else None,
    )
