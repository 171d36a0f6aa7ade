"""A front as `initial` brings its proof along, but only to the weights that it is about."""

import logging
import pickle

import numpy as np
import oracle
import pytest

import mctsp


@pytest.fixture(scope="module")
def weights():
    return oracle.instance("euclidean", 50, 2, False, np.random.default_rng(0))


@pytest.fixture(scope="module")
def front(weights):
    return mctsp.solve(weights, sense="min")


def methods_used(caplog, weights, **options):
    caplog.clear()
    with caplog.at_level(logging.INFO, "mctsp"):
        result = mctsp.solve(weights, sense="min", **options)
    _, *rows, _ = [record.args[0] for record in caplog.records]
    return result, [name for name in rows if not name.startswith("(")]


def test_a_proven_front_needs_no_method_again(weights, front, caplog):
    assert front.status == "proven"
    again, methods = methods_used(caplog, weights, initial=pickle.loads(pickle.dumps(front)))
    assert not methods
    assert again.values.tolist() == front.values.tolist()
    assert again.ratio >= front.ratio
    assert again.resolved


@pytest.mark.parametrize("seed", [0, 5, 7])
def test_a_front_that_is_only_just_resolved_needs_no_method_again(seed, caplog):
    rng = np.random.default_rng(seed)
    places = rng.random((36, 1, 2))
    distances = np.linalg.norm(places - places.swapaxes(0, 1), axis=2)
    roads = np.rint(1000 * distances * (1 + 0.3 * rng.random((2, 36, 36)))).astype(int)
    front = mctsp.solve(roads, sense="min")
    assert front.resolved
    again, methods = methods_used(caplog, roads, initial=front)
    assert not methods
    assert again.resolved


def test_a_thinned_front_or_a_higher_aim_is_worked_on(weights, front, caplog):
    again, methods = methods_used(caplog, weights, initial=front.thin(3))
    assert methods
    assert again.status == "proven"
    assert mctsp.solve(weights, sense="min", initial=front, min_ratio=0.997).ratio >= 0.997


def test_a_certified_run_proves_it_anew(weights, front):
    again = mctsp.solve(weights, sense="min", initial=front, certify=True)
    assert mctsp.verify(again, weights) >= 0.99


def test_changed_weights_get_a_proof_of_their_own(weights, front):
    """Some long edges become short, and the least and greatest weights stay as they are."""
    changed = weights.copy()
    tour = np.random.default_rng(1).permutation(50)
    changed[:, tour, np.roll(tour, 1)] = changed[:, np.roll(tour, 1), tour] = 40
    again = mctsp.solve(changed, sense="min", initial=front, eps=0.05)
    oracle.check_front(again, changed, np.array([[2000, 2000]]), -1)


def test_fewer_constraints_get_a_proof_of_their_own(weights, front):
    tour = front.tours[0]
    banned = np.column_stack([tour[:-1], tour[1:]])
    limited = mctsp.solve(weights, sense="min", forbidden=banned)
    again = mctsp.solve(weights, sense="min", initial=limited, eps=0.02)
    oracle.check_front(again, weights, front.values, -1)
