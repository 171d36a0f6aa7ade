"""What the options settle, what is said of the cells that are left out, and `inspect`."""

import pytest
import random_tables
from hypothesis import given, settings
from hypothesis import strategies as st

from mctsp import cli

pytestmark = pytest.mark.filterwarnings("error")
NUMBERED = "0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "case"


@settings(max_examples=600)
@given(seed=st.integers(0, 10**6))
def test_other_weights_are_never_read_in_silence(file, seed):
    case = random_tables.written(seed)
    assert random_tables.verdict(case, file) != "wrong", case.text


def test_the_options_settle_every_random_table(file):
    for case in filter(lambda case: case.is_sound, map(random_tables.written, range(300))):
        assert random_tables.verdict(case, file, **case.settling).startswith("right"), case.text


def test_the_verdict_can_fail(file):
    case = random_tables.written(0)._replace(text="0 1\n1 0", options={})
    assert random_tables.verdict(case, file) == "wrong"


@pytest.mark.parametrize(
    ("text", "options", "first_row"),
    [
        (NUMBERED, {"header": 0, "labels": 0}, [0, 5, 6]),
        (NUMBERED, {"header": True}, [0, 5, 6]),
        (NUMBERED, {"labels": 0}, [0, 5, 6]),
        (NUMBERED, {"header": False, "labels": False}, [0, 1, 2, 3]),
        ("0 1 5\n0 2 6\n1 2 7", {"kind": "edges"}, [0, 5, 6]),
        ("0 1 5\n0 2 6\n1 2 7", {"kind": "matrix"}, [0, 1, 5]),
        ("0 0\n3 4", {"kind": "points"}, [0, 5]),
        ("x,y\n0,1\n2,0", {"kind": "matrix"}, [0, 1]),
        (",x,y,cost\n0,0,1,5\n1,0,2,6\n2,1,2,7", {"kind": "edges"}, [0, 5, 6]),
        ("k,p,q,cost\n7,a,b,5\n9,a,c,6\n8,b,c,7", {"kind": "edges", "labels": "k"}, [0, 5, 6]),
        ("9,8\n\nzip,2019,2020\n17,0,0\n4,3,4", {"kind": "points", "labels": "zip"}, [0, 5]),
        (
            "9,8\n\nzip,2019,2020\n17,0,0\n4,3,4",
            {"kind": "points", "header": 2, "labels": 0},
            [0, 5],
        ),
        ("1,0,0\n2,2,2\n3,0,0", {"kind": "points", "labels": False}, [0, 3, 2]),
        ("1\n2 5\n3 6 7\n4 8 9 3", {"labels": 0}, [0, 5, 6, 8]),
        ("[[0, 1, 5], [0, 2, 6], [1, 2, 7]]", {"kind": "edges"}, [0, 5, 6]),
    ],
)
def test_an_option_settles_a_guess(reading, text, options, first_row):
    assert reading(text, **options).weights[0, 0].tolist() == first_row


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Scale,1000\n,a,b\na,0,1\nb,1,0", {}, "'Scale 1000' are left out.*line 1; give header"),
        ("5\nx,y\n1,2\n3,4", {}, "'5' are left out"),
        ("from,to,km,unit\na,b,1,km\nb,a,900,m", {}, "'unit' is left out .units that differ"),
        ("from,to,km,oneway\na,b,1,yes\nb,a,9,no", {}, "'oneway' is left out"),
        ("x,y,load\n" + "1,2,none yet\n" * 300 + "3,4,17", {}, "'load'.*line 302 has '17'"),
        ("name,2019,2020,2021\na,1,2,4\nb,3,5,6", {"metric": "cosine"}, "a point; give header=0"),
        ("x,y\n7,1,2\n3,4,5\n9,1,1", {}, "without a title for the first column"),
        ("a 0 1 2\nb 3 0\nc 5 6 0", {"missing": 9}, "rows are short"),
        (",a,b,c,All\na,0,1,2,9\nb,1,0,3,9\nc,2,3,0,9\nAll,9,9,9,27", {}, "if they are totals"),
        ('{"km": [[0, 1], [1, 0]], "scale": 0.1}', {}, "'scale'.*left out"),
    ],
)
def test_what_may_matter_is_not_left_out_in_silence(reading, text, options, warning):
    with pytest.warns(UserWarning, match=warning):
        reading(text, **options)


@pytest.mark.parametrize("rows", ["a,1,2\nb,3,1\nc,5,8\nSumme,9,11", ",-,-\na,1,2\nb,3,1\nc,5,8"])
def test_totals_and_empty_units_are_no_points(reading, rows):
    assert reading(f"name,x,y\n{rows}").labels == ("a", "b", "c")


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        ("from,to,km\na,b,5,5\nb,a,7,25", {}, "3 titles, but the rows have 4 cells"),
        ("from stop to stop km\na b 5\nb a 7", {}, "5 titles, but the rows have 3 cells"),
        ("name,x,y\na,1,2,9\nb,3,4,9", {}, "3 titles, but the rows have 4 cells"),
        (NUMBERED, {"kind": "graph"}, "kind must be"),
        (NUMBERED, {"header": 9}, "no row is the header"),
        (NUMBERED, {"labels": 9}, "labels names 9"),
        (NUMBERED, {"header": -1}, "header"),
        ('{"km": [[0, 1], [1, 0]], "s": [[0, 1], [1, 0]]}', {"kind": "edges"}, "kind is"),
        ("[[0 1 ... 5]\n [1 0 ... 4]]", {}, "left out the middle"),
    ],
)
def test_faults_are_named(reading, text, options, fault):
    with pytest.raises(ValueError, match=fault):
        reading(text, **options)


def test_inspect_tells_how_a_file_is_read(file, capsys):
    file.write_text("Synthetic legs\nfrom,to,id,time\na,b,7,1 min\nb,a,8,90 s\nTotal,,,150 s")
    assert cli.main(["inspect", str(file)]) == 0
    assert capsys.readouterr().out.replace(str(file), "case") == (
        "case: edges, since the header names both ends\n"
        "  header: line 2\n"
        "  column  title  role                                      unit\n"
        "  0       from   from\n"
        "  1       to     to\n"
        "  2       id     left out: an id, or a fact about one end\n"
        "  3       time   weights                                   s\n"
        "  left out: line 1, 'Synthetic legs': above the table\n"
        "  left out: line 5, 'Total 150 s': totals\n\n"
        "time [s], from row to column:\n"
        "      a   b\n"
        "  a   0  60\n"
        "  b  90   0\n\n"
        "read 2 vertices, directed; 1 objective: time (s); columns used: from, to, time\n"
    )


def test_inspect_shows_the_layout_of_a_faulty_file(file, capsys):
    file.write_text("id,a,b\na,0,1\nb,oops,0")
    assert cli.main(["inspect", str(file), "--kind=matrix", "--header=0", "--labels=id"]) == 1
    out, err = capsys.readouterr()
    assert "matrix, since kind says so" in out and "line 3: 'oops'" in err
    file.write_text(NUMBERED)
    assert cli.main(["inspect", str(file), "--no-header", "--no-labels"]) == 0
    assert "read 4 vertices" in capsys.readouterr().out
