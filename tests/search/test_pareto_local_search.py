"""Pareto local search adds the neighbours of known tours to the front."""

import pytest
from landscapes import (
    REQUIRED,
    both_kinds,
    check_slicing,
    finish,
    scattered,
    tours_in,
    trading,
    vertices,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.search.pareto_local_search import ParetoLocalSearch


def begun(landscape, known, slots, control, quota=10):
    found = landscape.archive()
    search = ParetoLocalSearch(landscape.graph, 1, control)
    search.explore(landscape.guide(), slots, quota, known, found)
    return search, found


@both_kinds
@pytest.mark.parametrize("floats", [False, True], ids=["integers", "floats"])
def test_it_stores_only_neighbours_that_add_to_the_front(floats, directed):
    landscape = scattered(50, 2, directed, required=REQUIRED, floats=floats)
    known = landscape.rough_front()
    sources = tours_in(known)
    search, found = begun(landscape, known, known.slots(), Control())
    finish(search)
    landscape.check_additions(known, found)
    assert tours_in(known) == sources
    for tour in tours_in(found):
        assert min(len(landscape.edges(tour) - landscape.edges(other)) for other in sources) <= 3
    # The stored values have no rounding left in them from the moves.
    values = [landscape.graph.tour_value(vertices(tour)).tolist() for tour in tours_in(found)]
    assert found.values(found.slots()).tolist() == values


@both_kinds
def test_it_finds_moves_into_a_gap_that_lose_in_the_weighted_sum(directed):
    landscape = trading(directed, [(10, 11), (20, 21), (90, 88)])
    n = landscape.n
    known = landscape.archive(range(n), with_swaps(n, [2]))
    search, found = begun(landscape, known, known.slots()[:1], Control())
    finish(search)
    wanted = [with_swaps(n, [0]), with_swaps(n, [1])]
    assert all(landscape.total(tour) < landscape.total(range(n)) for tour in wanted)
    assert landscape.edges_in(found) == {landscape.edges(tour) for tour in wanted}


@both_kinds
def test_a_quota_saves_work(directed):
    landscape = scattered(100, 2, directed)
    known = landscape.rough_front()
    work = {}
    for quota in (1, 0):
        search, _ = begun(landscape, known, known.slots(), Control(), quota)
        finish(search)
        work[quota] = search.work
    assert work[1] < work[0] / 2


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(80, 2, directed)
    known = landscape.rough_front()

    def begin(control):
        search, found = begun(landscape, known, known.slots(), control)
        return search, lambda: tours_in(found)

    check_slicing(begin)
