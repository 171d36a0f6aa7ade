"""Tables, timetables and comparisons, the last two against the definitions of the oracle."""

import csv
import dataclasses
import json
import math
import pickle
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from oracle import trade_offs

import mctsp

MINUTES = [[0, 10, 20], [10, 0, 15], [25, 15, 0]]
LABELS = ["depot", "=1+1", "<東京>"]


def day(**objectives):
    hours = mctsp.Windows(["8:00", "9:00", None], {"<東京>": "9:30"}, "minutes", service=5)
    problem = mctsp.Problem({"minutes": MINUTES, **objectives}, labels=LABELS, windows=hours)
    return mctsp.solve(problem, sense="min")


def solved(case):
    return mctsp.solve(case.problem(), **case.options(), eps=0.5)


def test_a_table_gives_numbers_to_programs_and_clock_times_to_people(tmp_path):
    table = day().timetable()
    assert table["begin"] == [495, 520, 540, None]
    assert next(iter(table))["stop"] == "depot" and len(table) == 4
    assert table.to_pandas()["slack"].tolist() == [math.inf, 50, math.inf, math.inf]
    assert pickle.loads(pickle.dumps(table)) == table
    assert repr(table).splitlines()[1:3] == [
        "depot                   8:15       8:20",
        "<東京>     8:40  0:00   8:40       8:45      0:00   0:50",
    ]
    assert "&lt;東京&gt;</td>" in table._repr_html_()

    table.to_csv(tmp_path / "day.csv")
    assert (tmp_path / "day.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader((tmp_path / "day.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0] == list(table.columns)
    assert rows[3] == ["'=1+1", "9:00", "0:00", "9:00", "9:05", "0:00", ""]
    with pytest.raises(KeyError, match="no column 'time', only 'stop', 'arrival'"):
        table["time"]


def test_only_printing_shows_all_rows_of_a_long_table():
    legs = mctsp.Problem(mctsp.Points(np.arange(500) / 3)).legs(range(500))
    assert len(str(legs).splitlines()) == 501
    assert len(repr(legs).splitlines()) == 202
    assert str(legs).splitlines()[1].split() == ["0", "1", "0.333333"]


def test_a_table_needs_no_pandas(tmp_path):
    script = (
        "import sys; sys.modules['pandas'] = None; import mctsp; "
        "legs = mctsp.Problem(mctsp.Points([0, 1])).legs([0, 1]); "
        "print(legs); legs._repr_html_(); legs.to_csv(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "legs.csv"], check=True)
    assert (tmp_path / "legs.csv").read_bytes() == b"from,to,w0\r\n0,1,1.0\r\n1,0,1.0\r\n"


def is_no_worse(case, tour, departure, error):
    """Whether a later departure keeps the windows, the finish and each stop's lateness."""
    soonest = trade_offs.timetable(case, tour, case.windows[0][tour[0]])
    later = trade_offs.timetable(case, tour, departure)
    if later[-1][1] > soonest[-1][1] + error:
        return False
    for at, ((stop, time), (_, first_time)) in enumerate(zip(later, soonest, strict=True)):
        deadlines = [case.windows[1][stop]]
        for each in case.objectives:
            if each.kind == "lateness" and each.amounts[stop] > 0 and (case.path or at > 0):
                deadlines.append(max(each.due[stop], first_time))
        if time > min(deadlines) + error:
            return False
    return True


@pytest.mark.parametrize("seed", range(40))
def test_a_timetable_leaves_as_late_as_it_can_with_no_worse_value(seed, tmp_path):
    case = trade_offs.draw(seed, trade_offs.OF_TIME, optional=seed % 2, most_vertices=6)
    case.at_least = case.at_most = {}
    front = solved(case)
    front.save(tmp_path / "front.mctsp")
    loaded = mctsp.load(tmp_path / "front.mctsp")
    for item in front:
        table = front.timetable(item)
        assert loaded.timetable(item) == table
        tour = item.tour.tolist()
        departure = table["begin"][0]
        times = [time for _, time in trade_offs.timetable(case, tour, departure)]
        error = 1e-14 * max(map(abs, times))
        assert table["begin"][: len(tour)] == pytest.approx(times[: len(tour)], abs=error)
        assert min(table["slack"]) >= 0 and min(table["wait"][1 : len(tour)], default=0) >= 0
        assert is_no_worse(case, tour, departure, error)
        assert not is_no_worse(case, tour, departure + 1e-3, error)

        finish = table["departure" if case.path else "arrival"][-1]
        late = [each for each in case.objectives if each.kind == "lateness"]
        for each, value in zip(case.objectives, item.value, strict=True):
            if each.kind == "finish":
                assert finish == value
            elif each.kind == "duration":
                assert finish - departure == pytest.approx(value, abs=error)
            elif each.kind == "lateness" and len(late) == 1:
                terms = [each.amounts[row["stop"]] * (row["lateness"] or 0) for row in table]
                assert sum(terms) == pytest.approx(value)


def test_a_timetable_shows_by_how_much_another_tour_is_late():
    windows = mctsp.Windows(None, {2: 20}, MINUTES)
    front = mctsp.solve(mctsp.Finish(), windows=windows)
    table = front.timetable([1, 2, 0])
    assert table["stop"] == [0, 1, 2, 0] and table["slack"][2] == -5


def test_a_timetable_says_what_it_lacks(tmp_path):
    with pytest.raises(ValueError, match="needs windows"):
        mctsp.solve(MINUTES).timetable()
    day().save(tmp_path / "day.mctsp")
    with pytest.raises(ValueError, match="no travel time from 'depot' to '=1"):
        mctsp.load(tmp_path / "day.mctsp").timetable(LABELS)


def test_damaged_due_dates_are_refused(tmp_path):
    day(late=mctsp.Lateness("8:30")).save(tmp_path / "day.mctsp")
    with (
        zipfile.ZipFile(tmp_path / "day.mctsp") as good,
        zipfile.ZipFile(tmp_path / "bad.mctsp", "w") as bad,
    ):
        assert json.loads(good.read("front.json"))["version"] == 4
        for name in good.namelist():
            bad.writestr(
                name, np.full(3, np.nan).tobytes() if name == "due.bin" else good.read(name)
            )
    with pytest.raises(ValueError, match="damaged in its due dates"):
        mctsp.load(tmp_path / "bad.mctsp")


@pytest.mark.parametrize("seed", range(16))
def test_a_comparison_has_what_only_one_tour_has(seed, tmp_path):
    case = trade_offs.draw(seed, ("prizes", "worst"), optional=True, ordered=False, most_vertices=6)
    case.at_least = case.at_most = {}
    solved(case).save(tmp_path / "front.mctsp")
    front = mctsp.load(tmp_path / "front.mctsp")
    a, b = front[0], front[-1]
    table = front.compare(a, -1)
    k = len(front.names)
    assert table["a"][:k] == a.value.tolist()
    assert table["b - a"][:k] == (b.value - a.value).tolist()

    key = frozenset if case.symmetric else tuple
    for side, one, other in (("a", a.tour.tolist(), b.tour.tolist()), ("b", b.tour, a.tour)):
        own = [row for row in table if row[side] is True]
        assert {row["what"] for row in own if row["kind"] == "stop"} == set(one) - set(other)
        legs, others = (set(map(key, trade_offs.legs_of(case, each))) for each in (one, other))
        assert {key(row["what"]) for row in own if row["kind"] == "leg"} == legs - others


def test_a_comparison_shows_clock_times():
    front = day(home=mctsp.Finish())
    later = mctsp.Solution(np.array([0, 1, 2]), np.array([50, 590]))
    assert str(front.compare(0, later)).splitlines()[2].split()[2:] == ["9:15", "9:50", "0:35"]
    with pytest.raises(TypeError, match="b, unless it is an item of a front, must be an integer"):
        front.compare(0, [0, 1, 2])
    with pytest.raises(ValueError, match="a has 1 values, not 2"):
        front.compare(day()[0], 0)


def test_the_legs_of_a_path_have_no_way_back_even_if_that_is_free():
    scrap = [[0, 4, 9], [0, 0, 2], [0, 7, 0]]
    problem = mctsp.Problem({"scrap": scrap, "worst": mctsp.Worst("scrap")})
    front = mctsp.solve(problem, sense="min", path=True, start=0)
    for item in (front[0], *front, pickle.loads(pickle.dumps(front.best()))):
        assert problem.legs(item).rows == ((0, 1, 4, 4), (1, 2, 2, 2))
        assert repr(item).startswith("Solution(") and item == mctsp.Solution(*item)
    assert len(problem.legs(front[0], path=False)) == 3


def test_a_part_of_a_front_times_the_items_of_the_whole():
    minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
    problem = mctsp.Problem(
        {"served": mctsp.Prizes(), "minutes": minutes},
        labels=[*"abc"],
        windows=mctsp.Windows(None, None, "minutes"),
        optional=True,
    )
    front = mctsp.solve(problem, sense="min")
    assert front[:1].labels_of(front[1]) == ["a", "b"]
    assert front[:1].timetable(front[1])["arrival"] == [None, 10, 20]
    with pytest.raises(ValueError, match="lacks vertex 'a', from which every tour sets out"):
        front.timetable(["b", "c"])
    with pytest.raises(ValueError, match="lacks vertex 'c'"):
        front[:1].timetable(["a", "b"])


def test_a_table_with_other_rows_prints_those():
    legs = mctsp.Problem({"km": [[0, 3], [4, 0]]}).legs([0, 1])
    assert str(dataclasses.replace(legs, rows=legs.rows[1:])) == "from  to  km\n   1   0   4"
