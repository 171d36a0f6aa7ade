import dataclasses

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mctsp

SPOTS = np.random.default_rng(0).random((7, 2))


@pytest.mark.parametrize(("metric", "path"), [("euclidean", False), ("haversine", True)])
def test_the_chosen_tour_stands_beside_the_front(metric, path, tmp_path):
    objectives = [mctsp.Points(SPOTS[::-1, 0]), mctsp.Points(SPOTS, metric)]
    labels = [r"$\bad{$", *"bcdefg"]
    front = mctsp.solve(mctsp.Problem(objectives, labels=labels), sense="min", path=path).thin(3)
    _, beside = front.plot(tmp_path / "tour.png").axes
    stops = [*front.best().tour, *front.best().tour[: not path]]
    drawn = beside.lines[0].get_xydata()
    assert np.array_equal(drawn[:, ::-1] if metric == "haversine" else drawn, SPOTS[stops])
    assert [text.get_text() for text in beside.texts] == labels


def test_coordinates_are_no_part_of_the_result(tmp_path):
    front = mctsp.solve(mctsp.Points(SPOTS))
    assert len(front.plot(ax=Figure().subplots()).axes) == 1
    front.save(tmp_path / "front")
    assert mctsp.load(tmp_path / "front") == front == dataclasses.replace(front)
    assert len(mctsp.load(tmp_path / "front").plot().axes) == 2


def test_the_axes_have_the_titles_of_the_coordinates(tmp_path):
    (file := tmp_path / "plane.csv").write_text("easting,northing\n0,0\n1,2\n3,1\n")
    frame = pd.DataFrame(SPOTS, columns=["width", "depth"])
    for weights, titles in (
        (mctsp.read(file), ("easting", "northing")),
        (mctsp.Points(frame), ("width", "depth")),
        (mctsp.Points(SPOTS), ("x", "y")),
        (mctsp.Points(SPOTS, "haversine"), ("longitude", "latitude")),
    ):
        beside = mctsp.solve(weights).plot().axes[1]
        assert (beside.get_xlabel(), beside.get_ylabel()) == titles
