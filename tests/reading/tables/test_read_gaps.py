"""Absent weights, wherever they fall, do not change what kind of table a file is."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

FILL = -7
FORMS = ["labelled", "reordered", "bare", "counted", "edges", "two objectives", "no header"]


def matrix_text(cells, labels, order, **options):
    return pd.DataFrame(cells, labels, labels).iloc[:, order].to_csv(**options)


def edges_text(cells, labels, objectives=1, **options):
    n, titles = len(cells), ["from", "to", "time", "cost"][: 2 + objectives]
    pairs = [(u, v) for u in range(n) for v in range(n) if u != v]
    rows = [(labels[u], labels[v], *[cells[u, v]] * objectives) for u, v in pairs]
    return pd.DataFrame(rows, columns=titles, dtype=object).to_csv(index=False, **options)


def with_gaps(n, rng, share=0.0, lone=None):
    absent = rng.random((n, n)) < share
    if lone is not None:
        absent[lone] = True
    absent[1, 0] = False
    cells = np.where(absent, None, rng.integers(2, 60, (n, n)))
    np.fill_diagonal(cells, 0)
    return cells


def assert_holds(problem, cells, labels):
    assert problem.labels == (labels and tuple(labels))
    assert (problem.weights == np.where(pd.isna(cells), FILL, cells)).all()


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=40)
@given(
    n=st.sampled_from([4, 5, 6, 8, 16]),
    share=st.sampled_from([0.05, 0.2, 0.5, 0.8]),
    lone=st.sampled_from([None, 0, -1]),
    gap=st.sampled_from(["", "NA"]),
    seed=st.integers(0, 999),
)
def test_gaps_anywhere(reading, form, n, share, lone, gap, seed):
    rng = np.random.default_rng(seed)
    cells, labels = with_gaps(n, rng, share, lone), [f"stop_{i}" for i in range(n)]
    if form in ("bare", "counted"):
        text, labels = matrix_text(cells, labels, range(n), na_rep=gap, header=0, index=0), None
        text = f"{n}\n" * (form == "counted") + text
    elif form in ("labelled", "reordered"):
        order = rng.permutation(n) if form == "reordered" else range(n)
        text = matrix_text(cells, labels, order, na_rep=gap)
    else:
        objectives = 1 + (form == "two objectives")
        text = edges_text(cells, labels, objectives, na_rep=gap, header=form != "no header")
    assert_holds(reading(text, missing=FILL, mirror=False), cells, labels)


@pytest.mark.parametrize(("n", "lone"), [(12, -1), (12, 0), (210, 0)])
@pytest.mark.parametrize(("separator", "gap"), [(",", ""), (";", "NA"), ("\t", ""), (" ", "NA")])
def test_an_origin_with_no_routes(reading, n, lone, separator, gap):
    cells, labels = with_gaps(n, np.random.default_rng(0), lone=lone), [f"p{i}" for i in range(n)]
    text = edges_text(cells, labels, sep=separator, na_rep=gap)
    assert_holds(reading(text, missing=FILL), cells, labels)
    with pytest.raises(ValueError, match=f"line {2 + lone % n * (n - 1)}: .*missing"):
        reading(text)


@pytest.mark.parametrize(
    ("text", "labels", "rows"),
    [
        ("0,,,\n39,0,,5\n24,48,0,40\n,2,7,0", None, [[0, FILL, FILL, FILL], [39, 0, FILL, 5]]),
        ("0,1,,\n1,0,4,5\n,4,0,9\n,5,9,0", None, [[0, 1, FILL, FILL], [1, 0, 4, 5]]),
        (",1,2,3\n3,,3,2\n3,3,,3\n3,,2,", None, [[0, 1, 2, 3], [3, 0, 3, 2]]),
        (",3,1,2\n,,1,3\n2,2,,2\n3,3,,", None, [[0, 3, 1, 2], [FILL, 0, 1, 3]]),
        (",b,c,a\na,NA,21,0\nb,0,3,NA\nc,3,0,6", tuple("abc"), [[0, FILL, 21], [FILL, 0, 3]]),
        (",3,2,1\n1,38,6,0\n2,47,0,6\n3,0,47,38", (1, 2, 3), [[0, 6, 38], [6, 0, 47]]),
        (
            ",a,b,f,d,c,e\na,0,17\nb,17,0,46\nc,,,,,0\nd,,,,0\ne,,,,,,0\nf,,46,0",
            tuple("abcdef"),
            [[0, 17, FILL, FILL, FILL, FILL], [17, 0, FILL, FILL, FILL, 46]],
        ),
    ],
)
def test_matrices_that_resemble_other_tables(reading, text, labels, rows):
    problem = reading(text, missing=FILL)
    assert (problem.labels, problem.weights[0, :2].tolist()) == (labels, rows)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gap", ["", "-"])
@pytest.mark.parametrize(
    ("labels", "options"),
    [
        (None, {"index": False, "header": False}),
        (list("abcde"), {"index": False}),
        (list("abcde"), {}),
        ([1, 2, 3, 4, 5], {}),
        ([4, 2, 1, 5, 3], {}),
        ([1, 2, 3, 4, 5], {"header": False}),
    ],
)
def test_a_blank_diagonal_loses_no_vertex(reading, gap, labels, options):
    cells = np.random.default_rng(1).integers(20, 30, (5, 5))
    cells = (cells + cells.T).astype(object)
    cells[2, 4] = cells[4, 2] = None
    np.fill_diagonal(cells, None)
    text = matrix_text(cells, labels, range(5), na_rep=gap, **options)
    # Four vertices with ids would be written just so.
    with pytest.warns(match="taken for weights") if not (labels or gap) else nullcontext():
        problem = reading(text, missing=FILL)
    np.fill_diagonal(cells, 0)
    assert_holds(problem, cells, labels)


@pytest.mark.parametrize(
    ("ids", "taken"), [([3, 5, 8, 9], "weights"), ([501, 502, 503, 504], "labels")]
)
def test_numbers_around_a_blank_diagonal_are_warned_of(reading, ids, taken):
    cells = np.where(np.eye(4, dtype=bool), None, 7)
    cells[0, 1] = cells[1, 0] = None
    with pytest.warns(UserWarning, match=f"taken for {taken}"):
        problem = reading(matrix_text(cells, ids, range(4)), missing=FILL)
    assert problem.labels == (tuple(ids) if taken == "labels" else None)


def framed_by_ids(n, symmetric, gap):
    """The weights, their ids, and the text of a data frame that has NaN on its diagonal."""
    rng = np.random.default_rng(n)
    weights, ids = rng.integers(1, 99, (n, n)), rng.permutation(200)[:n].tolist()
    weights = weights + weights.T * symmetric
    np.fill_diagonal(weights, 0)
    cells = np.where(weights, weights, None)
    return weights, ids, matrix_text(cells, ids, range(n), na_rep=gap)


@pytest.mark.parametrize("options", [{}, {"missing": FILL}])
@pytest.mark.parametrize("n", [3, 4, 10, 30])
class TestIdsAroundAnAbsentDiagonal:
    @pytest.mark.filterwarnings("error")
    @pytest.mark.parametrize("gap", ["NA", "-"])
    @pytest.mark.parametrize("symmetric", [False, True])
    def test_a_corner_unlike_the_diagonal_shows_labels(self, reading, n, options, gap, symmetric):
        weights, ids, text = framed_by_ids(n, symmetric, gap)
        assert_holds(reading(text, **options), weights, ids)

    def test_directed_weights_do_not_repeat_their_first_row(self, reading, n, options):
        weights, ids, text = framed_by_ids(n, False, "")
        with pytest.warns(UserWarning, match="taken for labels"):
            assert_holds(reading(text, **options), weights, ids)

    @pytest.mark.filterwarnings("error")
    def test_symmetric_weights_are_warned_of_until_the_corner_has_a_word(self, reading, n, options):
        weights, ids, text = framed_by_ids(n, True, "")
        with pytest.warns(UserWarning, match="put a word in the corner"):
            reading(text, **options)
        assert_holds(reading(f"id{text}", **options), weights, ids)
