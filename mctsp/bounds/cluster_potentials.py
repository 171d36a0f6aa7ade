"""Potentials for whole clusters, from the Held-Karp bound of a graph with one vertex for each."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.clusters import bridges, clusters_of
from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import Scale

_ITERATIONS = 1000  # on so few vertices they cost next to nothing
_NEAREST = 10  # clusters, whose edges those iterations use


class ClusterPotentials(NamedTuple):
    potentials: Floats
    bridges: Vertices


def cluster_potentials(
    total: WeightedSum, potentials: Floats, tree: Vertices, control: Control
) -> ClusterPotentials | None:
    """Keeps the potentials' differences within each cluster. None if there are no clusters."""
    clusters = clusters_of(total, tree)
    if (count := int(clusters.max()) + 1) == 1:
        return None
    # The special vertex's cluster becomes the special one.
    clusters = (clusters + (count - 1 - clusters[-1])) % count
    inner = tree[clusters[tree[:, 0]] == clusters[tree[:, 1]]]
    owners, profits = clusters[inner[:, 0]], _profits(total, potentials, inner)
    levels = np.bincount(owners, profits, count) / np.bincount(owners, minlength=count)
    potentials = potentials + levels[clusters] / 2

    ends = bridges(total, potentials, clusters, control)
    ends = np.vstack([ends, tree[clusters[tree[:, 0]] != clusters[tree[:, 1]]]])
    costs = np.where(np.eye(count), 0.0, np.inf)
    for way in (1, -1):
        pairs = tuple(clusters[ends[:, ::way]].T)
        np.minimum.at(costs, pairs, np.maximum(-_profits(total, potentials, ends), 0))
    for via in range(count):  # a tour may pass through a cluster on its way
        np.minimum(costs, costs[:, via, None] + costs[via], out=costs)
    if not np.isfinite(costs).all():
        return None
    prices = _prices(costs, control) if count > 3 else _prices_of_few(costs)
    # A cluster that is dearer than the way to another would fall apart. The special one has to be
    # just so dear, since only then does a 1-tree of the whole graph leave it twice.
    return ClusterPotentials(potentials + (prices[:-1] + costs[:, :-1]).min(axis=1)[clusters], ends)


def _profits(total: WeightedSum, potentials: Floats, edges: Vertices) -> Floats:
    profits: Floats = total.of_edges(edges) - potentials[edges].sum(axis=1)
    return profits


def _prices(costs: Floats, control: Control) -> Floats:
    count, largest = len(costs), float(costs.max())
    tour, remaining = [0], costs.copy()
    while len(tour) < count:
        remaining[:, tour[-1]] = np.inf
        tour.append(int(remaining[tour[-1]].argmin()))
    ring = np.column_stack([tour, np.roll(tour, 1)])
    nearest = np.argsort(costs, axis=1, kind="stable")[:, : _NEAREST + 1]
    near = np.column_stack([np.repeat(np.arange(count), nearest.shape[1]), nearest.ravel()])
    edges = np.unique(np.sort(np.vstack([ring, near[near[:, 0] != near[:, 1]]])), axis=0)
    graph = Graph(-costs[None], False, [Scale.plain(-1, largest=largest, highest=0)])
    trees, goal = (
        DenseHeldKarp(WeightedSum(graph, np.ones(1)), control),
        -costs[tuple(ring.T)].sum(),
    )
    return trees.ascend_on(edges.astype(np.int32), np.zeros(count), goal, _ITERATIONS)[0]


def _prices_of_few(costs: Floats) -> Floats:
    """The prices that make the special cluster's two edges equally good."""
    prices: Floats = -costs[-1]
    return prices
