"""Potentials for whole clusters, from the Held-Karp bound of a graph with one vertex for each."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.clusters import clusters_of, find_bridges
from mctsp.bounds.restricted_ascent import RestrictedAscent
from mctsp.candidates.edge_lists import tour_edges
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import Scale

_LEAST_FOR_ASCENT = 4  # Fewer clusters have only one tour.


class ClusterPotentials(NamedTuple):
    potentials: Floats  # One for each vertex.
    bridges: Vertices  # Good edges between clusters.


def cluster_potentials(
    total: WeightedSum, potentials: Floats, tree: Vertices, tuning: Tuning, control: Control
) -> ClusterPotentials | None:
    """Shifts the potentials of each cluster of a 1-tree by a common amount.

    Returns None if there is only one cluster, or if the bridges do not connect them all.
    """
    clusters = clusters_of(total, tree)
    count = int(clusters.max()) + 1
    if count == 1:
        return None
    # The cluster of the special vertex gets the last number, and so is special in its turn.
    clusters = (clusters + (count - 1 - clusters[-1])) % count
    is_inner = clusters[tree[:, 0]] == clusters[tree[:, 1]]
    potentials = _centred(total, potentials, tree[is_inner], clusters, count)
    bridges = np.vstack([find_bridges(total, potentials, clusters, control), tree[~is_inner]])
    bridge_costs = np.maximum(-_profits(total, potentials, bridges), 0)
    costs = _shortest_paths(clusters[bridges], bridge_costs, count)
    if not np.isfinite(costs).all():
        return None
    prices = _held_karp_prices(costs, tuning, control)
    # If a cluster's price exceeded another's by more than the cost between them, its vertices would
    # prefer edges to that other cluster over their own. The special cluster gets just that highest
    # price, since only then does a 1-tree of the whole graph leave it twice.
    capped_prices = (prices[:-1] + costs[:, :-1]).min(axis=1)
    return ClusterPotentials(potentials + capped_prices[clusters], bridges)


def _profits(total: WeightedSum, potentials: Floats, edges: Vertices) -> Floats:
    profits: Floats = total.of_edges(edges) - potentials[edges].sum(axis=1)
    return profits


def _centred(
    total: WeightedSum, potentials: Floats, inner_edges: Vertices, clusters: Vertices, count: int
) -> Floats:
    """The potentials, shifted so that the inner edges of each cluster have a mean profit of 0."""
    cluster_of_edge = clusters[inner_edges[:, 0]]
    profits = _profits(total, potentials, inner_edges)
    sums = np.bincount(cluster_of_edge, profits, count)
    means = sums / np.bincount(cluster_of_edge, minlength=count)
    centred: Floats = potentials + means[clusters] / 2
    return centred


def _shortest_paths(pairs: Vertices, pair_costs: Floats, count: int) -> Floats:
    """The least cost between each two clusters, since a tour may pass through others on its way."""
    costs = np.full((count, count), np.inf)
    np.fill_diagonal(costs, 0)
    first, second = pairs.T
    np.minimum.at(costs, (first, second), pair_costs)
    np.minimum.at(costs, (second, first), pair_costs)
    for via in range(count):  # This is the Floyd-Warshall algorithm.
        np.minimum(costs, costs[:, via, None] + costs[via], out=costs)
    return costs


def _held_karp_prices(costs: Floats, tuning: Tuning, control: Control) -> Floats:
    """The best potentials for the graph of the clusters."""
    count = len(costs)
    if count < _LEAST_FOR_ASCENT:
        # These make all edges of the special cluster equally good.
        prices: Floats = -costs[-1]
        return prices
    ring = tour_edges(_nearest_neighbour_tour(costs))
    to_nearest = _edges_to_nearest(costs, tuning.cluster_ascent_neighbours)
    edges = np.unique(np.sort(np.vstack([ring, to_nearest])), axis=0)
    scale = Scale.plain(-1, largest=float(costs.max()), highest=0)
    graph = Graph(-costs[None], directed=False, scales=[scale])
    goal = -costs[ring[:, 0], ring[:, 1]].sum()
    ascent = RestrictedAscent(WeightedSum(graph, np.ones(1)), control)
    ascent.take_edges(edges.astype(np.int32))
    ascent.begin(np.zeros(count))
    ascent.iterate(goal, tuning.cluster_ascent_iterations, enough=0)
    ascent.advance(UNLIMITED)
    return ascent.potentials


def _nearest_neighbour_tour(costs: Floats) -> Vertices:
    tour = [0]
    to_unvisited = costs.copy()
    while len(tour) < len(costs):
        to_unvisited[:, tour[-1]] = np.inf
        tour.append(int(to_unvisited[tour[-1]].argmin()))
    return np.array(tour, np.int32)


def _edges_to_nearest(costs: Floats, width: int) -> Vertices:
    # Each cluster is usually the nearest to itself, so one more is taken.
    nearest = np.argsort(costs, axis=1, kind="stable")[:, : width + 1]
    tails = np.repeat(np.arange(len(costs)), nearest.shape[1])
    heads = nearest.ravel()
    edges: Vertices = np.column_stack([tails, heads])[tails != heads].astype(np.int32)
    return edges
