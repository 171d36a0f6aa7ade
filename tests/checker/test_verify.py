"""True fronts verify. The fuzzer checks that too, at every scale."""

import pickle
import re
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import oracle
import pytest
from methods import branching, countdown, sweeping, tuned
from proofs import CASES, certified, fixture_weights

import mctsp
from mctsp.checker.records import COUNT_SPLIT
from mctsp.core.tuning.exact import Stride

ROOT = Path(__file__).resolve().parents[2]


def made(kind, n, k=2, directed=False):
    return oracle.instance(kind, n, k, directed, np.random.default_rng(0))


def verified(weights, **options):
    front = mctsp.solve(weights, certify=True, **options)
    assert mctsp.verify(front, weights) == front.ratio
    return front


@pytest.mark.parametrize("outlier", [False, True])
def test_rounding_on_many_tied_edges_does_not_add_up(outlier):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        places = (10 * rng.random((4, 2)))[rng.integers(4, size=45)]
        places[0] += 20 * outlier
        assert verified(mctsp.Points(places), sense="min", min_ratio=1).ratio == 1


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("sense", ["max", "min", ["max", "min"]], ids=str)
def test_a_certificate_changes_nothing_else(sense, directed):
    weights = made("uniform", 24, directed=directed)
    plain = mctsp.solve(weights, sense=sense, eps=0.02)
    assert plain.certificate is None and plain == verified(weights, sense=sense, eps=0.02)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("ends", [{}, {"start": 3}, {"end": 3}, {"start": 5, "end": 2}], ids=str)
def test_paths_with_constraints(ends, directed, prover):
    weights = made("uniform", 9, directed=directed)
    rules = {"forbidden": [(0, 1), (2, 5)], "required": [(4, 6)], "at_most": [None, 4000]}
    front = verified(weights, sense="min", min_ratio=1, path=True, **ends, **rules)
    assert mctsp.verify(front.thin(2), weights) == front.thin(2).ratio < front.ratio == 1


@pytest.mark.parametrize("polls", [0, 2, 10, 50, 200])
def test_a_run_that_was_stopped(polls, monkeypatch):
    monkeypatch.setattr("mctsp.api.solve.Control", countdown(polls))
    assert verified(made("uniform", 30), sense="min", min_ratio=1).status == "stopped"


def test_a_run_on_an_executor():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        front = verified(fixture_weights(), sense="min", min_ratio=1, executor=pool, workers=2)
    assert front.ratio == 1 and len(front.certificate.arrays["steps"]) > 100


def test_trees_that_tasks_hand_on_and_that_split_on_sets():
    with tuned(long_stride=Stride(0.08, 2e6, 4)):
        front = verified(made("uniform", 17, directed=True), sense="min", min_ratio=1)
    assert COUNT_SPLIT in front.certificate.arrays["steps"][:, 0]


@pytest.mark.parametrize("sense", ["min", "max"])
def test_points_without_a_matrix(sense):
    rng = np.random.default_rng(0)
    points = [mctsp.Points(rng.random((150, 2))), mctsp.Points(rng.random((150, 5)), "cosine")]
    with sweeping():
        assert verified(points, sense=sense, path=True, eps=0.1).ratio >= 0.9


def test_integers_too_wide_for_floats():
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 100, (2, 10, 10)) * 2**52 + rng.integers(0, 3, (2, 10, 10))
    with branching():
        assert verified(weights, min_ratio=1).ratio == 1


@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_public_instance(sense, data):
    problem = mctsp.read(data / "tsplib/kroA100.tsp", data / "tsplib/kroB100.tsp")
    assert verified(problem, sense=sense).ratio >= 0.99


def test_what_is_too_large_to_enumerate_is_branched_on():
    weights = made("uniform", 17)
    front = verified(weights, min_ratio=1)
    assert not front.certificate.enumerated
    assert np.array_equal(front.values, mctsp.solve(weights, min_ratio=1).values)


def test_a_certificate_that_grows_too_large_ends_the_run(monkeypatch):
    monkeypatch.setattr("mctsp.proof.log.MOST_BYTES", 200_000)
    with pytest.warns(UserWarning, match="certificate would have grown too large"):
        front = verified(made("uniform", 30), sense="min", min_ratio=1)
    assert front.status == "stopped" and front.ratio > 0.5
    assert sum(array.nbytes for array in front.certificate.arrays.values()) < 200_000


def test_a_pickle_keeps_the_certificate():
    front, weights = certified(*CASES[0])
    assert mctsp.verify(pickle.loads(pickle.dumps(front)), weights) == 1


def test_an_infinite_weight_is_checked_like_any_other():
    weights = made("floats", 7, directed=True)
    barred = weights.copy()
    barred[0, 0, mctsp.solve(weights).tours[0, 1]] = -np.inf
    with pytest.raises(ValueError, match="does not follow"):
        mctsp.verify(verified(barred), weights)


def test_bad_arguments():
    weights, labels = made("uniform", 6), list("abcdef")
    front = verified(mctsp.Problem(weights, labels=labels))
    for other, fault in (
        (weights[:, :5, :5], "the front has k = 2 and n = 6, but the weights k = 2 and n = 5"),
        (weights / 1, "only some are floats"),
        (weights + np.tri(6, dtype=int), "for symmetric weights, and these are not"),
        (mctsp.Problem(weights, labels=labels[::-1]), "in another order"),
        (mctsp.Problem(weights, forbidden=[(4, 1)]), r"the edge \(4, 1\) is forbidden"),
        (mctsp.Problem(weights, required=[(4, 1)]), "is required, but was not"),
    ):
        with pytest.raises(ValueError, match=fault):
            mctsp.verify(front, other)
    with pytest.raises(ValueError, match="no certificate; solve with certify=True"):
        mctsp.verify(mctsp.solve(weights), weights)
    with pytest.raises(TypeError, match="front must be a Front"):
        mctsp.verify(weights, front)
    with pytest.raises(TypeError, match="certify"):
        mctsp.solve(weights, certify="yes")
    with pytest.raises(ValueError, match="certify takes at most 5,000 vertices, not 5,001"):
        mctsp.solve(mctsp.Points(np.arange(5001)), certify=True)


def test_the_checker_runs_where_mctsp_cannot_be_imported(tmp_path):
    """By the manual's own recipe."""
    page = (ROOT / "docs/certificates.md").read_text("utf-8")
    recipe = re.search(r"^```text\n(import json.*?)^```", page, re.S | re.M)[1]
    shutil.copytree(Path(mctsp.__file__).parent / "checker", tmp_path / "checker")
    front, weights = certified(*CASES[0])
    front.save(tmp_path / "front.mctsp")
    command = [sys.executable, "-c", f"import sys; sys.modules['mctsp'] = None\n{recipe}"]
    for given, status in ((weights, 0), (weights + 1, 1)):
        np.save(tmp_path / "weights.npy", given)
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == status, result.stderr
    assert "ValueError: " in result.stderr


@pytest.mark.parametrize("work", [0, 1e9])
def test_branching_spares_the_checker_a_long_enumeration(work):
    weights = made("uniform", 12)
    with tuned(
        slow_check_vertices=12,
        second_proof_work=work,
        enumerated_at_once_work=0,
        small_graph_vertices=0,
    ):
        front = verified(weights, sense="min")
    assert front.ratio == 1 and front.certificate.enumerated == (not work)
