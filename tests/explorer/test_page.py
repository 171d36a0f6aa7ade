"""The page, in headless Chromium. Without one, those tests are skipped unless CI demands it."""

import csv
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import gpxpy
import numpy as np
import pytest
from fixtures.fronts import large_front, made_front
from fixtures.towns import stops_of, town
from playwright.sync_api import sync_playwright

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
BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None and "MCTSP_NEEDS_BROWSER" not in os.environ:
        yield None
        return
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def show(browser, tmp_path, request):
    """Opens some HTML. Any error, dialog or request for another file fails the test."""
    if browser is None:
        pytest.skip(f"{request.node.name} needs Chromium")
    page, trouble = browser.new_page(viewport={"width": 1300, "height": 900}), []
    file = tmp_path / "front.html"
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url == file.as_uri() or trouble.append(sent.url))

    def opened(html):
        file.write_text(html, "utf-8")
        page.goto(file.as_uri())
        page.frames[-1].wait_for_selector("body[data-ready]")
        return page

    yield opened
    page.close()
    assert not trouble


def downloaded(page, button, frame=None):
    with page.expect_download() as download:
        (frame or page).click(f"#{button}")
    return Path(download.value.path()).read_text("utf-8-sig")


def cells(page, table):
    return [row.split("\t") for row in page.locator(f"#{table} tr").all_inner_texts()]


@pytest.fixture(scope="module")
def delivery():
    graph = town(10)
    streets = mctsp.Streets(graph, stops_of(graph, 7), ["travel_time", "length"])
    tolls = np.random.default_rng(0).integers(0, 9, (7, 7))
    windows = mctsp.Windows({2: 300}, {2: 900}, "travel_time", 20)
    problem = mctsp.Problem(streets, labels=LABELS, windows=windows)
    weights = mctsp.Problem([problem.weights[0], tolls], ["travel_time", "<i>toll</i>"], LABELS)
    front = mctsp.solve(weights, sense="min", windows=windows)
    return problem, replace(front, _places=problem._places, _units=("s", None))


def test_clicking_a_point_shows_its_tour(show, delivery):
    problem, front = delivery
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
        assert page.text_content("#order") == " \u2192 ".join([*labels, labels[0]])
        time, toll = front.values[row]
        assert cells(page, "values") == [
            ["travel_time", f"{time:,.7g} s"],
            ["<i>toll</i>", f"{toll:g}"],
        ]
        served = [float(line[2]) for line in cells(page, "timetable")[1:-1]]
        assert served == pytest.approx(problem.times(front[row]).tolist(), abs=1e-5)
        page.mouse.move(0, 0)
        page.wait_for_timeout(400)  # or the next click would make a double one
    assert "</script><b>" in page.locator("#drawing .textpoint").all_text_contents()
    assert page.locator("main b, main img, main i").count() == 0


def test_downloads_are_the_librarys(show, delivery, tmp_path):
    front = delivery[1]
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
    x, top, height = box["x"] + box["width"] / 2, box["y"], box["height"]
    page.mouse.move(x, top + 0.7 * height)
    page.mouse.down()
    page.mouse.move(x, top + 1.03 * height, steps=4)
    page.mouse.up()
    assert page.inner_text("#within") == "2 of 4 are within the limits."
    assert float(page.get_by_label("a at most").input_value()) == pytest.approx(3.4, abs=0.1)
    for row, depth in ((2, 1), (3, 7 / 8)):
        page.mouse.click(x, top + depth * height)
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
    assert "proven bound" in page.text_content("#front .legend")


@pytest.mark.parametrize("k", [2, 5])
def test_a_large_front_is_thinned_with_a_note(show, k):
    page = show(large_front(k, 10_000).explore())
    assert page.inner_text("#heading").startswith("10,000 tours")
    assert "of the 10,000, thinned evenly" in page.inner_text("#note")
    assert page.evaluate("data.values.length") <= 2001


def test_a_notebook_shows_the_page_in_a_frame(show, delivery):
    page = show(delivery[1].explore()._repr_html_())
    assert page.frames[-1].inner_text("#heading").endswith("travel_time, <i>toll</i>")
    assert downloaded(page, "csv", page.frames[-1]).startswith("stop,label,time")


def test_a_front_by_itself_is_a_short_table(delivery):
    table = large_front(2, 1000)._repr_html_()
    assert table.count("<tr>") < 10 and "of 1,000 rows" in table and "ratio=0.7500" in table
    assert "&lt;i&gt;toll" in delivery[1]._repr_html_()
