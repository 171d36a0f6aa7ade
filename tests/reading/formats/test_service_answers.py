"""Answers of routing services that are refused, cut short or doubtful. All are synthetic."""

import json
from pathlib import Path

import numpy as np
import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
TIMES = [[0, 10, 20], [11, 0, 30], [21, 31, 0]]
HALF = [[0, 10, 20], [None, 0, 30], [None, None, 0]]
LOWER_HALF = [[1, 0], [2, 0], [2, 1]]
QUOTA = {"code": 429, "message": "quota used up"}


def google_routes():
    return [
        {"originIndex": u, "destinationIndex": v, "condition": "ROUTE_EXISTS", "duration": f"{x}s"}
        for u, row in enumerate(TIMES)
        for v, x in enumerate(row)
    ]


@pytest.mark.parametrize(
    ("name", "message"),
    [("google_error_list.json", "too many elements"), ("google_stream_cut.json", "deadline")],
)
def test_an_error_in_a_stream_is_passed_on(name, message):
    with pytest.raises(ValueError, match=f"{name}: the service answered '{message}'"):
        mctsp.read(CASES / name, missing="forbid")


@pytest.mark.parametrize(
    "document",
    [
        {"error": QUOTA},
        {"error_code": 154, "error": "quota used up"},
        {"message": "quota used up"},
        {"error": True, "message": "quota used up", "time": TIMES},
        {"error": ["quota used up"], "time": TIMES},
        {"message": "quota used up", "hints": [{"message": "see above", "details": "Limit"}]},
        {"detailedError": QUOTA},
        {"errors": [QUOTA]},
        {"response": {"error": QUOTA}},
        {"response": [*google_routes(), {"error": QUOTA}]},
        [{"durations": TIMES}, {"error": QUOTA}],
    ],
)
def test_other_errors_are_passed_on(reading, document):
    with pytest.raises(ValueError, match="the service answered 'quota used up'"):
        reading(json.dumps(document), missing="forbid")


@pytest.mark.parametrize("error", [None, False, "", {}])
def test_an_empty_error_is_none(reading, error):
    assert reading(json.dumps({"error": error, "time": TIMES})).weights.tolist() == [TIMES]


def test_a_column_may_be_called_error(reading):
    records = [{"error": error} for error in (0.5, 2, 4)]
    assert reading(json.dumps(records), columns=["error"]).weights[0, 0].tolist() == [0, 1.5, 3.5]


def test_the_diagonal_does_not_make_up_for_lost_routes(reading):
    valhalla = [{"from_index": u, "to_index": v, "time": 1} for u in range(3) for v in range(3)]
    for document in (google_routes()[:-2], {"sources_to_targets": valhalla[:-2]}):
        with pytest.raises(ValueError, match="cut short: 5 of the 6 routes between 3 places"):
            reading(json.dumps(document), missing="forbid")


def test_a_route_that_failed_is_not_forbidden_in_silence(reading):
    routes = google_routes()
    routes[1] = {"destinationIndex": 1, "status": QUOTA}
    rows = [{"elements": [{"duration": {"value": x}} for x in row]} for row in TIMES]
    rows[0]["elements"][1] = {"status": "MAX_ROUTE_LENGTH_EXCEEDED"}
    for document, reason in [(routes, "quota"), ({"status": "OK", "rows": rows}, "MAX_ROUTE")]:
        with pytest.warns(UserWarning, match=f"failed on 1 of the routes.*answered '{reason}"):
            problem = reading(json.dumps(document), missing="forbid")
        assert np.argwhere(problem.forbidden).tolist() == [[0, 1]]


def test_graphhoppers_unfound_routes_are_forbidden():
    problem = mctsp.read(CASES / "graphhopper_hints.json", missing="forbid")
    assert np.argwhere(problem.forbidden).tolist() == LOWER_HALF
    assert (problem.names, problem._units) == (("times",), ("s",))


@pytest.mark.parametrize(
    "document",
    [
        {"distances": HALF, "times": None, "info": {"copyrights": ["x"], "took": 3}},
        {"status": "finished", "solution": {"times": HALF, "hints": [{"message": "not found"}]}},
        {"response": {"code": "Ok", "durations": HALF}},
    ],
)
def test_no_answer_is_mirrored(reading, document):
    problem = reading(json.dumps(document), missing="forbid")
    assert np.argwhere(problem.forbidden).tolist() == LOWER_HALF


def test_a_place_far_from_any_road_is_named():
    with pytest.warns(UserWarning, match=r"moved place 2 by 412\.0 km, and"):
        problem = mctsp.read(CASES / "osrm_snapped_far.json")
    assert problem.weights[0, 0].tolist() == [0, 600, 600]


def test_openrouteservice_names_the_distance_to_the_road_differently(reading):
    places = [{"snapped_distance": 2500, "name": "Dam Road"}, None, {"snapped_distance": 80}]
    with pytest.warns(UserWarning, match=r"moved place 0 by 2\.5 km to 'Dam Road', and"):
        reading(json.dumps({"durations": TIMES, "sources": places, "destinations": places}))
