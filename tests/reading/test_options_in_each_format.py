"""An option of `read` means the same in each format that it applies to."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import mctsp

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*loads are ignored")
XY = [[1, 2], [11, 3], [5, 9]]
HALF = [[0, 1, 2], [0, 0, 3], [0, 0, 0]]


def npy(rows):
    np.save(stream := io.BytesIO(), np.array(rows))
    return stream.getvalue()


def workbook(rows):
    pd.DataFrame(rows, columns=["x", "y"]).to_excel(stream := io.BytesIO(), index=False)
    return stream.getvalue()


def each(template, rows):
    return "".join(template.format(*row, i=i) for i, row in enumerate(rows, 1))


POINTS = {
    "npy": npy(XY),
    "csv": "x,y\n" + each("{},{}\n", XY),
    "json": json.dumps([{"x": x, "y": y} for x, y in XY]),
    "xlsx": workbook(XY),
    "parquet": pd.DataFrame(XY, columns=["x", "y"]).to_parquet(),
    "geojson": json.dumps({"type": "MultiPoint", "coordinates": XY}),
    "gpx": "<gpx>" + each('<wpt lon="{}" lat="{}"/>', XY) + "</gpx>",
    "tsplib": "TYPE: TSP\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n" + each("{i} {} {}\n", XY),
    "solomon": "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n"
    + each("{i} {} {} 0 0 99 0\n", XY),
}
ROWS = each("{} {} {}\n", HALF)
MATRICES = {
    "npy": npy(HALF),
    "text": ROWS,
    "json": json.dumps(HALF),
    "tsplib": f"DIMENSION: 3\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{ROWS}",
    "windows": f"3\n{ROWS}0 9\n0 9\n0 9\n",
}


@pytest.mark.parametrize("form", POINTS)
def test_period(reading, form):
    problem = reading(POINTS[form], metric="circular", period=12)
    assert problem.weights[0].tolist() == [[0, 3, 9], [3, 0, 12], [9, 12, 0]]


def test_a_period_may_be_meant_for_another_file(tmp_path):
    files = [tmp_path / "keys.npy", tmp_path / "places.npy"]
    for file in files:
        np.save(file, XY)
    problem = mctsp.read(*files, metric={"keys": "circular", "places": "cityblock"}, period=12)
    assert problem.weights[:, 0, 1].tolist() == [3, 11]


@pytest.mark.parametrize("content", [npy([[1, 2], [np.nan, 0], [4, 6]]), "x,y\n1,2\n,0\n4,6\n"])
def test_missing_for_points(reading, content):
    problem = reading(content, metric="euclidean", missing=9)
    assert problem.weights[0].tolist() == [[0, 9, 5], [9, 0, 9], [5, 9, 0]]
    for missing in (None, "forbid"):
        with pytest.raises(ValueError, match="no value"):
            reading(content, metric="euclidean", missing=missing)


@pytest.mark.parametrize("form", MATRICES)
def test_mirror(reading, form):
    mirrored = reading(MATRICES[form], mirror=True)
    assert mirrored.weights[0].tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert reading(MATRICES[form], mirror=False).weights[0].tolist() == HALF
