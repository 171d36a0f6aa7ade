"""A value of one front, used as the limit of the next, admits that tour."""

import numpy as np
import oracle
import pytest

import mctsp


def nearly_symmetric(k, n, dtype, seed):
    rng = np.random.default_rng(seed)
    weights = np.triu(rng.random((k, n, n)).astype(dtype), 1)
    weights = weights + weights.swapaxes(1, 2)
    higher = np.nextafter(weights, weights.dtype.type(2))
    return np.where(rng.random(weights.shape) < 0.3, higher, weights)


def tenths(k, n, seed):
    """Many tours tie in decimals, and differ by the rounding of their terms."""
    return np.random.default_rng(seed).integers(1, 8, (k, n, n)) / 10


@pytest.mark.parametrize("path", [False, True])
@pytest.mark.parametrize(("dtype", "n"), [("f4", 5), ("f4", 8), ("f4", 25), ("f8", 8), ("f8", 25)])
def test_on_nearly_symmetric_weights(dtype, n, path):
    for seed in range(10):
        weights, options = nearly_symmetric(1, n, dtype, seed), {"sense": "min", "path": path}
        limit = mctsp.solve(weights, min_ratio=1, **options).values[0]
        front = mctsp.solve(weights, at_most=limit, min_ratio=0.5, certify=True, **options)
        assert front.values[0] <= limit and mctsp.verify(front, weights) == front.ratio


def test_with_a_required_edge_both_directions_are_judged():
    for seed in range(10):
        weights, options = nearly_symmetric(1, 9, "f4", seed), {"required": [(0, 4)]}
        tour = mctsp.solve(weights, **options).tours[0]
        limit = oracle.tour_values(weights.astype(float), [tour, tour[::-1]]).max()
        front = mctsp.solve(weights, at_least=[limit], certify=True, **options)
        assert front.values[0, 0] >= limit and mctsp.verify(front, weights) == front.ratio


def test_the_ratio_under_such_a_limit_counts_that_tour():
    weights = nearly_symmetric(2, 22, "f4", 12)
    first = mctsp.solve(weights, sense="min")
    for value in first.values[:: len(first) // 6]:
        front = mctsp.solve(weights, sense="min", at_most=[None, value[1]], certify=True)
        assert (value / front.values).min(axis=1).max() >= mctsp.verify(front, weights)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_among_many_ties(sense, prover):
    sign = 1 if sense == "max" else -1
    for seed in range(8):
        weights = tenths(2, 8, seed)
        for item in mctsp.solve(weights, sense=sense, min_ratio=1):
            limit = {"at_most" if sense == "min" else "at_least": item.value}
            front = mctsp.solve(weights, sense=sense, min_ratio=1, **limit)
            assert (front.values * sign >= item.value * sign).all() and front.ratio == 1


def test_a_tour_has_one_value_whatever_else_is_forbidden():
    for seed in range(10):
        weights = 1 + np.random.default_rng(seed).random((1, 12, 12))
        weights[0, 3, 7] = 0.37
        (item,) = mctsp.solve(weights, min_ratio=1)
        (again,) = mctsp.solve(weights, min_ratio=1, forbidden=[(3, 7)], at_least=item.value)
        assert again == item


def test_only_a_refusal_that_leaves_rounding_aside_says_so():
    weights = tenths(1, 9, 0) + np.random.default_rng(0).random((9, 9))
    best = mctsp.solve(weights, sense="min", min_ratio=1).values[0, 0]
    with pytest.raises(mctsp.NoTourError, match="only rounding would put within a limit"):
        mctsp.solve(weights, sense="min", at_most=[np.nextafter(best, 0)])
    whole = np.rint(weights * 100)
    best = mctsp.solve(whole, sense="min", min_ratio=1).values[0, 0]
    for given, limit in ((whole, best - 1), (whole.astype(int), best - 1), (weights, 0.5)):
        with pytest.raises(mctsp.NoTourError) as raised:
            mctsp.solve(given, sense="min", at_most=[limit])
        assert raised.value.proven and "rounding" not in str(raised.value)


def test_a_value_is_a_limit_even_if_its_rounding_exceeds_the_weights_spread():
    weights = np.full((8, 8), -7.92923931293053e16)
    value = mctsp.solve(weights, sense="min", path=True).values[0, 0]
    front = mctsp.solve(weights, sense="min", path=True, at_most=[value])
    assert front.values.tolist() == [[value]]
