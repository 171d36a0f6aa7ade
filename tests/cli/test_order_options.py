import json
from pathlib import Path

import pytest

from mctsp import cli

ROADS = "from,to,minutes,km\na,b,10,1\na,c,20,2\na,d,30,3\nb,c,15,1\nb,d,25,2\nc,d,12,1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Writes the tables, and returns the status, the output and the complaints."""
    monkeypatch.chdir(tmp_path)
    Path("roads.csv").write_text(ROADS)

    def outcome(line, **tables):
        for name, text in tables.items():
            Path(f"{name}.csv").write_text(text)
        status = cli.main(line.split())
        out, err = capsys.readouterr()
        return status, out, err.partition("\n")[2] or err * bool(status)

    return outcome


SOLVE = "solve roads.csv --sense min"


@pytest.mark.parametrize(
    ("option", "table"),
    [
        ("d,c --precedences c,b", ""),
        ("pairs.csv", "d,c\nc,b\n"),
        ("pairs.csv", "before;after\nd;c\nc;b\n"),
        ("pairs.csv", "delivery,pickup\nc,d\nb,c\n"),
    ],
)
def test_pairs_and_tables_of_them(run, option, table):
    status, out, err = run(f"{SOLVE} --json --precedences {option}", pairs=table)
    assert (status, json.loads(out)["tours"], err) == (0, [[0, 3, 2, 1]], "")


def test_clock_times_give_a_timetable_in_clock_times(run):
    table = "stop,opens,closes,service (min)\na,9:00,,\nd,9:40,9:45 am,5\nb,10:00,1:00 pm,\n"
    status, out, err = run(f"{SOLVE} --windows hours.csv --precedences d,c", hours=table)
    assert (status, err) == (0, "")
    assert [line.split() for line in out.partition("Timetable:\n")[2].splitlines()] == [
        ["stop", "arrival", "wait", "begin", "earliest", "latest"],
        ["a", "9:10", "9:00"],
        ["d", "9:40", "0:00", "9:40", "9:40", "9:45"],
        ["c", "9:57", "0:00", "9:57", "0:00"],
        ["b", "10:12", "0:00", "10:12", "10:00", "13:00"],
        ["a", "10:22", "9:00"],
    ]


def test_columns_are_found_by_their_titles_under_a_note(run):
    table = "sep=;\nMonday's round\nlatest;no.;customer;earliest\n45;1;d;40\n"
    status, out, err = run(f"{SOLVE} --windows hours.csv --json", hours=table)
    assert status == 0 and 40 in json.loads(out)["times"] and "left out 'no.'" in err


def test_numbers_without_a_header_and_a_proof(run):
    rules = "--windows hours.csv --travel km --service 1"
    line = f"{SOLVE} {rules} --json --certify --output front"
    status, out, _ = run(line, hours="d,0,4\nc,6,9\nb,7,20\n")
    assert (status, json.loads(out)["times"]) == (0, [0, 4, 6, 8])
    status, out, _ = run(f"verify front roads.csv {rules}")
    assert status == 0 and "Constraints: start at a; time windows (b from 7 to 20, " in out
    assert "travel times from km" in out
    assert "not the same" in run("verify front roads.csv --windows hours.csv --travel km")[2]


@pytest.mark.parametrize(
    ("options", "table", "fault"),
    [
        ("--precedences t.csv", "a,b\nc,z\n", "t.csv, line 2: 'z' is not a vertex"),
        ("--precedences t.csv", "a,b,c\n", "a precedence has 2 vertices, not 3"),
        ("--precedences b,z", "", "--precedences z is not a vertex"),
        ("--windows t.csv", "b,9,9:30\n", "write 9 as 9:00"),
        ("--windows t.csv", "b,1,2\nb,3,4\n", "line 2: 'b' has a second window"),
        ("--windows t.csv", "b,soon,2\n", "'soon' is not a number, a time"),
        ("--windows t.csv", "stop,x,y\nb,1,2\n", "no header with a column titled earliest"),
        ("--windows t.csv --travel km", "b,9:00,9:30\n", "give a speed"),
        ("--windows t.csv", "d,0,29\n", "'d' cannot be reached before 30"),
        ("--travel km", "", "--travel needs --windows"),
    ],
)
def test_faults(run, options, table, fault):
    status, _, err = run(f"{SOLVE} {options}", t=table)
    assert status and fault in err
