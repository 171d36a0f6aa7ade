"""The greedy tour of a large undirected graph, without a look at every pair of loose ends."""

import numpy as np

from mctsp.candidates.numbering import renumbered, subgraph
from mctsp.candidates.pricer import Lists, Pricer
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import WeightedSum
from mctsp.search.construction.greedy_paths import Paths


def rewards_length(total: WeightedSum) -> bool:
    """Whether some objective of the sum is maximised."""
    terms = zip(total.direction.tolist(), total.graph.scales, strict=True)
    return any(share != 0 and scale.sign > 0 for share, scale in terms)


def greedy_tour(total: WeightedSum, lists: Lists, tuning: Tuning, control: Control) -> Vertices:
    """A tour from the best listed edges that form paths, and from good edges between their ends.

    It has all required edges. If the run ends first, it is an arbitrary tour that has them.
    """
    graph = total.graph
    all_vertices = np.arange(graph.n, dtype=np.int32)
    paths = Paths(graph)
    paths.grow(all_vertices, lists, control)
    potentials = lists.potentials
    if not rewards_length(total):
        # In a short tour, potentials make the way to the next cluster look as good as staying.
        # The zeros keep their signs, which decide the order of edges between equal points.
        potentials = 0 * potentials
    if graph.points is not None:
        _link_ends(paths, total, potentials, tuning, control)
    if control.check():
        return with_required_edges(total, all_vertices, control)
    return Fragments(total, paths.links).join(potentials, control)


def with_required_edges(total: WeightedSum, tour: Vertices, control: Control) -> Vertices:
    """A tour that has all required edges, and otherwise follows this one as far as it can."""
    if total.graph.rules.required is None:
        return tour
    links = np.empty((len(tour), 2), np.int32)
    links[tour] = np.column_stack([np.roll(tour, -1), np.roll(tour, 1)])
    return Fragments(total, links).join(np.zeros(len(tour)), control)


def _link_ends(
    paths: Paths, total: WeightedSum, potentials: Floats, tuning: Tuning, control: Control
) -> None:
    """Lists the best edges between the ends of paths through points, and adds them, in rounds."""
    graph = total.graph
    assert graph.points is not None
    point_count = len(graph.points.coords)
    ends_before = np.inf
    while not control.check():
        ends = np.flatnonzero(paths.links[:point_count, 1] < 0).astype(np.int32)
        has_stalled = len(ends) >= ends_before * tuning.greedy_most_ends_left
        if len(ends) <= tuning.greedy_few_ends or has_stalled:
            return
        ends_before = len(ends)
        numbering = renumbered(subgraph(graph, ends), total.direction, control)
        ends = ends[numbering.old]
        pricer = Pricer(WeightedSum(numbering.graph, total.direction), tuning, control)
        lists = pricer.lists(potentials[ends], tuning.greedy_listed)
        if lists is not None:
            paths.grow(ends, lists, control)
