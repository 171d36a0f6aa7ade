"""Files of places as other programs write them, each with its right result or its warning."""

import json
import struct
import sys
from pathlib import Path

import pyproj
import pytest
import shapely

import mctsp

pytestmark = pytest.mark.filterwarnings("error")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
A_TO_B = pytest.approx(7.598, abs=1e-3)
ROUND = pytest.approx(25.584, abs=1e-3)
SHOPS = ("Yard", "Florist", "Dentist", "Library", "Garage", "Kiosk")
CORNERS = {"A": (7.4, 46.9), "B": (7.5, 46.9), "C": (7.5, 47.0), "D": (7.42, 47.02)}


def case(name):
    return (CASES / name).read_text()


def first_weight(problem):
    return problem.weights[0, 0, 1]


def shortest(problem):
    return mctsp.solve(problem, sense="min").values[0, 0]


def corners(header, row):
    rows = [row.format(name=name, x=x, y=y) for name, (x, y) in CORNERS.items()]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "name", ["wkt_srid4269.csv", "crs_4283.geojson", "photo_overlay.kml", "wkt_multipoint.csv"]
)
def test_four_places_in_degrees(name):
    problem = mctsp.read(CASES / name)
    assert problem.labels == tuple(CORNERS)
    assert first_weight(problem) == A_TO_B


@pytest.mark.parametrize("code", [4326, 4258, 4979, 7844, 6668, 4674])
def test_every_format_knows_the_same_systems(reading, code):
    assert first_weight(reading(case("wkt_srid4269.csv").replace("4269", str(code)))) == A_TO_B
    assert first_weight(reading(case("crs_4283.geojson").replace("4283", str(code)))) == A_TO_B


@pytest.mark.parametrize("code", [2056, 4087, 4807])
def test_metres_and_grads_are_no_degrees(reading, code):
    assert pyproj.CRS(code).axis_info[0].unit_name != "degree"
    text = case("wkt_srid4269.csv").replace("4269", str(code))
    assert first_weight(reading(text)) == pytest.approx(0.1)


def test_without_pyproj_an_unusual_system_is_a_guess(reading, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    text = case("crs_4283.geojson")
    with pytest.warns(mctsp.InputWarning, match="taken for degrees.*pyproj is not installed"):
        assert first_weight(reading(text)) == A_TO_B
    assert first_weight(reading(text, metric="haversine")) == A_TO_B
    assert first_weight(reading(text.replace("4283", "4326"))) == A_TO_B


def test_longitudes_past_180(reading):
    text = case("wkt_lon360.csv")
    with pytest.warns(mctsp.InputWarning, match="past 180; give metric"):
        assert first_weight(reading(text)) == pytest.approx(106.3, abs=0.1)
    assert first_weight(reading(text, metric="euclidean")) == 1
    stated = text.replace("POINT", "SRID=4326;POINT")
    assert first_weight(reading(stated)) == pytest.approx(106.3, abs=0.1)


def test_one_stray_number_does_not_flatten_the_globe_unseen(reading):
    rows = [f"p{i},POINT (7.{i} 46.9)" for i in range(300)]
    with pytest.warns(mctsp.InputWarning, match="in a plane, as some cannot be a longitude"):
        reading("\n".join(["name,geom", *rows, "stray,POINT (7.4 469)"]))


def test_takeout_names_its_places_without_a_position():
    with pytest.warns(mctsp.InputWarning, match="at 0, 0 are left out.*feature 1 'This bookmark"):
        problem = mctsp.read(CASES / "saved_places.json")
    assert problem.labels == SHOPS
    assert shortest(problem) == ROUND


def test_members_of_a_property_are_columns():
    with pytest.warns(mctsp.InputWarning, match="Takeout"):
        problem = mctsp.read(CASES / "saved_places.json", labels="location.address")
    assert problem.labels[0] == "1 Sample Road"


def test_any_other_lonely_place_at_zero_is_kept_with_a_warning(reading):
    document = json.loads(case("saved_places.json"))
    document["features"][0]["properties"] = {"name": "Lost"}
    table = corners("name,lat,lon", "{name},{y},{x}") + "\nLost,0,0"
    for text in (json.dumps(document), table):
        with pytest.warns(mctsp.InputWarning, match="may stand for no position, at 'Lost'"):
            assert "Lost" in reading(text).labels
    assert reading("lat,lon\n0,0\n0,1\n1,0\n2,3\n").weights.shape == (1, 4, 4)


def test_a_point_outside_any_placemark_is_read(reading):
    text = case("photo_overlay.kml").replace("PhotoOverlay", "Unheard")
    with pytest.warns(mctsp.InputWarning, match="the same name, or none"):
        assert reading(text).labels == ("A", "B", "C", "(point 4)")


def test_routes_share_their_depot(reading):
    text = case("two_routes.gpx")
    one_way = text.replace('<rtept lat="46.9" lon="7.4"><name>A</name></rtept></rte>', "</rte>")
    for each in (text, one_way):
        with pytest.warns(mctsp.InputWarning, match="the points of the routes are read"):
            assert reading(each).labels == tuple(CORNERS)


def test_the_named_points_of_a_track_are_its_stops(reading):
    text = case("named_track.gpx")
    recorded = text.replace("</trkpt>", '</trkpt><trkpt lat="50" lon="4"><ele>9</ele></trkpt>')
    for each in (text, recorded):
        with pytest.warns(mctsp.InputWarning, match="the named points of the tracks are read"):
            problem = reading(each)
        assert problem.labels == SHOPS
        assert shortest(problem) == ROUND


def test_a_route_goes_before_a_track(reading):
    track = (
        '<trk><name>T</name><trkseg><trkpt lat="1" lon="2"><name>E</name></trkpt></trkseg></trk>'
    )
    with pytest.warns(mctsp.InputWarning) as caught:
        problem = reading(case("two_routes.gpx").replace("</gpx>", f"{track}</gpx>"))
    assert problem.labels == tuple(CORNERS)
    assert str(caught[-1].message).endswith("leaves out the track 'T'")


def test_latitude_and_longitude_in_one_cell():
    problem = mctsp.read(CASES / "one_cell.csv")
    assert problem.labels == SHOPS
    assert shortest(problem) == ROUND


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name,GPS", '{name},"{y},{x}"'),
        ("name,Location", '{name},"({y}, {x})"'),
        ("name,position", "{name},{y} {x}"),
        ("name,LatLng", "{name},{y};{x}"),
        ("name;Koordinaten", "{name};{y}, {x}"),
        ("name\tcoords", "{name}\t{y},{x}"),
        ("name,lon_lat", '{name},"{x}, {y}"'),
        ('"Longitude, Latitude",name', '"{x}, {y}",{name}'),
        ("name,location", '{name},"{x}° E, {y}° N"'),
        ("name,location", "{name},N {y} E {x}"),
        ("Our stops\nname,location", '{name},"{y}, {x}"'),
        ("name;geom", "{name};MULTIPOINT ({x} {y})"),
        ("name,geom", "{name},MultiPoint Z (({x} {y} 800))"),
    ],
)
def test_forms_of_a_place_in_one_cell(reading, header, row):
    problem = reading(corners(header, row))
    assert problem.labels == tuple(CORNERS)
    assert first_weight(problem) == A_TO_B


@pytest.mark.parametrize(
    "cells",
    [("46,9; 7,4", "46,9; 7,5"), ('46°54\'00""N 7°24\'00""E', "46° 54' N 7° 30' E")],
)
def test_decimal_commas_and_minutes_in_one_cell(reading, cells):
    assert first_weight(reading('name,GPS\nA,"{}"\nB,"{}"\n'.format(*cells))) == A_TO_B


def test_x_and_y_in_one_cell_lie_in_a_plane(reading):
    text = corners("name,xy", '{name},"{x}, {y}"')
    assert first_weight(reading(text)) == pytest.approx(0.1)
    assert first_weight(reading(text, metric="haversine")) == A_TO_B


def test_hemispheres_go_before_the_title(reading):
    assert first_weight(reading('name,lon_lat\nA,"7.4, 46.9"\nB,"46.9 N, 7.5 E"\n')) == A_TO_B


def test_a_lone_column_of_pairs(reading):
    assert first_weight(reading(corners("Coordinates", "{y}, {x}"))) == A_TO_B


def test_pairs_under_another_title_need_the_metric(reading):
    text = corners("name,where", '{name},"{y}, {x}"')
    assert first_weight(reading(text, metric="haversine")) == A_TO_B
    with pytest.raises(ValueError, match="no rows of numbers"):
        reading(text)


def test_a_doubtful_order_in_a_pair_is_named(reading):
    with pytest.warns(mctsp.InputWarning, match="latitude is taken to come first"):
        assert first_weight(reading(corners("name,coords", '{name},"[{y}, {x}]"'))) == A_TO_B
    with pytest.warns(mctsp.InputWarning, match="longitude is taken to come first"):
        assert first_weight(reading(corners("name,coords", '{name},"12{x}, {y}"'))) == A_TO_B


def test_pairs_may_still_label_a_matrix(reading):
    problem = reading('location,"1.5, 2.5","3.5, 4.5"\n"1.5, 2.5",0,7\n"3.5, 4.5",8,0\n')
    assert problem.weights.tolist() == [[[0, 7], [8, 0]]]


def test_each_point_of_a_multipoint_counts(reading):
    text = case("wkt_multipoint.csv").replace("(7.4 46.9)", "(7.4 46.9), (7.5 46.9)")
    with pytest.warns(mctsp.InputWarning, match="the same name"):
        problem = reading(text)
    assert problem.labels == ("A (line 2, point 1)", "A (line 2, point 2)", "B", "C", "D")
    assert first_weight(problem) == A_TO_B


@pytest.mark.parametrize("byte_order", [0, 1])
def test_wkb_as_postgis_dumps_it(reading, byte_order):
    points = shapely.set_srid(shapely.points(list(CORNERS.values())), 4269)
    cells = shapely.to_wkb(points, hex=True, include_srid=True, byte_order=byte_order)
    rows = [f"{name},{cell}" for name, cell in zip(CORNERS, cells, strict=True)]
    assert first_weight(reading("\n".join(["name,geom", *rows]))) == A_TO_B


def test_a_point_is_never_a_separator_of_thousands(reading):
    text = "name;geom\nA;POINT (600.125 500.250)\nB;POINT (603.125 504.250)\n"
    assert first_weight(reading(text)) == 5


CUT_WKB = struct.pack("<BId", 1, 1, 7.5).hex()


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("wkt_srid4269.csv", "B,SRID=4269", "B,SRID=2056", "several systems, SRID 2056, 4269"),
        ("wkt_srid4269.csv", "7.5 46.9", "7.5 96.9", "off the globe in row 'B'"),
        ("wkt_srid4269.csv", "SRID=4269;POINT(7.4 46.9)", "", "no value for .* 'A'"),
        ("wkt_srid4269.csv", "SRID=4269;POINT(7.4 46.9)", "tbd", "line 2: 'tbd' is not a point"),
        ("wkt_srid4269.csv", "SRID=4269;POINT(7.5 46.9)", CUT_WKB, "line 3: .* is not a point"),
        ("wkt_srid4269.csv", "(7.4 46.9)", "(7.4 46.9", "line 2: .* is not a point"),
        ("one_cell.csv", "50.8173, 4.41384", "50.8173", "line 3: '50.8173' is not a pair"),
        ("one_cell.csv", "50.86142, 4.41406", "", "no value for .* 'Yard'"),
    ],
)
def test_faults(reading, name, old, new, fault):
    with pytest.raises(ValueError, match=fault):
        reading(case(name).replace(old, new))
