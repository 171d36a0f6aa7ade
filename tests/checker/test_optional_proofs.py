"""Proofs with optional stops: each part of their argument is needed, and is checked."""

import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from forging import moved
from methods import tuned
from proofs import with_proof

import mctsp

ATTEMPTS = int(os.environ.get("MCTSP_FORGERIES", 20))
N = 12


@cache
def honest(seed):
    """A problem in the plane, where lengths leave vertices out of reach, and its exact front."""
    rng = np.random.default_rng(seed)
    places = 100 * rng.random((N, 2))
    km = np.hypot(*(places[:, None] - places).T).round().astype(int)
    problem = mctsp.Problem([km, mctsp.Prizes(rng.integers(1, 5, N))], optional=True)
    with tuned(scouting_share=0):
        return problem, mctsp.solve(problem, sense="min", min_ratio=1, certify=True)


def without(front, row):
    kept = np.arange(len(front)) != row
    return replace(front, tours=front.tours[kept], values=front.values[kept])


def test_a_saved_proof_verifies(tmp_path):
    problem, front = honest(0)
    front.save(tmp_path / "front.mctsp")
    assert mctsp.verify(mctsp.load(tmp_path / "front.mctsp"), problem) == 1


def test_no_tour_can_be_left_out_however_short():
    problem, front = honest(0)
    assert [len(front[row].tour) for row in (0, 1)] == [1, 2]
    for row in (0, 1, 2, len(front) // 2, len(front) - 1):
        with pytest.raises(ValueError, match="not ruled out"):
            mctsp.verify(without(front, row), problem)


@pytest.mark.parametrize("change", [lambda pairs: pairs * 0 - 1, lambda pairs: pairs[:, [0, 0]]])
def test_a_subtour_needs_a_witness_on_each_side(change):
    problem, front = honest(0)
    forged = with_proof(front, witnesses=change(front.certificate.arrays["witnesses"]))
    with pytest.raises(ValueError, match="lacks a witness"):
        mctsp.verify(forged, problem)


def test_the_optional_stops_have_to_be_those_of_the_problem():
    problem, front = honest(0)
    objectives = [problem.weights[0], problem._definitions[1]]
    with pytest.raises(ValueError, match="vertex 3 is not optional"):
        mctsp.verify(front, mctsp.Problem(objectives, optional=[1, 2]))
    fewer = mctsp.Problem(objectives, optional=[1, 2])
    other = mctsp.solve(fewer, sense="min", certify=True)
    with pytest.raises(ValueError, match="vertex 3 is optional"):
        mctsp.verify(other, problem)


def test_the_origin_cannot_be_optional():
    problem, front = honest(0)
    with pytest.raises(ValueError, match="no tour can skip"):
        mctsp.verify(with_proof(front, optional=np.arange(N, dtype="<i4")), problem)


@pytest.mark.parametrize("attempt", range(ATTEMPTS))
def test_no_change_to_the_proof_hides_a_missing_tour(attempt):
    problem, front = honest(attempt % (ATTEMPTS // 30 + 1))
    rng = np.random.default_rng(attempt)
    arrays = front.certificate.arrays
    name = rng.choice([name for name in arrays if arrays[name].size])
    forged = with_proof(front, **{name: moved(arrays[name], rng)})
    with pytest.raises(ValueError):
        mctsp.verify(without(forged, rng.integers(len(front))), problem)


@pytest.mark.parametrize("objective", [mctsp.Finish(), mctsp.Duration()])
def test_no_cut_can_count_the_service_of_a_skipped_stop(objective):
    service = np.array([0, 100, 100, 100, 100])
    windows = mctsp.Windows(None, None, np.ones((5, 5), int), service)
    problem = mctsp.Problem(objective, windows=windows, optional=[2, 3, 4])
    best = mctsp.solve(problem, certify=True)
    assert best.values.tolist() == [[102]]

    def with_cut(front, paid_services):
        """Each vertex's price is a service time, so the cut says that no tour is quicker."""
        return with_proof(
            replace(front, bounds=mctsp.Bounds(np.empty((0, 1)), np.empty(0))),
            enumerated=False,
            multipliers=[[[1], [0]]],
            clips=[[[-np.inf], [np.inf]]],
            prices=[[-paid_services, np.zeros(5)]],
            term_counts=[0],
            cut_limits=[-paid_services.sum()],
            cut_roots=[-1],
        )

    honest = replace(best, ratio=0.98, margins=np.array([2.0]), status="converged")
    assert mctsp.verify(with_cut(honest, service * [1, 1, 0, 0, 0]), problem) == 0.98
    whole_tour = np.arange(5, dtype=np.int32)[None]
    forged = replace(honest, tours=whole_tour, values=np.array([[405]]), margins=np.array([5.0]))
    with pytest.raises(ValueError, match="cut 0 does not follow"):
        mctsp.verify(with_cut(forged, service), problem)


def test_staying_at_the_origin_takes_no_travel():
    objectives = [mctsp.Finish(), mctsp.Prizes(), np.ones((3, 3), int)]
    windows = mctsp.Windows(None, {0: 50}, np.ones((3, 3), int))
    front = mctsp.solve(objectives, sense="min", windows=windows, optional=True, certify=True)
    assert mctsp.verify(front, objectives) == 1
    forged = with_proof(front[1:], travel=front.certificate.arrays["travel"] + 99 * np.eye(3))
    with pytest.raises(ValueError, match="damaged in travel"):
        mctsp.verify(replace(forged, ratio=1.0), objectives)


@pytest.mark.parametrize("directed", [None, True])
def test_no_path_is_better_than_the_best_edge_even_if_it_has_none(directed):
    places = mctsp.Points(np.random.default_rng(3).random((N, 2)))
    objectives = {"km": places, "served": mctsp.Prizes(), "longest": mctsp.Worst("km")}
    problem = mctsp.Problem(objectives, optional=range(6, N))
    options = {"sense": "min", "path": True, "end": 2, "eps": 0.1, "directed": directed}
    front = mctsp.solve(problem, certify=True, **options)
    assert mctsp.verify(front, problem, directed=directed) == front.ratio >= 0.9
