"""1-trees on a few edges against SciPy, and the ascent on them."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from weighted_sums import euclidean, gains_of, matrix_sum, point_sum

from mctsp.bounds.restricted_ascent import RestrictedAscent
from mctsp.candidates.edge_lists import listed_edges, tour_edges
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED


def nearest_edges(gains, width):
    """Each vertex's best edges and those of one tour, some of them twice."""
    loopless = gains + np.diag(np.full(len(gains), -np.inf))
    neighbours = np.argsort(-loopless, kind="stable")[:, :width].astype(np.int32, order="C")
    return np.vstack([listed_edges(neighbours), tour_edges(np.arange(len(gains), dtype=np.int32))])


def best_one_tree(gains, edges, potentials):
    profits = gains - potentials - potentials[:, None]
    costs = np.zeros_like(gains)
    costs[edges[:, 0], edges[:, 1]] = 1 + profits.max() - profits[edges[:, 0], edges[:, 1]]
    tree = minimum_spanning_tree(costs[:-1, :-1])
    special_profit = np.sort(profits[-1, :-1])[-2:].sum()
    return profits[tree.nonzero()].sum() + special_profit + 2 * potentials.sum()


def ascended(total, edges, goal, iterations):
    ascent = RestrictedAscent(total, Control())
    ascent.take_edges(edges)
    ascent.begin(np.zeros(total.graph.n))
    ascent.iterate(goal, iterations, 0)
    assert ascent.advance(UNLIMITED)
    return ascent


@pytest.mark.parametrize("kind", ["uniform", "euclidean", "ties", "floats"])
@pytest.mark.parametrize("n", [4, 5, 30, 200])
def test_the_bound_is_that_of_the_best_one_tree(n, kind):
    rng = np.random.default_rng(n)
    total = matrix_sum(kind, n, [-1, -1], False, rng)
    gains = gains_of(total)
    edges = nearest_edges(gains, 3)
    goal = total.of_tour(np.arange(n, dtype=np.int32))
    for iterations in 0, 1, 5, 30:
        ascent = ascended(total, edges, goal, iterations)
        expected = best_one_tree(gains, edges, ascent.potentials)
        assert ascent.bound == pytest.approx(expected, rel=1e-5)
    potentials = rng.normal(size=n) * gains.std()
    expected = best_one_tree(gains, edges, potentials)
    assert ascent.bound_under(potentials) == pytest.approx(expected, rel=1e-5)

    tree = ascent.tree_without_potentials()
    assert (tree[:2, 0] == n - 1).all()
    assert len(np.unique(np.sort(tree), axis=0)) == n
    assert total.of_edges(tree).sum() == pytest.approx(best_one_tree(gains, edges, 0 * potentials))


def test_a_few_iterations_price_whole_clusters():
    """Single vertices of tight clusters cannot move far, so they alone gain next to nothing."""
    rng = np.random.default_rng(0)
    coords = np.repeat(rng.random((20, 2)), 10, axis=0) + rng.random((200, 2)) / 1000
    total = point_sum([euclidean(coords)], [-1], rng)
    edges = nearest_edges(gains_of(total), 199)
    tree_bound = ascended(total, edges, 0, iterations=0).bound
    goal = 1.4 * tree_bound
    assert ascended(total, edges, goal, iterations=100).bound < 1.1 * tree_bound
