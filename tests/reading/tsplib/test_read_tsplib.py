import pickle
import re

import numpy as np
import pytest

from mctsp import read

MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
POINTS = """NAME: synthetic
TYPE: TSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 2.5
EOF
"""
DISTANCES = [[0, 5, 3], [5, 0, 3], [3, 3, 0]]


@pytest.fixture
def parse(tmp_path):
    def parse(text):
        (tmp_path / "case.dat").write_bytes(text.encode())
        return read(tmp_path / "case.dat")

    return parse


def explicit(form, weights, n=4):
    header = f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}"
    return f"{header}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF\n"


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "inf 1 2 3 1 - 4 5 2 4 1e99 6 3 5 6 x"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_ROW", "9 1 2 3 9 4 5 9 6 9"),
        ("LOWER_DIAG_ROW", "9 1 9 2 4 9 3 5 6 9"),
        ("UPPER_DIAG_COL", "9 1 9 2 4 9 3 5 6 9"),
        ("LOWER_DIAG_COL", "9 1 2 3 9 4 5 9 6 9"),
    ],
)
@pytest.mark.parametrize("gap", [" ", "\n"])
def test_every_format(parse, form, weights, gap):
    problem = parse(explicit(form, weights.replace(" ", gap)))
    assert problem.weights.tolist() == [MATRIX.tolist()]
    assert (problem.weights.dtype, problem.names, problem.labels) == (np.int64, ("case",), None)


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.4 -2.4", 4),
        ("MAN_3D", "1 2 -3", 6),
        ("MAX_2D", "1 -2.5", 3),
        ("MAX_3D", "1 2 -7.4", 7),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 1", 4),
        ("GEO", "0 -1.30", 167),
    ],
)
def test_every_distance(parse, kind, point, distance):
    origin = " 0" * len(point.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}\n"
    assert parse(text).weights.tolist() == [[[0, distance], [distance, 0]]]


@pytest.mark.parametrize(
    "text",
    [
        POINTS.lower(),
        POINTS.replace("SECTION", "SECTION :"),
        POINTS.replace("\nEOF\n", ""),
        POINTS.replace(": ", " "),
        POINTS.replace(" ", "\t"),
        POINTS.replace("\n", " \r\n\r\n"),
        POINTS.replace("2.5", "2,5"),
        POINTS.replace("DIMENSION: 3", "BEST KNOWN: 11\nCOMMENT: one\ntwo"),
        POINTS.replace("1 0 0\n2 3 4", "2 3 4\n1 0 0"),
        POINTS.replace("EOF", "DISPLAY_DATA_SECTION\n1 5 5\n2 6 6\n3 7 7"),
        f"```\n{POINTS}```\nthe end\n\x1a",
    ],
)
def test_as_people_write_it(parse, text):
    assert parse(text).weights.tolist() == [DISTANCES]


@pytest.mark.parametrize("end", ["EOF\n", ""])
def test_several_in_one_file(parse, end):
    first = POINTS.replace("EOF\n", end)
    problem = parse(first + first.replace("synthetic", "other").replace("3 4", "6 8"))
    assert problem.names == ("synthetic", "other")
    assert problem.weights[:, 0, 1].tolist() == [5, 10]


def test_a_large_matrix_on_one_line(parse):
    n = 700
    matrix = (10**12 + np.arange(n * n).reshape(n, n)) * (1 - np.eye(n, dtype=np.int64))
    problem = parse(explicit("FULL_MATRIX", " ".join(map(str, matrix.ravel().tolist())), n))
    assert np.array_equal(problem.weights[0], matrix)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (POINTS.replace("EOF", "DEMAND_SECTION\n1 2"), "line 9: DEMAND_SECTION"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 7\n-1"), "line 10: .*'7'"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n3"), "cut short"),
        (POINTS.replace("TSP", "TSP\nSCALE: 0"), "line 3: SCALE"),
        (POINTS.replace("TSP", "CVRP"), "line 2: TYPE 'CVRP'"),
        (POINTS.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE 'XRAY1'"),
        (POINTS.replace("N: 3", "N: 1000000000"), "line 3: .*limit"),
        (POINTS.replace("N: 3", "N: 4"), "cut short"),
        (POINTS.replace("N: 3", "N: 2"), "too many"),
        (POINTS.replace("2 3 4", "1 3 4"), "line 7: node 1"),
        (POINTS.replace("2 3 4", "2 3"), "line 7"),
        (POINTS.replace("2 3 4", "2 nan 4"), "line 7: .*finite"),
        (POINTS.replace("2 3 4", "2 1e200 4"), "line 7: .*too large"),
        (POINTS + "NAME: second\n", "missing"),
        (explicit("UPPER_ROW", "1 2 3\n4 5"), "cut short"),
        (explicit("UPPER_ROW", "1 2 3\n4 5 6 7"), "line 6: .*more weights"),
        (explicit("UPPER_ROW", "1 2\nnan 4 5 6"), "line 6: .*missing"),
    ],
)
def test_faults_are_named(parse, text, fault):
    with pytest.raises(ValueError, match=rf"case\.dat.*{fault}"):
        parse(text)


def test_published_tours_have_their_published_lengths(data):
    listed = (data / "tsplib/optimal_tsp.txt").read_text()
    lengths = dict(re.findall(r"(\w+) *: *(\d+)", listed))
    files = list(data.glob("tsplib/*.opt.tour"))
    assert files
    for file in files:
        name = file.name.removesuffix(".opt.tour")
        ids = re.findall(r"-?\d+", file.read_text().split("TOUR_SECTION")[1])
        tour = np.array([int(i) - 1 for i in ids if i != "-1"])
        matrix = read(data / f"tsplib/{name}.tsp").weights[0]
        assert matrix[tour, np.roll(tour, 1)].sum() == int(lengths[name]), name


def test_every_published_instance(data):
    for file in [*data.glob("tsplib/*sp"), *data.glob("multi/*")]:
        problem = read(file)
        [matrix] = problem.weights
        assert np.array_equal(matrix, matrix.T) == (file.suffix == ".tsp"), file
        assert (problem.required is None) == (file.stem != "linhp318")


def test_published_graphs_and_large_instances(data):
    problem = read(data / "hcp/alb1000.hcp")
    assert (problem._shape, (~problem.forbidden).sum()) == ((1, 1000), 1000 + 2 * 1998)
    assert read(data / "large/mona-lisa100K.tsp.gz")._shape == (1, 100_000)


@pytest.mark.parametrize(
    ("form", "edges"),
    [("EDGE_LIST", "1 2\n3 2\n3 4\n4 1\n-1"), ("ADJ_LIST", "1 2 4 -1\n3 2\n4 -1\n-1")],
)
def test_a_graph_is_ones_and_a_mask(parse, form, edges):
    problem = parse(
        f"TYPE: HCP\nDIMENSION: 4\nEDGE_DATA_FORMAT: {form}\nEDGE_DATA_SECTION\n{edges}"
    )
    assert (problem.weights.itemsize, problem.weights.tolist()) == (1, [(1 - np.eye(4)).tolist()])
    assert np.argwhere(problem.forbidden).tolist() == [[0, 2], [1, 3], [2, 0], [3, 1]]


def test_fixed_edges_follow_the_node_numbers_and_add_up(tmp_path):
    renumbered = POINTS.replace("1 0 0", "9 0 0")
    for name, edge in (("a", "9 2"), ("b", "2 3")):
        (tmp_path / name).write_text(renumbered.replace("EOF", f"FIXED_EDGES_SECTION\n{edge}\n-1"))
    assert read(tmp_path / "a", tmp_path / "b").required.tolist() == [[2, 0], [0, 1]]


def test_coordinates_stay_points(parse):
    nodes = "\n".join(f"{i + 1} {3 * i} {4 * i}" for i in range(40_000))
    problem = parse(f"EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}")
    [source] = pickle.loads(pickle.dumps(problem))._sources
    block = source.block(slice(1, 2))
    assert (block.dtype, block[0, [0, 1, -1]].tolist()) == (np.int64, [5, 0, 5 * 39_998])


def test_published_dialects(data):
    pair = read(data / "tsplib/kroA100.tsp", data / "tsplib/kroB100.tsp")
    joined = read(data / "dialects/kroAB100_concatenated.tsp")
    assert np.array_equal(joined.weights, pair.weights)
    assert joined.names == pair.names
    decimal = read(data / "dialects/euclidA100_decimal_matrix.txt")
    assert np.array_equal(decimal.weights, read(data / "multi/euclidA100.tsp").weights)
    edges = read(data / "dialects/edge_list_3_objectives.txt")
    assert (edges.weights.shape, edges.labels) == ((3, 10, 10), None)
