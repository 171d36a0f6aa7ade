"""`Problem.subset` keeps the weights and the rules of the vertices that remain."""

import warnings

import numpy as np
import pandas as pd
import pytest
from oracle import trade_offs

import mctsp


def labelled_pairs(problem, pairs):
    return {(problem.labels[u], problem.labels[v]) for u, v in ([] if pairs is None else pairs)}


@pytest.mark.parametrize("seed", range(80))
def test_a_subset_has_the_values_and_the_rules_of_its_vertices(seed):
    case = trade_offs.draw(seed, optional=seed % 2)
    rng = np.random.default_rng(seed)
    kept = rng.permutation(case.n)[: rng.integers(2, case.n + 1)].tolist()
    whole = case.problem()
    part = whole.subset(kept)
    assert part.labels == tuple(kept) and part.names == whole.names

    options = {"path": case.path, "sense": case.options()["sense"]}
    expected = mctsp.Problem(whole, optional=True).value(kept, **options)
    assert part.value(np.arange(len(kept)), **options).tolist() == expected.tolist()
    for rule in ("forbidden", "required", "precedences"):
        remaining = {pair for pair in getattr(case, rule) if set(pair) <= set(kept)}
        assert labelled_pairs(part, getattr(part, rule)) == remaining
    optional = [] if part.optional is None else part.optional
    assert {kept[vertex] for vertex in optional} == case.optional & set(kept)
    if case.windows is not None:
        assert part.windows.latest.tolist() == [case.windows[1][vertex] for vertex in kept]


def test_a_subset_keeps_its_places_and_its_clock(tmp_path):
    places = mctsp.Points([[46.1, 7.2], [46.2, 7.3], [46.3, 7.1], [46.0, 7.0]], "haversine")
    hours = mctsp.Windows("8:00", {"c": "12:00"}, "km", speed="30 km/h")
    objectives = {"km": places, "late": mctsp.Lateness({"c": "8:10"})}
    part = mctsp.Problem(objectives, labels=[*"abcd"], windows=hours).subset({"d", "c", "a"})
    assert part.labels == ("a", "c", "d")
    front = mctsp.solve(part, sense="min")
    assert "8:00" in str(front.timetable()) and front.values[:, 1].min() > 0
    front.to_gpx(tmp_path / "rest.gpx")
    assert "46.2" not in (tmp_path / "rest.gpx").read_text()


def test_numbers_that_may_be_labels_or_positions_get_a_warning():
    whole = mctsp.Problem(mctsp.Points([0, 1, 2, 3, 4]), optional=True)
    part = whole.subset([0, 2, 3, 4])
    with pytest.warns(mctsp.InputWarning, match="read as positions, but its numbers are labels"):
        assert part.value([0, 2]).tolist() == [6]
    with pytest.warns(mctsp.InputWarning, match="read as positions"):
        assert mctsp.assess([0, 2], part).values.tolist() == [[6]]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert part.value(np.array([0, 2])).tolist() == [6]
        assert part.value([0, 4]).tolist() == [8]
        assert whole.subset([0, 1, 2]).value([0, 2]).tolist() == [4]


def test_points_stay_points_and_masks_stay_masks():
    part = mctsp.Problem(mctsp.Points(np.arange(50_000))).subset(np.arange(50_000) % 2 == 1)
    assert part.labels[:2] == (1, 3) and "weights" not in vars(part)
    problem = mctsp.Problem([[0, 5, 9], [20, 0, 4], [None, 30, 0]], missing="forbid")
    assert problem.subset([2, 0]).forbidden.tolist() == [[False, True], [False, False]]
    assert problem.subset([0, 1]).forbidden is None


@pytest.mark.parametrize(
    ("vertices", "error", "message"),
    [
        ("ab", TypeError, "must hold labels or positions"),
        ([], ValueError, "at least one vertex"),
        (["a", "x"], ValueError, r"vertices\[1\]='x' is not one of the vertex labels"),
        (["a", 0], ValueError, "more than once"),
        ([True, False], ValueError, "must have 3 entries"),
        ([None], TypeError, "is None"),
    ],
)
def test_bad_vertices_are_named(vertices, error, message):
    with pytest.raises(error, match=message):
        mctsp.Problem(mctsp.Points([0, 1, 2]), labels=[*"abc"]).subset(vertices)


def test_a_series_as_a_mask_goes_by_its_index():
    problem = mctsp.Problem(mctsp.Points([0, 1, 2, 3]), labels=[*"abcd"])
    mask = pd.Series([True, False, True, False], index=[*"dcba"])
    assert problem.subset(mask).labels == ("b", "d")
    assert mctsp.Problem(problem, optional=mask).optional.tolist() == [1, 3]
    assert mctsp.Problem(problem, optional=mask[:2]).optional.tolist() == [3]
    assert problem.subset(mask.reset_index(drop=True)).labels == ("a", "c")


class TestAllVerticesInAnotherOrder:
    ORDER = (0, 3, 1, 8, 2, 7, 6, 5, 4)
    WEIGHTS = np.random.default_rng(0).random((2, 9, 9))

    @pytest.mark.parametrize("optional", [None, [3, 4]])
    def test_fronts_keep_their_tours_both_ways(self, optional):
        whole = mctsp.Problem(self.WEIGHTS, optional=optional)
        part = whole.subset(self.ORDER)
        for solved, other in [(whole, part), (part, whole)]:
            front = mctsp.solve(solved, sense="min", min_ratio=1)
            assessed = mctsp.assess(front, other, sense="min")
            np.testing.assert_allclose(assessed.values, front.values)
            resumed = mctsp.solve(other, sense="min", initial=front, time_limit=1e-9)
            np.testing.assert_allclose(resumed.values, front.values)

    def test_the_same_labels_of_a_user_rename_no_vertex(self):
        plain = mctsp.Problem(self.WEIGHTS)
        labelled = mctsp.Problem(self.WEIGHTS, labels=self.ORDER)
        for solved, other in [(plain, labelled), (labelled, plain)]:
            front = mctsp.solve(solved, sense="min")
            assert np.array_equal(mctsp.assess(front, other, sense="min").tours, front.tours)
