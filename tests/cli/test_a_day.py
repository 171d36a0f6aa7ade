"""A dispatcher's day, from synthetic sheets to a timetable."""

import json
import shlex
from datetime import time
from pathlib import Path

import openpyxl
import pytest

import mctsp
from mctsp import cli

STOPS = ["Yard", "Florist", "Dentist", "Library", "Garage", "Kiosk"]
MINUTES = [
    "0,39,37,40,21,29",
    "38,0,41,35,53,28",
    "38,43,0,15,49,23",
    "43,34,15,0,55,23",
    "23,55,49,54,0,44",
    "28,27,22,22,44,0",
]
PLACES = [
    "50.86142,4.41406",
    "50.8173,4.41384",
    "50.83742,4.3508",
    "50.89932,4.3491",
    "50.86595,4.30331",
    "50.89042,4.36458",
]
HOURS = "08:00-17:00 09:00-11:00 10:15-11:15 09:00-10:30 08:00-09:30 10:00-11:30"
SOLVE = "solve minutes.csv --sense min"


def table(header, *columns):
    return "\n".join([header, *map(",".join, zip(*columns, strict=True))])


def windows(text):
    """The two cells of each window in "8:00-9:00 8:30-10:00"."""
    return text.replace("-", ",").split()


FILES = {
    "minutes.csv": table(",".join(["", *STOPS]), STOPS, MINUTES),
    "bare.csv": "\n".join(MINUTES),
    "stops_km.csv": table(
        "name,lat,lng,tw_start,tw_end",
        STOPS,
        PLACES,
        windows("08:00-17:00 09:30-10:15 09:30-10:15 08:15-09:45 09:00-10:00 09:30-10:30"),
    ),
    "hhmm.csv": table(
        "stop,opens,closes",
        STOPS,
        windows("0800-1700 0830-1000 1045-1130 1000-1045 1045-1145 1030-1115"),
    ),
    "refs.csv": table(
        "stop_ref,demand,tw_start,tw_end",
        [f"C00{stop}" for stop in range(6)],
        "045123",
        windows("08:00-17:00 08:00-10:00 09:30-11:30 09:00-11:00 10:45-13:15 10:30-12:00"),
    ),
    "jobs.csv": table(
        "job,ready_time,due_date,processing_time",
        STOPS,
        windows("0-540-0 120-270-34 60-210-40 120-380-33 0-260-47 90-350-48"),
    ),
    "dated.csv": table(
        "name,delivery_start,delivery_end",
        STOPS,
        ["2025-06-03T{}:00,2025-06-03T{}:00".format(*hours.split("-")) for hours in HOURS.split()],
    ),
    "range.csv": table("stop,window", STOPS, HOURS.split()),
    "night.csv": table(
        "stop,opens,closes",
        STOPS,
        windows("22:00-07:00 23:00-01:00 00:15-01:15 23:00-00:30 22:00-23:30 00:00-01:30"),
    ),
    "service_only.csv": table("name,service_min", STOPS, ["0", "34", "40", "33", "47", "48"]),
    "late.csv": "stop,opens,closes\nYard,08:00,11:00\nDentist,13:00,15:00",
    "waiting.csv": table(
        "stop,earliest,latest",
        STOPS,
        windows("08:00-17:00 08:45-15:25 11:15-17:55 11:15-16:15 09:15-14:15 08:15-13:15"),
    ),
    "pairs.csv": "pickup,delivery,parcels\nFlorist,Garage,2\nLibrary,Dentist,2",
    "titled.csv": "Orders of week 2\npickup,delivery\nFlorist,Garage\nLibrary,Dentist",
    "no_pairs.csv": "pickup,delivery",
    "orders.csv": table(
        "name,order_ID,delivery_start,lat,lng",
        ["Corner Shop"] * 6,
        ["7001", "7014", "7027", "7040", "7053", "7053"],
        [f"2025-06-03T09:{stop}0:00" for stop in range(6)],
        PLACES,
    ),
    "streets.graphml": '<?xml version="1.0"?>\n<graphml><graph edgedefault="directed"/></graphml>',
    "three.csv": "from,to,minutes\na,b,10\na,c,20\nb,c,15",
    "prizes.csv": "stop,profit\nb,3\nc,4",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Returns the status, the output and the complaints."""
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    book = openpyxl.Workbook()
    book.active.append(["Stop", "WindowStart", "WindowEnd"])
    for stop, hours in zip(STOPS, HOURS.split(), strict=True):
        book.active.append([stop, *map(time.fromisoformat, hours.split("-"))])
    book.save("hours.xlsx")

    def outcome(line):
        status = cli.main(shlex.split(line))
        return status, *capsys.readouterr()

    return outcome


def words_of(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize(
    ("line", "value", "warning"),
    [
        (SOLVE, 173, None),
        (f"{SOLVE} --windows hhmm.csv", 191, None),
        ("solve bare.csv --sense min --windows refs.csv --time-unit min", 176, "in their order"),
        (f"{SOLVE} --windows jobs.csv", 175, "the latest start of service"),
        (f"{SOLVE} --windows hours.xlsx", 177, None),
        (f"{SOLVE} --windows dated.csv", 177, None),
        (f"{SOLVE} --windows range.csv", 177, None),
        (f"{SOLVE} --windows night.csv", 177, None),
        (f"{SOLVE} --windows service_only.csv", 173, None),
        (f"{SOLVE} --precedences pairs.csv", 176, "left out 'parcels'"),
        (f"{SOLVE} --precedences titled.csv", 176, None),
        (f"{SOLVE} --precedences no_pairs.csv", 173, "holds no precedence"),
        ("solve stops_km.csv --sense min --windows stops_km.csv --speed 20km/h", 27.233, None),
        (
            "solve stops_km.csv --sense min --windows stops_km.csv --time-unit min",
            25.584,
            "60 km/h",
        ),
        ("solve orders.csv --sense min", 25.584, "if windows names this file"),
    ],
)
def test_the_shortest_tour(run, line, value, warning):
    status, out, err = run(f"{line} --json")
    assert (status, json.loads(out)["values"]) == (0, [[pytest.approx(value, abs=1e-3)]])
    assert warning in err if warning else "warning" not in err


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("solve stops_km.csv --windows stops_km.csv", "give a speed"),
        (f"{SOLVE} --windows late.csv", "before 13:38, and its window closes at 11:00 (the first"),
        (f"{SOLVE} --windows late.csv", "(--optional --objective prizes)"),
        (f"{SOLVE} --windows late.csv", "(--objective lateness)"),
        (f"{SOLVE} --at-most minutes=2h", "(--optional --objective prizes)"),
        (f"{SOLVE} --at-most minutes=noon", "nor a time such as 12:30"),
        (f"{SOLVE} --objective lateness", "a column titled due or latest"),
        (f"{SOLVE} --worst km", "--worst names 'km'"),
        (f"{SOLVE} --optional Zoo", "--optional Zoo is not a vertex"),
        (f"{SOLVE} --speed 30km/h", "--speed needs --windows"),
        (f"{SOLVE} --prizes late.csv", "no header with a column titled prize"),
        (f"{SOLVE} --prizes prizes.csv --output prizes.csv", "would overwrite"),
        ("solve streets.graphml", "mctsp.Streets"),
    ],
)
def test_faults(run, line, fault):
    status, _, err = run(line)
    assert status != 0 and fault in err


def test_orders_are_labelled_by_their_ids_and_never_by_a_time(run):
    labels = json.loads(run("solve orders.csv --sense min --json")[1])["labels"]
    assert [label[:4] for label in labels] == ["7001", "7014", "7027", "7040", "7053", "7053"]


@pytest.mark.parametrize(
    ("file", "title", "last_row"),
    [
        ("service_only.csv", "Timetable:", "Yard 375 0"),
        ("dated.csv", "Timetable for 2025-06-03:", "Yard 11:06 8:00 17:00"),
        ("night.csv", "Timetable:", "Yard 1:06 +1d 22:00 7:00 +1d"),
    ],
)
def test_a_saved_front_shows_the_same_timetable(run, file, title, last_row):
    _, out, _ = run(f"{SOLVE} --windows {file} --output front")
    assert title in out and words_of(out)[-1] == last_row.split()
    assert run("show front")[1].partition(title)[2] == out.partition(title)[2]


def test_driving_less_or_being_home_sooner(run):
    _, out, _ = run(f"{SOLVE} --windows waiting.csv --objective finish --eps 0 --output front")
    rows = [row[-2:] for row in words_of(out)]
    assert rows.index(["173", "12:58"]) + 3 == rows.index(["179", "12:08"])
    assert json.loads(run("show front --at-most finish=12:10 --json")[1])["chosen"] == 3
    assert "the lowest is 12:08" in run("show front --at-most finish=12:00")[2]


@pytest.mark.parametrize(
    ("options", "names", "values"),
    [
        ("--sense min --worst 0", ["worst_minutes"], [[45, 20]]),
        ("--sense minutes=max --worst minutes", ["worst_minutes"], [[45, 10]]),
        ("--sense min --objective duration --service 5min", ["duration"], [[45, 60]]),
        ("--sense min --optional --objective prizes", ["prizes"], [[0, 1], [20, 2], [45, 3]]),
        ("--sense min --optional c --prizes prizes.csv", ["prizes"], [[20, 3], [45, 7]]),
    ],
)
def test_further_objectives(run, options, names, values):
    front = json.loads(run(f"solve three.csv --json {options}")[1])
    assert (front["names"], front["values"]) == (["minutes", *names], values)


@pytest.mark.parametrize(
    ("text", "lateness"),
    [
        ("stop,opens,due\na,8:00,\nb,,8:05\nc,,8:20", 10),
        ("stop,opens,closes\na,8:00,\nb,,8:05\nc,,8:20", 10),
        ("stop,opens,closes\na,23:50,1:00\nb,,23:55\nc,,0:10", 10),
        ("stop,opens,due,penalty\na,8:00,,\nb,,8:05,0.5\nc,,8:20,20", 15),
        ("stop,opens,closes,due\na,8:00,,\nb,,,8:05\nc,,8:20,8:20", 30),
    ],
)
def test_due_dates_are_a_column(run, text, lateness):
    Path("due.csv").write_text(text)
    _, out, _ = run("solve three.csv --sense min --windows due.csv --objective lateness --json")
    assert json.loads(out)["values"] == [[45, lateness]]


def test_skipped_stops_are_shown(run):
    line = "solve three.csv --sense min --optional --objective prizes --at-most minutes=30"
    _, out, _ = run(f"{line} --at-least prizes=2")
    assert "1 tour through up to 3 vertices" in out and out.endswith("Skipped (1 of 3):\n  c\n")
    assert json.loads(run(f"{line} --json")[1])["tours"] == [[0], [0, 1]]


def test_verify_takes_the_same_options(run):
    options = "--windows late.csv --objective finish --worst minutes"
    Path("late.csv").write_text("stop,opens,closes\na,8:00,\nb,8:30,9:00")
    limit = "--at-most finish=9:30"
    assert run(f"solve three.csv --sense min {options} {limit} --certify --output front")[0] == 0
    status, out, _ = run(f"verify front three.csv {options}")
    assert status == 0 and "b from 8:30 to 9:00" in out and "finish at most 9:30" in out
    assert run("verify front three.csv --windows late.csv --objective duration --worst 0")[0] == 1


def test_inspect_shows_what_became_of_the_tables(run):
    line = "inspect stops_km.csv --windows stops_km.csv --speed 20km/h --precedences pairs.csv"
    status, out, _ = run(line)
    rows = words_of(out)
    assert status == 0 and ["3", "tw_start", "earliest"] in rows
    assert ["Library", "8:15", "9:45", "0:00"] in rows and ["Florist", "before", "Garage"] in rows


def test_the_timetable_of_a_duration_leaves_as_late_as_it_can(run):
    Path("late.csv").write_text("stop,opens,closes\na,8:00,\nb,10:00,10:00\nc,10:00,")
    _, out, _ = run("solve three.csv --sense min --windows late.csv --objective duration")
    rows = words_of(out)
    assert ["*", "0", "45", "0:45"] in rows
    assert (rows[-4], rows[-1]) == (["a", "9:50", "8:00"], ["a", "10:35", "8:00"])


def test_verify_names_the_optional_stops(run):
    options = "--optional c --prizes prizes.csv"
    assert run(f"solve three.csv --sense min {options} --certify --output front")[0] == 0
    assert "start at a; 1 optional stop (c)" in run(f"verify front three.csv {options}")[1]


def test_an_overfull_day_has_a_timetable_of_the_stops_that_are_served(run):
    Path("late.csv").write_text("stop,opens,closes\na,8:00,8:30")
    line = "solve three.csv --sense min --windows late.csv --optional --objective prizes"
    run(f"{line} --output front")
    rows = words_of(run("show front --at-least prizes=2")[1])
    assert [row[:2] for row in rows[-3:]] == [["a", "8:00"], ["b", "8:10"], ["a", "8:20"]]


def test_skipping_without_a_reward_takes_a_warning(run):
    assert "nothing rewards a visit" in run(f"{SOLVE} --optional")[2]
    assert run(f"{SOLVE} --optional --objective prizes")[2].count("warning") == 0


def test_the_skipped_stops_of_an_exported_table_stay_skipped(run):
    options = "minutes.csv --sense min --optional --objective prizes --min-ratio 1"
    solved = json.loads(run(f"solve {options} --json --output plans.csv")[1])
    assessed = json.loads(run(f"assess plans.csv {options} --json")[1])
    assert len(solved["tours"]) == 6
    assert (assessed["tours"], assessed["ratio"]) == (solved["tours"], 1)


def test_the_timetable_has_the_times_of_the_saved_front(run):
    _, out, _ = run(f"{SOLVE} --windows waiting.csv --output front")
    table = mctsp.load("front").timetable()
    departure = str(table).splitlines()[1].split()[1]
    assert table["begin"][0] > 8 * 60
    assert words_of(out.partition("Timetable:\n")[2])[1][:2] == ["Yard", departure]
