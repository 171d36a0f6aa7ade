"""Files that could be misread in silence, each with its right result or the words that say so."""

import json
from pathlib import Path

import numpy as np
import pytest

import mctsp
from mctsp import cli

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[1] / "fixtures" / "cases"
TABLE = [[0, 12, 30, 25], [12, 0, 14, 28], [30, 14, 0, 11], [25, 28, 11, 0]]
TREES = ("Ash", "Birch", "Cedar", "Dale")


def read(name, **options):
    return mctsp.read(CASES / name, **options)


def shortest(problem):
    return mctsp.solve(problem, sense="min").values[0, 0]


def upper(matrix):
    return matrix[np.triu_indices(len(matrix), 1)].tolist()


def test_titles_with_spaces_stay_above_their_columns(reading):
    text = (CASES / "spaced_header.txt").read_text().replace("DEMAND", "LOAD")
    with pytest.warns(UserWarning) as caught:
        assert shortest(reading(text)) == 140
    assert "'LOAD', 'READY TIME'" in "".join(str(each.message) for each in caught)
    with pytest.raises(ValueError, match="11 titles, but the rows have 7 cells"):
        reading(text.replace("  ", " "))


def test_a_column_that_cannot_be_read_is_named():
    with pytest.warns(UserWarning, match=r"column 2 is left out.*'\+60:00'.*give columns"):
        read("dropped_column.csv", metric="euclidean")


@pytest.mark.parametrize(
    ("name", "options", "length"),
    [
        ("hemisphere.csv", {}, 480.485),
        ("radec_degrees.csv", {"metric": "haversine"}, 28_729.877),
        ("node_xy.csv", {}, 14),
        ("pasted_array.txt", {}, 62),
    ],
)
def test_shortest_tours(name, options, length):
    assert shortest(read(name, **options)) == pytest.approx(length, abs=1e-3)


def test_the_first_column_labels_points():
    assert read("node_xy.csv").labels == (201, 202, 203, 204, 205)


@pytest.mark.parametrize(("flags", "value"), [([], 17), (["--directed"], 9)])
def test_a_pair_may_hold_one_way(capsys, flags, value):
    words = "--sense min --columns shade --path --start white --forbidden cream,white --json"
    assert cli.main(["solve", str(CASES / "one_way.csv"), *words.split(), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["values"] == [[value]]


@pytest.mark.parametrize(
    ("name", "options", "fault"),
    [
        ("formula_xlsxwriter.xlsx", {}, "cell D2 holds a formula that was never calculated"),
        ("formula_half.xlsx", {}, "cell B3 holds a formula that was never calculated"),
        ("error.xlsx", {}, "cell D2 holds the error #DIV/0!"),
        ("error.xlsx", {"missing": "forbid"}, "cell D2 holds the error #DIV/0!"),
        ("error_zero.ods", {"missing": 5}, "cell D2 holds the error #DIV/0!"),
        ("osrm_oneway.json", {}, r"\(1, 0\).*missing"),
        ("routes_mask_distance.json", {}, r"\(0, 1\).*missing"),
        ("google_denied.json", {}, "REQUEST_DENIED.*The provided API key is invalid"),
        ("valhalla_null_source.json", {}, r"\(0, 2\).*missing"),
    ],
)
def test_refusals(name, options, fault):
    with pytest.raises(ValueError, match=fault):
        read(name, **options)


@pytest.mark.parametrize(
    ("name", "objectives"),
    [
        ("time_negative.xlsx", [[3600, -7200, 10800]]),
        ("edges25.xlsx", [[1, 2, 3], [90000, 93600, 7200]]),
        ("bool.xlsx", [[1, 2, 3], [1, 0, 1]]),
        ("merged_weight.xlsx", [[5, 5, 3]]),
        ("merged_pandas.xlsx", [[10, 20, 30]]),
        ("empty_member.ods", [[1, 2, 3]]),
    ],
)
def test_workbooks(name, objectives):
    assert list(map(upper, read(name).weights)) == objectives


def test_a_formula_does_not_matter_in_a_column_that_is_not_chosen():
    assert upper(read("formula_xlsxwriter.xlsx", columns="km").weights[0]) == [10, 20, 30]


@pytest.mark.parametrize("name", ["json_names.json", "json_nested.json"])
def test_json_keeps_its_labels(name):
    assert (read(name).labels, read(name).weights.tolist()) == (TREES, [TABLE])


def test_a_heading_shows_the_unit_apart_from_the_sense(capsys):
    assert cli.main(["solve", str(CASES / "min_heading.json"), "--sense=min"]) == 0
    lines = capsys.readouterr().out.splitlines()
    at = lines.index("  row  durations [s] (minimised)  distances [m] (minimised)")
    assert lines[at + 1].split()[-2] == "1980"


def test_estimates_are_no_routes():
    with pytest.warns(UserWarning, match="2 routes were not found.*fallback_speed_cells"):
        read("osrm_fallback.json")


def test_a_service_is_never_mirrored():
    absent = read("osrm_oneway.json", missing="forbid").forbidden
    assert np.argwhere(absent).tolist() == [[1, 0], [2, 0], [2, 1]]


@pytest.mark.parametrize("way", ["mask_distance", "client_to_dict", "client_to_json"])
def test_no_route_is_not_0_metres(way):
    problem = read(f"routes_{way}.json", missing="forbid")
    assert np.argwhere(problem.forbidden).tolist() == [[0, 1]]
    assert problem.weights[0, 1, 0] == 110
    assert set(problem._units) <= {"m", "s"}


def test_a_route_that_lacks_its_fare():
    with pytest.warns(UserWarning, match="lack only 'fare'.*columns"):
        read("google_fare.json", missing="forbid")
    assert read("google_fare.json", missing="forbid", columns="duration").forbidden is None


def test_valhalla_has_time_and_distance_only():
    assert read("valhalla_cost.json").names == ("time", "distance")
    assert read("valhalla_null_source.json", missing=99).weights[0, 0].tolist() == [0, 10, 99]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length\n-,-,km\na,b,5\na,c,6\nb,c,7",
        "p,q,length\nid,id,[km]\na,b,5\na,c,6\nb,c,7",
        "stop,a,b,c\n,km,km,km\na,0,5,6\nb,5,0,7\nc,6,7,0",
        ",a,b,c\na,0\nb,5,0\nc,6,7,0\nTotal,11,7,0",
        ",a,b,c\na,0,5,6\nb,,0,7\nc,,,0\nTotal,0,5,13",
        '{"p": [["0", "5", "6"], ["5", "0", "7"], ["6", "7", "0.0"]], "q": []}',
        "array([[0, 5, 6],\n       [5, 0,\n 7],\n       [6, 7, 0]], dtype=int32)",
    ],
)
def test_units_totals_quotes_and_brackets(reading, text):
    assert upper(reading(text).weights[0]) == [5, 6, 7]


def test_a_row_of_units_gives_points_their_unit(reading):
    problem = reading("name,x,y\n-,m,m\na,0,0\nb,3,4")
    assert (problem._units, problem.weights[0, 0, 1]) == (("m",), 5)
