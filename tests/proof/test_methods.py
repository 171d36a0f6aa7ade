"""The ways to an exact front, against one another and the oracle."""

from contextlib import nullcontext
from unittest import mock

import numpy as np
import oracle
import pytest
from methods import branching, tuned

import mctsp
from mctsp.exact.tree import task

METHODS = {
    "branching": branching,
    "halves": lambda: tuned(pruned_from_vertices=(1000,)),
    "pruned halves": lambda: tuned(pruned_from_vertices=(0,)),
}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize(
    ("n", "k", "route"),
    [
        (13, 2, {}),
        (12, 2, {"path": True, "start": 3, "end": 7}),
        (9, 3, {"path": True}),
        (8, 4, {}),
    ],
)
def test_each_method_gives_the_oracles_front(n, k, route, constrained, directed):
    rng = np.random.default_rng(n)
    weights, signs = (
        oracle.instance("euclidean", n, k, directed, rng),
        np.array([-1, -1, 1, -1][:k]),
    )
    rules = oracle.Rules(np.zeros((n, n), dtype=bool), [], {}, {})
    if constrained:
        forbidden = rng.random((n, n)) < 0.1
        forbidden[:3, :3] = forbidden[4:6, 4:6] = forbidden[np.diag_indices(n)] = False
        rules = oracle.Rules(forbidden, [(0, 1), (1, 2), (5, 4)], {}, {0: 550 * n})
    expected = oracle.constrained_truth(weights, signs, route, rules).rivals.tolist()
    sense = ["max" if sign > 0 else "min" for sign in signs]
    for name, method in METHODS.items():
        with method():
            front = mctsp.solve(
                weights, sense=sense, min_ratio=1, **route, **rules.arguments(False)
            )
        assert (front.ratio, sorted(front.values.tolist())) == (1, sorted(expected)), name


def test_branching_takes_over_at_the_memory_cap():
    weights = oracle.instance("uniform", 12, 2, True, np.random.default_rng(0))
    expected = mctsp.solve(weights, min_ratio=1)
    spy = mock.patch.object(task, "Brancher", wraps=task.Brancher)
    with tuned(enumeration_bytes=200), spy as brancher:
        front = mctsp.solve(weights, min_ratio=1)
    assert brancher.called and front.ratio == 1 and np.array_equal(front.values, expected.values)


@pytest.mark.parametrize("method", [nullcontext, branching])
def test_a_ratio_is_proven_where_senses_differ(method):
    """The refuted target that is nearest to a corner need not be the one that proves most."""
    for seed in range(12):
        weights = np.random.default_rng(seed).random((3, 8, 8))
        with method():
            front = mctsp.solve(weights, sense=["max", "min", "min"], eps=0.5, min_ratio=0.9)
        assert front.ratio >= 0.9
        oracle.check_front(front, weights, signs=[1, -1, -1])


def test_threads_give_the_same_exact_front():
    weights = oracle.instance("euclidean", 23, 2, False, np.random.default_rng(0))
    one, two = (mctsp.solve(weights, sense="min", min_ratio=1, workers=count) for count in (1, 2))
    assert one.ratio == 1 and one == two


def test_an_interrupted_run_goes_on_from_its_front():
    weights = oracle.instance("uniform", 14, 2, False, np.random.default_rng(0))
    with branching():
        early = mctsp.solve(weights, min_ratio=1, callback=lambda progress: progress.tours > 0)
        front = mctsp.solve(weights, min_ratio=1, initial=early)
    assert early.status == "stopped" and front.ratio == 1
    oracle.check_front(front, weights)


def test_the_bar_shows_the_share_that_is_proven(capfd):
    weights = oracle.instance("euclidean", 40, 2, False, np.random.default_rng(0))
    shown = []

    def once_a_share_shows(_):
        shown.append(capfd.readouterr().err)
        return "% exact" in shown[-1]

    front = mctsp.solve(
        weights, sense="min", min_ratio=1, progress=True, callback=once_a_share_shows
    )
    assert front.status == "stopped" and "100% exact" not in shown[-1]
