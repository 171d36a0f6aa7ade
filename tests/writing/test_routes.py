"""GeoJSON and GPX, as other libraries read them back, and the places that a saved front keeps."""

import json
import zipfile
from itertools import pairwise
from pathlib import Path

import geojson
import gpxpy
import numpy as np
import pandas as pd
import pytest
import shapely
from fixtures.towns import stops_of, town

import mctsp
from mctsp import cli

NAMES = ["</script><b>", 'a & ]]> "b"', "Z\xfcrich \U0001f3d4", "bell\x07"]
PLACES = pd.DataFrame({"lat": [46.1, 46.5, 46.9, 1e-7], "lon": [7.2, 7.9, 7.1, 350]}, NAMES)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read_back(front, tour=None):
    front.to_geojson("tour.geojson", tour)
    front.to_gpx("tour.gpx", tour)
    collection = geojson.loads(Path("tour.geojson").read_text("utf-8"))
    assert collection.is_valid
    return collection.features, gpxpy.parse(Path("tour.gpx").read_text("utf-8"))


def on_streets():
    graph = town(10)
    streets = mctsp.Streets(graph, stops_of(graph, 7), ["travel_time", "length"])
    windows = mctsp.Windows({streets.stops[2]: 300}, {}, "travel_time", 20)
    return graph, streets, mctsp.solve(streets, sense="min", windows=windows)


@pytest.mark.parametrize("path", [False, True])
def test_the_stops_keep_their_order_places_and_labels(path):
    front = mctsp.solve({"km": mctsp.Points(PLACES, "haversine")}, sense="min", path=path)
    (line, *points), gpx = read_back(front)
    labels = front.labels_of(front.best())
    places = PLACES.loc[labels, ["lon", "lat"]].replace(350, -10).to_numpy()
    along = places if path else places[[0, 1, 2, 3, 0]]
    assert [point.properties["name"] for point in points] == labels
    assert line.properties == {"km": front.values[0, 0]}
    assert np.allclose(line.geometry.coordinates, along, atol=1e-6)
    assert [point.name for point in gpx.waypoints] == [x.replace("\x07", "\ufffd") for x in labels]
    assert [[x.longitude, x.latitude] for x in gpx.routes[0].points] == along.tolist()
    assert "e-" not in Path("tour.gpx").read_text("utf-8") and not gpx.tracks


def test_any_order_can_be_written_and_read_again():
    front = mctsp.solve(mctsp.Points(PLACES[:3], "haversine"), sense="min")
    read_back(front, NAMES[2::-1])
    for file in ("tour.gpx", "tour.geojson"):
        with pytest.warns(UserWarning, match="leaves out"):
            assert mctsp.read(file).labels == tuple(NAMES[2::-1])


def test_a_line_is_cut_at_the_antimeridian():
    front = mctsp.solve(mctsp.Points([[-10, 179], [-20, -179]], "haversine"), path=True, start=0)
    line = read_back(front)[0][0].geometry
    assert line.coordinates == [[[179, -10], [180, -15]], [[-180, -15], [-179, -20]]]


def test_the_line_follows_the_streets_and_their_bends():
    graph, streets, front = on_streets()
    _, gpx = read_back(front, front[0])
    line = json.loads(Path("tour.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    nodes, expected = streets.route(front[0]), []
    for u, v in pairwise(nodes):
        edge = min(graph[u][v].values(), key=lambda edge: edge["travel_time"])
        ends = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in (u, v)]
        expected += edge.get("geometry", shapely.LineString(ends)).coords[bool(expected) :]
    assert list(map(tuple, line)) == expected and len(expected) > len(nodes)
    assert [(x.longitude, x.latitude) for x in gpx.tracks[0].segments[0].points] == expected


def test_a_saved_front_draws_and_exports_the_same(capsys):
    front = on_streets()[2]
    front.save("front.mctsp")
    read_back(front)
    for name in ("tour.gpx", "tour.geojson"):
        assert cli.main(["show", "front.mctsp", "--output", f"again.{name}"]) == 0
        assert Path(f"again.{name}").read_bytes() == Path(name).read_bytes()
    printed = capsys.readouterr().out
    assert "travel_time [s]" in printed and "Timetable:" in printed
    assert cli.main(["show", "front.mctsp", "--output", "front.html", "--plot", "front.png"]) == 0
    assert Path("front.html").read_text("utf-8") == front.explore()
    assert len(mctsp.load("front.mctsp").plot().axes) == 2


@pytest.mark.parametrize(
    ("key", "value"),
    [("legs", -1), ("legs", 1), ("places", []), ("windows", {"clock": "1"}), ("vertices", 8)],
)
def test_damaged_places_are_refused(key, value):
    on_streets()[2].save("front.mctsp")
    with zipfile.ZipFile("front.mctsp") as old, zipfile.ZipFile("bad.mctsp", "w") as new:
        header = {**json.loads(old.read("front.json")), key: value}
        for name in old.namelist():
            new.writestr(name, json.dumps(header) if name == "front.json" else old.read(name))
    with pytest.raises(ValueError, match="damaged"):
        mctsp.load("bad.mctsp")


def test_without_a_globe_nothing_is_solved_or_written(capsys):
    with pytest.raises(ValueError, match=r"GPX needs latitudes and longitudes.*no places"):
        mctsp.solve(np.ones((3, 3))).to_gpx("tour.gpx")
    Path("plane.csv").write_text("x,y\n0,0\n1,2\n3,1\n")
    assert cli.main(["solve", "plane.csv", "--output", "tour.geojson"]) == 1
    out, err = capsys.readouterr()
    assert not out and "places in a plane" in err and not list(Path().glob("tour.*"))


def test_a_file_of_version_3_keeps_its_streets_windows_and_proof():
    front = mctsp.load(Path(__file__).resolve().parents[1] / "fixtures" / "streets-3.mctsp")
    weights = [[0, 30, 70], [30, 0, 40], [70, 40, 0]]
    assert mctsp.verify(front, weights) == 1
    assert front.timetable()["begin"] == [0, 75, 120, None]
    assert [point.latitude for point in read_back(front)[1].tracks[0].segments[0].points] == [
        *(46, 47, 48, 49),
        *(48, 47, 46),
    ]
