"""`initial` drops the stops that are gone, and inserts the new ones where they cost least."""

import warnings

import numpy as np
import pytest
from methods import tuned
from oracle import trade_offs

import mctsp
from mctsp.api import solve as solve_module


@pytest.fixture
def repaired(monkeypatch):
    """Gives the tours that a call of `solve` would start from, and runs nothing."""

    class StartedError(Exception):
        pass

    initial_tours = solve_module.initial_tours

    def stop_there(*arguments):
        raise StartedError(initial_tours(*arguments))

    def tours_of(problem, initial, **options):
        with monkeypatch.context() as patch, pytest.raises(StartedError) as started:
            patch.setattr(solve_module, "initial_tours", stop_there)
            mctsp.solve(problem, initial=initial, **options)
        [tours] = started.value.args
        return [tuple(tour[tour < len(tour)].tolist()) for tour in tours]

    return tours_of


@pytest.mark.parametrize("seed", range(120))
def test_a_new_stop_gets_the_best_place_that_keeps_the_rules(seed, repaired):
    rng = np.random.default_rng(seed)
    kinds = trade_offs.KINDS if seed % 3 else ()
    case = trade_offs.draw(seed, kinds, optional=seed % 4 == 0, most_vertices=6)
    case.objectives = [each for each in case.objectives if each.of_name is None][:1]
    case.at_least = case.at_most = {}
    tours = list(trade_offs.all_tours(case))
    tour = tours[rng.integers(len(tours))]
    new = tour[rng.integers(len(tour))]
    if len(tour) == 1 or not case.objectives:
        return
    old = [stop for stop in tour if stop != new]
    problem = mctsp.Problem(case.problem(), labels=[f"v{stop}" for stop in range(case.n)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = repaired(problem, ["gone", *(f"v{stop}" for stop in old)], **case.options())

    assert all(each in tours for each in found)
    if new in case.optional:
        return  # The tour needs no repair, and other optional stops count as new too.
    rivals = [each for each in tours if [stop for stop in each if stop != new] == old]
    gains = [case.objectives[0].sign * trade_offs.value_of(case, each)[0] for each in rivals]
    gain = case.objectives[0].sign * trade_offs.value_of(case, found[0])[0]
    assert gain >= max(gains) - 1e-6


def line(*places):
    return mctsp.Problem(mctsp.Points(places), labels=[f"at {place}" for place in places])


def test_a_front_goes_by_label(repaired, tmp_path):
    mctsp.solve(line(0, 2, 4, 6, 8), sense="min", path=True, start="at 0").save(tmp_path / "old")
    old = mctsp.load(tmp_path / "old")
    assert repaired(line(9, 8, 3, 2, 6), old, sense="min", path=True) == [(3, 2, 4, 1, 0)]
    ends = {"path": True, "start": "at 6", "end": "at 0"}
    assert repaired(line(0, 2, 6, 8), old, sense="min", **ends) == [(2, 1, 3, 0)]
    with pytest.raises(ValueError, match="'at 0', which the weights lack, and none that they have"):
        mctsp.solve(line(1, 3), initial=old)


def test_a_front_without_labels_fits_a_subset(repaired):
    whole = mctsp.Problem(mctsp.Points([0, 7, 2, 5, 3, 9]))
    old = mctsp.solve(whole, sense="min", path=True, start=0)
    assert repaired(whole.subset([5, 4, 1]), old, sense="min", path=True) == [(1, 2, 0)]
    assert repaired(whole.subset([5, 4, 1]), [0, 4, 5], sense="min", path=True) == [(1, 2, 0)]


def test_new_optional_stops_give_a_second_tour(repaired):
    old = mctsp.solve(line(0, 2, 4, 6), sense="min", path=True, start="at 0")
    options = {"sense": "min", "path": True, "start": "at 0", "optional": True}
    new = line(0, 2, 3, 6, 50)
    assert repaired(new, old, **options, forbidden=[(4, i) for i in range(4)]) == [
        (0, 1, 3),
        (0, 1, 2, 3),
    ]


def test_a_chain_of_new_stops_keeps_its_precedences(repaired):
    precedences = [("at 9", "at 8"), ("at 8", "at 1")]
    options = {"sense": "min", "path": True, "start": "at 0", "precedences": precedences}
    assert repaired(line(0, 1, 5, 9, 8), ["at 0", "at 1", "at 5"], **options) == [(0, 3, 4, 1, 2)]


def test_of_many_tours_only_some_are_repaired(repaired):
    tours = [["at 0", "at 1", "at 2"]] * 100
    assert len(repaired(line(0, 1, 2, 3), tours)) == 100
    with tuned(repair_work=1e6):
        assert 1 < len(repaired(line(0, 1, 2, 3), tours)) < 20


def test_points_without_a_matrix_are_repaired(repaired):
    problem = mctsp.Problem(mctsp.Points(np.arange(30_000)), labels=map(str, range(30_000)))
    old = [label for label in problem.labels if label != "77"]
    assert repaired(problem, old, sense="min", path=True) == [tuple(range(30_000))]
