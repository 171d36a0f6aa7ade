"""Cuts are screened in blocks by a vector loop, which must miss none and change no bit."""

from itertools import product

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.graph.scale import Scale
from mctsp.model.instance import Instance
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.tree import PointTree
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts

BLOCK = 16  # MCTSP_CUT_BLOCK in csrc/vector.h
COUNTS = [1, 2, BLOCK - 1, BLOCK, BLOCK + 1, 2 * BLOCK - 1, 2 * BLOCK, 2 * BLOCK + 1, 3 * BLOCK + 1]
RADIUS = 100

each_count = pytest.mark.parametrize("count", COUNTS)
each_k = pytest.mark.parametrize("k", [2, 3, 5])
either_gauge = pytest.mark.parametrize("additive", [False, True], ids=["ratio", "steps"])


class Ball:
    """Cuts that touch a ball round 0, so that each is the best one along its own direction.

    All objectives are maximised and unbounded, so there are no cuts but these.
    """

    def __init__(self, k, count, additive=False):
        self.k = k
        self.rng = np.random.default_rng([k, count])
        self.directions = self.unit_vectors(count)
        self.spans = self.rng.uniform(50, 100, k) if additive else None
        ratios = Gauge([Scale.plain(1, largest=np.inf, highest=np.inf)] * k, 1e-15)
        self.gauge = ratios.of_spans(self.spans) if additive else ratios
        self.cuts = Cuts(ratios)
        for direction in self.directions:
            self.cuts.add(direction, RADIUS)
        assert self.cuts.count == count

    def unit_vectors(self, count):
        vectors = self.rng.uniform(0.05, 1, (count, self.k))
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    def targets(self):
        """Just beyond each cut, just short of it, and at random."""
        scattered = self.unit_vectors(200) * self.rng.uniform(0.8, 1.3, (200, 1))
        near = [self.directions * (1 + 1e-11), self.directions * (1 - 1e-11)]
        return RADIUS * np.concatenate([*near, scattered])

    def corners(self):
        """Under each cut, and at random. Some lie beyond a cut."""
        scattered = self.unit_vectors(100) * self.rng.uniform(0.001, 1.1, (100, 1))
        return RADIUS * np.concatenate([0.9 * self.directions, scattered])

    def front(self):
        return 0.95 * RADIUS * self.unit_vectors(7)

    def strengths_at(self, corners, known, first_cut):
        return Corners(PointTree(self.k), self.cuts, self.gauge).strengths_at(
            corners, np.full(len(corners), known), first_cut
        )

    def corners_of(self, front):
        tree = PointTree(self.k)
        tree.add_points(front, Control())
        return Corners(tree, self.cuts, self.gauge)

    def judged(self, corners, first_cut=0):
        """The strength at each corner, straight from its definition."""
        directions = self.directions[first_cut:]
        is_set = corners > -np.inf
        heights = np.where(is_set, corners, 0) @ directions.T
        if self.spans is None:
            strengths = heights / RADIUS
        else:
            rises = (is_set * self.spans) @ directions.T
            strengths = rises / (rises + np.maximum(RADIUS - heights, 0))
        return strengths.max(axis=1, initial=0).clip(max=1)


def first_cuts(count):
    return sorted({0, 1, count // 2, count - 1, min(BLOCK, count), min(BLOCK + 1, count)})


@each_count
@each_k
def test_a_target_is_undecided_unless_it_lies_beyond_a_cut(k, count, kernels):
    ball = Ball(k, count)
    targets = ball.targets()
    is_beyond = targets @ ball.directions.T > RADIUS
    assert np.array_equal(is_beyond[:count], np.eye(count))  # So every cut is needed.
    assert np.array_equal(ball.cuts.undecided(targets), ~is_beyond.any(axis=1))


@each_count
@each_k
@either_gauge
def test_the_strength_at_a_corner_is_that_of_the_best_cut(k, count, additive, kernels):
    ball = Ball(k, count, additive)
    corners = ball.corners()
    for known, first_cut in product([0.0, 0.5], first_cuts(count)):
        expected = np.maximum(ball.judged(corners, first_cut), known)
        assert ball.strengths_at(corners, known, first_cut) == pytest.approx(expected, rel=1e-12)


@each_count
@pytest.mark.parametrize("k", [2, 3])
@either_gauge
def test_the_strength_of_a_front_is_that_of_its_weakest_corner(k, count, additive, kernels):
    ball = Ball(k, count, additive)
    front = ball.front()
    grid = np.array(list(product(*([-np.inf, *column] for column in front.T))))
    is_dominated = (front > grid[:, None]).all(axis=2).any(axis=1)
    expected = ball.judged(grid[~is_dominated]).min()
    assert 0 < expected < 1
    assert ball.corners_of(front).strength(10**6, Control()) == pytest.approx(expected, rel=1e-12)


@each_count
@each_k
@either_gauge
def test_both_kernels_give_the_same_bits(k, count, additive, monkeypatch):
    def results(kernels):
        monkeypatch.setenv("MCTSP_KERNELS", kernels)
        ball = Ball(k, count, additive)
        places = ball.corners()
        strengths = [ball.strengths_at(places, 0.5, first) for first in first_cuts(count)]
        corners = ball.corners_of(ball.front())
        weakest = corners.sample(1, 1000, -1, Control())
        # The targets of these strengths lie on a cut, so that rounding decides the screening.
        on_cuts = [
            ball.gauge.targets(place[None], goal)
            for place, goal in zip(places, strengths[0], strict=True)
        ]
        undecided = ball.cuts.undecided(np.concatenate([ball.targets(), *on_cuts]))
        return [array.tobytes() for array in (*strengths, *weakest, undecided)], corners.work

    monkeypatch.delenv("MCTSP_KERNELS", raising=False)
    if Instance(np.ones((1, 6, 6))).graph().kernels == "portable":
        pytest.skip("this processor has no AVX2")
    assert results("native") == results("portable")
