"""The scan of 2-opt and 3-opt moves, seen through Pareto local search, which makes single moves."""

import numpy as np
import pytest
from landscapes import REQUIRED, both_kinds, finish, planted, reaches, scattered, tours_in

from mctsp.core.control import Control
from mctsp.graph.rules import any_tour
from mctsp.search.pareto_local_search import ParetoLocalSearch

# One move turns the tour 0, 1, ..., 11 into each of these.
ONE_MOVE_AWAY = {
    "2-opt": [0, 1, 7, 6, 5, 4, 3, 2, 8, 9, 10, 11],
    "segment swap": [0, 1, 5, 6, 7, 8, 2, 3, 4, 9, 10, 11],
    "shift of one vertex": [0, 1, 3, 4, 5, 6, 2, 7, 8, 9, 10, 11],
    "swap with the first reversed": [0, 1, 5, 6, 7, 8, 4, 3, 2, 9, 10, 11],
    "swap with the second reversed": [0, 1, 8, 7, 6, 5, 2, 3, 4, 9, 10, 11],
    "both reversed in place": [0, 1, 4, 3, 2, 8, 7, 6, 5, 9, 10, 11],
}
WITHOUT_REVERSAL = {"segment swap", "shift of one vertex"}


def neighbours_found(landscape, tour, width):
    known, found = landscape.archive(tour), landscape.archive()
    search = ParetoLocalSearch(landscape.graph, 1, Control())
    search.explore(landscape.guide(width), known.slots(), 0, known, found)
    finish(search)
    return found


@both_kinds
@pytest.mark.parametrize("move", ONE_MOVE_AWAY)
def test_a_planted_move_is_found_unless_it_reverses_a_directed_tour(move, directed):
    better = ONE_MOVE_AWAY[move]
    landscape = planted(12, directed, (better, (1, 1)))
    found = landscape.edges_in(neighbours_found(landscape, range(12), width=4))
    if directed and move not in WITHOUT_REVERSAL:
        assert landscape.edges(better) not in found
    else:
        assert found == {landscape.edges(better)}


@both_kinds
@pytest.mark.parametrize("required", [(), REQUIRED], ids=["free", "required"])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_all_moves_that_gain_and_only_3_opt_moves(seed, required, directed):
    # Among six objectives few neighbours dominate others, so a missed one would show.
    landscape = scattered(14, 6, directed, seed, required)
    tour = any_tour(landscape.graph.rules.required, 14, directed)
    found = neighbours_found(landscape, tour, width=13)
    landscape.check_additions(landscape.archive(tour), found)

    neighbours = [
        other for other in landscape.three_opt_neighbours(tour) if landscape.is_tour(other)
    ]
    assert landscape.edges_in(found) <= {landscape.edges(other) for other in neighbours}
    values = [landscape.value(other) for other in tours_in(found)]
    for other in neighbours:
        if landscape.total(other) > landscape.total(tour):
            wanted = landscape.value(other)
            assert any(reaches(value, wanted) for value in values)


@both_kinds
def test_potentials_do_not_change_what_the_best_move_gains(directed):
    landscape = scattered(14, 1, directed)
    known, found = landscape.archive(range(14)), landscape.archive()
    potentials = np.random.default_rng(0).uniform(-(10**5), 10**5, 14)
    search = ParetoLocalSearch(landscape.graph, 1, Control())
    guide = landscape.guide(13)._replace(potentials=potentials)
    search.explore(guide, known.slots(), 0, known, found)
    finish(search)
    (best,) = tours_in(found)
    neighbours = landscape.three_opt_neighbours(range(14))
    assert landscape.total(best) == max(map(landscape.total, neighbours))
