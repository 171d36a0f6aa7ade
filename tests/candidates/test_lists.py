"""Lists of best edges, and the bounds that rest on them, against the full matrix."""

import numpy as np
import pytest
from methods import sweeping_tuning
from point_sets import ALL_METRICS, SHAPES, geometry
from scipy.sparse.csgraph import minimum_spanning_tree

from mctsp.bounds.centres import Centres
from mctsp.bounds.sparse_one_tree import SparseOneTree
from mctsp.candidates.numbering import renumbered
from mctsp.candidates.pricer import Pricer
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import WeightedSum
from mctsp.model.constraints import Constraints
from mctsp.model.point_instance import Geometries, PointInstance
from mctsp.model.route import Route

N = 150
ROUTES = [{}, {"path": True}, {"path": True, "start": 7}, {"path": True, "start": 7, "end": 90}]


def drawn(metric, shape, seed):
    """A weighted sum, the matrix of its gains, and potentials of their size."""
    rng = np.random.default_rng([seed, ALL_METRICS.index(metric), SHAPES.index(shape)])
    points = Geometries(geometry(metric, shape, N, rng) for _ in range(1 + seed % 2))
    signs = rng.choice([-1, -1, 1], len(points)).tolist()
    route = Route(N, False, **ROUTES[rng.integers(4)])
    graph = PointInstance(points, signs, route, Constraints()).graph()
    direction = rng.random(graph.k) / [scale.largest or 1 for scale in graph.scales]
    local = renumbered(graph, direction, Control())

    gains = np.zeros((graph.n, graph.n))
    for share, sign, each, scale in zip(direction, signs, points, graph.scales, strict=True):
        gains[:N, :N] += share * (sign * each.block(slice(0, N)) / scale.unit)
    if route.closing_edge[0] >= 0:
        widest = sum(d * scale.largest for d, scale in zip(direction, graph.scales, strict=True))
        # A required edge has a bonus.
        gains[route.closing_edge] = gains[route.closing_edge[::-1]] = 2.5 * (widest or 1)
    bonus = gains[route.closing_edge] if route.closing_edge[0] >= 0 else 0
    potentials = rng.normal(size=graph.n) * rng.choice([0, 0.01, 0.3, 3])
    gains = gains[np.ix_(local.old, local.old)]
    np.fill_diagonal(gains, -np.inf)
    return WeightedSum(local.graph, direction), gains, bonus, potentials


def best_one_tree(gains, potentials):
    reduced = gains - potentials - potentials[:, None]
    inner, top = reduced[:-1, :-1], reduced.max() + 1
    tree = minimum_spanning_tree(np.where(np.isfinite(inner), top - inner, 0))
    return inner[tree.nonzero()].sum() + np.sort(reduced[-1])[-2:].sum() + 2 * potentials.sum()


@pytest.mark.parametrize("tiles", [False, True])
@pytest.mark.parametrize("metric", ALL_METRICS)
def test_lists_and_trees_are_those_of_all_edges(metric, tiles, kernels):
    for shape in SHAPES:
        for seed in range(2):
            total, gains, bonus, potentials = drawn(metric, shape, seed + 2 * tiles)
            pricer = Pricer(total, sweeping_tuning(tiles), Control())
            lists = pricer.lists(potentials, 4)
            assert (pricer.tree_in_use is None) == tiles
            profits = gains - potentials
            assert np.array_equal(lists.profits, -np.sort(-profits)[:, :4])
            assert np.array_equal(lists.profits, np.take_along_axis(profits, lists.neighbours, 1))
            assert (np.diff(np.sort(lists.neighbours)) > 0).all()

            best = best_one_tree(gains, potentials) - bonus
            limit, tree = SparseOneTree(total, lists, pricer.tree_in_use, N * N, Control()).span()
            assert best - 1e-12 * N <= limit <= best + 1e-8
            assert len(np.unique(np.sort(tree), axis=0)) == len(gains)
            assert (
                SparseOneTree(total, lists, None, seed * 20, Control()).span()[0]
                >= best - 1e-12 * N
            )


@pytest.mark.parametrize(
    "metric", ["euclidean", "cityblock", "chebyshev", "EUC_2D", "ATT", "MAN_3D"]
)
@pytest.mark.parametrize("scale", [1, 1e-161, 1e140])
def test_no_edge_is_longer_than_the_way_through_a_centre(metric, scale):
    """Checked on two points that alternate, where the bound is tight."""
    rng = np.random.default_rng(0)
    for _ in range(30):
        points = geometry(metric, "uniform", 2, rng, scale).reordered([0, 1] * 4)
        graph = PointInstance(Geometries([points]), [1], Route(8, False), Constraints()).graph()
        longest = graph.tour_value(np.arange(8, dtype=np.int32))[0]
        assert longest <= Centres(graph, Tuning()).bound(np.ones(1))
