import pickle
from pathlib import Path

import numpy as np
import pytest

import mctsp
from mctsp import Points, Problem

CAMELOT = Path(__file__).resolve().parents[1] / "fixtures" / "cases" / "camelot.txt"


def test_the_short_way_round_is_exact():
    keys = pickle.loads(pickle.dumps(Problem(Points([0, 11, 6, -2, 25], "circular", period=12))))
    assert keys.weights[0, 0].tolist() == [0, 1, 6, 2, 1]
    assert (keys.weights[0] == keys.weights[0].T).all()


def test_columns_are_added_up():
    points = Points([[350, 10], [10, 340]], metric="circular", period=360)
    assert Problem(points).weights[0, 0, 1] == 50


def test_many_points_go_once_round():
    hours = np.random.default_rng(0).integers(0, 24, 3100)
    front = mctsp.solve(Points(hours, "circular", 24), sense="min", eps=0.99)
    gaps = abs(np.diff(hours[np.r_[front.tours[0], front.tours[0, 0]]]))
    assert front.values[0, 0] == np.minimum(gaps, 24 - gaps).sum()


@pytest.mark.parametrize(
    ("metric", "period", "fault"),
    [
        ("circular", None, "needs a period"),
        ("circular", 0, "must be positive"),
        ("circular", "12", "must be a number"),
        ("euclidean", 12, "period is only for"),
    ],
)
def test_the_period(metric, period, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        Points([1, 2], metric, period)


def test_camelot_keys_are_steps_on_their_wheel(tmp_path):
    problem = mctsp.read(CAMELOT, columns=["BPM", "Key"])
    assert mctsp.solve(problem, sense="min", path=True).values[:, 1].min() == 7
    (file := tmp_path / "set.csv").write_text("song,key,hue\na,8A,350\nb,8B,5\nc,1b,90\nd,12A,0\n")
    assert mctsp.read(file, columns=["key"]).weights[0, 0].tolist() == [0, 1, 6, 4]
    hues = mctsp.read(file, columns=["hue"], metric="circular", period=360)
    assert hues.weights[0, 0].tolist() == [0, 15, 100, 10]
    with pytest.raises(ValueError, match="Camelot keys need an objective of their own"):
        mctsp.read(file, columns={"both": ["key", "hue"]})
    file.write_text("song,key\na,8A\nb,8B\nc,13A\n")
    with pytest.raises(ValueError, match="line 4: '13A' is not a Camelot key"):
        mctsp.read(file, columns=["key"])
