"""Descents, kicks and annealing on one weighted sum."""

import numpy as np
import pytest
from landscapes import (
    REQUIRED,
    Landscape,
    arcs,
    both_kinds,
    check_slicing,
    finish,
    planted,
    scattered,
    tours_in,
    vertices,
    with_segments,
)

from mctsp.core.control import Control
from mctsp.model.instance import Instance
from mctsp.search.lin_kernighan import LinKernighan


def descended(landscape, tour, width=8, noise=0):
    search = LinKernighan(landscape.graph, 1, Control())
    search.start(*landscape.guide(width), vertices(tour), noise)
    finish(search)
    return search


@both_kinds
@pytest.mark.parametrize("width", [6, 21])
@pytest.mark.parametrize("seed", range(3))
def test_no_3_opt_move_along_candidate_edges_is_left(seed, width, directed):
    landscape = scattered(22, 1, directed, seed)
    # A descent looks again only where the tour has changed, so the promise is for one that ends
    # without any change.
    previous, tour = None, list(range(22))
    while tour != previous:
        previous, tour = tour, descended(landscape, tour, width).tour.tolist()

    listed = {(u, v) for u, row in enumerate(landscape.guide(width).neighbours) for v in row}
    candidates = {(u, v) for u, v in listed if directed or (v, u) in listed}
    allowed = candidates | landscape.edges(tour)
    total = landscape.total(tour)
    for other in landscape.three_opt_neighbours(tour):
        assert not (landscape.edges(other) <= allowed and landscape.total(other) > total)


@both_kinds
def test_a_chain_finds_an_exchange_of_five_edges(directed):
    better = with_segments(20, [0, 2, 4, 1, 3])
    landscape = planted(20, directed, (better, (1, 1)))
    start = list(range(20))
    neighbours = landscape.three_opt_neighbours(start)
    assert max(map(landscape.total, neighbours)) <= landscape.total(start)
    assert landscape.edges(descended(landscape, start).tour) == landscape.edges(better)


@both_kinds
@pytest.mark.parametrize("pieces_from", [None, 4])
@pytest.mark.parametrize("n", [5, 8, 40, 300])
def test_no_chain_or_kick_ever_loses(n, pieces_from, directed):
    """A chain is judged on its open path, so any slip there would show in the real tour."""
    landscape = scattered(n, 1, directed)
    search = LinKernighan(landscape.graph, 1, Control(), pieces_from)
    search.start(*landscape.guide(min(n - 1, 6)), vertices(range(n)))
    totals = [landscape.total(range(n))]
    for kicks in 100, 0:
        while not search.advance(search.work + 1):
            totals.append(landscape.total(search.tour))
        search.iterate(kicks, np.inf)
    assert totals == sorted(totals)
    assert landscape.is_tour(search.tour)


@both_kinds
def test_kicks_leave_a_local_optimum_and_never_lose(directed):
    landscape = scattered(150, 1, directed)
    search = descended(landscape, range(150))
    totals = [landscape.total(search.tour)]
    for _ in range(100):
        search.iterate(3, np.inf)
        finish(search)
        totals.append(landscape.total(search.tour))
        assert search.weighted_sum() == totals[-1]
    assert totals == sorted(totals)
    assert totals[-1] > totals[0]


@both_kinds
def test_kicks_stop_once_the_sum_is_enough(directed):
    landscape = scattered(150, 1, directed)
    unlimited, limited = (descended(landscape, range(150)) for _ in range(2))
    enough = limited.weighted_sum() + 1
    for search, goal in ((unlimited, np.inf), (limited, enough)):
        search.iterate(500, goal)
        finish(search)
    assert landscape.total(limited.tour) >= enough
    assert limited.work < unlimited.work / 2


def test_only_annealing_accepts_a_loss():
    landscape = scattered(150, 1, False)
    search = descended(landscape, range(150))
    search.anneal(200, np.inf, 10)
    totals = []
    while not search.advance(search.work + 1):
        totals.append(search.weighted_sum())
    assert totals != sorted(totals)


def test_a_directed_tour_is_never_reversed():
    # Going down by one costs far more than any other arc, so a reversed stretch would show.
    weights = np.random.default_rng(0).integers(100, 200, (1, 60, 60))
    for u, v in arcs(range(60)):
        weights[0, u, v] = 120
        weights[0, v, u] = 10**6
    landscape = Landscape(weights, directed=True)
    search = LinKernighan(landscape.graph, 1, Control())
    search.start(*landscape.guide(), vertices(range(60)))
    totals = [landscape.total(range(60))]
    while not search.advance(search.work + 1):
        totals.append(landscape.total(search.tour))
    assert totals == sorted(totals)
    assert totals[-1] > totals[0]


@both_kinds
def test_required_edges_are_kept(directed):
    landscape = scattered(30, 1, directed, required=REQUIRED)
    search = LinKernighan(landscape.graph, 1, Control())
    for _ in range(10):
        search.start_anywhere(*landscape.guide())
        assert landscape.is_tour(search.tour)
        finish(search)
        assert landscape.is_tour(search.tour)
        search.anneal(30, np.inf, 1)
        finish(search)
        assert landscape.is_tour(search.tour)


@both_kinds
def test_a_random_start_follows_a_tour_that_is_all_required(directed):
    required = arcs(np.random.default_rng(0).permutation(12))
    landscape = scattered(12, 1, directed, required=required)
    assert all(landscape.is_tour(tour) for tour in landscape.local_optima(5))


@both_kinds
def test_noise_leads_to_another_local_optimum(directed):
    landscape = scattered(100, 1, directed)
    (tour,) = landscape.local_optima(1)
    plain = descended(landscape, tour)
    noisy = descended(landscape, tour, noise=2)
    assert landscape.is_tour(noisy.tour)
    assert landscape.total(noisy.tour) < landscape.total(plain.tour)
    assert noisy.weighted_sum() == landscape.total(noisy.tour)


@both_kinds
def test_the_local_optima_that_it_reports_add_to_the_front(directed):
    landscape = scattered(60, 2, directed, required=REQUIRED)
    known, found = landscape.rough_front(), landscape.archive()
    search = descended(landscape, tours_in(known)[0])
    search.iterate(100, np.inf, known, found)
    finish(search)
    landscape.check_additions(known, found)


@both_kinds
@pytest.mark.parametrize("phase", ["descent", "kicks", "annealing"])
def test_slices_change_nothing(phase, directed):
    landscape = scattered(400, 1, directed)
    (optimum,) = landscape.local_optima(1)

    def begin(control):
        search = LinKernighan(landscape.graph, 1, control)
        search.start(*landscape.guide(), vertices(range(400)) if phase == "descent" else optimum)
        if phase != "descent":
            finish(search)
        if phase == "kicks":
            search.iterate(400, np.inf)
        if phase == "annealing":
            search.anneal(400, np.inf, 0.3)
        return search, lambda: search.tour.tolist()

    check_slicing(begin)


def test_rounding_does_not_keep_a_descent_going_among_ties():
    """Sums in this direction that are equal differ by rounding, with the order of their terms."""
    kinds = np.random.default_rng(0).integers(0, [[7], [4]], (2, 200))
    changes = (kinds[:, :, None] != kinds[:, None]).astype(int)
    graph = Instance(changes, [-1, -1]).graph()
    costs = changes.sum(axis=0) + 9 * np.eye(200)
    neighbours = np.argsort(costs, axis=1, kind="stable")[:, :8].astype(np.int32)

    def work_in(direction):
        search = LinKernighan(graph, 1, Control())
        search.start(np.array(direction), np.zeros(200), neighbours, vertices(range(200)))
        finish(search)
        search.iterate(50, np.inf)
        finish(search)
        return search.work

    assert work_in([0.1 + 0.2, 0.3]) < 3 * work_in([0.25, 0.25])
