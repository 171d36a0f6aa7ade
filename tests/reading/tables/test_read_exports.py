"""Tables as pandas, NumPy, R and graph editors write them by default."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest

from mctsp import read


@pytest.fixture
def parse(tmp_path):
    def parse(text):
        (tmp_path / "export.csv").write_bytes(text.encode())
        return read(tmp_path / "export.csv")

    return parse


def square(n, index=None, columns=None):
    matrix = np.random.default_rng(n).integers(10, 1000, (n, n)) * (1 - np.eye(n, dtype=int))
    return pd.DataFrame(matrix / 7 if n % 2 == 0 else matrix, index, columns)


def numbered(pattern, n):
    return [pattern.format(i) for i in range(1, n + 1)]


def savetxt(table, **options):
    text = io.StringIO()
    np.savetxt(text, table, **options)
    return text.getvalue()


def write_table(table):
    """R's layout: quoted text, row numbers from 1, and no title above them."""
    rows = [list(table), *([str(i), *row] for i, row in enumerate(table.to_numpy(object), 1))]
    cells = [[f'"{x}"' if isinstance(x, str) else str(x) for x in row] for row in rows]
    return "\n".join(map(" ".join, cells))


@pytest.mark.parametrize("n", [2, 3, 4, 5, 201])
@pytest.mark.parametrize("options", [{}, {"index": False}, {"index_label": False}, {"sep": " "}])
@pytest.mark.parametrize("labels", ["none", "from one", "columns", "both"])
def test_matrices_from_pandas(parse, n, options, labels):
    names = list(range(1, n + 1)) if labels == "from one" else numbered("v{}", n)
    index = names if labels in ("from one", "both") else None
    table = square(n, index, None if labels == "none" else names)
    problem = parse(table.to_csv(**options))
    assert np.array_equal(problem.weights[0], table)
    assert problem.labels == (None if labels == "none" else tuple(names))


MATRICES = {
    "savetxt header": lambda t: savetxt(t, delimiter=",", header=",".join(t.index)),
    "row labels only": lambda t: pd.DataFrame(t.to_numpy(), t.index).to_csv(),
    "index after reset_index": lambda t: t.reset_index().to_csv(),
    "# in the corner": lambda t: t.iloc[:, ::-1].to_csv(sep="\t", index_label="#"),
    "R write.table": write_table,
    "R unnamed columns": lambda t: t.set_axis(numbered("V{}", len(t)), axis=1).to_csv(quoting=2),
    "R dotted columns": lambda t: t.rename(columns=lambda s: s.replace(" ", ".")).to_csv(quoting=2),
}


@pytest.mark.parametrize("n", [2, 3, 4, 12])
@pytest.mark.parametrize("way", MATRICES)
def test_labelled_matrices(parse, n, way):
    labels = numbered("track {}", n)
    table = square(n, labels, labels)
    problem = parse(MATRICES[way](table))
    assert np.array_equal(problem.weights[0], table)
    assert problem.labels == tuple(labels)


def test_r_puts_an_x_before_numeric_column_labels(parse):
    problem = parse('"","X20","X10"\n"10",1e+05,0\n"20",0,7\n')
    assert (problem.labels, problem.weights.tolist()) == ((10, 20), [[[0, 1e5], [7, 0]]])


def test_a_sentence_from_savetxt_is_no_header(parse):
    problem = parse(savetxt(square(3), header="distance in km"))
    assert np.array_equal(problem.weights[0], square(3))
    assert problem.labels is None


EDGE_LISTS = {
    "pandas": lambda t: t.to_csv(),
    "pandas without index": lambda t: t.to_csv(index=False),
    "unnamed columns": lambda t: t.set_axis(range(4), axis=1).to_csv(),
    "unnamed without index": lambda t: t.set_axis(range(4), axis=1).to_csv(index=False),
    "R write.table": write_table,
    "trailing id": lambda t: t.assign(Type="Directed", Id=t.index, Label="").to_csv(index=False),
}


@pytest.mark.parametrize("way", EDGE_LISTS)
@pytest.mark.parametrize("ends", [["Source", "Target"], ["Var1", "Var2"]])
@pytest.mark.parametrize("labels", [None, tuple(numbered("track {}", 5))])
def test_edge_lists(parse, way, ends, labels):
    matrix, name = square(5).to_numpy(), labels or range(5)
    pairs = itertools.permutations(range(5), 2)
    rows = [[name[u], name[v], matrix[u, v], -matrix[u, v]] for u, v in pairs]
    problem = parse(EDGE_LISTS[way](pd.DataFrame(rows, columns=[*ends, "key", "tempo"])))
    assert np.array_equal(problem.weights, [matrix, -matrix])
    assert problem.labels == labels


@pytest.mark.parametrize("title", ["edge", "no."])
def test_a_running_number_is_no_objective(parse, title):
    rows = [f"{i},{u},{v},7" for i, (u, v) in enumerate(itertools.combinations("abcd", 2), 1)]
    assert parse("\n".join([f"{title},from,to,cost", *rows])).names == ("cost",)


ABC = list("abcde")
COMPLETE = {
    "labelled": square(5, ABC, ABC).to_csv(),
    "numbered": square(5).to_csv(),
    "header only": square(5).to_csv(index=False),
    "plain": square(5).to_csv(index=False, header=False),
}


@pytest.mark.parametrize("form", COMPLETE)
def test_a_matrix_cut_anywhere_is_refused(parse, form):
    text = "\n".join(COMPLETE[form].splitlines())
    # A lone first number is a matrix, and a cut inside the last weight leaves another number.
    for end in range(4, text.rindex(",", 0, -2) + 2):
        with pytest.raises(ValueError, match=r"export\.csv, line"):
            parse(text[:end])


@pytest.mark.parametrize("form", COMPLETE)
def test_no_blank_weight_is_taken_as_zero(parse, form):
    lines = COMPLETE[form].splitlines()
    edges = list(itertools.permutations(range(-5, 0), 2))
    for u, v in edges:
        rows = [line.split(",") for line in lines]
        rows[u][v] = ""
        with pytest.raises(ValueError, match=r"export\.csv, line"):
            parse("\n".join(map(",".join, rows)))
