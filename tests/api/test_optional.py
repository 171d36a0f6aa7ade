"""Optional stops, from the arguments to the saved front."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest
from oracle.optional import all_values, best_of, check_front, drawn_case

import mctsp

KM = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
VIEWS = 1 - np.eye(4, dtype=int)
SAVED = Path(__file__).parents[1] / "fixtures" / "optional-4.mctsp"


def small_problem(**options):
    return mctsp.Problem({"km": KM, "views": VIEWS}, labels=["a", "b", "c", "d"], **options)


def small_front(**options):
    return mctsp.solve(small_problem(optional=True), sense=["min", "max"], **options)


def solved_or_none(case, values, **options):
    """The front, which has to be true, or None if the run has rightly found no tour."""
    try:
        front = mctsp.solve(case.weights, **case.options, **options)
    except mctsp.NoTourError as error:
        assert not (values and error.proven)
        return None
    check_front(case, front, values)
    return front


@pytest.mark.filterwarnings("ignore:the weight")
@pytest.mark.parametrize("seed", range(150))
def test_a_tiny_front_is_exact(seed):
    case = drawn_case(seed, most=5)
    values = all_values(case)
    front = solved_or_none(case, values)
    found = set() if front is None else set(map(tuple, front.values.tolist()))
    assert found == best_of(values, case.signs)


@pytest.mark.filterwarnings("ignore:the weight")
@pytest.mark.parametrize("seed", range(60))
def test_a_run_claims_only_what_is_true(seed):
    case = drawn_case(seed, least=6, most=7)
    solved_or_none(case, all_values(case), eps=0.1)


def test_items_have_the_visited_vertices_and_rows_are_padded():
    front = small_front()
    assert front.values.tolist() == [[0, 0], [2, 2], [6, 4]]
    assert front.tours.tolist() == [[0, 4, 4, 4], [0, 1, 4, 4], [0, 1, 3, 2]]
    assert [front.labels_of(item) for item in front] == [["a"], ["a", "b"], ["a", "b", "d", "c"]]
    assert front.labels_of(front.tours[1]) == ["a", "b"]
    assert front[1].tour.tolist() == [0, 1]
    assert len(front.thin(2)) == 2


def test_stops_add_up_and_survive_copies():
    problem = mctsp.Problem(small_problem(optional=["d"]), optional=[False, True, False, False])
    assert problem.optional.tolist() == [1, 3]
    assert pickle.loads(pickle.dumps(problem)).optional.tolist() == [1, 3]
    numbered = mctsp.Problem(KM, labels=[3, 2, 1, 0], optional=[0])
    assert dataclasses.replace(numbered, names=["x"]).optional.tolist() == [3]
    assert small_problem(optional=False).optional is None


@pytest.mark.parametrize(
    ("optional", "error", "message"),
    [
        ("b", TypeError, "must hold vertices or be True"),
        (["e"], ValueError, "not one of the vertex labels"),
        ([None], TypeError, "not a vertex"),
        ([True, False], ValueError, "must have 4 entries"),
    ],
)
def test_bad_stops_are_refused(optional, error, message):
    with pytest.raises(error, match=message):
        small_problem(optional=optional)


def test_too_many_vertices_are_refused():
    with pytest.raises(ValueError, match="optional stops take at most 5,000 vertices"):
        mctsp.solve(mctsp.Points(np.arange(5001.0)), optional=True)


@pytest.mark.parametrize("function", [mctsp.approximate, mctsp.cover_front, mctsp.cycle_cover])
def test_the_papers_functions_refuse_them(function):
    with pytest.raises(ValueError, match="takes no optional stops"):
        function(mctsp.Problem(KM, optional=True))


def test_a_run_starts_from_tours_that_skip():
    points = mctsp.Points(np.random.default_rng(0).random((9, 2)))
    options = {"sense": "min", "optional": [5, 6, 7, 8], "time_limit": 0}
    front = mctsp.solve(points, initial=[0, 1, 2, 3, 4], **options)
    assert front.tours.tolist() == [[0, 1, 2, 3, 4, 9, 9, 9, 9]]
    assert mctsp.solve(points, initial=front, **options).values == front.values
    with pytest.warns(UserWarning, match="left out 1 of 1"):
        mctsp.solve(points, initial=[0, 1, 2, 3], **options)
    with pytest.raises(ValueError, match="lacks vertex 5"):
        mctsp.solve(points, initial=front)


@pytest.mark.parametrize("n", [6, 256])
def test_a_padded_front_is_saved(n, tmp_path):
    front = mctsp.solve(mctsp.Points(np.arange(n)), sense="min", optional=True)
    assert front[0].tour.tolist() == [0]
    front.save(tmp_path / "front.mctsp")
    assert mctsp.load(tmp_path / "front.mctsp") == front


def test_a_file_of_version_4_loads():
    assert mctsp.load(SAVED).tours.tolist() == small_front().tours.tolist()
