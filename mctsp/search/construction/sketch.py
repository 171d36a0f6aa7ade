"""A first bound and first tours of a large undirected graph, from one list of edges per vertex."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum
from mctsp.search.construction.greedy_tour import greedy_tour, obeying, rewards_length
from mctsp.search.construction.samples import Samples

_WIDTH = 5  # edges per vertex; a greedy tour hardly uses a sixth
_SAMPLE = 512  # vertices; their tours come within about 0.3% of the bound in the plane
_NEAR_BOUND = 0.02  # samples' tours this close to it need no greedy rival
_PROBED_ROWS = 16
_UPKEEP = 1000  # work per vertex, for a greedy tour and the copies


class Sketch(NamedTuple):
    lists: Lists
    tours: list[Vertices]
    work: int


def sketch(total: WeightedSum, control: Control) -> Sketch | None:
    """Lists edges under the samples' duals, or under none. None if the run ended first."""
    graph, pricer = total.graph, Pricer(total, control)
    potentials = np.zeros(graph.n)
    samples = Samples(total, _SAMPLE, control) if rewards_length(total) else None
    if samples and (sampled := samples.potentials()) is not None and _beat_zero(total, sampled):
        potentials = sampled
    elif _has_hub(total):
        potentials[-1] = (total.direction * [scale.largest for scale in graph.scales]).sum()
    if (lists := pricer.lists(potentials, _WIDTH)) is None:
        return None
    tours = []
    # Lists of long edges crowd on few vertices, so a greedy tour is slow and poor there.
    joined = samples.tour_above(lists.bound - _NEAR_BOUND * abs(lists.bound)) if samples else None
    if joined is None:
        tours.append(greedy_tour(total, lists, control))
        joined = samples.tour_above(total.of_tour(tours[0])) if samples else None
    if joined is not None:
        tours.append(obeying(total, joined, control))
    return Sketch(lists, tours, pricer.work + _UPKEEP * graph.n + (samples.work if samples else 0))


def _has_hub(total: WeightedSum) -> bool:
    """Whether the last vertex seems to be a hub, which heads every list unless it is priced out."""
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
