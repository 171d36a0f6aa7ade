"""The tables of precedences and windows, in the forms that other tables may have."""

import gzip
import json
import warnings
from datetime import time, timedelta

import openpyxl
import pandas as pd
import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
VERTICES = ["b", "c", "d", "Café", "start", "#1", "#2", "PAR1"]
PAIRS = [("d", "c"), ("c", "b")]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "rules"


def written(file, content):
    if content is not None:
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    return str(file)


def read(file, **rules):
    """The problem with these rules, whose travel times are in seconds."""
    travel = [[int(tail != head) for head in VERTICES] for tail in VERTICES]
    weights = file.with_name("weights.json")
    weights.write_text(json.dumps({"labels": VERTICES, "seconds": travel}))
    return mctsp.read(weights, **rules)


def pairs(file, content=None):
    positions = read(file, precedences=written(file, content)).precedences.tolist()
    return sorted(((VERTICES[u], VERTICES[v]) for u, v in positions), reverse=True)


def windows(file, content=None):
    return read(file, windows=written(file, content)).windows


def amounts(times):
    """The earliest, latest and service times that were given."""
    fields = [(times.earliest, 0), (times.latest, float("inf")), (times.service, 0)]
    return [
        {vertex: time for vertex, time in zip(VERTICES, field, strict=True) if time != absent}
        for field, absent in fields
    ]


def save_workbook(file, **sheets):
    book = openpyxl.Workbook()  # Its first sheet stays empty.
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)


@pytest.mark.parametrize(
    "content",
    [
        "Deliveries\n\nbefore;after\nd;c\n;\nc;b\n",
        "Week 12\nExported,today\nafter\tbefore\nc\td\nb\tc\n",
        "Deliveries\nbefore after\n# a comment\nd c\nc b\n",
        "| before | after |\n|---|---|\n| d | c |\n| c | b |\n",
        "sep=;\nd;c\nc;b\n".encode("utf-16"),
        gzip.compress(b"d,c\nc,b\n", mtime=0),
    ],
)
def test_forms_of_precedences(file, content):
    assert pairs(file, content) == PAIRS


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("before;after\nd;c\nc;b\nSource: a survey\n", "left out 'Source: a survey', as a title"),
        ("d c\nc b\nSource: a survey\n", "left out 'Source: a survey'"),
        ("order,delivery,pickup\n7,c,d\n8,b,c\n", "left out 'order', as not before or after"),
        ("before,after,why\nd,c,keys\nc,b\n", "left out 'why'"),
        ("Deliveries\nd;c\nc;b\n", "is taken as a header"),
    ],
)
def test_what_is_left_out_of_precedences_is_named(file, content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert pairs(file, content) == PAIRS


@pytest.mark.parametrize("pair", [("#1", "#2"), ("PAR1", "Café")])
def test_vertices_pass_neither_for_notes_nor_for_parquet(file, pair):
    assert pairs(file, ",".join(pair).encode("cp1252")) == [pair]


@pytest.mark.parametrize(
    "content",
    [
        "stop;earliest;latest\nb;1,500;2,250\n",
        "stop\tearliest\tlatest\nb\t1,500\t2,25\n",
        "stop;earliest;latest\nb;1.500;2.250\n",
        "Opening hours, Monday\nstop,earliest,latest\nb,1.5,2.25\n",
        "| stop | earliest | latest |\n|:---|---:|---:|\n| b | 1.5 | 2.25 |\n",
    ],
)
def test_forms_of_windows(file, content):
    assert amounts(windows(file, content)) == [{"b": 1.5}, {"b": 2.25}, {}]


def test_thousands_and_a_row_of_units(file):
    assert amounts(windows(file, 'b,"1,500","2,250"\n')) == [{"b": 1500}, {"b": 2250}, {}]
    times = windows(file, "stop,opens,closes,stay\n,h,[h],min\nstart,1,2,5\n")
    assert amounts(times) == [{"start": 3600}, {"start": 7200}, {"start": 300}]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Monday\nb,1.5,2\n", "left out 'Monday', as a title"),
        ("stop;earliest;latest\nb;1,5;2\nNote: call first\n", "left out 'Note: call first'"),
        ("stop;earliest;latest\nb;1.500;2\n", "'1.500' beside '2' is ambiguous"),
    ],
)
def test_doubts_about_windows_are_named(file, content, warning):
    with pytest.warns(UserWarning, match=warning):
        assert amounts(windows(file, content)) == [{"b": 1.5}, {"b": 2}, {}]


@pytest.mark.parametrize(
    ("reader", "content", "fault"),
    [
        (pairs, "before,after\nx,y\nd,c\n", "line 2: 'x' is not a vertex"),
        (pairs, "p,q\nx,y\nd,c\n", "line 2: 'x' is not a vertex"),
        (pairs, "d,c\n#7,#9\n", "line 2: '#7' is not a vertex"),
        (pairs, "why,before,after\nkeys,d,c,b\n", "line 2: the row has 4 cells, not 3"),
        (windows, "x,1,2\nb,1,2\n", "line 1: 'x' is not a vertex"),
        (windows, "stop,opens,closes\nOpen market,1,2\nb,1,2\n", "line 2: 'Open market' is not"),
        (windows, "stop,opens,closes\n,km,km\nb,1,2\n", "line 2: 'km' under 'opens' is no unit of"),
        (windows, "stop,opens,closes\n,h,h\n", "line 1: the header has no rows"),
        (windows, "b;1,5;2\nc;1.5;2\n", "does not have the file's decimal mark"),
    ],
)
def test_a_mistyped_rule_is_never_skipped(file, reader, content, fault):
    warnings.filterwarnings("ignore", ".*(is taken as a header|left out .why)")
    with pytest.raises(ValueError, match=fault):
        reader(file, content)


def test_a_workbook_with_both_tables(file):
    hours = [["Monday"], [], ["stop", "opens", "closes"], ["b", time(9, 30), timedelta(hours=25)]]
    save_workbook(file, Windows=hours, Precedences=[[None, *pair] for pair in PAIRS])
    assert pairs(file) == PAIRS
    times = windows(file)
    assert amounts(times) == [{"b": 9.5 * 3600}, {"b": 25 * 3600}, {}]
    assert times.clock.is_shown


def test_the_only_sheet_is_read_and_several_are_refused(file):
    save_workbook(file, monday=PAIRS)
    assert pairs(file) == PAIRS
    save_workbook(file, monday=PAIRS, tuesday=PAIRS)
    with pytest.raises(ValueError, match=r"'tuesday'; name the one to read 'precedences'"):
        pairs(file)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (["z", 1, 2], "row 2: 'z' is not a vertex"),
        (["c", "#DIV/0!", 2], "row 2: cell B2 holds"),
        (["c", time(9), time(10)], "write 9 as 9:00"),
    ],
)
def test_faults_in_a_workbook(file, row, fault):
    save_workbook(file, monday=[["b", 1, 2], row])
    with pytest.raises(ValueError, match=fault):
        windows(file)


def test_parquet(file):
    pd.DataFrame(PAIRS, columns=["before", "after"]).to_parquet(file)
    assert pairs(file) == PAIRS
    pd.DataFrame(PAIRS, columns=["b", "d"]).to_parquet(file)
    with pytest.warns(UserWarning, match="is taken as a header"):
        assert pairs(file) == PAIRS
    columns = {"stop": ["b", "c"], "latest": [time(9), None], "stay": [None, timedelta(minutes=5)]}
    pd.DataFrame(columns).set_index("stop").to_parquet(file)
    assert amounts(windows(file)) == [{}, {"b": 9 * 3600}, {"c": 300}]
    pd.DataFrame({"stop": ["b", "z"], "latest": [1, 2]}).to_parquet(file)
    with pytest.raises(ValueError, match="row 1: 'z' is not a vertex"):
        windows(file)


@pytest.mark.parametrize(
    "content",
    [
        "# after,before\nc,d\nb,c\n",
        "# after before\nc d\nb c\n",
        "# after, before\nc d\nb c\n",
        "% delivery_id pickup_id\nc;d\nb;c\n",
        "# Week 12\n# after,before\n# checked by Ann\nc,d\nb,c\n",
        "Deliveries\n# after,before\nc,d\nb,c\n",
    ],
)
def test_a_comment_may_be_the_header_of_precedences(file, content):
    assert pairs(file, content) == PAIRS


@pytest.mark.parametrize(
    "content",
    [
        "# after,before\nbefore,after\nd,c\nc,b\n",
        "# Deliveries to the shops, from Monday\nd,c\nc,b\n",
        "# to a depot\nd c\nc b\n",
        "# b,a\nd,c\nc,b\n",
        "d,c\n# after,before\nc,b\n",
        '# "open quote\n#\n# Доставка\nd,c\nc,b\n'.encode("cp1251"),
    ],
)
def test_other_comments_do_not_turn_precedences_round(file, content):
    assert pairs(file, content) == PAIRS


def test_a_comment_of_phrases_is_the_header_with_a_warning(file):
    with pytest.warns(UserWarning, match="the comment .* is taken as the header"):
        assert pairs(file, "# later stop, earlier stop\nc,d\nb,c\n") == PAIRS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("# stop,latest,earliest\nb,2,1\n", [{"b": 1}, {"b": 2}, {}]),
        ("# deadline stop\n2 b\n", [{}, {"b": 2}, {}]),
        ("# stop;opens (h);closes (h);stay (min)\nb;1;2\n", [{"b": 3600}, {"b": 7200}, {}]),
        ("Opening hours, Monday\n# stop,closes,opens\nb,2,1\n", [{"b": 1}, {"b": 2}, {}]),
        ("# stop,latest,earliest\nstop,earliest,latest\nb,1,2\n", [{"b": 1}, {"b": 2}, {}]),
        ("# Monday closing times\nb 1 2\n", [{"b": 1}, {"b": 2}, {}]),
        ("# Opening hours, Monday\nb,1,2\n", [{"b": 1}, {"b": 2}, {}]),
        ("# shops close and open\nb,1,2\n", [{"b": 1}, {"b": 2}, {}]),
        ("# start,5,6\nb,1,2\n", [{"b": 1}, {"b": 2}, {}]),
    ],
)
def test_a_comment_is_the_header_of_windows_if_it_names_the_columns(file, content, expected):
    assert amounts(windows(file, content)) == expected
