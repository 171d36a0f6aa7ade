"""What pandas and GeoPandas keep in the metadata of Parquet, as each library reads it."""

import importlib.util
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import shapely

import mctsp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
A_TO_B = pytest.approx(7.598, abs=1e-3)
ONE_WAY = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
FEATURES = {"tempo": [1.5, 4.5, 9.5], "energy": [2.5, 6.5, 0.5]}


@pytest.fixture(autouse=True, params=["pyarrow", "polars"])
def library(request, monkeypatch):
    find_spec = importlib.util.find_spec

    def only_one(name, *rest):
        if name in ("pyarrow", "polars") and name != request.param:
            return None
        return find_spec(name, *rest)

    monkeypatch.setattr(importlib.util, "find_spec", only_one)


@pytest.fixture
def stored(tmp_path):
    def store(frame, **options):
        frame.to_parquet(tmp_path / "table.parquet", **options)
        return tmp_path / "table.parquet"

    return store


@pytest.fixture
def places():
    return gpd.read_parquet(CASES / "geo_wkb.parquet")


def test_a_range_labels_the_rows_of_a_matrix():
    problem = mctsp.read(CASES / "range_index_matrix.parquet")
    order = [problem.labels.index(label) for label in (1, 2, 3)]
    assert problem.weights[0][order][:, order].tolist() == ONE_WAY


def test_the_default_range_is_matched_to_columns_in_another_order(stored):
    problem = mctsp.read(stored(pd.DataFrame(ONE_WAY)[[2, 0, 1]]))
    assert problem.weights.tolist() == [ONE_WAY]


def test_a_range_that_is_not_the_columns_is_refused(stored):
    with pytest.raises(ValueError, match="label"):
        mctsp.read(stored(pd.DataFrame(ONE_WAY, range(2, 5), [1, 2, 3])))


@pytest.mark.parametrize("options", [{}, {"labels": "id"}, {"columns": {"km": [0, 1]}}])
def test_a_range_labels_points(options):
    problem = mctsp.read(CASES / "range_index.parquet", **options)
    assert problem.labels == (101, 102, 103, 104)
    assert problem.weights[0, 0, 1] == A_TO_B


def test_a_range_is_never_a_feature(stored):
    file = stored(pd.DataFrame(FEATURES, pd.RangeIndex(2000, 2030, 10, name="year")))
    for labels, expected in ((None, (2000, 2010, 2020)), (False, None)):
        problem = mctsp.read(file, metric="euclidean", labels=labels)
        assert problem.labels == expected
        assert problem.weights[0, 0, 1] == 5


def test_a_range_does_not_label_the_vertices_of_edges(stored):
    edges = pd.DataFrame({"from": [0, 0, 1], "to": [1, 2, 2], "km": [5, 6, 7]}, range(7, 10))
    assert mctsp.read(stored(edges)).labels is None


def test_a_range_of_another_length_is_stale(tmp_path):
    pq.write_table(pq.read_table(CASES / "range_index.parquet")[1:], tmp_path / "part")
    assert mctsp.read(tmp_path / "part").labels is None


def test_geoparquet():
    problem = mctsp.read(CASES / "geo_wkb.parquet")
    assert problem.labels == (*"ABCD",)
    assert problem.weights[0, 0, 1] == A_TO_B


def test_other_numbers_are_not_taken_for_the_coordinates():
    file = CASES / "geo_wkb_numbers.parquet"
    with pytest.warns(mctsp.InputWarning, match="'demand', 'floor' are left out"):
        assert mctsp.read(file, metric="haversine").weights[0, 0, 1] == A_TO_B
    both = mctsp.read(file, columns={"km": ["lat", "lon"], "load": "demand"})
    assert both.weights[:, 0, 1].tolist() == [A_TO_B, 7]


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("multi", [False, True])
def test_encodings_of_points(stored, places, encoding, multi):
    if multi:
        places.geometry = [shapely.MultiPoint([point]) for point in places.geometry]
    file = stored(places, geometry_encoding=encoding, write_covering_bbox=True)
    assert mctsp.read(file).weights[0, 0, 1] == A_TO_B


def test_the_primary_column_and_its_system_count(stored, places):
    places["entrance"] = places.geometry.translate(1, 1)
    assert mctsp.read(stored(places.to_crs(4258))).weights[0, 0, 1] == A_TO_B
    assert mctsp.read(stored(places.to_crs(2056))).weights[0, 0, 1] == pytest.approx(7619, abs=2)


def test_wkb_without_metadata(stored, places):
    assert mctsp.read(stored(places.to_wkb())).weights[0, 0, 1] == A_TO_B


def test_areas_are_no_points(stored, places):
    places.geometry = shapely.buffer(places.geometry.to_numpy(), 0.01)
    file = stored(places.assign(demand=[3, 10, 1, 7], floor=[1, 5, 2, 9]))
    with pytest.raises(ValueError, match=r"holds no points, only .*POLYGON"):
        mctsp.read(file, metric="haversine")


def test_text_that_begins_like_parquet_is_text(reading):
    assert reading("PAR1,0,5\nLYS2,7,0\n").labels == ("PAR1", "LYS2")
