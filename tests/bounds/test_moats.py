"""The clusters of a tree, and the moves that they make of a subgradient."""

import numpy as np
from numpy.testing import assert_allclose

from mctsp.bounds.moats import Moats

# Two pairs with a moat of 8 and one of 7, whose union has one of 10, and a vertex far from them.
EDGES = np.array([(0, 1), (3, 4), (1, 2), (2, 3)], np.int32)
COSTS = np.array([-3.0, 15, 5, -2])


def moves_of(slopes, widest=np.inf, costs=COSTS):
    return Moats(6).moves(EDGES, costs, np.array(slopes, float), widest, vertex_share=6 / 25)


def test_a_slope_moves_each_cluster_around_its_vertex_by_the_width_of_its_moat():
    assert_allclose(moves_of([1, 0, 0, 0, 0, 0]), [19, 18, 10, 10, 0, 0])
    assert_allclose(moves_of([0, 0, 0, 1, 0, 0]), [10, 10, 17, 18, 0, 0])


def test_slopes_that_cancel_within_a_cluster_do_not_move_it():
    assert_allclose(moves_of([1, -1, 0, 0, 0, 2]), [1, -1, 0, 0, 0, 2])


def test_a_huge_edge_does_not_take_the_whole_step():
    costs = np.array([-3.0, 1e30, 5, -2])
    assert_allclose(moves_of([1, 0, 0, 0, 0, 0], 10, costs), [19, 18, 10, 10, 0, 0])


def test_without_moats_each_vertex_moves_by_its_own_slope():
    slopes = [1, 0, -2, 0, 1, 0]
    assert_allclose(moves_of(slopes, costs=np.ones(4)), slopes)
