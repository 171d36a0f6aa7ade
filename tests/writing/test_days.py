"""Tables, pictures and maps of fronts with clock times and skipped stops."""

import csv
import json
import math
import re
from dataclasses import replace

import gpxpy
import numpy as np
import pytest
from fixtures.days import STOPS, day
from fixtures.towns import stops_of, town

import mctsp


def minutes_of(text):
    hours, minutes, *seconds = map(int, text.split(":"))
    return 60 * hours + minutes + sum(seconds) / 60


def skipped_by(front, item):
    return [label for label in front.labels if label not in front.labels_of(item)]


def test_a_csv_file_has_clock_times_and_the_skipped_stops(tmp_path):
    front = day("home", "served")
    front.to_csv(tmp_path / "front.csv")
    with open(tmp_path / "front.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row, item in zip(rows, front, strict=True):
        assert float(row["km"]) == item.value[0]
        assert minutes_of(row["home"]) == pytest.approx(item.value[1], abs=0.01)
        filled = {title: cell for title, cell in row.items() if cell}
        assert [filled[title] for title in filled if "stop_" in title] == front.labels_of(item)
        assert [filled[title] for title in filled if "skipped_" in title] == skipped_by(front, item)


def test_a_data_frame_keeps_the_numbers_beside_the_clock_times():
    front = day("home", "served")
    frame = front.to_pandas()
    assert list(frame) == ["km", "home", "served", "home_clock", "tour", "skipped"]
    assert frame["home"].tolist() == front.values[:, 1].tolist()
    assert list(map(minutes_of, frame["home_clock"])) == pytest.approx(frame["home"], abs=0.01)
    assert frame["tour"].tolist() == [front.labels_of(item) for item in front]
    assert frame["skipped"].tolist() == [skipped_by(front, item) for item in front]


def test_a_notebook_shows_clock_times_and_the_skipped_stops():
    table = day("home", "served")._repr_html_()
    assert "<th>home (minimised)</th>" in table
    assert "<td>7:00</td><td>1</td><td>Bakery Huber, " in table and "and 3 more" in table


@pytest.mark.parametrize(
    ("objectives", "axes"), [(("home",), 0), (("shift",), 0), (("served", "home"), 2)]
)
def test_an_axis_has_ticks_at_round_clock_times(objectives, axes):
    figure = day(*objectives, optional="served" in objectives).plot()
    ticks = figure.axes[axes].get_yticklabels()
    assert len(ticks) >= 2 and "[" not in figure.axes[axes].get_ylabel()
    for tick in ticks:
        assert re.fullmatch(r"\d+:\d\d(:[03]0)?", tick.get_text())
        assert minutes_of(tick.get_text()) == pytest.approx(tick.get_position()[1])


def test_an_axis_gives_a_date_once():
    ticks = day("home", date="2025-06-03", optional=False).plot().axes[0].get_yticklabels()
    assert [tick.get_text() for tick in ticks[:2]] == ["10:30\n2025-06-03", "10:45"]


def test_parallel_axes_and_a_number_line_show_clock_times():
    front = day("home", "served", "longest")
    assert "7:00" in [text.get_text() for text in front.plot().axes[0].texts]
    windows = mctsp.Windows({0: "8:00"}, {}, np.full((3, 3), 10), unit="min")
    legend = mctsp.solve({"home": mctsp.Finish()}, windows=windows).plot().axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["proven bound: 8:30", "found: 8:30"]


def test_a_margin_beside_clock_times_has_its_unit():
    front = replace(day("home", optional=False), ratio=0.9, margins=np.array([2.0, 3.0]))
    assert front.plot().axes[0].get_title().endswith("km 2, home 3 min")


def test_the_drawing_marks_the_skipped_stops():
    front = day("home", "served")
    tour = front.best().tour
    line, _, crosses = front.plot().axes[1].lines
    assert np.array_equal(line.get_xydata(), front._places.xy[[*tour, 0]])
    assert np.array_equal(crosses.get_xydata(), np.delete(front._places.xy, tour, axis=0))
    assert crosses.get_label() == f"{len(STOPS) - len(tour)} skipped"


@pytest.mark.parametrize(("sense", "path"), [("min", False), ("max", True)])
def test_the_drawing_marks_the_worst_edge_also_after_saving(sense, path, tmp_path):
    points = mctsp.Points(np.random.default_rng(1).random((8, 2)))
    front = mctsp.solve({"sum": points, "$w{$": mctsp.Worst("sum")}, sense=sense, path=path)
    front.thin(2).save(tmp_path / "front.mctsp")
    loaded = mctsp.load(tmp_path / "front.mctsp")
    band = loaded.plot(tmp_path / "front.svg").axes[1].lines[-1]
    assert band.get_label() == "worst edge: $w{$"
    assert math.dist(*band.get_xydata()) == pytest.approx(loaded.best().value[1])


def test_maps_have_the_times_of_the_timetable_and_the_skipped_stops(tmp_path):
    front = day("shift", "served")
    for item in front:
        begins = front.timetable(item)["begin"][:-1]
        front.to_geojson(tmp_path / "tour.geojson", item)
        features = json.loads((tmp_path / "tour.geojson").read_text())["features"]
        points = [each["properties"] for each in features[-len(STOPS) :]]
        stops = points[: len(begins)]
        assert [stop["begin"] for stop in stops] == begins
        assert [stop["time"] for stop in stops] == front._timing.times(item.tour[None])[0].tolist()
        assert [minutes_of(stop["clock"]) for stop in stops] == pytest.approx(begins, abs=0.01)
        skipped = skipped_by(front, item)
        assert points[len(begins) :] == [{"name": name, "skipped": True} for name in skipped]

        front.to_gpx(tmp_path / "tour.gpx", item)
        gpx = gpxpy.parse((tmp_path / "tour.gpx").read_text("utf-8"))
        assert [point.name for point in gpx.waypoints if point.type == "skipped"] == skipped
        assert {point.name for point in gpx.routes[0].points} == set(front.labels_of(item))
        assert re.search(r"shift \d:\d\d", gpx.routes[0].name)


def test_skipped_stops_on_streets_are_exported_also_after_saving(tmp_path):
    graph = town(10)
    streets = mctsp.Streets(graph, stops_of(graph, 6), "length")
    weights = {"length": streets, "served": mctsp.Prizes()}
    front = mctsp.solve(weights, sense="min", optional=True)
    front.save(tmp_path / "front.mctsp")
    loaded = mctsp.load(tmp_path / "front.mctsp")
    assert len(front) == 6 and loaded.explore() == front.explore()
    for item in front:
        loaded.to_gpx(tmp_path / "tour.gpx", item)
        gpx = gpxpy.parse((tmp_path / "tour.gpx").read_text("utf-8"))
        assert sum(point.type == "skipped" for point in gpx.waypoints) == 6 - len(item.tour)
        track = [(point.longitude, point.latitude) for point in gpx.tracks[0].segments[0].points]
        nodes = [graph.nodes[node] for node in streets.route(item)]
        assert {(node["x"], node["y"]) for node in nodes} <= set(track)
        assert track[0] == track[-1]
