"""The page as a driver and a manager use it."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from fixtures.days import STOPS, day
from fixtures.fronts import made_front
from fixtures.pages import cells, chosen_row, downloaded, texts

import mctsp

pytestmark = pytest.mark.unchecked
LAYOUT_FAULTS = Path(__file__).with_name("layout_faults.js").read_text()


@pytest.fixture(scope="module")
def front():
    return day("home", "served", "late", date="2025-06-03")


@pytest.fixture(scope="module")
def shared_page(opened, front):
    with opened(front.explore()) as page:
        yield page


@pytest.fixture
def page(shared_page):
    shared_page.evaluate("() => { setPins([]); byId('clear').click(); showPlan(chosen); }")
    return shared_page


def choose(page, row):
    page.evaluate("row => choose(row).then(() => null)", int(row))


def clock_text(minutes):
    return "{}:{:02}".format(*divmod(round(minutes), 60))


def minutes_in(text):
    hours, minutes = re.fullmatch(r"(?:(\d+)[:h])?(\d+)(?:min)?", text or "0").groups(0)
    return 60 * int(hours) + int(minutes)


def assert_has_the_librarys_times(page, front):
    timetables = page.evaluate("data.values.map((_, index) => timetableOf(tourAt(index)))")
    for item, visits in zip(front, timetables, strict=True):
        table = front.timetable(item)
        assert [visit["arrival"] for visit in visits[1:]] == table["arrival"][1:]
        count = len(item.tour)
        assert [visit["begin"] for visit in visits[:count]] == table["begin"][:count]


def test_the_timetable_is_the_librarys_to_the_minute(page, front):
    assert_has_the_librarys_times(page, front)
    seen = set()
    for row in range(0, len(front), 4):
        page.evaluate("showPlan", row)
        titles, date, *lines = cells(page, "timetable")
        assert date == ["Tuesday, 2025-06-03"]
        assert [int(line[0]) for line in lines] == [*range(len(front[row].tour)), 0]
        for line, stop in zip(lines, front.timetable(front[row]), strict=True):
            assert line[1].removeprefix("Back at ") == stop["stop"]
            for title, text in zip(titles[3:], line[3:], strict=True):
                minutes = 0 if stop[title] in (None, np.inf) else stop[title]
                assert minutes_in(text) == pytest.approx(minutes, abs=0.5)
        seen.update(titles[3:])
    assert seen == {"arrival", "wait", "begin", "departure", "lateness", "slack"}


def test_values_have_clock_times_and_few_digits(page, front):
    km, home, served, late = front.best().value
    assert cells(page, "values") == [
        ["km", f"{km:.2f} km"],
        ["home", clock_text(home)],
        ["served", f"{served:.0f}"],
        ["late", f"{late:.1f} min"],
    ]


def test_stops_are_numbered_and_arrows_point_the_way(page, front):
    tour = front.best().tour
    marks = page.locator("#drawing-marks")
    numbers = marks.locator(".number").evaluate_all(
        "all => all.map(m => [m.textContent, m.getAttribute('x'), m.getAttribute('y')].map(Number))"
    )
    assert sorted(number for number, _, _ in numbers) == list(range(len(tour)))
    centres = "all => all.map(dot => dot.getBoundingClientRect()).map(b => [b.x + 3.5, b.y + 3.5])"
    dots = np.array(page.locator("#drawing .trace:last-child .point").evaluate_all(centres))
    corner = marks.bounding_box()
    dots -= [corner["x"], corner["y"]]
    assert np.array(sorted(numbers))[:, 1:] == pytest.approx(dots, abs=2)

    steps = np.roll(dots, -1, axis=0) - dots
    headings = np.degrees(np.arctan2(steps[:, 1], steps[:, 0]))
    turns = marks.locator(".arrow").evaluate_all("all => all.map(a => a.getAttribute('transform'))")
    assert len(turns) >= len(tour) - 1
    for turn in turns:
        assert abs(headings - float(re.search(r"rotate\((.*)\)", turn)[1])).min() < 2


def test_the_numbers_follow_a_zoom(page):
    start = page.locator("#drawing-marks .start")
    before = start.bounding_box()
    page.click("#drawing [data-title='Zoom out']")
    page.wait_for_function(
        "x => document.querySelector('#drawing-marks .start').getBoundingClientRect().x > x + 9",
        arg=before["x"],
    )
    page.click("#drawing [data-title='Reset axes']")


def test_skipped_stops_are_listed_drawn_and_downloaded(page, front, tmp_path):
    item = front.best()
    skipped = [label for label in STOPS if label not in front.labels_of(item)]
    assert texts(page, "#skipped li") == skipped != []
    assert page.locator("#drawing .trace").nth(-2).locator(".point").count() == len(skipped)
    rows = list(csv.reader(downloaded(page, "csv").splitlines()))
    assert [label for stop, label, _ in rows if stop == "skipped"] == skipped
    front.to_geojson(tmp_path / "own.geojson")
    own = json.loads((tmp_path / "own.geojson").read_text())
    assert json.loads(downloaded(page, "geojson")) == own
    front.to_gpx(tmp_path / "own.gpx")
    waypoints = [
        [(point.name, point.description, point.type) for point in gpxpy.parse(text).waypoints]
        for text in (downloaded(page, "gpx"), (tmp_path / "own.gpx").read_text("utf-8"))
    ]
    assert waypoints[0] == waypoints[1]


def test_two_pinned_tours_are_compared_as_the_library_does(page, front):
    a = chosen_row(page)
    b = len(front) - 1
    page.click("#pin")
    assert page.is_visible("#pin-hint") and not page.is_visible("#compared")
    choose(page, b)
    page.click("#pin")
    choose(page, 0)  # Two pins stay, whatever is chosen.
    header, km, home, served, _ = cells(page, "compared")
    assert header == ["", f"A row {a}", f"B row {b}", "B - A"]
    assert float(km[3]) == pytest.approx(float(km[2]) - float(km[1]))
    assert home[1:3] == [clock_text(time) for time in front.values[[a, b], 1]]
    assert served[3] == f"{front.values[b, 2] - front.values[a, 2]:+.0f}"
    assert served[3] in texts(page, "#compared .better") and km[3] in texts(
        page, "#compared .worse"
    )
    apart = [row["what"] for row in front.compare(a, b) if row["kind"] != "value"]
    expected = [what if isinstance(what, str) else " \u2192 ".join(what) for what in apart]
    assert texts(page, "#apart li") == expected
    assert page.locator("#difference-marks .arrow").count() > 0
    page.click("#unpin")
    assert not page.is_visible("#comparison")


def test_sliders_and_limits_choose_as_best_does(page, front):
    rows = set()
    for preferences in ([10, 1, 1, 1], [1, 1, 10, 0], [0, 2, 10, 6]):
        for name, preference in zip(front.names, preferences, strict=True):
            page.get_by_label(f"importance of {name}").fill(str(preference))
        assert front[chosen_row(page)] == front.best(preferences)
        rows.add(chosen_row(page))
    assert len(rows) == 3
    limit = page.get_by_label("home at most")
    limit.fill("8:30")
    assert front[chosen_row(page)] == front.best(preferences, at_most={"home": "8:30"})
    assert chosen_row(page) not in rows
    limit.fill("noon")
    assert limit.get_attribute("aria-invalid") == "true"
    assert page.inner_text("#within").startswith(f"{len(front)} of")


def test_the_timetable_prints_on_its_own(page):
    page.evaluate("() => { window.print = () => document.body.dataset.printed = 'yes'; }")
    page.click("#print")
    assert page.get_attribute("body", "data-printed") == "yes"
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    assert printed == page.inner_text("#plan") and printed.startswith("Timetable of row")
    assert "Skipped" in printed and "CSV" not in printed
    page.emulate_media(media="screen")


def test_nothing_breaks_or_overlaps_on_a_desk_or_a_phone(page, front):
    page.click("#pin")
    choose(page, front.values[:, 3].argmax())
    assert page.evaluate(LAYOUT_FAULTS) == []
    page.set_viewport_size({"width": 390, "height": 800})
    # Plotly waits a moment before it fits the charts to a new width.
    page.wait_for_function(
        "[...document.querySelectorAll('.main-svg')].every(chart => chart.clientWidth < 390)"
    )
    choose(page, chosen_row(page))
    assert page.evaluate(LAYOUT_FAULTS) == []
    page.set_viewport_size({"width": 1300, "height": 900})


def test_a_night_shift_on_a_phone(show):
    minutes = np.array([[0, 50, 95, 20], [50, 0, 30, 80], [95, 30, 0, 40], [20, 80, 40, 0]]) + 0.3
    tolls = np.array([[0, 9, 1, 7], [9, 0, 8, 2], [1, 8, 0, 3], [7, 2, 3, 0]]) * 1234567
    latest = {0: "6:00", 2: "3:00"}
    windows = mctsp.Windows({0: "22:00", 1: "23:30"}, latest, minutes, 15, unit="min")
    weights = {"tolls on all roads and bridges, in cents": tolls, "home": mctsp.Finish()}
    front = mctsp.solve(weights, sense="min", windows=windows, path=True, start=0)
    page = show(front.explore(), on_phone=True)
    assert_has_the_librarys_times(page, front)
    assert all(re.fullmatch(r"\d+:\d[05](\+1d)?", tick) for tick in texts(page, "#front .ytick"))
    page.tap("#pin")
    box = page.locator("#front .scatterlayer .point").first.bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector("#chosen:text-is('The path in row 0')")
    assert cells(page, "values")[1] == ["home", f"{clock_text(front.values[0, 1] - 1440)} +1d"]
    assert page.evaluate(LAYOUT_FAULTS) == []
    assert page.evaluate("parsedTime('1:15', true)") == 25 * 60 + 15


def test_a_fast_machine_has_seconds_that_fit_a_phone(show):
    seconds = np.random.default_rng(0).uniform(10, 60, (5, 5))
    windows = mctsp.Windows({0: "10:00", 4: "10:05"}, {4: "10:55:10"}, seconds, 7, unit="s")
    late = mctsp.Lateness({1: "10:00:10", 4: "10:00:20"})
    front = mctsp.solve({"late": late}, windows=windows)
    page = show(front.explore(), on_phone=True)
    assert len(cells(page, "timetable")[0]) == 9
    assert "10:05:00" in texts(page, "#timetable td.begin")
    assert "4min40" in texts(page, "#timetable td.lateness")
    assert page.evaluate(LAYOUT_FAULTS) == []


def test_the_drawing_marks_each_tours_worst_edge(show):
    front = day("served", "longest", "shift")
    page = show(front.explore(), on_phone=True)
    assert_has_the_librarys_times(page, front)
    assert "worst edge: longest" in texts(page, "#drawing-legend li")
    assert cells(page, "values")[3] == ["shift", f"{clock_text(front.best().value[3])} h"]
    band = page.evaluate("[byId('drawing').data[1].y, byId('drawing').data[1].x]")
    ends = mctsp.Points(np.array(band)[:, :2].T.astype(float), "haversine")
    assert mctsp.Problem(ends).value([0, 1], path=True) == pytest.approx(front.best().value[2])
    assert page.evaluate(LAYOUT_FAULTS) == []


def test_many_long_names_and_close_values_on_a_phone(show):
    values = np.random.default_rng(0).random((5, 7)) * [1e-9, 1e-3, 1, 1e3, 1e9, 1e20, 1e-4]
    values[:, 6] += 1000
    names = tuple(f"the changeovers of the machine in hall {hall}" for hall in range(7))
    front = replace(made_front(values, n=len(STOPS)), names=names, labels=STOPS)
    page = show(front.explore(), on_phone=True)
    assert page.evaluate(LAYOUT_FAULTS) == []
    assert texts(page, "#order li") == front.labels_of(front.best())
    for objective, column in enumerate(values.T):
        shown = page.evaluate("at => data.values.map((_, row) => valueText(row, at))", objective)
        numbers = [float(text.replace(",", "")) for text in shown]
        assert numbers == pytest.approx(column, abs=np.ptp(column) / 30)
        assert max(map(len, shown)) <= 12
