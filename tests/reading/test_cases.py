"""One small synthetic file of each kind that people have, with its right result."""

from pathlib import Path

import numpy as np
import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[1] / "fixtures" / "cases"
TABLE = np.array([[0, 12, 30, 25], [12, 0, 14, 28], [30, 14, 0, 11], [25, 28, 11, 0]])
TREES = ("Ash", "Birch", "Cedar", "Dale")
IDS = (8001, 3011, 1201, 4051)


def read(name, **options):
    return mctsp.read(CASES / name, **options)


def shortest(problem):
    return mctsp.solve(problem, sense="min").values[0, 0]


def upper(matrix):
    return matrix[np.triu_indices(len(matrix), 1)].tolist()


def test_infinity_is_kept():
    assert upper(read("unreachable_inf.csv").weights[0]) == [12, np.inf, 25, 14, 28, 11]


@pytest.mark.parametrize(
    ("name", "absent"), [("sparse_edges.csv", [[0, 2], [2, 0]]), ("osrm_null.csv", [[0, 2]])]
)
def test_absent_edges(name, absent):
    with pytest.raises(ValueError, match='missing="forbid"'):
        read(name)
    assert np.argwhere(read(name, missing="forbid").forbidden).tolist() == absent
    assert read(name, missing=99).weights[0, 0, 2] == 99


def test_fixed_edges():
    assert read("fixed_edges.tsp").required.tolist() == [[0, 2]]


def test_a_stand_in_is_read_as_written():
    assert read("forbidden_max.csv").weights[:, 0, 1].tolist() == [-(10**6)] * 2


def test_latitude_and_longitude():
    problem = read("coords_latlon.csv")
    assert problem.labels == (*TREES, "Elm")
    assert problem.weights[:, 0, 1].round(1).tolist() == [32.2]


def test_points_without_a_header():
    for options in ({}, {"missing": "forbid"}):
        with pytest.raises(ValueError, match=r"ambiguous.*metric"):
            read("coords_xy.txt", **options)
    problem = read("coords_xy.txt", metric="euclidean")
    assert problem.labels == (1, 2, 3, 4, 5, 6)
    assert problem.weights[:, 0, 1] == pytest.approx([np.hypot(25, 8)])


def test_coordinates_per_objective():
    weights = read("coords_per_objective.txt").weights
    assert weights.shape == (2, 5, 5)
    assert weights[:, 0, 1] == pytest.approx(np.hypot([25, 25], [8, 83]))


def test_tsplib_scales():
    assert shortest(read("exact_2d.tsp")) == pytest.approx(1)
    assert shortest(read("lkh_scale.tsp")) == 1000
    with pytest.warns(UserWarning, match="rounding.* to 0.*metric"):
        assert upper(read("unit_square.tsp").weights[0])[:4] == [0] * 4
    assert read("unit_square.tsp", metric="cityblock").weights[0, 0, 1] == pytest.approx(0.47)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("triangle_lower_blank.csv", TREES),
        ("margins_all.csv", TREES),
        ("label_total.csv", ("Depot", "Shell", "Esso", "Total")),
        ("label_section.csv", ("entrance", "frozen_section", "bakery", "tills")),
        ("ids_header_only.csv", IDS),
        ("list_of_lists.json", None),
    ],
)
def test_the_table(name, labels):
    problem = read(name)
    assert (problem.labels, problem.weights.tolist()) == (labels, [TABLE.tolist()])
    assert problem.weights.dtype == np.int64


def test_ids_around_a_zero():
    with pytest.warns(UserWarning, match="taken for labels"):
        problem = read("zero_corner_ids.csv")
    assert (problem.labels, problem.weights.tolist()) == (IDS, [TABLE.tolist()])


def test_triangles():
    stops = read("triangle_two_label_columns.csv")
    assert stops.labels == ("Depot", "Bakery", "Clinic", "Dairy")
    assert stops.weights[0] == pytest.approx(TABLE / 10)
    assert read("phylip_lower.dist").weights[0] == pytest.approx(TABLE / 100)
    assert upper(read("header_after_weights.tsp").weights[0]) == [1, 2, 3, 4, 5, 6]


def test_a_triangle_of_zeros():
    with pytest.warns(UserWarning, match="mirror"):
        [written] = read("triangle_zeros.csv").weights
    assert (written[0, 1], written[1, 0]) == (12, 0)
    assert np.array_equal(read("triangle_zeros.csv", mirror=False).weights[0], written)
    assert np.array_equal(read("triangle_zeros.csv", mirror=True).weights[0], written + written.T)


def test_stacked_matrices():
    first, second = read("stacked_matrices.txt").weights
    assert (first.tolist(), upper(second)) == (TABLE.tolist(), [5, 3, 9, 8, 2, 7])


def test_thousands_or_decimals():
    with pytest.warns(UserWarning, match="'1.250' beside '930' is ambiguous"):
        read("tab_thousands.tsv")


def test_a_code_page():
    assert read("labels_cp1250.csv", encoding="cp1250").labels == ("Plzeň", "Győr", "Přerov")
    with pytest.warns(UserWarning, match="encoding"):
        read("labels_cp1250.csv")


@pytest.mark.parametrize(
    ("name", "n", "there", "back"),
    [
        ("osrm_table.json", 4, {"durations": 61.5, "distances": 810.2}, [63, 820]),
        ("valhalla.json", 2, {"distance": 1.2, "time": 70}, [1.3, 75]),
        ("to_before_from.csv", 3, {"minutes": 10}, [80]),
        ("od_gis.csv", 3, {"Total_Minutes": 12.5}, [12.9]),
    ],
)
def test_directed_exports(name, n, there, back):
    problem = read(name)
    assert (problem.names, problem.weights.shape[1]) == (tuple(there), n)
    assert problem.weights[:, 0, 1].tolist() == list(there.values())
    assert problem.weights[:, 1, 0].tolist() == back


@pytest.mark.parametrize(
    ("name", "objectives"),
    [
        ("od_with_coords.csv", {"km": [12, 30, 14], "minutes": [15, 28, 20]}),
        ("nx_edgelist.txt", {"weight": [12, 30, 14]}),
        ("clock_durations.csv", {"km": [12, 30, 14], "duration": [900, 1710, 4800]}),
        ("google_units.csv", {"distance": [12.1, 30.4, 14], "duration": [900, 1680, 3900]}),
        (
            "google_text_and_value.csv",
            {"distance_value": [12100, 30400, 14000], "duration_value": [900, 1680, 1200]},
        ),
        ("currency_prefix.csv", {"km": [12, 30, 14], "toll": [4.5, 0, 7.2]}),
    ],
)
def test_edge_lists(name, objectives):
    problem = read(name)
    assert dict(zip(problem.names, map(upper, problem.weights), strict=True)) == objectives
