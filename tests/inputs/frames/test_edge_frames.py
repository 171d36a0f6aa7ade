import numpy as np
import pandas as pd
import pytest

from mctsp import Problem

LEGS = pd.DataFrame({"from": [*"aab"], "to": [*"bcc"], "km": [5, 6, 7]})
KM = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


@pytest.mark.parametrize(
    "frame",
    [
        LEGS,
        LEGS[["km", "to", "from"]],
        LEGS.set_axis(["p", "q", "km"], axis=1),
        LEGS.set_axis(["OriginID", "DestinationID", "km"], axis=1).assign(DestinationRank=1),
        LEGS.set_index(["from", "to"]),
        LEGS.assign(id=[3, 1, 2], road="Ring", from_lat=1.5, from_lon=2.5),
        LEGS.astype({"km": "Int64", "from": "category"}),
        LEGS.assign(km=pd.to_timedelta(LEGS.km, "s")),
        pd.concat([LEGS, LEGS]),
    ],
)
def test_forms(frame):
    problem = Problem(frame)
    assert (problem.names, problem.labels) == (("km",), ("a", "b", "c"))
    assert problem.weights.tolist() == [KM]


def test_direction_follows_the_titles_and_integers_are_sorted():
    problem = Problem(pd.DataFrame({"to_sku": [3, 8], "from_sku": [8, 3], "minutes": [10, 80]}))
    assert (problem.labels, problem.weights.tolist()) == ((3, 8), [[[0, 80], [10, 0]]])


def test_names_in_a_mapping_or_list():
    both = LEGS.assign(toll=1)
    assert Problem({"car": both, "foot": LEGS}).names == ("car_km", "car_toll", "foot")
    assert Problem([both, np.array(KM)]).names == ("km", "toll", "w2")


@pytest.mark.parametrize("column", [{"time": "15 mins"}, {"rank": [1, 2, 3]}])
def test_what_may_be_a_weight_is_not_dropped_in_silence(column):
    with pytest.warns(UserWarning, match=f"{next(iter(column))}.*left out") as caught:
        assert Problem(LEGS.assign(**column)).names == ("km",)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (LEGS[:2], "from 'b' to 'c'.*missing"),
        (pd.concat([LEGS, LEGS.assign(km=1)]), "'a' to 'b' with different weights"),
        (LEGS.assign(km=[1, "two", 3]), "'two'"),
        (LEGS.assign(km="far"), "no column of numbers"),
        (LEGS.assign(to=["b", None, "c"]), "both of its vertices"),
    ],
)
def test_faults_are_named(frame, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        Problem(frame)
