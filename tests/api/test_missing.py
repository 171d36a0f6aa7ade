"""An absent weight forbids its edge in the direction in which it is absent, whatever the rest."""

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mctsp

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

RING = np.roll(np.eye(4, dtype=bool), 1, axis=1)
LEVELS = [
    *(np.array([weight]) for weight in (True, False, -1, 0, 1, -1.0, -0.5, 0.0, 5e-324)),
    np.array([-1], np.int8),
    np.array([255], np.uint8),
    np.array([-1], np.float16),
    np.array([-1], np.float32),
    np.array([-1, 0]),
    np.array([10**9, 10**9 + 1]),
    np.array([0, 2.0**-40]),
]


def with_gaps(weights, absent):
    return mctsp.Problem([np.ma.array(weights, mask=absent)], missing="forbid")


@pytest.mark.parametrize("weight", [levels[0] for levels in LEVELS], ids=repr)
def test_a_one_way_ring_is_a_tour(weight):
    front = mctsp.solve(with_gaps(np.full((4, 4), weight), ~RING))
    assert front.tours.tolist() == [[0, 1, 2, 3]]
    assert front.values.item() == 4 * weight.item()


def test_the_way_back_of_an_absent_edge_counts_for_the_ratio():
    reward = np.ones((5, 5))
    reward[0, 1] = reward[1, 0] = 100
    steps = np.full((5, 5), -1.0)
    steps[0, 1] = np.nan
    front = mctsp.solve(mctsp.Problem([steps, reward], missing="forbid"))
    assert front.values.tolist() == [[-5, 104]]


@given(st.sampled_from(LEVELS), st.integers(3, 6), st.sampled_from([1, -1]), st.integers(0, 999))
def test_fronts_are_those_of_brute_force(levels, n, sign, seed):
    rng = np.random.default_rng(seed)
    flat, varied = rng.choice(levels, (n, n)), rng.integers(0, 50, (n, n))
    flat, varied = np.minimum(flat, flat.T), varied + varied.T
    absent = rng.random((n, n)) < rng.choice([0.1, 0.4])
    *sums, gaps = oracle.all_values(np.array([flat, varied, absent], dtype=float)).T
    allowed = np.column_stack(sums)[gaps == 0]
    problem = mctsp.Problem([np.ma.array(flat, mask=absent), varied], missing="forbid")
    options = {"sense": "max" if sign > 0 else "min", "min_ratio": 1, "certify": True}
    if len(allowed):
        front = mctsp.solve(problem, **options)
        assert sorted(front.values.tolist()) == oracle.pareto(allowed, sign).tolist()
        assert mctsp.verify(front, problem) == 1
    else:
        with pytest.raises(mctsp.NoTourError):
            mctsp.solve(problem, **options)


@pytest.mark.parametrize(("weight", "fault"), [(1.7e308, "1e300"), (2**62, "int64")])
def test_weights_too_large_are_named(weight, fault):
    with pytest.raises(ValueError, match=f"could pass {fault}"):
        mctsp.solve(with_gaps(np.full((4, 4), weight), ~RING))
