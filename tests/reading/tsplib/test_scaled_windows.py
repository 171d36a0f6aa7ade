"""LKH's SCALE changes the unit of the windows and service times with that of the weights."""

from pathlib import Path

import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
SQUARE = (CASES / "scale_infeasible.tsptw").read_text()


@pytest.mark.parametrize("name", ["scale_wrong_tour.tsptw", "scale_infeasible.tsptw"])
def test_the_shortest_tour_is_on_time(name):
    assert mctsp.solve(mctsp.read(CASES / name), sense="min").values.tolist() == [[140]]


def test_all_times_are_scaled_without_a_rounding_error(reading):
    text = SQUARE.replace("SCALE : 10", "SCALE : 100").replace("2 0 50", "2 0.07 0.29")
    text = text.replace("SERVICE_TIME : 2\n", "")
    text = text.replace(
        "DEPOT_SECTION", "SERVICE_TIME_SECTION\n1 0\n2 1.1\n3 2\n4 3\nDEPOT_SECTION"
    )
    windows = reading(text).windows
    assert windows.earliest.tolist() == [0, 7, 0, 0]
    assert windows.latest.tolist() == [10_000, 29, 5000, 5000]
    assert windows.service.tolist() == [0, 110, 200, 300]


def test_a_metric_leaves_weights_and_times_unscaled(reading):
    problem = reading(SQUARE, metric="euclidean")
    assert problem.weights[0, 0, 1] == 3
    assert problem.windows.latest.tolist() == [100, 50, 50, 50]


def test_explicit_weights_and_their_times_are_read_as_written(reading):
    nodes = SQUARE[SQUARE.index("NODE_COORD") : SQUARE.index("TIME_WINDOW")]
    text = SQUARE.replace(nodes, "EDGE_WEIGHT_SECTION\n3 5 4 4 5 3\n")
    text = text.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : UPPER_ROW")
    with pytest.warns(UserWarning, match="SCALE is not applied"):
        problem = reading(text)
    assert problem.weights[0, 0, 1] == 3
    assert problem.windows.latest.tolist() == [100, 50, 50, 50]
