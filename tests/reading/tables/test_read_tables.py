import itertools

import numpy as np
import pytest

from mctsp import read

LABELS = ("Zürich", "Köln", "New York")
WEIGHTS = [[0, 1200.5, 3], [4, 0, -5.25], [6000, 7, 0]]
MATRIX = "city,Zürich,Köln,New York\nZürich,0,1200.5,3\nKöln,4,0,-5.25\nNew York,6000,7,0\n"
EDGES = (
    "from,to,cost\nZürich,Köln,1200.5\nZürich,New York,3\nKöln,Zürich,4\n"
    "Köln,New York,-5.25\nNew York,Zürich,6000\nNew York,Köln,7\n"
)


@pytest.fixture
def parse(tmp_path):
    def parse(content):
        (tmp_path / "case").write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / "case")

    return parse


def each_row(text, change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "as is": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: text.encode().replace("ü".encode(), b"\xfc", 1),
    "split accents": lambda text: text.replace("ü", "u\u0308", 1),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: text.replace("\n", "\n,,,\n  \n"),
    "title": lambda text: f"Report of 2024,,\n\n{text}",
    "dated title": lambda text: f"Exported,2024\n{text}",
    "comments": lambda text: f"# synthetic, 3 cities\n{text}# end\n",
    "tight comments": lambda text: f"#synthetic\n{text}#end\n",
    "source note": lambda text: f"{text}\nSource: synthetic,,\n",
    "code fence": lambda text: f"```csv\n{text}```\n",
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "units": lambda text: text.replace("\n", "\n,,km\n", 1),
    "totals": lambda text: f"{text}Total,,7209.25\n",
    "remarks": lambda text: each_row(text, lambda cells: [*cells, "note"]),
    "margins": lambda text: each_row(text, lambda cells: ["", *cells, ""]),
    "reversed columns": lambda text: each_row(text, reversed),
    "quoted": lambda text: each_row(text, lambda cells: [f'"{cell}"' for cell in cells]),
    "spaced": lambda text: text.replace(",", " , "),
    "white space": lambda text: text.replace("New York", '"New York"').replace(",", "  "),
    "broken label": lambda text: text.replace("New York", '"New\nYork"'),
    "decimal comma": european,
    "thousands points": lambda text: european(text).replace("1200", "1.200").replace("60", "6.0"),
    "thousands spaces": lambda text: european(text).replace("1200", "1\xa0200").encode("cp1252"),
    "thousands commas": lambda text: text.replace("6000", '"6,000"'),
    "typographic minus": lambda text: text.replace("-", "\u2212"),
    "full-width digits": lambda text: text.replace("5.25", "\uff15\uff0e\uff12\uff15"),
}


@pytest.mark.parametrize("text", [MATRIX, EDGES], ids=["matrix", "edges"])
@pytest.mark.parametrize("way", SAVED)
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_ways_of_saving(parse, text, way):
    problem = parse(SAVED[way](text))
    assert (problem.labels, problem.weights.tolist()) == (LABELS, [WEIGHTS])


def synthetic(n, symmetric=False):
    matrix = np.random.default_rng(n).integers(10, 1000, (n, n))
    matrix = matrix + matrix.T if symmetric else matrix
    np.fill_diagonal(matrix, 0)
    return matrix


@pytest.mark.filterwarnings("ignore:.*taken for weights")
@pytest.mark.parametrize("n", [2, 3, 4, 6])
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("diagonal", ["0", "", "-", "inf", "99.5"])
def test_matrices_with_any_labels_and_diagonal(parse, n, separator, diagonal):
    diagonal = "x" if (separator, diagonal) == (" ", "") else diagonal
    names = [f"v{i}" for i in range(n)]
    numbers = [str(7 * (n - i)) for i in range(n)]
    forms = [(None, None), (names, None), (None, names), (names, names), (numbers, numbers)]
    for (header, side), symmetric in itertools.product(forms, [False, True]):
        matrix = synthetic(n, symmetric)
        rows = [[str(x or diagonal) for x in row] for row in matrix.tolist()]
        rows = [[name, *row] for name, row in zip(side, rows, strict=True)] if side else rows
        rows = [["name", *header] if side else header, *rows] if header else rows
        problem = parse("\n".join(map(separator.join, rows)))
        assert problem.weights.dtype == np.int64
        assert problem.weights.tolist() == [matrix.tolist()]
        assert list(map(str, problem.labels or ())) == (header or side or [])


@pytest.mark.parametrize("n", [4, 5, 22])
@pytest.mark.parametrize("k", [1, 2, 5, 16])
@pytest.mark.parametrize("pairs", [itertools.combinations, itertools.permutations])
@pytest.mark.parametrize("ends", [None, "u v", "# source target", "x y"])
def test_edge_lists(parse, n, k, pairs, ends):
    matrix = synthetic(n, symmetric=pairs is itertools.combinations)
    names = tuple(f"goal{i}" for i in range(k))
    rows = [[u, v, *(matrix[u, v] * np.arange(1, k + 1))] for u, v in pairs(range(n), 2)]
    rows = [[ends, *names], *rows] if ends else rows
    problem = parse("\n".join(" ".join(map(str, row)) for row in rows))
    assert np.array_equal(problem.weights, [matrix * (i + 1) for i in range(k)])
    assert problem.labels is None
    assert problem.names == names or not ends


TRIANGLE = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("u v w\n0 1 5\n0 2 6\n1 2 7", None),
        ("u v w\n0 5 6\n5 0 7\n6 7 0", ("u", "v", "w")),
        (",u,v,w\nu,0,5,6\nv,5,0,7\nw,6,7,0", ("u", "v", "w")),
        ("city1,city2,city3\n0,5,6\n5,0,7\n6,7,0", ("city1", "city2", "city3")),
        ("from,to,2024\n30,9,6\n10,30,7\n9,10,5", (9, 10, 30)),
        (",from,to,w\n0,a,b,5\n1,a,c,6\n2,b,c,7", ("a", "b", "c")),
        ("a,b,cost\na,b,5\na,c,6\nb,c,7", ("a", "b", "c")),
        ("3 3\na b 5\na c 6\nb c 7\nb c 7\na a nan", ("a", "b", "c")),
        ("u v w\n0.0 1.0 5\n0.0 2.0 6\n1.0 2.0 7", None),
        ("3\n0 5 6\n5 0 7\n6 7 0", None),
        (",07,08,9\n07,0,5,6\n08,5,0,7\n9,6,7,0", ("07", "08", "9")),
        (",#1,#2,#3\n#1,0,5,6\n#2,5,0,7\n#3,6,7,0", ("#1", "#2", "#3")),
        (",C,A,B\na,6,,5\nb,7,5,\nc,,6,7", ("a", "b", "c")),
        (",a,b,c,Total\na,0,5,6,11\nb,5,0,7,12\nc,6,7,0,13\nTotal,11,12,13,36", ("a", "b", "c")),
    ],
)
def test_small_tables_that_look_alike(parse, text, labels):
    problem = parse(text)
    assert (problem.labels, problem.weights.tolist()) == (labels, [TRIANGLE])


def test_a_first_row_that_counts_may_be_weights(parse):
    for n in (3, 5, 210):
        gaps = np.abs(np.subtract.outer(range(n), range(n)))
        text = "\n".join(",".join(map(str, row)) for row in gaps.tolist())
        assert np.array_equal(parse(text).weights[0], gaps)


def test_a_control_character_counts_as_space(parse):
    assert parse("0;\x1c1,5\n2;0").weights[0, 0, 1] == 1.5


@pytest.mark.parametrize("text", ["0", ",a\na,0"])
def test_one_vertex(parse, text):
    assert parse(text).weights.tolist() == [[[0]]]


@pytest.mark.parametrize("text", ["0,{}\n1,0", "from,to,w\na,b,{}"])
def test_large_integers_are_exact(parse, text):
    assert parse(text.format(2**63 - 1)).weights[0, 0, 1].item() == 2**63 - 1
    with pytest.raises(ValueError, match="too large for int64"):
        parse(text.format(2**63))


@pytest.mark.parametrize("cell", ["9007199254740993.0000001", "9007199254740994.9999999"])
def test_long_decimals_are_rounded_once(parse, cell):
    assert parse(f"0,{cell}\n1,0").weights[0, 0, 1] == 2**53 + 2


@pytest.mark.parametrize("text", [MATRIX, EDGES], ids=["matrix", "edges"])
@pytest.mark.parametrize("cell", ["", "nan", "1e999", "n/a", "#DIV/0!", "$12", "(3)", "3-"])
def test_a_bad_weight_names_its_line(parse, text, cell):
    with pytest.raises(ValueError, match="case, line 2: "):
        parse(text.replace("1200.5", cell))


@pytest.mark.parametrize("cell", ["", "1.2.3", "1e", "-", "0x10", "1e99999", "1-2"])
def test_a_bad_weight_among_long_decimals(parse, cell):
    with pytest.raises(ValueError, match="case, line 1: "):
        parse(f"0,{cell},0.12345678901234567\n1,0,1\n1,1,0")


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("", "empty"),
        ("from,to,cost\n", "no rows of numbers"),
        (MATRIX.rsplit("New York", 1)[0], "cut short"),
        ("0 1 2 3\n1 0 4 5\n2 4 0 6", "cut short"),
        ("0,1,2\n1,0\n2,4,0", "line 2"),
        ("0,7\n1,0\n2,4", "line 3: more rows"),
        (MATRIX.replace("\nKöln", "\nBonn"), "line 3: .*'Bonn'"),
        (MATRIX.replace("\nKöln", "\nZürich"), "line 3: .*repeated"),
        (MATRIX.replace("Köln", "Москва").encode("cp1251", "replace"), "code page"),
        (EDGES.replace("Köln,Zürich,4\n", ""), "from 'Köln' to 'Zürich'"),
        ("a b 1\na c 2", "between 'b' and 'c'"),
        ("0 1 5\n0 2 5\n0 3 5\n1 2 5\n1 3 5", "between 2 and 3"),
        (EDGES + "Köln,Zürich,9", "line 8: .*line 4"),
        ("from,to,cost,time\na,b,$1,2\na,c,£2,3\nb,c,$3,4", r"line 3: .*£2.*\$1"),
        ("0 1 5\n0 2 6\n1 2 7", "ambiguous"),
        (",1,2,3\n1,,5,6\n2,5,,7\n3,6,7,", "ambiguous"),
        ("0;1.200\n30;0", "ambiguous"),
        ("0\t1,200\n30\t0", "ambiguous"),
        ("0;1,5\n2.5;0", "decimal mark"),
        ("0,1_0\n2,0", "line 1: .*'1_0'"),
        (MATRIX.replace("-5.25", ""), "line 3: .*from 'Köln' to 'New York' is blank"),
        (EDGES.replace("New York,Köln", "New York,KÖLN."), "'Köln' and 'KÖLN.' count as two"),
        (EDGES + "Oslo\n", "line 8: .*lacks"),
        ("0 1 2\n1 2 5\n1 3 5\n1 4 5\n2 3 5\n2 4 5\n3 4 5", "between 0 and 2"),
        ("x,y,cost,time\na,b,1,\na,c,2,\nb,c,3,", "line 2: .*blank"),
        (",x,y,cost\n0,0,1,5\n1,0,2,6\n2,1,2,7", "ambiguous"),
        ("0 0 1 2\n0 1 5 6\n1 0 7 8\n1 1 3 4", "ambiguous"),
        (",V1,V2,V3\na,0,1,2\nV1,3,0,4\nc,5,6,0", "line 3: 'V1' labels a column"),
    ],
)
def test_faults_are_named(parse, content, fault):
    with pytest.raises(ValueError, match=f"case.*{fault}"):
        parse(content)
