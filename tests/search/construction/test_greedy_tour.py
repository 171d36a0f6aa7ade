"""The greedy tour, against the textbook's algorithm."""

import numpy as np
import pytest
from point_sets import SHAPES, geometry
from weighted_sums import euclidean, gains_of, is_valid_tour, matrix_sum, point_sum

from mctsp.candidates.pricer import Pricer
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.search.construction.greedy_tour import greedy_tour


def greedy(total, width, potentials=None, control=None):
    potentials = np.zeros(total.graph.n) if potentials is None else potentials
    lists = Pricer(total, Tuning(), Control()).lists(potentials, width)
    return greedy_tour(total, lists, Tuning(), control or Control())


def edges_of(tour):
    return {frozenset(edge) for edge in zip(tour.tolist(), np.roll(tour, 1).tolist(), strict=True)}


def textbook_path(profits, required=()):
    """Takes the required edges and then all others, best first, if they keep the paths paths."""
    n = len(profits)
    pairs = sorted(zip(*np.triu_indices(n, 1), strict=True), key=lambda pair: -profits[pair])
    degrees, path_of, edges = np.zeros(n), np.arange(n), set()
    for u, v in [*required, *pairs]:
        if degrees[u] < 2 and degrees[v] < 2 and path_of[u] != path_of[v]:
            degrees[[u, v]] += 1
            path_of[path_of == path_of[u]] = path_of[v]
            edges.add(frozenset((int(u), int(v))))
    assert len(edges) == n - 1
    return edges


@pytest.mark.parametrize("required", [[], [(0, 1), (1, 7), (3, 29)]])
@pytest.mark.parametrize("signs", [[-1], [1], [-1, 1]])
def test_on_complete_lists_it_is_the_textbook_tour(signs, required):
    rng = np.random.default_rng(0)
    for _ in range(5):
        total = matrix_sum("floats", 30, signs, False, rng, required)
        potentials = rng.normal(size=30) / 10
        tour = greedy(total, 29, potentials)
        profits = gains_of(total) - potentials - potentials[:, None]
        assert is_valid_tour(total, tour)
        assert textbook_path(profits, required) < edges_of(tour)


def test_the_ends_that_short_lists_leave_are_linked_greedily_too():
    """Each point lists only its two companions, so all edges between triples are unlisted."""
    rng = np.random.default_rng(0)
    coords = np.repeat(rng.random((150, 2)), 3, axis=0) + rng.random((450, 2)) / 10**4
    total = point_sum([euclidean(coords)], [-1], rng)
    tour = greedy(total, 2)
    assert is_valid_tour(total, tour)
    # Only the last 32 paths are joined in another way.
    assert len(textbook_path(gains_of(total)) - edges_of(tour)) <= 32


@pytest.mark.parametrize("route", [{}, {"path": True}, {"path": True, "start": 7, "end": 90}])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_keeps_the_rules_even_if_the_run_has_ended(shape, route):
    rng = np.random.default_rng(SHAPES.index(shape))
    for sign in (-1, 1):
        total = point_sum([geometry("euclidean", shape, 300, rng)], [sign], rng, **route)
        assert is_valid_tour(total, greedy(total, 3))
        assert is_valid_tour(total, greedy(total, 3, control=Control(0)))
