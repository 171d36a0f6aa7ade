"""Exchanges of more than three edges, alone and in pairs."""

import pytest
from landscapes import (
    REQUIRED,
    USUAL,
    both_kinds,
    check_slicing,
    finish,
    planted,
    scattered,
    tours_in,
    with_segments,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.search.long_exchanges import LongExchanges


def begun(landscape, known, slots, longest, pairs, control):
    found = landscape.archive()
    search = LongExchanges(landscape.graph, 1, control)
    search.deepen(landscape.guide(5), slots, longest, pairs, known, found)
    return search, found


def edges_found(landscape, known, longest, pairs):
    search, found = begun(landscape, known, known.slots()[:1], longest, pairs, Control())
    finish(search)
    return landscape.edges_in(found)


@both_kinds
@pytest.mark.parametrize("order", [[0, 2, 4, 1, 3], [0, 2, 4, 6, 1, 3, 5]], ids=["five", "seven"])
def test_a_planted_exchange_is_found_if_it_is_not_too_long(order, directed):
    better = with_segments(28, order)
    landscape = planted(28, directed, (better, (1, 1)))
    known = landscape.archive(range(28))
    assert edges_found(landscape, known, len(order), 0) == {landscape.edges(better)}
    assert edges_found(landscape, known, len(order) - 1, 0) == set()


@both_kinds
def test_a_double_bridge_takes_a_pair_of_exchanges(directed):
    bridged = with_segments(30, [0, 3, 2, 1, 4], cuts=[10, 14, 19, 25])
    far = with_swaps(30, [0])
    landscape = planted(
        30, directed, (bridged, (USUAL - 10, USUAL + 10)), (far, (USUAL - 90, USUAL + 90))
    )
    known = landscape.archive(range(30), far)
    assert edges_found(landscape, known, 3, 10) == {landscape.edges(bridged)}
    assert edges_found(landscape, known, 3, 0) == set()


@both_kinds
@pytest.mark.parametrize("pairs", [0, 20])
def test_it_stores_only_near_tours_that_add_to_the_front(pairs, directed):
    landscape = scattered(40, 2, directed, required=REQUIRED)
    known = landscape.rough_front()
    sources = [landscape.edges(tour) for tour in tours_in(known)]
    search, found = begun(landscape, known, known.slots(), 4, pairs, Control())
    finish(search)
    landscape.check_additions(known, found)
    for edges in landscape.edges_in(found):
        assert min(len(edges - source) for source in sources) <= (8 if pairs else 4)


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(60, 2, directed)
    known = landscape.rough_front()

    def begin(control):
        search, found = begun(landscape, known, known.slots(), 5, 20, control)
        return search, lambda: tours_in(found)

    check_slicing(begin)
