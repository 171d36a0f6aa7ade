"""Optional stops, from the arguments to the saved front."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from methods import tuned, using
from oracle import trade_offs

import mctsp
from mctsp.plan.methods.skipping import AddingAndDropping, ChoosingStops

KM = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
VIEWS = 1 - np.eye(4, dtype=int)
SAVED = Path(__file__).parents[1] / "fixtures" / "optional-4.mctsp"


def small_problem(**options):
    return mctsp.Problem({"km": KM, "views": VIEWS}, labels=["a", "b", "c", "d"], **options)


def small_front(**options):
    return mctsp.solve(small_problem(optional=True), sense=["min", "max"], **options)


def scattered(n, seed=0, directed=False, **options):
    """Whole distances in a square, and prizes from 1 to 9."""
    rng = np.random.default_rng(seed)
    places = 100 * rng.random((n, 2))
    km = np.hypot(*(places[:, None] - places).T)
    if directed:
        km *= 1 + 0.3 * rng.random((n, n))
    prizes = mctsp.Prizes(rng.integers(1, 10, n))
    return mctsp.Problem({"km": km.round().astype(int), "prizes": prizes}, optional=True, **options)


@pytest.mark.filterwarnings("ignore:the weight")
@pytest.mark.parametrize("seed", range(40))
def test_an_exact_front_is_that_of_brute_force(seed):
    kinds = ("prizes",) if seed % 2 else ()
    case = trade_offs.draw(seed, kinds, optional=True, ordered=False, most_vertices=7)
    trade_offs.check_case(case, certify=True, min_ratio=1)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("ends", [{}, {"path": True}, {"path": True, "start": 3, "end": 5}])
def test_a_certified_front_with_vertices_out_of_reach_verifies(directed, ends):
    problem = scattered(16, directed=directed)
    with tuned(scouting_share=0):
        front = mctsp.solve(problem, sense="min", min_ratio=1, certify=True, **ends)
    assert front.ratio == 1
    assert mctsp.verify(front, problem) == 1


@pytest.mark.parametrize("directed", [False, True])
def test_the_search_alone_finds_nearly_all_of_the_exact_front(directed):
    problem = scattered(25, seed=1, directed=directed, required=[(4, 9)], forbidden=[(0, 4)])
    exact = mctsp.solve(problem, sense="min", min_ratio=1)
    with tuned(small_graph_vertices=0), using(AddingAndDropping, ChoosingStops):
        found = mctsp.solve(problem, sense="min", eps=0)
    shared = set(map(tuple, exact.values.tolist())) & set(map(tuple, found.values.tolist()))
    assert len(shared) >= 0.95 * len(exact)


def test_a_budget_is_spent_on_the_rich_cluster_beyond_the_poor_one():
    ring = np.exp(2j * np.pi * np.arange(30) / 30)
    places = np.r_[0, 10 + 8 * ring, -200 + 8 * ring]
    points = mctsp.Points(np.column_stack([places.real, places.imag]))
    prizes = mctsp.Prizes([0] + [1] * 30 + [5] * 30)
    front = mctsp.solve([points, prizes], sense="min", optional=True, at_most=[436, None], eps=0.3)
    assert front.values[:, 1].max() >= 150


def test_threads_and_executors_prove_the_same_front():
    problem = scattered(14, seed=2)
    options = {"sense": "min", "min_ratio": 1}
    front = mctsp.solve(problem, **options)
    assert mctsp.solve(problem, workers=2, **options) == front
    with ThreadPoolExecutor(2) as executor:
        remote = mctsp.solve(problem, workers=2, executor=executor, **options)
    assert remote.values.tolist() == front.values.tolist()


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


def test_the_default_branches_for_a_first_tour_under_windows():
    n = 200
    rng = np.random.default_rng(1)
    planted = rng.permutation(n)
    allowed = np.zeros((n, n), dtype=bool)
    allowed[planted, np.roll(planted, -1)] = True
    allowed[np.arange(n), rng.integers(0, n, n)] = True
    minutes = rng.integers(1, 999, (n, n))
    front = mctsp.solve(
        [mctsp.Finish(), mctsp.Prizes()],
        windows=mctsp.Windows(None, None, minutes + minutes.T),
        forbidden=~(allowed | allowed.T),
        optional=range(5),
        eps=0.9,
    )
    tour = front[0].tour
    assert len(tour) >= n - 4 and (allowed | allowed.T)[tour, np.roll(tour, -1)].all()
