"""Rotations find a planted tour, keep the required edges, and can pause anywhere."""

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules, any_tour, required_links
from mctsp.graph.scale import Scale
from mctsp.search.rotations import Rotations

N = 120
ENOUGH_WORK = 10**8


def planted(seed, directed):
    """A graph with few edges besides a hidden tour, of which five are required."""
    rng = np.random.default_rng(seed)
    tour = rng.permutation(N)
    edges = np.column_stack([tour, np.roll(tour, -1)]).astype(np.int32)
    allowed = rng.random((N, N)) < (6 if directed else 2) / N
    allowed[tuple(edges.T)] = True
    if not directed:
        allowed |= allowed.T
    links = required_links(edges[:10:2], N, directed)
    rules = Rules(np.packbits(~allowed, axis=1, bitorder="little"), links)
    scale = Scale.plain(1, largest=0, highest=0)
    return Graph(np.zeros((1, N, N)), directed, [scale], rules), any_tour(links, N, directed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_it_ends_with_a_tour_that_keeps_the_rules(seed, directed):
    graph, start = planted(seed, directed)
    rotations = Rotations(graph, start, ENOUGH_WORK, seed, Control())
    assert not graph.keeps_rules(start)
    assert rotations.advance(ENOUGH_WORK)
    assert sorted(rotations.tour) == list(range(N)) and graph.keeps_rules(rotations.tour)

    paused = Rotations(graph, start, ENOUGH_WORK, seed, Control())
    while not paused.advance(paused.work + 1000):
        pass
    assert np.array_equal(paused.tour, rotations.tour)


def test_it_ends_with_the_run():
    graph, start = planted(0, directed=False)
    rotations = Rotations(graph, start, ENOUGH_WORK, 0, Control(0))
    assert rotations.advance(ENOUGH_WORK) and rotations.work < 10 * N


def test_it_gives_up_at_an_edge_that_takes_too_long():
    graph, start = planted(0, directed=False)
    rotations = Rotations(graph, start, 10 * N, 0, Control())
    assert rotations.advance(ENOUGH_WORK) and not graph.keeps_rules(rotations.tour)
