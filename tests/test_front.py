import pickle
from dataclasses import fields, replace

import numpy as np
import oracle
import pytest
from fixtures.fronts import made_front
from hypothesis import given
from hypothesis import strategies as st

import mctsp
from mctsp.core.phrases import ratio_text
from mctsp.front import Bounds, Goal


def test_iteration_and_indexing_give_the_same_items():
    front = made_front()
    items = list(front)
    assert [item.value.tolist() for item in items] == front.values.tolist()
    assert [item.tour.tolist() for item in items] == front.tours.tolist()
    assert items == [front[0], front[np.int64(1)], front[-1]]
    assert front[0] != front[1]
    assert front.best() in front


def test_bad_indices():
    with pytest.raises(IndexError):
        made_front()[3]
    with pytest.raises(TypeError, match="index must be an integer"):
        made_front()[0.5]


def test_labels_of_a_tour():
    front = made_front(labels=("w", "x", ("y", 1), "z"))
    assert front.labels_of(front[1]) == front.labels_of([1, 2, 3, 0]) == ["x", ("y", 1), "z", "w"]
    assert made_front().labels_of(front.tours[1]) == [1, 2, 3, 0]
    with pytest.raises(ValueError, match="vertex -1"):
        front.labels_of([0, 1, 2, -1])


def test_repr_is_short_and_rounds_down():
    front = made_front(ratio=0.99999)
    assert repr(front) == (
        "Front(3 tours, n=4, k=2, ratio=0.9999, margins=[0, 0], resolved=True, status='converged')"
    )
    assert repr(made_front([(1,)], path=True)).startswith("Front(1 path,")


@given(st.floats(0, 1))
def test_a_shown_ratio_is_never_above_the_proven_one(ratio):
    assert ratio - 1.0001e-4 <= float(ratio_text(ratio)) <= ratio


def test_ratios_on_and_just_under_a_shown_digit():
    for steps in range(1, 10_001):
        assert ratio_text(steps / 10_000) == f"{steps / 10_000:.4f}"
        assert ratio_text(float(np.nextafter(steps / 10_000, 0))) == f"{(steps - 1) / 10_000:.4f}"


def test_equality_sees_every_field():
    front = made_front()
    changes = {
        "tours": front.tours[::-1],
        "values": front.values.astype(float),
        "ratio": 0.5,
        "bounds": Bounds(front.bounds.directions, front.bounds.limits + 1),
        "margins": front.margins + 1,
        "status": "stopped",
        "offsets": front.offsets - 1,
        "names": ("b", "a"),
        "labels": (3, 2, 1, 0),
        "sense": ("max", "min"),
        "path": True,
        "_goal": Goal(0.01, 1),
        "_best_weights": (3, 3),
        "_units": ("s", "m"),
        "_kinds": ("sum", "worst"),
    }
    assert set(changes) == {field.name for field in fields(front) if field.compare}
    assert front == made_front()
    assert front != "front"
    for name, value in changes.items():
        assert front != replace(front, **{name: value}), name


def test_pickles():
    front = made_front(labels=("a", float("nan"), 2, None))
    assert pickle.loads(pickle.dumps(front)) == front


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_thin_against_brute_force(kind):
    rng = np.random.default_rng(oracle.KINDS.index(kind))
    for trial in range(12):
        k, directed, path = 2 + trial % 3, trial % 2 == 0, trial % 4 == 3
        weights = oracle.instance(kind, int(rng.integers(5, 8)), k, directed, rng)
        signs = rng.choice([1, -1], k) if trial >= 6 else np.ones(k, dtype=int)
        sense = ["max" if sign > 0 else "min" for sign in signs]
        front = mctsp.solve(weights, sense=sense, path=path, eps=0)
        values = oracle.all_values(weights, path)
        for m in (1, 2, 5):
            thin = front.thin(m)
            assert 1 <= len(thin) <= m
            assert all(item in front for item in thin)
            oracle.check_front(thin, weights, values, signs, path)


def test_thin_spreads_the_tours_and_judges_the_status_anew():
    weights = oracle.instance("opposed", 8, 2, True, np.random.default_rng(0))
    front = mctsp.solve(weights, min_ratio=1)
    thin = front.thin(6)
    assert len(front) > 30
    assert thin.ratio > oracle.true_ratio(front.values[:6], front.values)
    assert thin.ratio == pytest.approx(oracle.true_ratio(thin.values, front.values))
    assert (front.status, thin.status) == ("proven", "max_tours")
    assert front.thin(len(front)) == front


def test_thin_needs_a_positive_integer():
    with pytest.raises(ValueError, match="m must be at least 1"):
        made_front().thin(0)
    with pytest.raises(TypeError, match="m must be an integer"):
        made_front().thin(1.5)


@pytest.mark.parametrize(
    ("margins", "best_weights", "resolved"),
    [
        ([8, 8], None, True),
        ([8, 8.1], None, False),
        ([8, np.inf], None, False),
        ([8, 39], (250, 10_000), True),
        ([8, 40], (250, 10_000), False),
        ([8, 39], (250, -10_000), False),
    ],
)
def test_resolved_compares_the_margins_with_the_steps(margins, best_weights, resolved):
    values = [(900, 100), (600, 600), (100, 900)]
    front = made_front(values, margins=np.array(margins, float), _best_weights=best_weights)
    assert front.resolved is resolved and f"resolved={resolved}, status" in repr(front)


def test_a_default_front_is_resolved_and_a_coarse_one_is_not(tmp_path):
    weights = np.random.default_rng(0).integers(1, 1000, (2, 30, 30))
    front = mctsp.solve(weights + weights.swapaxes(1, 2), sense="min")
    front.save(tmp_path / "front.mctsp")
    assert front.resolved and mctsp.load(tmp_path / "front.mctsp").resolved
    assert not front.thin(3).resolved
    coarse = mctsp.solve(weights + 10**6, eps=0.01)
    assert coarse.status == "proven" and not coarse.resolved
