"""Float limits that rounding cannot tell from the values of nearly all tours."""

import numpy as np
import pytest

import mctsp
from mctsp.model.value_limits import LimitJudge

pytestmark = pytest.mark.filterwarnings("ignore:the weight .* is far worse")


def blurred(n, k, seed):
    """One remote vertex leaves only the last digits of a sum to the other edges."""
    weights = np.random.default_rng(seed).random((k, n, n)) * 500
    weights[0, 0] = 1e18
    return weights + weights.swapaxes(1, 2)


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    admits, trials = LimitJudge.admits, iter(range(20_000))

    def counted(judge, tour):
        assert next(trials, None) is not None, "the tours are judged one by one"
        return admits(judge, tour)

    monkeypatch.setattr(LimitJudge, "admits", counted)


def test_a_limit_just_out_of_reach_is_proven_so():
    with pytest.raises(mctsp.NoTourError) as raised:
        mctsp.solve(blurred(14, 2, 0), sense="min", min_ratio=1, at_most={0: 2e18})
    assert raised.value.proven


def test_a_value_of_the_front_serves_as_a_limit():
    weights = blurred(14, 2, 1)
    limit = mctsp.solve(weights, sense="min", min_ratio=1).values[:, 0].min()
    front = mctsp.solve(weights, sense="min", min_ratio=1, at_most={0: limit}, certify=True)
    assert len(front) and (front.values[:, 0] <= limit).all()
    assert mctsp.verify(front, weights) == front.ratio
