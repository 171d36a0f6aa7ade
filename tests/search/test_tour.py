"""A tour's reversals and its journal, seen through Lin-Kernighan, which shows the array."""

import numpy as np
import pytest
from landscapes import both_kinds, finish, planted, scattered, vertices, with_segments

from mctsp.core.control import Control
from mctsp.search.lin_kernighan import LinKernighan

N = 40
in_both_forms = pytest.mark.parametrize("pieces_from", [0, 10**6], ids=["pieces", "array"])


def descended(landscape, tour, pieces_from):
    search = LinKernighan(landscape.graph, 1, Control(), pieces_from)
    search.start(*landscape.guide(), vertices(tour))
    finish(search)
    return search


@in_both_forms
@both_kinds
def test_undoing_restores_the_very_array(directed, pieces_from):
    # After so many kicks nothing gains, so a new descent has to undo each chain that it tries.
    landscape = scattered(N, 1, directed)
    search = descended(landscape, range(N), pieces_from)
    search.iterate(2000, np.inf)
    finish(search)
    best = search.tour.tolist()
    assert descended(landscape, best, pieces_from).tour.tolist() == best


@in_both_forms
@pytest.mark.parametrize(("first", "end"), [(3, 9), (2, 37), (0, 30), (25, 40)])
def test_a_flip_moves_the_shorter_side(first, end, pieces_from):
    start = list(range(N))
    start[first:end] = reversed(start[first:end])
    landscape = planted(N, False)
    tour = descended(landscape, start, pieces_from).tour
    assert landscape.edges(tour) == landscape.edges(range(N))
    assert np.count_nonzero(tour != start) <= min(end - first, N - (end - first))


@in_both_forms
@pytest.mark.parametrize("cuts", [(3, 8), (4, 35), (30, 36)])
def test_a_segment_swap_leaves_the_longest_segment_in_place(cuts, pieces_from):
    start = with_segments(N, [0, 2, 1], cuts)
    longest = max(np.split(np.arange(N), cuts), key=len)
    landscape = planted(N, True)
    tour = descended(landscape, start, pieces_from).tour.tolist()
    assert landscape.edges(tour) == landscape.edges(range(N))
    assert all(tour.index(v) == start.index(v) for v in longest)


@both_kinds
def test_looking_at_a_tour_in_pieces_does_not_change_the_search(directed):
    landscape = scattered(200, 1, directed)
    unseen = descended(landscape, range(200), 0)
    search = LinKernighan(landscape.graph, 1, Control(), 0)
    search.start(*landscape.guide(), vertices(range(200)))
    while not search.advance(search.work + 5000):
        assert landscape.is_tour(search.tour)
    assert search.tour.tolist() == unseen.tour.tolist()
