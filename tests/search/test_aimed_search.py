"""The aimed search finds a tour above a corner, even where the weighted sum has to fall."""

import numpy as np
import pytest
from landscapes import (
    REQUIRED,
    both_kinds,
    check_slicing,
    finish,
    reaches,
    scattered,
    trading,
    vertices,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules
from mctsp.search.aimed_search import AimedSearch

LOSING_TRADES = [(10, 11)] * 8


def begun(landscape, start, corner, control, enough=np.inf, graph=None, pieces_from=None):
    search = AimedSearch(graph or landscape.graph, 1, control, pieces_from)
    search.aim(landscape.guide(), vertices(start), np.array(corner), np.ones(2), enough, 1, 3)
    return search


def value_with(landscape, swaps):
    return np.array(landscape.value(with_swaps(landscape.n, range(swaps))))


def between_two_optima(landscape):
    """A local optimum, and the corner between it and one of another sum."""
    tours = [landscape.local_optima(1, direction)[0] for direction in ([0.7, 0.3], [0.3, 0.7])]
    return tours[0], np.min([landscape.value(tour) for tour in tours], axis=0)


@both_kinds
@pytest.mark.parametrize("pieces_from", [0, None], ids=["pieces", "array"])
def test_it_makes_just_the_losing_moves_that_lead_above_the_corner(pieces_from, directed):
    landscape = trading(directed, LOSING_TRADES)
    wanted = value_with(landscape, 4)
    search = begun(landscape, range(landscape.n), wanted - 0.5, Control(), pieces_from=pieces_from)
    finish(search)
    assert landscape.value(search.tour) == wanted.tolist()


@both_kinds
def test_it_has_no_tour_unless_one_leads_the_corner(directed):
    landscape = trading(directed, LOSING_TRADES)
    search = begun(landscape, range(landscape.n), value_with(landscape, 4), Control())
    finish(search)
    assert search.tour is None


@both_kinds
def test_it_stays_under_an_upper_limit(directed):
    landscape = trading(directed, LOSING_TRADES)
    wanted = value_with(landscape, 3)
    rules = Rules(at_least=np.full(2, -np.inf), at_most=np.array([wanted[0], np.inf]))
    graph = Graph(landscape.graph.matrices, directed, landscape.graph.scales, rules)
    # Without the limit, four swaps would lead this corner most.
    corner = [value_with(landscape, 2)[0], value_with(landscape, 6)[1]]
    search = begun(landscape, range(landscape.n), corner, Control(), graph=graph)
    finish(search)
    assert landscape.value(search.tour) == wanted.tolist()


@both_kinds
def test_it_leads_a_real_corner_and_stops_at_a_lead_that_is_enough(directed):
    landscape = scattered(80, 2, directed, required=REQUIRED)
    start, corner = between_two_optima(landscape)
    work = []
    for enough in (1, np.inf):
        search = begun(landscape, start, corner, Control(), enough)
        finish(search)
        assert landscape.is_tour(search.tour)
        assert reaches(landscape.value(search.tour), corner + 1)
        work.append(search.work)
    assert work[0] < work[1] / 3


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(300, 2, directed)
    start, corner = between_two_optima(landscape)

    def begin(control):
        search = begun(landscape, start, corner, control)
        return search, lambda: search.tour.tolist()

    check_slicing(begin)
