"""Triangles, stacks, margins, several labels and gaps, in many spellings and sizes."""

import itertools

import numpy as np
import pandas as pd
import pytest

from mctsp import read

pytestmark = pytest.mark.filterwarnings("error")


def synthetic(n, symmetric=True, seed=0):
    matrix = np.random.default_rng([n, seed]).integers(10, 500, (n, n)) * (1 - np.eye(n, dtype=int))
    return matrix + matrix.T if symmetric else matrix


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def names_of(kind, n):
    return [f"v{i}" if kind == "words" else 7001 - 13 * i for i in range(n)]


def half(matrix, lower, diagonal, filler):
    """With `filler` in the other half, or without that half if it is None."""
    rows = []
    for i, row in enumerate(matrix.tolist()):
        kept = [(j < i if lower else j > i) or (j == i and diagonal) for j in range(len(row))]
        cells = [x if keep else filler for x, keep in zip(row, kept, strict=True)]
        rows.append([cell for cell in cells if cell is not None])
    return rows


@pytest.mark.parametrize("n", [4, 5, 9])
@pytest.mark.parametrize(
    ("separator", "filler"), [(",", ""), (";", "NA"), ("\t", None), (" ", None), (" ", "-")]
)
@pytest.mark.parametrize("labels", ["none", "count", "side", "top", "both", "ids", "phylip ids"])
def test_triangles(reading, n, separator, filler, labels):
    matrix, names = synthetic(n), names_of("ids" if "ids" in labels else "words", n)
    for lower, diagonal in itertools.product([True, False], repeat=2):
        rows = half(matrix, lower, diagonal, filler)
        if labels not in ("none", "count", "top"):
            rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
        above = {"count": [n], "phylip ids": [n], "top": names, "both": ["km", *names]}
        above["ids"] = above["both"]
        text = text_of([above.get(labels, []), *rows], separator)
        problem = reading(text)
        assert problem.weights.tolist() == [matrix.tolist()], text
        assert problem.labels == (None if labels in ("none", "count") else tuple(names)), text


@pytest.mark.parametrize("lower", [True, False])
def test_a_long_triangle(reading, lower):
    matrix, names = synthetic(230), names_of("words", 230)
    frame = pd.DataFrame(half(matrix, lower, False, ""), names, names)
    assert np.array_equal(reading(frame.to_csv()).weights[0], matrix)


@pytest.mark.parametrize(
    "text",
    [
        "  a b c\nb 1\nc 2 4\nd 3 5 6",
        ",a,b,c\nb,1\nc,2,4\nd,3,5,6",
        ",b,c,d\na,1,2,3\nb,,4,5\nc,,,6",
        "Distances 2024\n,a,b,c,d\na,x\nb,1,x\nc,2,4,x\nd,3,5,6,x\nSource: synthetic",
        "code,name,a,b,c,d\n17,a,0,1,2,3\n12,b,,0,4,5\n19,c,,,0,6\n11,d,,,,0",
        ",a,b,c,d\na\nb,1 km\nc,2 km,4 km\nd,3 km,5 km,6 km",
        "km,a,b,c,d\na,1\nb,1,1\nc,2,4,1\nd,3,5,6,1",
        "    4\na   0 1 2\n 3\nb   1 0 4\n 5\nc   2 4 0\n 6\nd   3 5 6\n 0",
    ],
)
def test_triangles_as_programs_print_them(reading, text):
    problem = reading(text)
    assert problem.labels == tuple("abcd")
    assert problem.weights.tolist() == [[[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]]


def test_phylip_names_with_spaces(reading):
    problem = reading("3\nOak tree   0.0 0.5 0.6\nElm        0.5 0.0 0.7\nOld yew    0.6 0.7 0.0")
    assert (problem.labels, problem.weights[0, 2, 1]) == (("Oak tree", "Elm", "Old yew"), 0.7)


@pytest.mark.parametrize("lower", [True, False])
@pytest.mark.parametrize("spelling", ["{} Hall\n {} High St", "{} Hall, no. {}"])
def test_a_mileage_chart_with_addresses(reading, lower, spelling):
    matrix, stops = synthetic(12) / 4, list(enumerate("ABCDEFGHIJKL"))
    body = half(matrix, True, True, "") if lower else matrix.tolist()
    header = ["MILES", "", *(f'"{spelling.format(x, i)}"' for i, x in stops)]
    rows = [[f'"{x} Hall\n {i} High St"', f'" {i} High St\n(8410)"', *body[i]] for i, x in stops]
    problem = reading(text_of([["", "Chart"], header, *rows]))
    assert np.array_equal(problem.weights[0], matrix)
    assert problem.labels[1] == "B Hall 1 High St"


@pytest.mark.parametrize("header", ["", "km,a,b,c,d\n"])
@pytest.mark.parametrize("cell", ["", "n/a", "#DIV/0!"])
def test_a_faulty_first_row_costs_no_vertex(reading, header, cell):
    with pytest.raises(ValueError, match="case, line"):
        reading(f"{header}a,{cell}\nb,12,0\nc,30,14,0\nd,25,28,11,0")


def test_doubts_about_a_triangle(reading):
    with pytest.warns(UserWarning, match="taken for the diagonal"):
        assert reading("9\n1 9\n2 3 9").weights.shape == (1, 3, 3)
    with pytest.raises(ValueError, match="same order"):
        reading(",a,c,b,d\na,0\nb,1,0\nc,2,4,0\nd,3,5,6,0")
    with pytest.raises(ValueError, match="missing"):
        reading("0\n1 0\n2 3 0", mirror=False)
    assert reading("0\n1 0\n2 3 0", mirror=False, missing=9).weights[0, 0].tolist() == [0, 9, 9]


@pytest.mark.parametrize("n", [3, 4, 7, 45])
@pytest.mark.parametrize("kind", ["words", "ids"])
@pytest.mark.parametrize("form", ["side", "top", "two", "three with a header"])
def test_label_columns(reading, n, kind, form):
    matrix, names = synthetic(n, False), names_of(kind, n)
    beside = {
        "side": lambda i: [names[i]],
        "top": lambda i: [],
        "two": lambda i: [f"stop {i}", names[i]],
        "three with a header": lambda i: ["north", names[i], f"{i} High St"],
    }[form]
    header = {"top": names, "three with a header": ["area", "key", "address", *names]}
    rows = [header.get(form, []), *([*beside(i), *matrix[i]] for i in range(n))]
    problem = reading(text_of(rows, ";"))
    assert np.array_equal(problem.weights[0], matrix)
    assert problem.labels == tuple([f"stop {i}" for i in range(n)] if form == "two" else names)


@pytest.mark.parametrize("n", [3, 4, 45])
@pytest.mark.parametrize("title", ["Summe", "合計", "Total"])
@pytest.mark.parametrize("sides", ["both", "no corner", "row", "column", "first", "rounded"])
def test_margins_of_sums(reading, n, title, sides):
    names = names_of("words", n)
    matrix = synthetic(n, False) / (7 if sides == "rounded" else 1)
    frame = pd.DataFrame(matrix, names, names)
    if sides != "row":
        frame[title] = frame.sum(axis=1)
    if sides != "column":
        frame.loc[title] = frame.sum()
    if sides == "no corner":
        frame.iloc[-1, -1] = np.nan
    if sides == "first":
        frame = frame.loc[[title, *names], [title, *names]]
    problem = reading(frame.round(1).to_csv())
    assert problem.labels == tuple(names)
    assert np.array_equal(problem.weights[0], matrix.round(1))


@pytest.mark.parametrize(
    ("ids", "scale", "taken"),
    [
        ([1, 2, 3, 4], 1, "labels"),
        ([2001, 2002, 2003, 2004], 1, "labels"),
        ([9000, 1000, 6000, 3000], 2, "weights"),
    ],
)
def test_numbers_around_a_zero(reading, ids, scale, taken):
    text = pd.DataFrame(scale * synthetic(4), ids, ids).to_csv(index_label="0")
    with pytest.warns(UserWarning, match=f"taken for {taken}"):
        assert reading(text).weights.shape[1] == (4 if taken == "labels" else 5)


def test_three_points_may_look_like_a_matrix(reading):
    with pytest.warns(UserWarning, match="give metric"):
        assert reading("1 10 20\n2 35 12\n3 70 44").weights[0, 0].tolist() == [0, 10, 20]


def test_a_vertex_whose_weights_happen_to_be_sums(reading):
    assert reading(",a,b,c\na,0,5,5\nb,5,0,5\nc,5,5,0").labels == ("a", "b", "c")
    assert reading("0 9 8 30\n9 0 7 30\n8 7 0 30\n30 30 30 0").weights.shape == (1, 4, 4)


@pytest.mark.parametrize(("k", "n"), [(2, 3), (3, 3), (4, 5), (2, 45)])
@pytest.mark.parametrize("form", ["", "{n} {k}", "{k}\n{n}", "{n}", "titles", "labels", "ids"])
def test_stacked_matrices(reading, k, n, form):
    matrices = [synthetic(n, False, seed) for seed in range(k)]
    names = names_of("ids" if form == "ids" else "words", n)
    if form in ("labels", "ids"):
        frames = (pd.DataFrame(matrix, names, names) for matrix in matrices)
        text = "\n".join(frame.to_csv(index_label=f"m{i}") for i, frame in enumerate(frames))
    elif form == "titles":
        text = "".join(f"m{i}:\n{text_of(matrix)}" for i, matrix in enumerate(matrices))
    else:
        text = "\n".join([form.format(k=k, n=n), *(text_of(matrix, " ") for matrix in matrices)])
    for options in ({}, {"missing": "forbid"}):
        problem = reading(text, **options)
        assert np.array_equal(problem.weights, matrices)
        assert problem.names[1] == ("m1" if form.isalpha() else "case_1")


def test_a_stack_that_is_cut_short_is_refused(reading):
    with pytest.raises(ValueError, match="case, line"):
        reading("3\n4\n" + 2 * text_of(synthetic(4), " "))


def test_published_stacks(data):
    assert read(data / "small/n15_k4.dat").weights.shape == (4, 15, 15)


@pytest.mark.parametrize("n", [4, 12])
@pytest.mark.parametrize("gap", ["", "NA", "-", "null"])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "header": False}])
def test_mostly_absent_weights(reading, n, gap, options):
    ring = np.roll(np.eye(n, dtype=bool), 1, axis=1)
    absent, names = ~(ring | ring.T | np.eye(n, dtype=bool)), names_of("words", n)
    frame = pd.DataFrame(synthetic(n), names, names).astype("Int64").mask(absent)
    problem = reading(frame.to_csv(na_rep=gap, **options), missing="forbid")
    assert np.array_equal(problem.forbidden, absent)
    assert problem.weights.dtype == np.int64
    assert np.array_equal(problem.weights[0][~absent], synthetic(n)[~absent])


@pytest.mark.parametrize("cell", ["inf", "Infinity", "∞", "-Inf", "-∞"])
@pytest.mark.parametrize("text", ["0;{}\n1,5;0", "from,to,w\na,b,{}\nb,a,1"])
def test_infinite_weights(reading, cell, text):
    assert reading(text.format(cell)).weights[0, 0, 1] == (-np.inf if "-" in cell else np.inf)
