"""A first bound and first tours of a large undirected graph, from one list of edges per vertex."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import WeightedSum
from mctsp.search.construction.greedy_tour import greedy_tour, rewards_length, with_required_edges
from mctsp.search.construction.samples import Samples

_WORK_PER_VERTEX = 500  # For a greedy tour, and for copying arrays.


class Sketch(NamedTuple):
    lists: Lists  # They hold the bound, and the potentials that prove it.
    tours: list[Vertices]
    work: int


def sketch(total: WeightedSum, tuning: Tuning, control: Control) -> Sketch | None:
    """Lists each vertex's best edges, and builds one or two tours. None if the run ended first."""
    pricer = Pricer(total, tuning, control)
    samples = Samples(total, tuning, control) if rewards_length(total) else None
    lists = pricer.lists(_first_potentials(total, samples, tuning), tuning.sketch_listed)
    if lists is None:
        return None
    work = pricer.work + _WORK_PER_VERTEX * total.graph.n
    if samples is None:
        return Sketch(lists, [greedy_tour(total, lists, tuning, control)], work)
    tours = _long_tours(total, lists, samples, tuning, control)
    return Sketch(lists, tours, work + samples.work)


def _first_potentials(total: WeightedSum, samples: Samples | None, tuning: Tuning) -> Floats:
    """The samples' duals if they help, and otherwise zeros for all vertices but a hub."""
    if samples is not None:
        duals = samples.potentials()
        if duals is not None and _beat_zeros(total, duals, tuning.dual_probe_rows):
            return duals
    potentials = np.zeros(total.graph.n)
    if _seems_to_have_hub(total):
        # Without a potential as high as any gain, the hub would head every list.
        largest_gains = [scale.largest for scale in total.graph.scales]
        potentials[-1] = (total.direction * largest_gains).sum()
    return potentials


def _long_tours(
    total: WeightedSum, lists: Lists, samples: Samples, tuning: Tuning, control: Control
) -> list[Vertices]:
    """The samples' tour, or the greedy tour, or both if neither is sure to be the better.

    The samples go first, since lists of long edges crowd on a few vertices, which makes a greedy
    tour slow and poor.
    """
    tours = []
    sampled = samples.tour_above(lists.bound - tuning.good_sample_shortfall * abs(lists.bound))
    if sampled is None:
        greedy = greedy_tour(total, lists, tuning, control)
        tours.append(greedy)
        sampled = samples.tour_above(total.of_tour(greedy))
    if sampled is not None:
        tours.append(with_required_edges(total, sampled, control))
    return tours


def _seems_to_have_hub(total: WeightedSum) -> bool:
    """Whether the edges from the first three vertices to the last have no gain."""
    last = total.graph.n - 1
    edges = np.array([[0, last], [1, last], [2, last]], np.int32)
    return not total.of_edges(edges).any()


def _beat_zeros(total: WeightedSum, potentials: Floats, probed_rows: int) -> bool:
    """Whether these potentials give a tighter bound than zeros, judged by a sample of the rows."""
    n = total.graph.n
    advantage = 0.0
    for u in range(0, n - 1, n // probed_rows + 1):
        heads = np.delete(np.arange(n - 1, dtype=np.int32), u)
        gains = total.of_edges(np.column_stack([np.full_like(heads, u), heads]))
        best_profit = (gains - potentials[heads]).max()
        advantage += gains.max() - best_profit - potentials[u]
    return advantage > 0
