"""Clock times, units and speeds in `Windows`."""

import pickle
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import mctsp
from mctsp import InputWarning, NoTourError, Points, Problem, Windows
from mctsp.inputs.clock import Clock

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TRAVEL = np.array([[0, 10, 20], [10, 0, 15], [20, 15, 0]])
PLACES = Points([[50.0, 4.0], [50.1, 4.0], [50.0, 4.2]], "haversine")


def day(earliest=None, latest=None, service=0, name="minutes", **options):
    windows = Windows(earliest, latest, name, service, **options)
    return Problem({name: TRAVEL}, labels=["depot", "shop", "bar"], windows=windows)


def in_hours(problem):
    return (np.column_stack([problem.windows.earliest, problem.windows.latest]) / 60).tolist()


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        ("8:30", 510),
        ("08:30:30", 510.5),
        ("12:15 am", 15),
        ("1 PM", 780),
        ("25:00", 1500),
        ("1:00 +1d", 1500),
        ("8h30", 510),
        ("1.5 h", 90),
        ("PT1H20M", 80),
        (time(8, 30), 510),
        (timedelta(hours=26), 1560),
        (np.timedelta64(90 * 10**9, "ns"), 1.5),
        (pd.Timedelta(minutes=5), 5),
        (datetime(2025, 6, 3, 8, 30), 510),
        ("2025-06-03T08:30:00+02:00", 510),
        ("2025-06-03 8:30 pm", 1230),
        (np.datetime64("2025-06-03T08:30", "ns"), 510),
        (pd.Timestamp("2025-06-03 08:30", tz="Europe/Brussels"), 510),
        (date(2025, 6, 3), 1440),
    ],
)
def test_forms_of_a_deadline(given, minutes):
    assert day(latest={"shop": given}).windows.latest.tolist() == [np.inf, minutes, np.inf]


def test_series_with_gaps_and_durations():
    opens = pd.Series(pd.to_datetime(["2025-06-03 08:00", None, "2025-06-04 09:00"]))
    problem = day(opens, service=pd.Series(pd.to_timedelta([0, 5, None], "min")))
    assert problem.windows.earliest.tolist() == [480, 0, 1980]
    assert problem.windows.service.tolist() == [0, 5, 0]
    assert day(service="0:15", name="w", unit="s").windows.service.tolist() == [900] * 3


@pytest.mark.parametrize(
    ("earliest", "latest", "hours"),
    [
        (
            ["22:00", "23:00", "0:15"],
            ["7:00", "1:00", "1:15"],
            [[22, 31], [23, 25], [24.25, 25.25]],
        ),
        (["22:00", "6:00", None], ["7:00", "23:00", "2:00"], [[22, 31], [6, 23], [0, 26]]),
        (["8:00", "9:00", "18:00"], ["23:00", "11:00", "2:00"], [[8, 23], [9, 11], [18, 26]]),
        (["8:00", "9:00", "8:00"], ["0:00", "11:00", "9:00"], [[8, 24], [9, 11], [8, 9]]),
    ],
)
def test_past_midnight(earliest, latest, hours):
    assert in_hours(day(earliest, latest)) == hours


def test_a_window_that_may_lack_its_pm_takes_a_warning():
    with pytest.warns(InputWarning, match="after latest at 'shop'.*17:00 for 5 pm"):
        assert in_hours(day({"shop": "9:00"}, {"shop": "5:00"}))[1] == [9, 29]


def test_zones_count_the_time_that_really_passes():
    # Clocks in Brussels went forward in this night.
    opens = pd.Timestamp("2025-03-29 22:00", tz="Europe/Brussels")
    closes = pd.Timestamp("2025-03-30 06:00", tz="Europe/Brussels")
    in_utc = datetime(2025, 3, 29, 23, tzinfo=timezone.utc)
    problem = day([opens, in_utc, "23:00"], {"depot": closes})
    assert in_hours(problem) == [[22, 29], [24, np.inf], [23, np.inf]]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"latest": "9:00", "name": "w"}, "unit of 'w' is not known"),
        ({"latest": "9:00", "name": "km"}, "distances in km, and no times; give a speed"),
        ({"latest": "9:75"}, "latest is '9:75'; give a number, a time"),
        ({"latest": "13 pm"}, "give a number, a time"),
        ({"latest": "2025-02-30 9:00"}, "give a number, a time"),
        ({"latest": pd.NaT}, "give a number, a time"),
        ({"latest": time(9, tzinfo=timezone.utc)}, "a zone needs a date"),
        ({"earliest": "2025-06-03 8:00", "latest": "2025-06-03 9:00Z"}, "only some of the dates"),
        ({"earliest": "2025-06-03 9:00", "latest": "2025-06-03 8:00"}, "earliest is after latest"),
        ({"service": date(2025, 6, 3)}, "no length of time"),
        ({"unit": "days"}, "unit must be"),
        ({"speed": "30 km/h"}, "'minutes' holds times"),
        ({"speed": 30, "name": "km"}, "have a unit"),
        ({"speed": "0 km/h", "name": "km"}, "above 0"),
        ({"speed": "30 knots", "name": "km"}, "have a unit"),
    ],
)
def test_faults(options, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        day(**options)


@pytest.mark.parametrize(
    ("name", "options", "first_leg"),
    [
        ("km", {"speed": "30 km/h"}, 20),
        ("w", {"speed": "30km/h", "unit": "h"}, 1 / 3),
        ("length_m", {"speed": "36 kph", "unit": "s"}, 1),
        ("miles", {"speed": "20 mph"}, 30),
    ],
)
def test_a_speed_turns_distances_into_times(name, options, first_leg):
    problem = day(name=name, **options)
    assert problem.times([0, 1, 2])[1] == first_leg
    assert Problem(problem, windows=problem.windows).times([0, 1, 2])[1] == first_leg


@pytest.mark.parametrize(
    ("travel", "unit", "warning"),
    [
        (PLACES, "min", "1 km takes 1 min, which is 60 km/h"),
        (PLACES, None, "1 km takes one unit of time"),
        (Points([0, 1, 5]), "s", "a distance of 1 takes 1 s"),
    ],
)
def test_a_distance_is_never_a_time_in_silence(travel, unit, warning):
    with pytest.warns(InputWarning, match=warning):
        Problem(TRAVEL, windows=Windows(None, None, travel, unit=unit))


def test_travel_times_that_state_another_unit_are_converted(tmp_path):
    (tmp_path / "roads").write_text("from,to,time\na,b,10 min\na,c,20 min\nb,c,15 min\n")
    roads = mctsp.read(tmp_path / "roads")
    problem = Problem(roads, windows=Windows({"a": "8:00"}, None, "time", 5, unit="min"))
    assert problem.times([0, 1, 2]).tolist() == [480, 495, 515]


@pytest.mark.parametrize(
    ("earliest", "latest", "options", "times"),
    [
        ("8:00", "8:10", {}, "before 8:20, and its window closes at 8:10"),
        ("23:50", "0:05", {}, r"before 0:10 \+1d, and its window closes at 0:05 \+1d"),
        ("2025-06-03 23:50", "2025-06-03 23:55", {}, "before 2025-06-04 0:10, and"),
        (480, 490, {"unit": "min"}, "before 8:20, and"),
        (480, 490, {}, "before 500, and"),
    ],
)
def test_errors_show_clock_times(earliest, latest, options, times):
    with pytest.raises(NoTourError, match=f"'bar' cannot be reached {times}"):
        mctsp.solve(day(earliest, {"bar": latest}, **options), sense="min")


@pytest.mark.parametrize(
    ("earliest", "latest"), [("2025-06-03T08:00+02:00", None), ("22:00", "7:00"), (5, None)]
)
def test_the_clock_is_kept(earliest, latest, tmp_path):
    problem = day(earliest, latest)
    clock = problem._clock
    assert clock.seconds_per_unit == 60
    assert Problem(problem, names=["w"])._clock == clock
    assert Problem(problem, windows=replace(problem.windows, service=1))._clock == clock
    front = mctsp.solve(problem, sense="min")
    front.save(tmp_path / "front")
    assert mctsp.load(tmp_path / "front")._clock == clock
    assert pickle.loads(pickle.dumps(front))._clock == clock


@pytest.mark.parametrize(("released", "clock"), [(None, Clock()), (60, Clock(60, is_shown=True))])
def test_the_clock_of_a_released_pickle(released, clock):
    front = replace(mctsp.solve(day(), sense="min"), _clock=released)
    assert pickle.loads(pickle.dumps(front))._clock == clock


def with_objectives(windows=None, **objectives):
    return Problem({"drive": TRAVEL, **objectives}, windows=windows)


MORNING = Windows({0: "2025-06-03 8:00"}, None, "drive", unit="min")


@pytest.mark.parametrize("due", ["8:05", time(8, 5), datetime(2025, 6, 3, 8, 5), 485])
def test_due_dates_are_clock_times_whenever_the_windows_come(due):
    late = mctsp.Lateness({1: due})
    for problem in (with_objectives(late=late), with_objectives(MORNING, late=late)):
        assert mctsp.solve(problem, sense="min", windows=MORNING).values.tolist() == [[45, 5]]


def test_due_dates_keep_their_day_when_the_windows_are_replaced():
    problem = with_objectives(MORNING, late=mctsp.Lateness({1: "2025-06-04 8:05"}))
    next_day = replace(MORNING, earliest={0: "2025-06-04 8:00"})
    assert mctsp.solve(problem, sense="min", windows=next_day).values.tolist() == [[45, 5]]


@pytest.mark.parametrize(
    ("name", "enough", "too_little", "text"),
    [
        ("home", "8:45", datetime(2025, 6, 3, 8, 44), "2025-06-03 8:44"),
        ("shift", timedelta(minutes=45), "0:44", "0:44"),
        ("drive", "45 min", "0:44", "44.0"),
    ],
)
def test_limits_on_times(name, enough, too_little, text):
    problem = with_objectives(MORNING, home=mctsp.Finish(), shift=mctsp.Duration())
    front = mctsp.solve(problem, sense="min", at_most={name: enough})
    assert front.best(at_most={name: enough}).value.tolist() == [45, 525, 45]
    with pytest.raises(ValueError, match=f"'{name}' at most {text}: the lowest is"):
        front.best(at_most={name: too_little})
    with pytest.raises(NoTourError, match="optional=True"):
        mctsp.solve(problem, sense="min", at_most={name: too_little})


def test_no_tour_under_windows_points_to_skipping_and_to_lateness():
    with pytest.raises(NoTourError, match=r"the first row is the depot.*optional.*Lateness"):
        mctsp.solve(day({"depot": "8:00", "bar": "9:00"}, {"depot": "9:10"}), sense="min")


def test_a_night_shift_needs_no_closing_time():
    with pytest.warns(InputWarning, match="'depot' opens at 22:00, so times before 10:00 are"):
        problem = day(["22:00", "18:00", "0:30"], [None, "23:00", "2:00"])
    assert in_hours(problem) == [[22, np.inf], [18, 23], [24.5, 26]]

    windows = Windows({0: "23:45"}, None, "minutes")
    with pytest.warns(InputWarning, match="on the next day"):
        late = Problem({"minutes": TRAVEL, "late": mctsp.Lateness({2: "0:05"})}, windows=windows)
    assert late.value([0, 1, 2]).tolist() == [45, 5]

    objectives = {"minutes": TRAVEL, "home": mctsp.Finish()}
    front = mctsp.solve(objectives, sense="min", windows=windows, at_most={"home": "0:30"})
    assert front.values.tolist() == [[45, 24.5 * 60]]


@pytest.mark.parametrize(
    ("earliest", "latest", "hours"),
    [
        # A stop that opens in the morning may be open already.
        (["20:00", "7:00", None], None, [[20, np.inf], [7, np.inf], [0, np.inf]]),
        # No tour from the first vertex keeps the last window, so it is not the origin.
        (["20:00", "6:00", None], [None, "7:00", "12:00"], [[20, np.inf], [6, 7], [0, 12]]),
        (["11:00", None, None], [None, "1:00", None], [[11, np.inf], [0, 1], [0, np.inf]]),
    ],
)
def test_a_late_opening_alone_makes_no_night_shift(earliest, latest, hours):
    assert in_hours(day(earliest, latest)) == hours


def test_due_times_follow_the_unit_of_new_windows():
    objectives = {"w": 60 * TRAVEL, "late": mctsp.Lateness({2: "8:20"})}
    problem = Problem(objectives, windows=Windows("8:00", None, TRAVEL, unit="min"))
    assert problem.value([0, 1, 2])[1] == 5
    in_seconds = Windows("8:00", None, "w", unit="s")
    for other in (Problem(problem, windows=in_seconds), replace(problem, windows=in_seconds)):
        assert other.value([0, 1, 2])[1] == 300
        assert other.subset([0, 2, 1]).value(np.array([0, 2, 1]))[1] == 300


def test_replace_keeps_the_unit_that_a_file_stated(tmp_path):
    (tmp_path / "legs.csv").write_text("from,to,drive\na,b,0:10:00\nb,a,0:20:00\n")
    problem = Problem(mctsp.read(tmp_path / "legs.csv"), windows=Windows("8:00", None, "drive"))
    front = mctsp.solve(replace(problem, names=["drive"]), sense="min")
    assert str(front.timetable()).split()[-2] == "8:30"


def test_a_worst_edge_has_the_unit_of_the_objective_that_it_names():
    problem = Problem({"minutes": TRAVEL, "longest": mctsp.Worst("minutes")})
    for each in (problem, Problem(problem, names=["drive_min", "minutes_of_worst"])):
        options = {"sense": "min", "path": True}
        front = mctsp.solve(each, at_most=[None, timedelta(seconds=900)], **options)
        assert front.values.tolist() == [[25, 15]]
        with pytest.raises(NoTourError):
            mctsp.solve(each, at_most=[None, "14 min"], **options)


def test_verify_asks_for_the_windows_of_due_times():
    objectives = {"minutes": TRAVEL, "late": mctsp.Lateness("8:15")}
    windows = Windows("8:00", None, "minutes")
    front = mctsp.solve(objectives, sense="min", windows=windows, certify=True)
    assert mctsp.verify(front, Problem(objectives, windows=windows)) == 1
    with pytest.raises(ValueError, match="clock times need their windows"):
        mctsp.verify(front, objectives)
