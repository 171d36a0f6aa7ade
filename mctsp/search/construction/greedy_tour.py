"""A first tour of a large undirected graph, without a look at every pair of loose ends."""

import numpy as np

from mctsp.candidates.numbering import among, renumbered
from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import WeightedSum
from mctsp.search.construction.greedy_paths import Paths

_FEW_ENDS = 64  # are joined by looking at all pairs
_WIDTH = 6  # of the ends' lists; most ends find a partner among so many
_LEAST_PROGRESS = 0.9  # the share of ends that a round may leave, and earn another


def rewards_length(total: WeightedSum) -> bool:
    """Whether some objective of the sum is maximised."""
    return any(total.graph.scales[i].sign > 0 for i in np.flatnonzero(total.direction))


def greedy_tour(total: WeightedSum, lists: Lists, control: Control) -> Vertices:
    """Takes the best edges of the lists, then those between the ends that are left, and so on."""
    graph, paths = total.graph, Paths(total.graph)
    paths.grow(np.arange(graph.n, dtype=np.int32), lists, control)
    # Between short edges, potentials make the way to the next cluster look as good as staying.
    before, potentials = np.inf, lists.potentials * rewards_length(total)
    while graph.points is not None and not control.check():
        ends = np.flatnonzero(paths.links[: len(graph.points.coords), 1] < 0).astype(np.int32)
        if not _FEW_ENDS < len(ends) < before * _LEAST_PROGRESS:
            break
        part = renumbered(among(graph, ends), total.direction, control)
        before, ends = len(ends), ends[part.old]
        pricer = Pricer(WeightedSum(part.graph, total.direction), control)
        if between := pricer.lists(potentials[ends], _WIDTH):
            paths.grow(ends, between, control)
    if control.check():
        return obeying(total, np.arange(graph.n, dtype=np.int32), control)
    return Fragments(total, paths.links).join(potentials, control)


def obeying(total: WeightedSum, tour: Vertices, control: Control) -> Vertices:
    """The same tour, as far as the required edges let it be."""
    if total.graph.rules.required is None:
        return tour
    links = np.empty((len(tour), 2), np.int32)
    links[tour] = np.column_stack([np.roll(tour, -1), np.roll(tour, 1)])
    return Fragments(total, links).join(np.zeros(len(tour)), control)
