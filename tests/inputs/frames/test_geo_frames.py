"""Points from GeoPandas, and frames that are wrapped or lazy."""

import dask.dataframe as dd
import geopandas as gpd
import gpxpy
import narwhals as nw
import narwhals.stable.v1 as stable_nw
import pandas as pd
import polars as pl
import pytest
import shapely

import mctsp
from mctsp import Points, Problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
A_TO_B = pytest.approx(7.598, abs=1e-3)
XY = [(7.4, 46.9), (7.5, 46.9), (7.5, 47.0)]
SHAPES = gpd.GeoSeries(shapely.points(XY), [*"abc"], crs=4326)
WRAPPERS = {
    "narwhals": nw.from_native,
    "stable narwhals": stable_nw.from_native,
    "lazy narwhals": lambda frame: nw.from_native(pl.from_pandas(frame).lazy()),
    "dask": lambda frame: dd.from_pandas(frame, npartitions=2),
}


def first_weight(weights):
    return Problem(weights).weights[0, 0, 1]


def test_x_is_the_longitude(tmp_path):
    xy = SHAPES.get_coordinates()
    assert first_weight(Points(xy[["y", "x"]], "haversine")) == A_TO_B
    assert first_weight(Points(xy, "haversine")) == A_TO_B
    mctsp.solve(Points(xy, "haversine"), sense="min").to_gpx(tmp_path / "tour.gpx")
    start = gpxpy.parse((tmp_path / "tour.gpx").read_text()).waypoints[0]
    assert (start.longitude, start.latitude) == XY[0]


@pytest.mark.parametrize("metric", [None, "haversine"])
@pytest.mark.parametrize("crs", [4326, 4258])
def test_points_in_degrees(metric, crs):
    frame = gpd.GeoDataFrame({"load": [3, 1, 2], "spot": SHAPES.to_crs(crs)}, geometry="spot")
    for coords in (frame, frame.geometry):
        points = Points(coords, metric)
        assert (points.metric, points.labels) == ("haversine", (*"abc",))
        assert first_weight(points) == A_TO_B


def test_projected_points_are_in_a_plane_unless_the_metric_says_otherwise():
    projected = SHAPES.to_crs(2056)
    assert first_weight(Points(projected)) == pytest.approx(7619, abs=2)
    assert first_weight(Points(projected, "haversine")) == A_TO_B


def test_points_without_a_system():
    bare = gpd.GeoSeries(shapely.points(XY))
    with pytest.warns(mctsp.InputWarning, match="no crs; give metric"):
        assert first_weight(Points(bare)) == A_TO_B
    assert first_weight(Points(bare, "euclidean")) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("shape", "fault"),
    [
        (None, "no place in row 'b'"),
        (shapely.Point(), "no place in row 'b'"),
        (shapely.box(7, 46, 8, 47), "not one point in row 'b'; use representative_point"),
    ],
)
def test_each_row_needs_one_point(shape, fault):
    shapes = SHAPES.copy()
    shapes["b"] = shape
    with pytest.raises(ValueError, match=fault):
        Points(shapes)


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_wrapped_or_lazy_frame_is_a_frame(wrap):
    places = pd.DataFrame(XY, columns=["lon", "lat"])
    assert first_weight(Points(wrap(places), "haversine")) == A_TO_B
    edges = pd.DataFrame({"to": [1, 2, 2], "from": [0, 0, 1], "km": [5, 6, 7]})
    assert Problem(wrap(edges)).weights.tolist() == [[[0, 5, 6], [5, 0, 7], [6, 7, 0]]]
    assert Problem(wrap(pd.DataFrame({"a": [0, 2], "b": [1, 0]}))).labels == ("a", "b")


def test_dask_keeps_the_index():
    frame = dd.from_pandas(SHAPES.get_coordinates(), npartitions=2)
    assert Points(frame).labels == Points(frame["x"]).labels == (*"abc",)
