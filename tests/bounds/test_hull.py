"""The hull of the solved sums."""

import numpy as np
import pytest

from mctsp.bounds.hull import Hull
from mctsp.model.instance import Instance

QUESTIONS = {
    "facet": lambda hull: hull.facet(np.zeros(2), np.ones(2)),
    "depths": lambda hull: hull.depths(np.array([[0.0, 0.0], [5.0, 0.0]]), np.ones((2, 2))),
    "nearest": lambda hull: hull.nearest(np.ones(2)),
    "leader": lambda hull: hull.leader(np.zeros(2), np.ones(2)),
}


def empty_hull():
    return Hull(Instance(np.random.default_rng(0).random((2, 6, 6))).graph())


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_empty_hull_refuses_questions_until_it_has_a_point(question):
    hull = empty_hull()
    with pytest.raises(RuntimeError, match="the hull has no point yet"):
        QUESTIONS[question](hull)
    hull.add(np.ones(2), np.ones(2))
    QUESTIONS[question](hull)


def test_the_facet_is_the_one_that_the_ray_from_a_corner_meets():
    hull = empty_hull()
    for direction, point in [([1, 0], [6, 0]), ([1, 1], [5, 3]), ([0, 1], [1, 5])]:
        hull.add(np.array(direction, float), np.array(point, float))
    normal, _, depth = QUESTIONS["facet"](hull)
    assert normal == pytest.approx([1 / 3, 2 / 3])
    assert depth == pytest.approx(11 / 3)
    assert QUESTIONS["depths"](hull) == pytest.approx([11 / 3, 3 / 4])
    assert QUESTIONS["nearest"](hull) == (1, 0)
    assert QUESTIONS["leader"](hull) == 1
