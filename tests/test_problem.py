import dataclasses
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mctsp import cycle_cover, solve
from mctsp.api.weights import as_problem
from mctsp.core.size_caps import check_size
from mctsp.problem import Problem

A = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
B = 10 * A
ABC = ["a", "b", "c"]


def frame(matrix, labels=ABC):
    return pd.DataFrame(matrix, index=labels, columns=labels)


@pytest.mark.parametrize(
    "weights",
    [
        np.stack([A, B]),
        np.stack([A, B], axis=2),
        np.stack([A, B], axis=2).tolist(),
        np.stack([A, B]).astype(object),
        np.ma.array(np.stack([A, B]), mask=[np.eye(3)] * 2),
        [A, B],
        (A.tolist(), B),
        [list(A), pd.DataFrame(B)],
        {"x": A, "y": B}.values(),
        Problem([A, B]),
    ],
)
def test_forms_of_two_objectives(weights):
    problem = as_problem(weights)
    assert problem.weights.tolist() == [A.tolist(), B.tolist()]
    assert problem.weights.dtype.kind == "i"
    assert (problem.names, problem.labels) == (("w0", "w1"), None)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int32, np.uint64, np.float16, ">f8"])
@pytest.mark.parametrize("shape", [(4, 4), (2, 4, 4), (4, 4, 2), (4, 4, 4)])
def test_numeric_arrays_are_only_viewed(dtype, shape):
    array = np.ones(shape, dtype, order="F")
    weights = as_problem(array).weights
    assert np.shares_memory(weights, array)
    assert weights.dtype == array.dtype
    assert array.flags.writeable


def test_a_cube_has_its_objectives_first():
    cube = np.arange(27).reshape(3, 3, 3)
    assert np.array_equal(as_problem(cube).weights, cube)


def test_a_problem_is_frozen_picklable_and_plain():
    problem = Problem({"x": A, 7: B}, labels=np.array([5, 6, 7]))
    copy = pickle.loads(pickle.dumps(problem))
    assert (copy.names, copy.labels) == (("x", "7"), (5, 6, 7))
    assert np.array_equal(copy.weights, [A, B])
    assert type(copy.labels[0]) is int
    assert len(repr(problem)) < 80
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.names = ()


@pytest.mark.parametrize(
    "options",
    [{"names": ["x"]}, {"names": ["x", "x"]}, {"names": "xy"}, {"names": [1, 2]}]
    + [{"labels": labels} for labels in ([1, 2], [1, 2, 1], [[1], [2], [3]], 3)],
)
def test_bad_names_and_labels(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        Problem([A, B], **options)


@pytest.mark.parametrize(("k", "n"), [(17, 2), (1, 20_001), (3, 20_000), (0, 2), (1, 0)])
def test_limits_come_before_allocation(k, n):
    with pytest.raises(ValueError, match=r"limit|at least"):
        check_size(k, n)
    forms = [[[[0] * n] * n] * k, [np.broadcast_to(0, (n, n))] * k, np.broadcast_to(0, (k, n, n))]
    tracemalloc.start()
    for weights in forms:
        with pytest.raises(ValueError, match="weights"):
            as_problem(weights)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**20


@pytest.mark.parametrize("diagonal", [None, np.inf, np.nan, "x", 10**30])
def test_the_diagonal_does_not_round_integers(diagonal):
    weights = as_problem([[diagonal, 2**53 + 1], [1, diagonal]]).weights
    assert weights.tolist() == [[[0, 2**53 + 1], [1, 0]]]


def test_unsigned_and_signed_stay_exact():
    unsigned = np.array([[2**64 - 1, 2**62 + 1], [1, 0]], np.uint64)
    weights = as_problem([unsigned, -np.ones((2, 2), np.int64)]).weights
    assert weights.dtype == np.int64
    assert weights[:, 0, 1].tolist() == [2**62 + 1, -1]


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        (np.full((3, 3), 2**63, np.uint64), "too large"),
        ([[0, 2**70, 1]] * 3, "too large"),
        ([[0, 2**53 + 1, 0.5]] * 3, "too large"),
        (np.ma.array(A, mask=A == 4), r"\(1, 2\) is masked"),
        (sparse.csr_matrix(A), "sparse"),
        (A * 1j, "real numbers"),
        (A.astype(str), "real numbers"),
        ([[0, "1", 2]] * 3, "not a real number"),
        ([[0, 1, 2], [1, 0], [1, 2, 0]], "different lengths"),
        (np.ones((2, 2)), "2 vertices"),
        (np.ones((3, 2)), "square"),
        ([], "square"),
    ],
)
def test_a_bad_objective_is_named(second, fault):
    with pytest.raises((ValueError, TypeError), match=rf"costs\['y'\].*{fault}"):
        as_problem({"x": A, "y": second}, "costs")


def test_large_integers_are_not_rounded_to_join_floats():
    with pytest.raises(ValueError, match=r"weights\[0\].*too large"):
        as_problem([A + 2**60, A / 2])


@pytest.mark.parametrize("weights", [None, 3, "a.tsp", [], {}, [1, 2], np.ones((2, 3, 4)), {1}])
def test_what_is_no_matrix(weights):
    with pytest.raises((ValueError, TypeError), match="weights"):
        as_problem(weights)


def test_frames_are_aligned_by_label():
    problem = as_problem([frame(A)[["c", "a", "b"]], frame(B).loc[["b", "c", "a"], ABC[::-1]]])
    assert problem.labels == tuple(ABC)
    assert problem.weights.tolist() == [A.tolist(), B.tolist()]


@pytest.mark.parametrize(
    ("index", "columns", "labels"),
    [
        (None, ["0", "1", "2"], None),
        (None, ABC, tuple(ABC)),
        (ABC, None, tuple(ABC)),
        ([4, 5, 6], ["4", "5", "6"], (4, 5, 6)),
    ],
)
def test_ordinary_mismatches_of_rows_and_columns(index, columns, labels):
    problem = as_problem(pd.DataFrame(A, index=index, columns=columns))
    assert problem.labels == labels
    assert problem.weights.tolist() == [A.tolist()]


@pytest.mark.parametrize(
    ("weights", "fault"),
    [
        ([frame(A), frame(B, ["a", "b", "d"])], "'c'"),
        ([frame(A[:2, :2], ["a", "b"]), frame(B)], "'c'"),
        (frame(A, ["a", "b", "a"]), "'a'"),
        (pd.DataFrame(A, index=ABC, columns=["a", "b", "d"]), "'c'"),
        ([frame(A), frame(B, ABC[::-1]), A], "no labels"),
    ],
)
def test_labels_that_do_not_match(weights, fault):
    with pytest.raises(ValueError, match=fault):
        as_problem(weights)


@pytest.mark.parametrize("dtype", ["Int64", object])
def test_missing_values_are_allowed_on_the_diagonal_only(dtype):
    table = frame(A + 2**60).astype(dtype)
    for i in range(3):
        table.iloc[i, i] = pd.NA
    assert as_problem(table).weights[0, 0].tolist() == [0, 2**60 + 1, 2**60 + 2]
    assert table.iloc[0, 0] is pd.NA
    table.iloc[0, 1] = pd.NA
    with pytest.raises(TypeError, match=r"\(0, 1\)"):
        as_problem(table)


def test_names_and_labels_reach_the_front():
    front = solve({"key": frame(A), "tempo": frame(B).loc[ABC[::-1]]})
    assert (front.names, front.labels) == (("key", "tempo"), tuple(ABC))
    assert front.values.tolist() == [[11, 110]]


def test_a_correlation_matrix_counts_as_symmetric():
    matrix = np.corrcoef(np.random.default_rng(0).random((30, 9)))
    matrix[0, 1] = np.nextafter(matrix[1, 0], 2)
    cover = cycle_cover(matrix)
    assert min(map(len, cover.cycles)) >= 3
    assert cover.value == pytest.approx(cycle_cover((matrix + matrix.T) / 2).value)


def test_parsers_load_on_demand_and_pandas_never(tmp_path):
    file = tmp_path / "case.csv"
    file.write_text(",a,b\na,0,1\nb,2,0\n")
    script = (
        "import sys, mctsp; print('mctsp.reading.tables' in sys.modules);"
        "mctsp.solve(mctsp.read(sys.argv[1])); print('pandas' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script, file], capture_output=True)
    assert run.stdout.split() == [b"False", b"False"], run.stderr
