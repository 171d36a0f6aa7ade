"""The checker derives for itself what rules of order exclude, and believes nothing else."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from methods import branching
from proofs import with_entry, with_proof

import mctsp

N = 12
WEIGHTS = np.random.default_rng(5).integers(1, 100, (2, N, N))
PAIRS = [(3, 1), (5, 2), (7, 4), (9, 6), (11, 8), (2, 10), (1, 7)]
LATEST = [np.inf, 200, 300, *[np.inf] * 6, 150, np.inf, 120]
PROBLEM = mctsp.Problem(WEIGHTS, precedences=PAIRS, windows=mctsp.Windows(None, LATEST, "w0", 3))


@cache
def certified(by_trees):
    if not by_trees:
        return mctsp.solve(PROBLEM, sense="min", min_ratio=1, certify=True)
    with branching():
        return mctsp.solve(PROBLEM, sense="min", min_ratio=1, certify=True)


@pytest.fixture(params=[False, True], ids=["enumerated", "trees"])
def front(request):
    return certified(request.param)


def test_an_honest_proof_survives_saving(front, tmp_path):
    front.save(tmp_path / "front")
    assert mctsp.verify(mctsp.load(tmp_path / "front"), PROBLEM) == 1


def test_the_proof_fails_without_the_rules_that_it_rests_on(front):
    free = np.column_stack([np.zeros(N), np.full(N, np.inf), np.zeros(N)])
    for looser in ({"precedences": np.empty((0, 2))}, {"windows": free}):
        with pytest.raises(ValueError, match=r"passage|follow|reach|cover|ratio|bound"):
            mctsp.verify(with_proof(front, **looser), WEIGHTS)


def test_each_tour_is_held_to_the_rules(front):
    with pytest.raises(ValueError, match="breaks a precedence"):
        mctsp.verify(with_entry(front, "precedences", 0, (1, 3)), WEIGHTS)
    time = max(PROBLEM.times(tour)[tour.tolist().index(4)] for tour in front.tours)
    with pytest.raises(ValueError, match="misses a window"):
        mctsp.verify(with_entry(front, "windows", (4, 1), np.nextafter(time, 0)), WEIGHTS)
    with pytest.raises(ValueError, match="breaks a precedence"):
        mctsp.verify(replace(front, tours=np.roll(front.tours, 1, axis=1)), WEIGHTS)


def test_the_rules_of_the_weights_must_be_those_of_the_proof(front):
    for rules, fault in (
        ({"precedences": [(4, 7)]}, "vertex 4 must come before 7"),
        ({"windows": mctsp.Windows(None, LATEST, "w0", 2)}, "service times are not the same"),
        ({"windows": mctsp.Windows(None, LATEST, "w1", 3)}, "travel times are not the same"),
    ):
        with pytest.raises(ValueError, match=fault):
            mctsp.verify(front, mctsp.Problem(WEIGHTS, **rules))


def test_a_passage_has_to_follow_from_the_rules():
    front = certified(True)
    counts = front.certificate.arrays["set_counts"]
    heads = counts.cumsum()[counts == 2][0] - 1
    with pytest.raises(ValueError, match="is not a passage"):
        mctsp.verify(with_entry(front, "sets", heads, 0), WEIGHTS)


@pytest.mark.parametrize(
    ("name", "index", "value"),
    [("travel", (1, 2), -1), ("windows", (1, 0), np.nan), ("order", (0, 0), N)],
)
def test_damaged_rules_are_refused(front, name, index, value):
    with pytest.raises(ValueError, match=f"damaged in {name}"):
        mctsp.verify(with_entry(front, name, index, value), WEIGHTS)
