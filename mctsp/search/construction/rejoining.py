"""Cuts an undirected tour at its gaps, and finds a better order for the paths that are left.

On clustered points, most of what a local optimum lacks is the order of the clusters. No search on
the whole graph mends that, since nearly all candidates and kicks stay within a cluster. On the
graph of the paths' ends, it is a small problem.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mctsp.candidates.edge_lists import tour_edges
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.rules import Rules, required_links
from mctsp.graph.scale import Scale
from mctsp.search.lin_kernighan import LinKernighan

_LEAST_PATHS = 4  # One move of any search can put fewer into any order.
_EDGE_WORK = 20  # Of each edge of the tour, and each between two ends.


def rejoined(
    total: WeightedSum, tour: Vertices, seed: int, tuning: Tuning, control: Control, meter: Meter
) -> Steps[Vertices]:
    """A better tour with the same paths between its gaps, or else `tour` itself."""
    meter.add(_EDGE_WORK * len(tour))
    starts = _places_after_gaps(total, tour, tuning)
    if len(starts) < _LEAST_PATHS:
        return tour
    paths = np.split(np.roll(tour, -starts[0]), starts[1:] - starts[0])
    # The ends of path i are the vertices 2 i and 2 i + 1 of the small graph.
    ends = np.array([(path[0], path[-1]) for path in paths]).ravel()
    pairs = np.column_stack([np.repeat(ends, len(ends)), np.tile(ends, len(ends))])
    gains = total.of_edges(pairs).reshape(len(ends), len(ends))
    meter.add_unsplit(_EDGE_WORK * gains.size)
    order = yield from _order_of_ends(gains, seed, tuning, control, meter)
    entered_ends = order[::2].tolist()
    better = np.concatenate([paths[end // 2][:: -1 if end % 2 else 1] for end in entered_ends])
    return better if total.of_tour(better) > total.of_tour(tour) else tour


def _places_after_gaps(total: WeightedSum, tour: Vertices, tuning: Tuning) -> NDArray[np.intp]:
    """The places in the tour, rising, that an edge leads to which is far worse than most."""
    n = len(tour)
    edges = tour_edges(tour)
    gains = total.of_edges(edges)
    worst_first = np.argsort(gains, kind="stable")
    median = gains[worst_first[n // 2]]
    spread = gains[worst_first[-1]] - gains[worst_first[n // 4]]
    worst = worst_first[: int(tuning.rejoined_paths_per_root * math.sqrt(n))]
    is_gap = gains[worst] < median - tuning.rejoined_gap_in_spreads * spread
    required = total.graph.rules.required
    if required is not None:
        is_gap &= (required[edges[worst, 0]] != edges[worst, 1:]).all(axis=1)
    places: NDArray[np.intp] = np.sort(worst[is_gap])
    return places


def _order_of_ends(
    gains: Floats, seed: int, tuning: Tuning, control: Control, meter: Meter
) -> Steps[Vertices]:
    """A good tour through the ends, in which each pair of places holds those of one path."""
    count = len(gains)
    in_order = np.arange(count, dtype=np.int32)
    rules = Rules(required=required_links(in_order.reshape(-1, 2), count, directed=False))
    gains = gains - gains.max()
    scale = Scale.plain(-1, largest=float(-gains.min()), highest=0)
    graph = Graph(gains[None], directed=False, scales=[scale], rules=rules)
    is_of_same_path = in_order[:, None] // 2 == in_order // 2
    best_first = np.argsort(np.where(is_of_same_path, np.inf, -gains), kind="stable")
    width = min(tuning.rejoining_candidates, count - 2)
    neighbours = best_first[:, :width].astype(np.int32, order="C")

    search = meter.watch(LinKernighan(graph, seed, control))
    search.start(np.ones(1), np.zeros(count), neighbours, in_order)
    yield from meter.run(search)
    search.iterate(int(tuning.rejoining_kicks_per_path * count / 2), np.inf)
    yield from meter.run(search)
    order = search.tour
    return order if order[0] // 2 == order[1] // 2 else np.roll(order, 1)
