import os
from pathlib import Path

import numpy as np
import pytest

import mctsp

CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
HEAD = "TYPE: {}\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
SOP = HEAD.format("SOP", 5) + (
    "EDGE_WEIGHT_SECTION\n5\n0 1 9 9 1000000\n-1 0 1 -1 9\n-1 7 0 1 2\n-1 3 9 0 1\n-1 -1 -1 -1 0\n"
)
TSPTW = HEAD.format("TSPTW", 3) + (
    "SERVICE_TIME: 2\nEDGE_WEIGHT_SECTION\n0 1 5\n5 0 1\n1 5 0\n"
    "TIME_WINDOW_SECTION\n1 0 99\n3 0 5\n2 4 50\nDEPOT_SECTION\n1\n-1\nEOF\n"
)


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n5\n", "SECTION\n")])
def test_a_sequential_ordering_problem_has_one_value_as_a_path_and_as_a_tour(reading, text):
    problem = reading(text)
    assert [3, 1] in problem.precedences.tolist()
    for path in (True, False):
        front = mctsp.solve(problem, sense="min", path=path)
        assert (front.tours.tolist(), front.values.tolist()) == ([[0, 3, 1, 2, 4]], [[15]])


def test_lkhs_windows(reading):
    problem = reading(TSPTW)
    tour = mctsp.solve(problem, sense="min").best()
    assert (tour.tour.tolist(), problem.times(tour).tolist()) == ([0, 2, 1], [0, 5, 12])


def test_plain_windows():
    problem = mctsp.read(CASES / "time_windows.txt")
    assert problem.weights[0, 0].tolist() == [0, 12, 30, 25]
    assert problem.windows.earliest.tolist() == [0, 10, 20, 30]
    assert problem.windows.latest.tolist() == [200, 60, 90, 120]
    assert problem.times([0, 1, 2, 3]).tolist() == [0, 12, 26, 37]


def test_solomons_table_is_one_vehicles_round(reading):
    text = (CASES / "spaced_header.txt").read_text()
    for form in (text, text.replace("  ", " ") + "999 0 0 0 0 0 0\n"):
        with pytest.warns(UserWarning, match="one vehicle, and their loads are ignored"):
            problem = reading(form)
        tour = mctsp.solve(problem, sense="min").best()
        assert (tour.value.tolist(), problem.times(tour).tolist()) == ([140], [0, 30, 74, 93, 112])


def test_windows_follow_the_labels_of_another_file(tmp_path):
    (tmp_path / "cost.csv").write_text(
        "stop,x,y\n" + "".join(f"{v},{v},0\n" for v in (4, 3, 2, 1, 0))
    )
    with pytest.warns(UserWarning, match="loads"):
        problem = mctsp.read(tmp_path / "cost.csv", CASES / "spaced_header.txt")
    assert problem.windows.travel == "spaced_header"
    assert dict(zip(problem.labels, problem.windows.latest, strict=True))[1] == 90


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (SOP.replace("DIMENSION: 5", "DIMENSION: 2001"), "line 2: .* at most 2,000 vertices"),
        (TSPTW.replace("3 0 5\n", ""), "TIME_WINDOW_SECTION lacks node '3'"),
        (TSPTW.replace("3 0 5\n", "2 0 5\n"), "lists node '2' twice"),
        (TSPTW.replace("3 0 5\n", "3 6 5\n"), "earliest is after latest at 2"),
        (TSPTW.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n2"), "the depot is '2'"),
        (TSPTW.partition("TIME_WINDOW")[0], "TIME_WINDOW_SECTION is missing"),
        ("3\n0 1 5\n5 0 1\n1 5 0\n0 9\n0 9\n", "3 vertices need 3 windows, and there are 2"),
    ],
)
def test_faults(reading, text, fault):
    with pytest.raises(ValueError, match=fault):
        reading(text)


@pytest.mark.skipif("MCTSP_DATA" not in os.environ, reason="needs the public instances")
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("ESC78.sop", 18230), ("ft53.4.sop", 14425), ("rbg132.tw", 8468), ("rc_201.1.txt", 444.54)],
)
def test_published_optima(name, optimum):
    problem = mctsp.read(Path(os.environ["MCTSP_DATA"], "ordered", name))
    front = mctsp.solve(problem, sense="min", min_ratio=1)
    assert (np.round(front.values, 2).tolist(), front.ratio) == ([[optimum]], 1)


@pytest.mark.parametrize(
    ("listed", "fault"),
    [(range(200, 100, -1), "has the unknown node '200'"), ([1], "lacks node '2'")],
)
def test_the_first_faulty_node_of_a_section_is_named(reading, listed, fault):
    nodes = "".join(f"{node} {node} 0\n" for node in range(1, 101))
    windows = "".join(f"{node} 0 999\n" for node in listed)
    head = "TYPE: TSPTW\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    with pytest.raises(ValueError, match=fault):
        reading(f"{head}NODE_COORD_SECTION\n{nodes}TIME_WINDOW_SECTION\n{windows}")
