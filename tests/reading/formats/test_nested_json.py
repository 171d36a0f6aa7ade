"""Weights that lie below the top level of a JSON document."""

import json
from pathlib import Path

import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
CAR = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
BIKE = [[0, 7, 8], [9, 0, 7], [8, 9, 0]]
ABC = ("a", "b", "c")
BY_LABEL = {tail: dict(zip(ABC, row, strict=True)) for tail, row in zip(ABC, CAR, strict=True)}
STOPS = [{"name": name, "x": 3 * i, "y": 0} for i, name in enumerate(ABC)]


def test_the_only_matrix_is_found():
    problem = mctsp.read(CASES / "nested_twice.json")
    assert problem.names == ("durations",)
    assert mctsp.solve(problem, sense="min").values.tolist() == [[62]]


@pytest.mark.parametrize(
    ("document", "labels"),
    [
        ({"code": 200, "message": "ok", "data": {"time": CAR}}, None),
        ({"results": [{"legs": {"time": CAR}}]}, None),
        ([{"time": CAR}], None),
        ({"data": {"time": [CAR]}}, None),
        ({"map": {"bounds": [[0, 1], [2, 3]]}, "data": {"time": CAR}}, None),
        ({"names": ABC, "data": {"car": {"time": CAR}}}, ABC),
        ({"data": {"names": ABC, "time": CAR}}, ABC),
        ({"stops": STOPS, "data": {"time": CAR}}, ABC),
        ({"data": {"time": BY_LABEL}}, ABC),
    ],
)
def test_wrappers(reading, document, labels):
    problem = reading(json.dumps(document))
    assert problem.weights.tolist() == [CAR]
    assert problem.labels == labels


@pytest.mark.parametrize(
    "profiles",
    [
        {"car": {"time": CAR}, "bike": {"time": BIKE}},
        [{"name": "car", "time": CAR}, {"name": "bike", "time": BIKE}],
    ],
)
def test_several_matrices_are_named_after_their_keys(reading, profiles):
    text = json.dumps({"profiles": profiles})
    assert reading(text).names == ("car_time", "bike_time")
    assert reading(text).weights.tolist() == [CAR, BIKE]
    assert reading(text, columns=["bike_time"]).weights.tolist() == [BIKE]


def test_the_only_table_is_found(reading):
    problem = reading(json.dumps({"data": {"stops": STOPS}}))
    assert problem.weights[0, 0].tolist() == [0, 3, 6]


def test_columns_choose_between_a_table_and_a_deeper_matrix(reading):
    text = json.dumps({"stops": STOPS, "data": {"time": CAR}})
    assert reading(text, columns=["x", "y"]).weights[0, 0].tolist() == [0, 3, 6]
    assert reading(text, columns=["time"]).weights.tolist() == [CAR]


@pytest.mark.parametrize(
    ("document", "warning"),
    [
        ({"time": CAR, "bike": {"time": BIKE}}, "'bike' holds a matrix that lies deeper"),
        ({"factor": 60, "data": {"time": CAR}}, "'factor' is not a square matrix"),
        ({"car": {"time": CAR}, "bike": {"error": "no map"}}, "'bike' is left out.*'no map'"),
    ],
)
def test_what_is_left_out_is_named(reading, document, warning):
    with pytest.warns(UserWarning, match=warning):
        assert reading(json.dumps(document)).weights.tolist() == [CAR]


def test_a_table_is_preferred_to_a_smaller_matrix(reading):
    stops = [*STOPS, {"name": "d", "x": 8, "y": 0}]
    with pytest.warns(UserWarning, match="'camera' holds a matrix"):
        problem = reading(json.dumps({"stops": stops, "camera": {"rotation": CAR}}))
    assert problem.weights[0, 0].tolist() == [0, 3, 6, 8]


def test_records_with_a_code_and_distances_are_no_answer_of_osrm(reading):
    legs = [[{"to": head, "km": 5} for head in ABC if head != tail] for tail in ABC]
    records = [{"code": tail, "distances": own} for tail, own in zip(ABC, legs, strict=True)]
    assert reading(json.dumps(records)).labels == ABC


def test_endless_nesting_is_refused(reading):
    depth = 900
    with pytest.raises(ValueError, match="nested too deeply"):
        reading('{"inner": ' * depth + json.dumps(CAR) + "}" * depth)
