import gzip
import json
import zipfile
from pathlib import Path

import pytest

import mctsp

CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
GPX, KML, GEOJSON = (
    (CASES / name).read_text() for name in ("geo_xml.gpx", "geo_xml.kml", "geo_geometry.geojson")
)
PLACES = {"Ash": "7.2 46.1", "Birch": "7.9 46.5", "Cedar": "7.1 46.9", "Dale": "6.6 46.3"}
PLACES["Elm"] = "7.6 46.7"
ROWS = "".join(f"{name},POINT ({place})\n" for name, place in PLACES.items())
WKT = "name,geometry\n" + ROWS
TRACK = '<trk><name>Ridge</name><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>'
LINE = "<LineString><coordinates>1,2 3,4</coordinates></LineString>"
AREA = {"type": "Feature", "properties": {"name": "Lake"}, "geometry": {"type": "Polygon"}}

pytestmark = pytest.mark.filterwarnings("error")


def check_five_places(problem, labels=tuple(PLACES)):
    front = mctsp.solve(problem, sense="min")
    assert (problem.labels, front._units) == (labels, ("km",))
    assert front.values[0, 0] == pytest.approx(273.935, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        GPX,
        "\n" + GPX.replace("</name>", "</name><ele>812</ele>"),
        KML,
        KML.replace("<Document>", "<Document><name>Trip</name><Folder>").replace(
            "</Document>", "</Folder></Document>"
        ),
        GEOJSON,
        WKT,
        ROWS,
        WKT.replace("POINT (", "SRID=4326;Point Z(").replace(")", " 812)"),
        "WKT;name\n" + "".join(f'"POINT({place})";{name}\n' for name, place in PLACES.items()),
    ],
)
def test_five_labelled_places(reading, text):
    check_five_places(reading(text))


def test_a_lone_column_of_wkt(reading):
    check_five_places(
        reading("geometry\n" + "".join(f"POINT ({x})\n" for x in PLACES.values())), None
    )


def test_packed_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "trip.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/icon.png", "")
        archive.writestr("doc.kml", KML)
    (tmp_path / "trip.gpx.gz").write_bytes(gzip.compress(GPX.encode("utf-16")))
    for name in ("trip.kmz", "trip.gpx.gz"):
        check_five_places(mctsp.read(tmp_path / name))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (GPX.replace("</gpx>", TRACK), "the track 'Ridge'"),
        (
            KML.replace("<Document>", f"<Document><Placemark><name>Road</name>{LINE}</Placemark>"),
            "the line 'Road'",
        ),
        (GEOJSON.replace('"features": [', f'"features": [{json.dumps(AREA)}, '), "the area 'Lake'"),
        (WKT + 'Road,"LINESTRING (1 2, 3 4)"\n', r"line 7 \(LINESTRING\)"),
    ],
)
def test_lines_and_areas_are_named_as_left_out(reading, text, named):
    with pytest.warns(UserWarning, match=f"only points are read, which leaves out {named}"):
        check_five_places(reading(text))


def test_a_route_serves_where_there_are_no_waypoints(reading):
    text = GPX.replace("wpt", "rtept").replace("<rtept", "<rte><rtept", 1)
    back = '<rtept lat="46.1" lon="7.2"><name>Ash</name></rtept></rte></gpx>'
    with pytest.warns(UserWarning, match="the points of the routes are read"):
        check_five_places(reading(text.replace("</gpx>", back)))


def test_properties_are_columns(reading):
    document = json.loads(GEOJSON)
    for height, feature in enumerate(document["features"]):
        feature["properties"]["height"] = 100 * height
    check_five_places(reading(json.dumps(document)))
    problem = reading(json.dumps(document), columns={"km": ["lat", "lon"], "climb": "height"})
    assert problem.weights[:, 0, 1].round().tolist() == [70, 100]


def test_projected_coordinates_lie_in_a_plane(reading):
    crs = '{"crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::2056"}},'
    with pytest.warns(UserWarning, match="straight lines in its units"):
        assert reading(crs + GEOJSON[1:]).weights[0, 0, 1] == pytest.approx(0.806, abs=1e-3)
    assert reading("id,wkt\na,POINT (600000 0)\nb,POINT (600003 4)\n").weights[0, 0, 1] == 5


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (GPX.replace("<gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx'), "DOCTYPE or entities"),
        (GPX.replace("<gpx", '<!DOCTYPE gpx SYSTEM "other.dtd"><gpx'), "DOCTYPE or entities"),
        (GPX[:-20], "line 7: the XML is cut short"),
        (GPX.replace(' lat="46.5"', ""), "'Birch' has '7.9' and None for its coordinates"),
        (GPX.replace('"46.5"', '"96.5"'), "off the globe at 'Birch'"),
        (GPX.replace('"46.5"', '"nan"'), "no value at 'Birch'"),
        ("<gpx>" + TRACK, "holds no points, only the track 'Ridge'"),
        ("<gpx>" + "<a>" * 1000, "nested too deeply"),
        ('<?xml version="1.0"?><osm/>', "only GPX and KML are read, and this is 'osm'"),
        (KML.replace("7.9,46.5,0", "7.9 46.5"), "'Birch' has '7.9 46.5' and None"),
        (GEOJSON.replace("[7.9, 46.5]", "[7.9]"), "'Birch' has"),
        ('{"type": "FeatureCollection"}', 'needs a list as its "features"'),
        (WKT.replace("7.9 46.5", "7.9"), "line 3: 'POINT \\(7.9\\)' is not a point of WKT"),
    ],
)
def test_faults(reading, text, fault):
    with pytest.raises(ValueError, match=fault):
        reading(text)
