"""Recombination fills the front between tours that are near each other."""

import itertools

from landscapes import (
    REQUIRED,
    both_kinds,
    check_slicing,
    finish,
    scattered,
    tours_in,
    trading,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.search.recombination import Recombination


def begun(landscape, known, slots, control):
    found = landscape.archive()
    search = Recombination(landscape.graph, 1, control)
    search.recombine(landscape.guide(), slots, 20, known, found)
    return search, found


@both_kinds
def test_it_tries_each_difference_from_a_partner_alone_and_in_pairs(directed):
    landscape = trading(directed, [(1, 1), (2, 2), (4, 4), (8, 8)])
    n = landscape.n
    known = landscape.archive(range(n), with_swaps(n, range(4)))
    search, found = begun(landscape, known, known.slots()[:1], Control())
    finish(search)
    choices = [*itertools.combinations(range(4), 1), *itertools.combinations(range(4), 2)]
    assert landscape.edges_in(found) == {landscape.edges(with_swaps(n, swaps)) for swaps in choices}


@both_kinds
def test_a_lone_tour_has_no_partner(directed):
    landscape = scattered(20, 2, directed)
    known = landscape.archive(range(20))
    search, found = begun(landscape, known, known.slots(), Control())
    finish(search)
    assert len(found) == 0


@both_kinds
def test_it_stores_only_children_that_add_to_the_front(directed):
    landscape = scattered(60, 2, directed, required=REQUIRED)
    known = landscape.rough_front()
    sources = tours_in(known)
    search, found = begun(landscape, known, known.slots(), Control())
    finish(search)
    landscape.check_additions(known, found)
    assert tours_in(known) == sources


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(80, 2, directed)
    known = landscape.rough_front()

    def begin(control):
        search, found = begun(landscape, known, known.slots(), control)
        return search, lambda: tours_in(found)

    check_slicing(begin)
