"""The page, in headless Chromium."""

import csv
import json
from dataclasses import replace

import gpxpy
import numpy as np
import pytest
from fixtures.fronts import large_front, made_front
from fixtures.pages import cells, downloaded, texts
from fixtures.towns import stops_of, town

import mctsp

pytestmark = pytest.mark.unchecked
LABELS = [
    "</script><b>",
    "<img src=x onerror=alert(1)>",
    "=1+1",
    "<!--",
    "a&amp;b",
    "$data",
    "\u2028",
]


@pytest.fixture(scope="module")
def delivery():
    graph = town(10)
    streets = mctsp.Streets(graph, stops_of(graph, 7), ["travel_time", "length"])
    tolls = np.random.default_rng(0).integers(0, 9, (7, 7))
    windows = mctsp.Windows({2: 300}, {2: 900}, "travel_time", 20)
    problem = mctsp.Problem(streets, labels=LABELS, windows=windows)
    weights = mctsp.Problem([problem.weights[0], tolls], ["travel_time", "<i>toll</i>"], LABELS)
    front = mctsp.solve(weights, sense="min", windows=windows)
    return replace(front, _places=problem._places, _units=("s", None))


def test_clicking_a_point_shows_its_tour(show, delivery):
    front = delivery
    page = show(front.explore())
    assert "The proven ratio is 1" in page.inner_text("#claim")
    assert "<i>toll</i> (minimised)" in page.text_content("#front .ytitle")
    for row in (0, len(front) - 1):
        box = page.locator("#front .scatterlayer .point").nth(row).bounding_box()
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_selector("#front .hovertext")
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_selector(f"#chosen:text-is('The tour in row {row}')")
        labels = front.labels_of(front[row])
        assert texts(page, "#timetable td.label") == [*labels, f"Back at {labels[0]}"]
        time, toll = front.values[row]
        assert cells(page, "values") == [
            ["travel_time", f"{time:,.1f} s"],
            ["<i>toll</i>", f"{toll:g}"],
        ]
        arrivals = list(map(float, texts(page, "#timetable td.arrival")[1:]))
        assert arrivals == pytest.approx(front.timetable(front[row])["arrival"][1:], abs=0.05)
        page.mouse.move(0, 0)
        page.wait_for_timeout(400)  # or the next click would make a double one
    assert "</script><b>" in texts(page, "#drawing-marks .name")
    page.click("#pin")
    page.click("#previous")
    assert "<i>toll</i>" in texts(page, "#compared td") and texts(page, "#apart li")
    assert page.locator("main b, main img, main i").count() == 0


def test_downloads_are_the_librarys(show, delivery, tmp_path):
    front = delivery
    page = show(front.explore())
    page.click("#next")
    item = front[int(page.inner_text("#chosen").split()[-1])]
    assert item != front.best()
    front.to_geojson(tmp_path / "own.geojson", item)
    assert json.loads(downloaded(page, "geojson")) == json.loads(
        (tmp_path / "own.geojson").read_text()
    )
    front.to_gpx(tmp_path / "own.gpx", item)
    theirs, ours = map(
        gpxpy.parse, [downloaded(page, "gpx"), (tmp_path / "own.gpx").read_text("utf-8")]
    )
    assert [point.name for point in theirs.waypoints] == [point.name for point in ours.waypoints]
    assert theirs.length_2d() == pytest.approx(ours.length_2d()) and ours.length_2d() > 0
    rows = list(csv.reader(downloaded(page, "csv").split("\n")[1:-1]))
    assert [row[1] for row in rows] == [x.replace("=1", "'=1") for x in front.labels_of(item)]


def test_dragging_on_an_axis_sets_a_limit(show):
    front = made_front([(9, 1, 5), (6, 6, 6), (1, 9, 2), (2, 8, 9)], sense=("max", "max", "min"))
    page = show(front.explore())
    box = page.locator("#front .shapelayer path").first.bounding_box()
    left, width, y = box["x"], box["width"], box["y"] + box["height"] / 2
    page.mouse.move(left + 0.3 * width, y)
    page.mouse.down()
    page.mouse.move(left - 0.02 * width, y, steps=4)
    page.mouse.up()
    assert page.inner_text("#within") == "2 of 4 are within the limits."
    assert float(page.get_by_label("a at most").input_value()) == 3
    for row, share in ((2, 0), (3, 1 / 8)):
        page.mouse.click(left + share * width, y)
        assert page.inner_text("#chosen") == f"The tour in row {row}"
    page.click("#clear")
    page.get_by_label("b at most").fill("1")
    assert page.inner_text("#within") == "1 of 4 are within the limits."
    assert cells(page, "values") == [["a", "9"], ["b", "1"], ["c", "5"]]
    assert not page.is_visible("#gpx") and not page.is_visible("#timetable")


def test_one_objective_shows_its_bound_and_all_digits(show):
    page = show(made_front([(2**60 + 1,)], margins=np.array([np.inf])).explore())
    assert cells(page, "values") == [["a", f"{2**60 + 1:,}"]]
    assert "ratio is 0.7500" in page.inner_text("#claim")
    assert "proven bound" in page.text_content("#front-legend")


@pytest.mark.parametrize("k", [2, 5])
def test_a_large_front_is_thinned_with_a_note(show, k):
    page = show(large_front(k, 10_000).explore())
    assert page.inner_text("#heading").startswith("10,000 tours")
    assert "of the 10,000, thinned evenly" in page.inner_text("#note")
    assert page.evaluate("data.values.length") <= 2001


def test_a_notebook_shows_the_page_in_a_frame(show, delivery):
    page = show(delivery.explore()._repr_html_())
    assert page.frames[-1].inner_text("#heading").endswith("travel_time, <i>toll</i>")
    assert downloaded(page, "csv", page.frames[-1]).startswith("stop,label,time")


def test_a_front_by_itself_is_a_short_table(delivery):
    table = large_front(2, 1000)._repr_html_()
    assert table.count("<tr>") < 10 and "of 1,000 rows" in table and "ratio=0.7500" in table
    assert "&lt;i&gt;toll" in delivery._repr_html_()
