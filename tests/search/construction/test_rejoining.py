"""A better order for the paths between a tour's gaps."""

import numpy as np
import pytest
from weighted_sums import in_slices

from mctsp.core.control import Control
from mctsp.core.tuning import DEFAULT_TUNING
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.rules import Rules, required_links
from mctsp.graph.scale import Scale
from mctsp.search.construction.rejoining import rejoined

CLUSTERS = 15


def ring_of_clusters(sizes, rng, required=()):
    """Tight clusters round a circle of radius 1, numbered one after another in a random order."""
    angles = np.repeat(2 * np.pi * rng.permutation(CLUSTERS) / CLUSTERS, sizes)
    places = np.exp(1j * angles) + rng.random(len(angles)) / 10_000
    gains = -abs(places[:, None] - places)
    links = required_links(np.array(required, np.int32), len(places), directed=False)
    scale = Scale.plain(-1, largest=3.0, highest=0)
    graph = Graph(gains[None], directed=False, scales=[scale], rules=Rules(required=links))
    return WeightedSum(graph, np.ones(1))


def rejoin(total, tour, *work_per_slice):
    def steps(meter):
        return rejoined(total, tour, 1, DEFAULT_TUNING, Control(), meter)

    return in_slices(steps, *work_per_slice)[0]


@pytest.mark.parametrize("seed", range(5))
def test_clusters_on_a_circle_are_put_in_order(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 2, 20, 30], CLUSTERS)
    total = ring_of_clusters(sizes, rng)
    start = np.roll(np.arange(sizes.sum(), dtype=np.int32), seed)
    tour = rejoin(total, start)
    assert sorted(tour) == sorted(start)
    assert -total.of_tour(tour) < 2 * np.pi < -total.of_tour(start)
    assert np.array_equal(rejoin(total, start, 1), tour)


def test_a_required_edge_across_a_gap_is_kept():
    required = [(9, 10), (49, 50), (99, 100)]
    total = ring_of_clusters(10, np.random.default_rng(0), required)
    start = np.arange(10 * CLUSTERS, dtype=np.int32)
    tour = rejoin(total, start)
    assert total.of_tour(tour) > total.of_tour(start)
    place = np.argsort(tour)
    assert all(abs(place[u] - place[v]) in (1, len(tour) - 1) for u, v in required)


def test_a_tour_that_cannot_be_bettered_is_returned_itself():
    total = ring_of_clusters(10, np.random.default_rng(0))
    tour = np.arange(10 * CLUSTERS, dtype=np.int32)
    for _ in range(3):
        tour = rejoin(total, tour)
    assert rejoin(total, tour) is tour
