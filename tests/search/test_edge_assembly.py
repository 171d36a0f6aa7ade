"""The children of two tours, seen through a population of just those two."""

import numpy as np
import pytest
from landscapes import (
    REQUIRED,
    both_kinds,
    finish,
    planted,
    scattered,
    tours_in,
    vertices,
    with_segments,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.search.population import Population


def crossed(landscape, parents, guide=None, known=None):
    """The best descendant, and an archive of the children."""
    found = landscape.archive()
    population = Population(landscape.graph, 1, Control())
    known = landscape.archive() if known is None else known
    parents = [vertices(tour) for tour in parents]
    population.start(guide or landscape.guide(), parents, 2, UNLIMITED, known, found)
    finish(population)
    return population.best, found


@both_kinds
def test_a_child_takes_the_better_part_of_each_parent(directed):
    landscape = planted(34, directed)
    best, _ = crossed(landscape, [with_swaps(34, [0, 2]), with_swaps(34, [1, 3])])
    assert landscape.edges(best) == landscape.edges(range(34))


@both_kinds
def test_equal_parents_have_no_children(directed):
    tour = list(range(20))
    same = tour[7:] + tour[:7] if directed else tour[::-1]
    _, found = crossed(scattered(20, 2, directed), [tour, same])
    assert len(found) == 0


@both_kinds
def test_subtours_are_joined_by_the_cheapest_exchange(directed):
    # Each half of a double bridge leaves two subtours. The second parent has the good half of the
    # best tour's, and the other half is in neither parent.
    best = with_segments(30, [0, 3, 2, 1, 4], cuts=[3, 9, 15, 23])
    parent = with_segments(30, [0, 3, 2, 1, 4], cuts=[3, 12, 15, 27])
    landscape = planted(30, directed, (best, (1, 1)))
    descendant, _ = crossed(landscape, [range(30), parent])
    assert landscape.edges(descendant) == landscape.edges(best)


@both_kinds
def test_subtours_are_joined_even_if_no_candidate_edge_leaves_them(directed):
    landscape = scattered(30, 2, directed)
    parents = [range(30), with_segments(30, [0, 3, 2, 1])]
    loops = vertices(np.arange(30)[:, None])
    _, found = crossed(landscape, parents, landscape.guide()._replace(neighbours=loops))
    landscape.check_additions(landscape.archive(), found)


@both_kinds
@pytest.mark.parametrize("n", [5, 6, 9, 40])
def test_the_children_of_any_parents_are_tours_of_the_value_that_it_counts(n, directed):
    rng = np.random.default_rng(n)
    for seed in range(10):
        landscape = scattered(n, 1, directed, seed)
        parents = [rng.permutation(n), rng.permutation(n)]
        best, found = crossed(landscape, parents, known=landscape.archive(*parents))
        # The choice of the best member and the test against the parents both go by counted values.
        children = tours_in(found)
        assert all(landscape.is_tour(tour) for tour in [best, *children])
        best_parent = max(map(landscape.total, parents))
        assert all(landscape.total(child) > best_parent for child in children)
        assert best_parent <= landscape.total(best) <= max(map(landscape.total, parents + children))


@both_kinds
@pytest.mark.parametrize("seed", range(5))
def test_joins_keep_the_required_edges(seed, directed):
    landscape = scattered(50, 2, directed, seed, REQUIRED)
    parents = [landscape.local_optima(1, direction)[0] for direction in ([1, 0], [0, 1])]
    known = landscape.archive(*parents)
    best, found = crossed(landscape, parents, known=known)
    assert landscape.is_tour(best)
    landscape.check_additions(known, found)
