"""What the default call promises: a resolved front, margins, and one order of work."""

import dataclasses
from pathlib import Path

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods import branching, countdown

import mctsp


def miss(values, exact, weights):
    """In steps, maximising."""
    n = weights.shape[1]
    ideal = weights[:, ~np.eye(n, dtype=bool)].max(axis=1) * n
    steps = np.maximum(np.ptp(values, axis=0) / 100, (ideal - values.min(axis=0)) / 1000)
    return ((exact[:, None] - values) / steps).max(axis=2).min(axis=1).max()


@settings(max_examples=8)
@given(
    st.integers(0, 10**6),
    st.sampled_from(["euclidean", "uniform"]),
    st.tuples(*[st.sampled_from([0, 1e5, -1e5, 1e9])] * 2),
    st.tuples(*[st.sampled_from([1, -1, 1e-6, -1e-6, 3e7, -3e7])] * 2),
)
def test_offsets_scales_and_senses_leave_the_front_resolved(seed, kind, offsets, scales):
    weights = -oracle.instance(kind, 14, 2, seed % 2, np.random.default_rng(seed))
    moved = (weights + np.reshape(offsets, (2, 1, 1))) * np.reshape(scales, (2, 1, 1))
    with branching():
        front = mctsp.solve(moved, sense=["max" if scale > 0 else "min" for scale in scales])
    exact = oracle.exact_front(weights).astype(np.int64)
    assert miss(oracle.tour_values(weights, front.tours), exact, weights) <= 1


@pytest.mark.parametrize("offset", [0, 10**7])
def test_similarities_are_resolved_however_high_they_lie(offset):
    weights = oracle.instance("euclidean", 40, 2, False, np.random.default_rng(0))
    finest = mctsp.solve(weights, sense="min", eps=0).values
    front = mctsp.solve(offset - weights)
    assert miss(front.values - 40 * offset, -finest, -weights) <= 1
    assert (front.margins <= np.ptp(front.values, axis=0) / 100).all()


def test_the_readmes_example_is_exact():
    file = Path(__file__).resolve().parents[2] / "examples/songs.csv"
    songs = mctsp.read(file, columns={"mood": ["energy", "valence"], "tempo": "tempo"})
    front = mctsp.solve(songs, sense="min", path=True)
    assert front.ratio == 1 and not front.margins.any()


@pytest.mark.parametrize(("name", "optimum"), [("pr107", 44303), ("p43", 5620), ("br17", 39)])
def test_clustered_instances_are_proven(data, name, optimum):
    front = mctsp.solve(mctsp.read(next(data.glob(f"tsplib/{name}.*tsp"))), sense="min")
    assert front.ratio >= 0.99 and front.values[0, 0] - front.margins[0] <= optimum


def test_a_proven_optimum_ends_a_run_with_all_the_time_in_the_world():
    weights = oracle.instance("euclidean", 50, 1, False, np.random.default_rng(0))
    assert mctsp.solve(weights, sense="min", eps=0, time_limit=1e6).ratio == 1


@pytest.mark.parametrize(("k", "eps"), [(2, None), (2, 0), (1, 0)])
def test_more_time_never_gives_a_worse_front(k, eps, monkeypatch):
    weights = oracle.instance(
        "euclidean", 60 if k == 2 else 200, k, False, np.random.default_rng(0)
    )
    fronts = []
    for polls in (3, 10, 30, 100, 300, 900):
        monkeypatch.setattr("mctsp.api.solve.Control", countdown(polls))
        fronts.append(mctsp.solve(weights, sense="min", eps=eps, time_limit=10 + polls).values)
        for earlier in fronts:
            assert (fronts[-1][:, None] <= earlier).all(axis=2).any(axis=0).all()
    assert not np.array_equal(fronts[0], fronts[-1])


def test_the_default_front_is_the_same_on_two_threads():
    weights = oracle.instance("euclidean", 60, 2, False, np.random.default_rng(0))
    assert mctsp.solve(weights, sense="min") == mctsp.solve(weights, sense="min", workers=2)


def test_margins_are_saved_and_widen_with_thinning(tmp_path):
    weights = oracle.instance("uniform", 13, 2, True, np.random.default_rng(0))
    front = mctsp.solve(weights, eps=0.1)
    thin = front.thin(2)
    assert (thin.margins >= front.margins).all() and thin.margins.sum() > front.margins.sum()
    thin.save(tmp_path / "thin")
    assert np.array_equal(mctsp.load(tmp_path / "thin").margins, thin.margins)
    oracle.check_front(thin, weights)
    with pytest.raises(AssertionError, match="margins"):
        oracle.check_front(dataclasses.replace(thin, margins=thin.margins / 20), weights)


def test_margins_replace_a_ratio_that_is_measured_from_offsets(capfd):
    weights = oracle.instance("uniform", 30, 2, True, np.random.default_rng(0)) - 500
    front = mctsp.solve(weights, eps=0.05, progress=True)
    for text in (repr(front), capfd.readouterr().err, front.plot().axes[0].get_title()):
        assert "margins" in text and "negative" in text and f"{front.ratio:.4f}"[:4] not in text
