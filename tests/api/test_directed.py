"""`directed`: pairs that hold one way only on symmetric weights."""

import warnings

import numpy as np
import oracle
import pytest

import mctsp

WEIGHTS = oracle.instance("uniform", 7, 2, False, np.random.default_rng(0))
ONE_WAY = np.triu(np.random.default_rng(1).random((7, 7)) < 0.4, 1)


@pytest.mark.parametrize("route", [{}, {"path": True}, {"path": True, "start": 2}], ids=str)
def test_pairs_hold_one_way(route, prover):
    required = [(5, 1)]
    options = {"forbidden": ONE_WAY, "required": required, "min_ratio": 1, "certify": True}
    front = mctsp.solve(WEIGHTS, sense="min", directed=True, **options, **route)
    allowed = ~ONE_WAY
    allowed[1, 5] = False
    truth = oracle.Truth(WEIGHTS, -1, **route, allowed=allowed, required=required)
    oracle.check_claims(front, truth)
    assert mctsp.verify(front, WEIGHTS) == front.ratio == 1


def test_without_pairs_it_changes_no_value():
    fronts = [mctsp.solve(WEIGHTS, min_ratio=1, directed=way) for way in (None, True, False)]
    assert all(np.array_equal(front.values, fronts[0].values) for front in fronts)


def test_a_mask_that_is_mirrored_warns():
    problem = mctsp.Problem(WEIGHTS, forbidden=np.eye(7, k=1, dtype=bool))
    for given, options in ((WEIGHTS, {"forbidden": problem.forbidden}), (problem, {})):
        with pytest.warns(UserWarning, match=r"mirrored; pass directed=True \(--directed\)"):
            front = mctsp.solve(given, **options)
        assert (abs(np.diff(front.tours)) != 1).all()


def test_nothing_else_warns():
    mask = np.eye(7, k=1, dtype=bool)
    both_ways = mctsp.Problem(WEIGHTS, forbidden=mask | mask.T)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for given, options in (
            (WEIGHTS, {"forbidden": [(0, 1)]}),
            (both_ways, {"forbidden": [(0, 3)]}),
            (WEIGHTS, {"forbidden": mask, "directed": True}),
            (WEIGHTS, {"forbidden": mask, "directed": False}),
            (WEIGHTS + np.tri(7, dtype=int), {"forbidden": mask}),
        ):
            assert len(mctsp.solve(given, **options))


def test_bad_values():
    with pytest.raises(TypeError, match="directed must be True, False or None"):
        mctsp.solve(WEIGHTS, directed="yes")
    with pytest.raises(ValueError, match="directed=False needs symmetric weights"):
        mctsp.solve(WEIGHTS + np.tri(7, dtype=int), directed=False)
    with pytest.raises(ValueError, match="required one way need matrices"):
        mctsp.solve(mctsp.Points(np.arange(30_000)), directed=True, required=[(1, 0)])
