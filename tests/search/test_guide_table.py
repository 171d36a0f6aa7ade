"""A search takes the guide of the sum that bounds its corner most tightly, as the sums are now."""

from types import SimpleNamespace

import numpy as np
from landscapes import finish, scattered

from mctsp.core.control import Control
from mctsp.search.guide_table import GuideTable
from mctsp.search.path_relinking import Notches, PathRelinking

LANDSCAPE = scattered(60, 2, directed=False)
KNOWN = LANDSCAPE.rough_front()
VALUES = KNOWN.values(KNOWN.slots())


def solved(width, gap):
    """A sum whose guide has so many candidates, which shows in the work of following it."""
    guide = LANDSCAPE.guide(width)
    value = VALUES[(VALUES @ guide.direction).argmax()]
    return SimpleNamespace(guide=guide, value=value, bound=guide.direction @ value + gap)


def width_followed(table):
    corner = VALUES.max(axis=0, keepdims=True)
    notches = Notches(corner, np.ones((1, 2)), np.ones(1), usual_lead=1, passing_lead=1)
    search = PathRelinking(LANDSCAPE.graph, 1, Control())
    search.relink(table, notches, 0, KNOWN, LANDSCAPE.archive())
    finish(search)
    return search.work // LANDSCAPE.n


def table_of(*sums):
    table = GuideTable(2)
    table.update(list(sums))
    return table


def test_the_tightest_sum_is_chosen_wherever_it_stands():
    tight = solved(width=40, gap=10)
    loose = solved(width=5, gap=20)
    assert width_followed(table_of(loose)) < 40
    assert width_followed(table_of(loose, tight)) >= 40
    assert width_followed(table_of(tight, loose)) >= 40


def test_it_takes_in_new_sums_and_replaced_ones():
    sums = [solved(width=5, gap=20)]
    table = table_of(*sums)
    sums.append(solved(width=40, gap=10))
    table.update(sums)
    assert width_followed(table) >= 40
    sums[0] = solved(width=5, gap=1)
    table.update(sums)
    assert width_followed(table) < 40
