import pytest

import mctsp

NODES = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"
DEPOT = "DEPOT_SECTION\n1\n-1\nEOF\n"
VRPTW = (
    f"NAME: van\nTYPE: VRPTW\nVEHICLES: 2\nCAPACITY: 9\nSERVICE_TIME: 2\n{NODES}"
    f"DEMAND_SECTION\n1 0\n2 8\n3 8\nTIME_WINDOW_SECTION\n1 0 99\n2 10 20\n3 0 6\n{DEPOT}"
)
OP = f"NAME: walk\nTYPE: OP\nCOST_LIMIT: 10\n{NODES}NODE_SCORE_SECTION\n1 1\n2 2\n3 5\n{DEPOT}"


@pytest.mark.parametrize("kind", ["VRPTW", "CVRPTW"])
def test_vrplib_is_one_vehicle(reading, kind):
    with pytest.warns(mctsp.InputWarning, match="one vehicle, and their loads are ignored"):
        problem = reading(VRPTW.replace("VRPTW", kind))
    assert problem.times(mctsp.solve(problem, sense="min").best()).tolist() == [0, 5, 11]


def test_oplib_gives_the_front_of_every_budget(reading):
    with pytest.warns(mctsp.InputWarning, match="at_most={'length': 10}"):
        problem = reading(OP)
    assert (problem.names, problem.optional.tolist()) == (("length", "prizes"), [1, 2])
    assert mctsp.solve(problem, sense="min").values.tolist() == [[0, 1], [6, 3], [10, 6], [12, 8]]


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (OP.replace("3 5\n", ""), "NODE_SCORE_SECTION lacks node '3'"),
        (OP.partition("NODE_SCORE")[0], "NODE_SCORE_SECTION is missing"),
        (OP.replace("\n1\n-1", "\n2\n-1"), "the depot is '2'"),
        (VRPTW.partition("TIME_WINDOW")[0], "TIME_WINDOW_SECTION is missing"),
    ],
)
def test_faults(reading, content, fault):
    with pytest.raises(ValueError, match=fault):
        reading(content)


@pytest.mark.filterwarnings("ignore::mctsp.InputWarning")
def test_the_published_files(data):
    files = sorted((data / "prizes").glob("*.oplib"))
    assert files
    for file in files:
        assert mctsp.read(file).names == ("length", "prizes")
    grocery = mctsp.read(data / "real/grocery201.txt.gz").windows
    assert (grocery.earliest[1], grocery.latest[1], grocery.service[1]) == (22800, 30300, 540)
