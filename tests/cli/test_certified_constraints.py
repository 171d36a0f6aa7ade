"""`verify` shows all that a certificate adds to the question."""

from dataclasses import replace

import numpy as np
import pytest

import mctsp
from mctsp.cli.display import as_verified

N = 8
WEIGHTS = np.random.default_rng(1).integers(1, 100, (N, N))
SYMMETRIC = WEIGHTS + WEIGHTS.T


def certified(problem, **options):
    return mctsp.solve(problem, sense="min", min_ratio=1, certify=True, **options)


def constraints(front, weights):
    """What somebody sees who has only the weights."""
    problem = mctsp.Problem(weights)
    mctsp.verify(front, problem)
    line = list(as_verified(front, problem))[2]
    return line.removeprefix("Constraints: ").rstrip().split("; ")


@pytest.mark.parametrize(("start", "shown"), [(None, 0), (1, 1)])
def test_the_start_of_a_closed_tour_under_precedences(start, shown):
    front = certified(mctsp.Problem(WEIGHTS, precedences=[(1, 2), (2, 4)]), start=start)
    assert constraints(front, WEIGHTS) == [
        f"start at {shown}",
        "2 precedences (1 before 2, 2 before 4)",
    ]


def test_a_start_that_changes_nothing_is_no_constraint():
    assert constraints(certified(WEIGHTS, start=3), WEIGHTS) == ["none"]


def test_a_path_under_precedences_may_start_anywhere():
    front = certified(mctsp.Problem(WEIGHTS, precedences=[(1, 2)]), path=True)
    assert constraints(front, WEIGHTS) == ["1 precedence (1 before 2)"]


@pytest.mark.parametrize(
    ("travel", "shown"),
    [
        (WEIGHTS, "travel times from cost"),
        (WEIGHTS * 2, "travel times that are none of the objectives"),
    ],
)
def test_windows_come_with_their_service_and_travel_times(travel, shown):
    weights = {"cost": WEIGHTS}
    windows = mctsp.Windows({4: 30}, {5: 400.5}, travel, {6: 7})
    front = certified(mctsp.Problem(weights, windows=windows), start=2)
    assert constraints(front, weights) == [
        "start at 2",
        "time windows (4 from 30, 5 from 0 to 400.5)",
        "no stop before 0",
        "service times (6 7)",
        shown,
    ]


def test_many_pairs_are_counted():
    pairs = [(u, v) for u in range(2) for v in range(2, 6)]
    assert constraints(certified(WEIGHTS, forbidden=pairs), WEIGHTS) == [
        "8 forbidden edges, one way (0 to 2, 0 to 3, 0 to 4, 0 to 5, 1 to 2, 1 to 3 and 2 more)"
    ]


def test_an_edge_that_is_forbidden_one_way_among_pairs_that_hold_either_way():
    front = certified(mctsp.Problem(SYMMETRIC, precedences=[(1, 2)]))
    tour = front.tours[0].tolist()
    unused = next(v for v in range(1, N - 1) if abs(tour.index(v) - tour.index(N - 1)) > 1)
    mask = np.zeros((N, N), dtype=bool)
    mask[N - 1, unused] = True
    arrays = {**front.certificate.arrays, "forbidden": np.packbits(mask, 1, bitorder="little")}
    forged = replace(front, certificate=replace(front.certificate, arrays=arrays))
    assert f"1 forbidden edge, one way ({N - 1} to {unused})" in constraints(forged, SYMMETRIC)
