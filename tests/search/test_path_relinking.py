"""Path relinking finds a tour above a corner, between the tours around it."""

from types import SimpleNamespace

import numpy as np
from landscapes import (
    REQUIRED,
    both_kinds,
    check_slicing,
    finish,
    reaches,
    scattered,
    tours_in,
    trading,
    with_swaps,
)

from mctsp.core.control import Control
from mctsp.search.guide_table import GuideTable
from mctsp.search.path_relinking import Notches, PathRelinking


def table_of(landscape, known, guide):
    """A table of one sum, whose best tour is one of the known ones."""
    value = np.array(landscape.value(known.best(guide.direction)))
    table = GuideTable(2)
    table.update([SimpleNamespace(guide=guide, bound=guide.direction @ value, value=value)])
    return table


def begun(landscape, known, corners, reach, control, partners=30, width=8):
    found = landscape.archive()
    search = PathRelinking(landscape.graph, 1, control)
    corners = np.atleast_2d(corners)
    notches = Notches(
        corners,
        units=np.ones_like(corners),
        most_leads=np.full(len(corners), float(reach)),
        usual_lead=reach,
        passing_lead=reach / 4,
    )
    guides = table_of(landscape, known, landscape.guide(width))
    search.relink(guides, notches, partners, known, found)
    return search, found


def two_ends(directed):
    """Eight equal trades, the tours with none and with all, and the value of those with half."""
    landscape = trading(directed, [(10, 10)] * 8)
    n = landscape.n
    known = landscape.archive(range(n), with_swaps(n, range(8)))
    return landscape, known, np.array(landscape.value(with_swaps(n, range(4))))


def widest_corner(landscape, known):
    """The corner of the widest gap between two known tours, and the gap's smaller side."""
    values = np.array(sorted(map(landscape.value, tours_in(known))))
    gaps = np.abs(np.diff(values, axis=0)).min(axis=1)
    widest = gaps.argmax()
    return values[widest : widest + 2].min(axis=0), gaps[widest]


@both_kinds
def test_it_walks_to_the_middle_between_two_tours(directed):
    landscape, known, middle = two_ends(directed)
    search, found = begun(landscape, known, middle - 0.5, 5, Control())
    finish(search)
    assert [landscape.value(tour) for tour in tours_in(found)] == [middle.tolist()]


@both_kinds
def test_it_serves_one_corner_after_another(directed):
    landscape, known, _ = two_ends(directed)
    values = [landscape.value(with_swaps(landscape.n, range(count))) for count in (2, 4, 6)]
    search, found = begun(landscape, known, np.array(values) - 5, 5, Control())
    finish(search)
    assert sorted(map(landscape.value, tours_in(found))) == sorted(values)


@both_kinds
def test_it_skips_a_corner_that_its_own_tour_has_passed(directed):
    landscape, known, middle = two_ends(directed)
    work = []
    for copies in (1, 2):
        search, _ = begun(landscape, known, [middle - 5] * copies, 5, Control())
        finish(search)
        work.append(search.work)
    assert work[1] < 1.05 * work[0]


def test_it_needs_a_guide_that_has_choices():
    landscape, known, middle = two_ends(directed=False)
    search, found = begun(landscape, known, middle - 5, 5, Control(), width=2)
    finish(search)
    assert len(found) == 0


@both_kinds
def test_it_stores_nothing_unless_a_tour_leads_the_corner(directed):
    landscape, known, middle = two_ends(directed)
    search, found = begun(landscape, known, middle, 5, Control())
    finish(search)
    assert len(found) == 0


@both_kinds
def test_it_stops_at_the_lead_that_was_hoped_for(directed):
    landscape, known, middle = two_ends(directed)
    work = []
    for reach in (5, 20):
        search, found = begun(landscape, known, middle - 5, reach, Control())
        finish(search)
        assert len(found) == 1
        work.append(search.work)
    assert work[0] < work[1] / 3


@both_kinds
def test_its_tour_lies_above_a_corner_of_a_real_front(directed):
    landscape = scattered(100, 2, directed, required=REQUIRED)
    known = landscape.rough_front()
    corner, gap = widest_corner(landscape, known)
    search, found = begun(landscape, known, corner, gap / 2, Control())
    finish(search)
    landscape.check_additions(known, found)
    (tour,) = tours_in(found)
    assert reaches(landscape.value(tour), corner + 1)


@both_kinds
def test_slices_change_nothing(directed):
    landscape = scattered(100, 2, directed)
    known = landscape.rough_front()
    corner, gap = widest_corner(landscape, known)

    def begin(control):
        search, found = begun(landscape, known, corner, gap, control, partners=100)
        return search, lambda: tours_in(found)

    check_slicing(begin)
