"""The weights and the user decide tolerances, directions and names. A certificate cannot."""

import itertools
from dataclasses import replace

import numpy as np
import oracle
import pytest
from proofs import as_enumerated, with_proof

import mctsp
from mctsp.checker.objective import Objective

pytestmark = pytest.mark.filterwarnings("ignore:the weight .* is far worse")


def drawn(k, n, seed, symmetric=False):
    weights = np.random.default_rng(seed).integers(100, 1000, (k, n, n)).astype(float)
    return weights + weights.swapaxes(1, 2) if symmetric else weights


def exact(weights, sense="min", **options):
    return mctsp.solve(weights, sense=sense, min_ratio=1, certify=True, **options)


def with_tour(front, weights, tour):
    tours = np.array([tour], np.int32)
    return replace(front, tours=tours, values=oracle.tour_values(weights, tours, front.path))


def bits(*arcs, n=8):
    mask = np.zeros((n, n), dtype=bool)
    mask[tuple(np.transpose(arcs))] = True
    return np.packbits(mask, axis=1, bitorder="little")


@pytest.mark.parametrize("n", [8, 30])
@pytest.mark.parametrize("far", [1e9, 1e12, 1e15, 1e18, 1e290])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_huge_weight_widens_no_tolerance(sense, far, n):
    weights, sign = drawn(1, n, 0), 1 if sense == "max" else -1
    weights[0, 2, 5] = -sign * far
    front = exact(weights, sense)
    assert mctsp.verify(front, weights) == 1
    forged = with_tour(as_enumerated(front), weights, range(n))
    for shift in (weights.max(), weights[0][~np.eye(n, dtype=bool)].min()):
        with pytest.raises(ValueError, match=r"does not follow|does not fit"):
            mctsp.verify(with_proof(forged, enumerated=n == 8, shifts=[float(shift)]), weights)


@pytest.mark.parametrize("sense", ["min", "max"])
def test_beside_a_huge_weight_the_tenth_digit_still_counts(sense):
    sign = 1 if sense == "max" else -1
    weights = np.full((1, 8, 8), 500.0)
    weights[0, 2, 5], weights[0, 0, 3] = -sign * 1e15, 500 + sign * 1e-7
    front = exact(weights, sense)
    assert front.tours[0, 1] == 3
    with pytest.raises(ValueError, match="does not follow"):
        mctsp.verify(with_tour(as_enumerated(front), weights, range(8)), weights)


def test_a_solver_that_cannot_see_the_small_weights_claims_less():
    """Every vertex has edges with a penalty, so the gains count from there."""
    weights = drawn(1, 9, 1) / 7
    weights[0, np.arange(9), np.roll(np.arange(9), 2)] -= 1e15
    front = exact(weights, "max")
    best = oracle.all_values(weights).max()
    assert front.ratio < 1 and best - front.values[0, 0] <= front.margins[0]
    assert mctsp.verify(front, weights) == front.ratio


def test_a_forbidden_pair_of_symmetric_weights_holds_both_ways():
    weights = drawn(1, 8, 1, symmetric=True)
    u, v = exact(weights).tours[0, :2].tolist()
    problem = mctsp.Problem(weights, forbidden=[(v, u)])
    forged = with_proof(as_enumerated(exact(weights), directed=True), forbidden=bits((v, u)))
    for front in (forged, exact(problem, directed=True)):
        with pytest.raises(ValueError, match=r"one way only.*directed=True"):
            mctsp.verify(front, problem)
        assert mctsp.verify(front, problem, directed=True) == 1


def test_a_required_pair_holds_as_solve_reads_it():
    problem = mctsp.Problem(drawn(1, 8, 1, symmetric=True), required=[(6, 5)])
    one_way, either_way = (exact(problem, path=True, start=0, directed=x) for x in (True, None))
    assert one_way.values[0, 0] >= either_way.values[0, 0]
    assert mctsp.verify(one_way, problem, directed=True) == mctsp.verify(either_way, problem) == 1
    with pytest.raises(ValueError, match="required pairs one way only"):
        mctsp.verify(one_way, problem)
    with pytest.raises(ValueError, match="either way round, but it holds one way"):
        mctsp.verify(either_way, problem, directed=True)


def test_half_a_mask_cannot_hide_behind_infinite_weights():
    weights, streets = drawn(1, 8, 2, symmetric=True), [(v, v - 1) for v in range(1, 8)]
    for u, v in streets:
        weights[0, u, v], weights[0, v, u] = 1, np.inf
    closed = np.maximum(weights, weights.swapaxes(1, 2))
    with pytest.raises(ValueError, match="forbidden one way only"):
        mctsp.verify(with_proof(exact(closed), forbidden=bits(*streets)), weights)


@pytest.mark.parametrize("stand_in", [False, True])
@pytest.mark.parametrize(("scale", "unit"), [(1, 1), (1, 0.5), (0.5, 1), (0.5, 2.0**-20)])
def test_a_tour_exactly_on_a_limit_counts_where_nothing_is_rounded(scale, unit, stand_in):
    weights, ring = drawn(2, 8, 3), (np.arange(8), np.roll(np.arange(8), -1))
    weights[0][ring], weights[1][ring] = 1, 600
    if stand_in:
        weights[1, 2, 5] = 1e18
    weights, limit = weights * scale, 4800 * scale
    assert exact(weights, at_least=[None, limit]).values[0].tolist() == [8 * scale, limit]
    beyond = as_enumerated(exact(weights, at_least=[None, limit + 0.25]))
    with pytest.raises(ValueError, match="does not follow"):
        mctsp.verify(with_proof(beyond, at_least=[None, limit], units=[1, unit]), weights)


def test_a_large_asymmetric_pair_exempts_no_other_tour(prover):
    weights = drawn(2, 8, 3, symmetric=True)
    weights[1, 2, 5] = weights[1, 5, 2] = 1e9
    least = oracle.all_values(weights)[:, 1].min().item()
    front = exact(weights, at_most=[None, least])
    front = replace(front, bounds=type(front.bounds)(np.empty((0, 2)), np.empty(0)))
    front = with_proof(front, bound_cuts=[], at_most=[None, least + 3000])
    weights[1, 5, 2] += 400
    with pytest.raises(ValueError, match=r"does not follow|may still reach"):
        mctsp.verify(front, weights)


def test_names_and_labels_are_those_of_the_weights():
    weights, labels = drawn(2, 7, 4), tuple("ABCDEFG")
    problem = mctsp.Problem(weights, ["cost", "profit"], labels)
    front = exact(problem)
    for changes, fault in (
        ({"names": ("profit", "cost")}, "objective 0 is 'profit' in the front, but 'cost'"),
        ({"names": ("cost", "gain")}, "objective 1 is 'gain'"),
        ({"labels": (*labels[:6], "G ")}, "vertex 6 is 'G ' in the front, but 'G'"),
        ({"labels": labels[::-1]}, "in another order"),
        ({"labels": labels[:6]}, "a label per vertex"),
    ):
        with pytest.raises(ValueError, match=fault):
            mctsp.verify(replace(front, **changes), problem)
    with pytest.raises(ValueError, match="objective 0 is 'w1'"):
        mctsp.verify(replace(exact(weights), names=("w1", "w0")), weights)


def test_what_has_no_names_or_labels_contradicts_none():
    weights = drawn(2, 7, 4)
    problem = mctsp.Problem(weights, ["cost", "profit"], range(10, 17))
    as_read = mctsp.Problem(problem, labels=map(str, problem.labels))
    for solved, given in ((problem, weights), (weights, problem), (problem, as_read)):
        assert mctsp.verify(exact(solved), given) == 1


def test_the_status_the_steps_and_the_dominance_are_claims_too():
    weights = drawn(2, 7, 5)
    front = exact(weights)
    twice = {name: getattr(front, name).repeat(2, axis=0) for name in ("tours", "values")}
    for forged, fault in (
        (replace(front.thin(1), status="proven"), "the status is 'proven'"),
        (replace(front, _best_weights=(-1e6, 100.0)), "no weight of objective 0 is as good"),
        (replace(front, **twice), "dominates or equals another"),
    ):
        with pytest.raises(ValueError, match=fault):
            mctsp.verify(forged, weights)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shift", [10, 40])
def test_the_next_possible_sum_passes_over_no_tour(sign, shift):
    weights = np.full((5, 5), shift)
    weights[0, 1], weights[1, 3], weights[2, 0], weights[4, 2] = 10, 17, 35, 40
    objective = Objective(weights, ~np.eye(5, dtype=bool), 5, sign, shift, 1)
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, 5))])
    sums = objective.ticks(weights[tours, np.roll(tours, -1, axis=1)]).sum(axis=1)
    lifted = {ticks: objective.next_possible(ticks) for ticks in range(-80, 80)}
    for ticks, possible in lifted.items():
        assert np.array_equal(sums >= ticks, sums >= possible)
    assert (lifted[1], lifted[-1]) == (7 if shift == 10 else 5, 0)
