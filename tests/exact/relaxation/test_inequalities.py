"""Lists of inequalities keep their sets whole, in memory that goes by the sizes of the sets."""

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.exact.relaxation.inequalities import Inequalities
from mctsp.exact.relaxation.separator import Separator


def subtours_of(cycles):
    edges = [edge for cycle in cycles for edge in zip(cycle, np.roll(cycle, 1), strict=True)]
    separator = Separator(len(edges), Control())
    separator.separate(edges, np.ones(len(edges)))
    return separator.found.arrays()


def sets_in(arrays):
    return [part.tolist() for part in np.split(arrays.members, np.cumsum(arrays.set_sizes))[:-1]]


def triangles(count):
    return np.random.default_rng(0).permutation(3 * count).reshape(count, 3)


def test_small_sets_of_a_large_graph_take_little_memory():
    cycles = triangles(2000)
    found = subtours_of(cycles)
    assert sorted(sets_in(found)) == sorted(np.sort(cycles).tolist())
    assert sum(array.nbytes for array in found) < 50 * len(cycles)


@pytest.mark.parametrize("n", [7, 63, 64, 65, 128, 200])
@pytest.mark.parametrize("seed", range(4))
def test_both_sides_of_a_border_give_the_smaller_one(n, seed):
    order = np.random.default_rng(seed).permutation(n)
    smaller, larger = np.split(order, [(n - 1) // 2])
    assert sets_in(subtours_of([smaller, larger])) == [sorted(smaller)]


def test_a_choice_of_inequalities_is_loaded_whole():
    found = subtours_of(np.split(np.arange(100), [3, 10, 15, 40, 70]))
    found.witnesses[:] = np.arange(found.witnesses.size).reshape(-1, 2)
    kept = np.arange(len(found.set_counts)) % 2 == 1
    inequalities = Inequalities(100, with_witnesses=True)
    inequalities.extend(found.only(kept))
    loaded = inequalities.arrays()
    assert inequalities.count == 3
    assert sets_in(loaded) == sets_in(found)[1::2]
    assert np.array_equal(loaded.witnesses, found.witnesses[1::2])
