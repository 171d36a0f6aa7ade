"""pandas, polars and pyarrow give the same results, and other libraries' labels and units count."""

import importlib.util
import io
from datetime import time, timedelta

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import sparse

import mctsp
from mctsp import Points, Problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KM = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
ONE_WAY = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
ENDS = {"from": [*"aab"], "to": [*"bcc"]}
SECONDS = [timedelta(seconds=s) for s in (5, 6, 7)]
MAKERS = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "pyarrow": pa.table}


@pytest.fixture(params=MAKERS)
def table(request):
    return MAKERS[request.param]


@pytest.mark.parametrize("cells", [[5, 6, 7], SECONDS, [time(0, 0, s) for s in (5, 6, 7)]])
def test_an_edge_list_of_three_rows(table, cells):
    problem = Problem(table({**ENDS, "cost": cells}))
    assert (problem.names, problem.labels, problem.weights.tolist()) == (("cost",), (*"abc",), [KM])


def test_numbered_ends_nulls_and_large_integers(table):
    legs = table({"to": [1, 2, 2], "from": [0, 0, 1], "km": [2**60 + 1, 6, 7]})
    assert Problem(legs).weights[0, 0].tolist() == [0, 2**60 + 1, 6]
    gaps = table({**ENDS, "km": [5, None, 7]})
    assert np.argwhere(Problem(gaps, missing="forbid").forbidden).tolist() == [[0, 2], [2, 0]]


def test_a_matrix_is_labelled_by_its_titles(table):
    columns = dict(zip("abc", ONE_WAY.T.tolist(), strict=True))
    beside = {"stop": [*"abc"], **dict(reversed(columns.items()))}
    for problem in map(Problem, map(table, (columns, beside))):
        assert (problem.labels, problem.weights.tolist()) == ((*"abc",), [ONE_WAY.tolist()])


def test_titles_say_which_angle_is_which(table):
    for east, north in (("lon", "lat"), ("ra", "dec")):
        places = Points(table({east: [10.0, 80.0], north: [70, 72]}), "haversine")
        assert places.coords.tolist() == [[70, 10], [72, 80]]


def test_pairs_are_taken_row_by_row(table):
    for pairs in ({"from": [0, 0], "to": [1, 2]}, {"to": [1, 2], "from": [0, 0]}):
        assert Problem(ONE_WAY, forbidden=table(pairs)).forbidden.tolist() == [[0, 1], [0, 2]]


@pytest.mark.parametrize("dtype", [object, "category"])
def test_durations_of_other_dtypes(dtype):
    legs = pd.DataFrame({**ENDS, "time": pd.Series(SECONDS, dtype=object).astype(dtype)})
    assert Problem(legs).weights.tolist() == [KM]


def graph(**attributes):
    made = nx.complete_graph(3)
    for key, cells in attributes.items():
        nx.set_edge_attributes(made, dict(zip(made.edges, cells, strict=False)), key)
    return made


@pytest.mark.parametrize("cells", [SECONDS, np.array([5000, 6000, 7000], "m8[ms]")])
def test_durations_in_a_graph(cells):
    assert Problem(graph(weight=cells), missing="forbid").weights.tolist() == [KM]


def test_ids_in_a_graph_are_no_objectives():
    streets = graph(id=[1, 2, 3], osmid=[9, [8, 4], 7], oneway=[False] * 3, length=[5, 6, 7])
    assert Problem(streets, missing="forbid").names == ("length",)


def test_an_attribute_of_some_edges_is_named():
    with pytest.warns(UserWarning, match="edges without 'toll' are forbidden"):
        Problem(graph(km=[5, 6, 7], toll=[2]), missing="forbid")


@pytest.mark.parametrize("names", [True, False])
@pytest.mark.parametrize("fill", [None, 0])
def test_a_pivot_of_one_half_is_not_shifted(names, fill):
    pairs = [(u, v, 10 * u + v) for u in range(4) for v in range(u + 1, 4)]
    half = pd.DataFrame(pairs, columns=[*"uvw"]).pivot_table("w", "u", "v", fill_value=fill)
    with pytest.raises(ValueError, match="label 0 is in its rows but not in the columns"):
        Problem(half if names else half.rename_axis(index=None, columns=None), missing=9)


def test_xarray_is_aligned_by_label():
    first = xr.DataArray(ONE_WAY, {"i": [*"abc"], "j": [*"abc"]})
    second = first.sel(i=[*"cab"], j=[*"bca"]).T
    stacked = xr.concat([first, first], "goal").sel(j=[*"bca"]).transpose("i", "goal", "j")
    for weights in ([first, second], xr.Dataset({"p": first, "q": first.T}), stacked):
        problem = Problem(weights)
        assert (problem.labels, problem.weights.tolist()) == ((*"abc",), [ONE_WAY.tolist()] * 2)
    assert Points(first.sel(i=[*"ba"])).labels == ("b", "a")


def test_a_stored_zero_on_a_diagonal_is_a_weight():
    band = sparse.dia_array(([[9, 0, 4], [3, 6, 9]], [1, -1]), shape=(3, 3))
    assert Problem(band, missing=8).weights.tolist() == [[[0, 0, 8], [3, 0, 4], [8, 6, 0]]]


@pytest.mark.parametrize("library", ["pyarrow", "polars"])
def test_parquet(library, tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name == library)
    file = tmp_path / "table"
    for frame in (pd.DataFrame({**ENDS, "time": SECONDS}), pd.DataFrame(KM, [*"abc"], [*"abc"])):
        frame.to_parquet(file)
        assert (mctsp.read(file).labels, mctsp.read(file).weights.tolist()) == ((*"abc",), [KM])
    pl.DataFrame({"name": [*"ab"], "lon": [1.0, 0.0], "lat": [0, 0]}).write_parquet(file)
    assert mctsp.read(file).weights[0, 0, 1] == pytest.approx(111.195, abs=1e-3)
    pl.select(x=pl.repeat(1, 2**25, dtype=pl.Int8)).write_parquet(bomb := io.BytesIO())
    for content, fault in ((file.read_bytes()[:-9], "damaged"), (bomb.getvalue(), "size limit")):
        file.write_bytes(content)
        with pytest.raises(ValueError, match=fault):
            mctsp.read(file)
