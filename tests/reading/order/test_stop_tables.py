"""Tables of stops in the shapes and formats that people have. All data is synthetic."""

import json
import sys
import warnings
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import mctsp
from mctsp import InputWarning

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NAMED = ",Yard,Mill,Inn\nYard,0,10,20\nMill,10,0,15\nInn,20,15,0"
NUMBERED = "id,1,2,3\n1,0,10,20\n2,10,0,15\n3,20,15,0"
BARE = "0,10,20\n10,0,15\n20,15,0"
FREE = [0, np.inf]
DAY = [[480, 1020], [570, 780], FREE]
STOPS = pd.DataFrame(
    {
        "name": ["Yard", "Mill", "Inn"],
        "lat": [50.0, 50.1, 50.0],
        "lon": [4.0, 4.0, 4.2],
        "from": ["8:00", "9:30", None],
        "to": ["17:00", "13:00", None],
        "service_min": [0, 5, 10],
    }
)
HOURS = STOPS.drop(columns=["lat", "lon"])


@pytest.fixture
def read(tmp_path):
    def problem(content, weights=NAMED, rule="windows"):
        (tmp_path / "minutes.csv").write_text(weights)
        (tmp_path / "stops").write_text(content)
        return mctsp.read(tmp_path / "minutes.csv", **{rule: tmp_path / "stops"})

    return problem


def windows_of(problem):
    return np.column_stack([problem.windows.earliest, problem.windows.latest]).tolist()


@pytest.mark.parametrize(
    "content",
    [
        "Ship to,Earliest start,Latest start\nYard,8:00,17:00\nmill ,9:30,1 pm",
        "STOP;TIMEWINDOWSTART;TIMEWINDOWEND\nYard;0800;1700\nMill;0930;1300",
        "stop,not before,not after\n,hh:mm,hh:mm\nYard,8h00,17h00\nMill,9h30,13h",
        "stop,open from,open until\nYard,8:00,17:00\nstop,open from,open until\nMill,9:30,13:00",
        "stop,opens,closes\n,-,-\nYard,8:00,17:00\nMill,9:30,13:00\nTotal,,",
        "Name,TWStart1,TWEnd1,TWStart2,TWEnd2\nYard,8:00,17:00,,\nMill,9:30,13:00,,",
        "stop,tw_min,tw_max,time at stop\nYard,8:00,17:00,0\nMill,9:30,13:00,5",
        "stop,window (min)\nYard,480-1020\nMill,570-780",
        "stop,opening hours\nYard,8-5 pm\nMill,9:30 am to 1 pm\nInn,anytime",
        "Yard,8:00\u201317:00\nMill,9:30 - 13:00",
        "stop,from,to\nYard,13.06.2025 08:00,13.06.2025 17:00\nMill,13.06.25 09:30,13.06.25 13:00",
        "stop,start,end\nYard,6/13/25 8:00 AM,6/13/25 5:00 PM\nMill,6/13/25 9:30,6/13/25 13:00",
        "stop,slot\nYard,3 Jun 2025 8:00-17:00\nMill,2025-06-03T09:30/2025-06-03T13:00",
        "stop,date,start,end\nYard,2025-06-03,8:00,17:00\nMill,2025-06-03,9:30,13:00",
        '"stop","opens","closes"\n"1","Yard","8:00","17:00"\n"2","Mill","9:30","13:00"',
        '[{"name": "Yard", "tw": [480, 1020]}, {"name": "Mill", "tw": [570, 780]}]',
        '{"Yard": {"open": "8:00", "close": "17:00"}, "Mill": {"open": "9:30", "close": "13:00"}}',
        '{"data": {"windows": {"Yard": ["8:00", "17:00"], "Mill": ["9:30", "13:00"]}}}',
        '{"Yard": "8:00-17:00", "Mill": "9:30-13:00"}',
        '{"stop": ["Yard", "Mill"], "earliest": [480, 570], "latest": [1020, 780]}',
        *(HOURS.to_json(orient=orient) for orient in ("records", "columns", "index", "split")),
        HOURS.set_index("name").to_json(),
        STOPS.iloc[::-1].reset_index(drop=True).to_csv(),
    ],
)
def test_forms_of_one_day(read, content):
    assert windows_of(read(content)) == DAY


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("stop,date,from,to\nMill,13/6/2025,22:00,1:00", [1320, 1500]),
        (
            "stop,start date,start time,end date,end time\nMill,6/13/25,8:00,6/15/25,1:00",
            [480, 2940],
        ),
        ("stop,ready,deadline\nMill,2025-06-03,2025-06-04", [0, 2880]),
        ("stop,window\nMill,after 14:00", [840, np.inf]),
        ("stop,window\nMill,before 10 am", [0, 600]),
    ],
)
def test_days_and_open_ends(read, content, expected):
    assert windows_of(read(content))[1] == expected


@pytest.mark.parametrize(
    ("weights", "content"),
    [
        (NUMBERED, ",id,latest\n1,3,60\n2,1,90"),
        (NUMBERED, "demand,customer,latest\n1,3,60\n2,1,90"),
        (BARE, ",vertex,latest\n0,2,60\n1,0,90"),
        (BARE, "index,node_id,latest\n0,2,60\n1,0,90"),
        (NAMED, ",vertex,latest\n0,2,60\n1,0,90"),
    ],
)
def test_an_index_or_a_load_never_wins_the_vertex_column(read, weights, content):
    warnings.filterwarnings("ignore", ".*left out 'demand'")
    assert read(content, weights).windows.latest.tolist() == [90, np.inf, 60]


@pytest.mark.parametrize(
    ("weights", "content", "fault"),
    [
        (NAMED, ",stop,latest\n0,Inn,60\n1,Yrad,90", "line 3: 'Yrad' is not a vertex"),
        (NAMED, ",stop,latest\n0,The Inn,60\n1,The Yard,90", "'The Inn' is not a vertex"),
        (NUMBERED, ",id,latest\n1,7,60\n2,8,90", "'7' is not a vertex; they run from 1 to 3"),
        (BARE, ",stop,latest\n0,Inn,60\n1,Yard,90", "'Inn' is not a vertex"),
        (BARE, "opens,closes\n8:00,9:00", "no column holds the vertices"),
        (NAMED, "stop,window\nInn,8:00-12:00; 13:00-17:00", "is not one window"),
        (NAMED, "stop,opens,closes\nInn,0800,975", "'975' is no clock time"),
        (NAMED, "stop,latest\nInn,1/2/2025 9:00\nMill,2/2/2025 9:00", "is ambiguous"),
        (NAMED, "stop,open 1,close 1,open 2\nInn,1,2,3", "unclear which column is earliest"),
        (NAMED, '[{"stop": "Inn", "latest": 5}, {"stop": "Zoo", "latest": 5}]', "item 1: 'Zoo'"),
    ],
)
def test_faults(read, weights, content, fault):
    with pytest.raises(ValueError, match=fault):
        read(content, weights)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("stop,opens,closes\nInn,800,1730", "if they are clock times"),
        ("stop,opens,closes\nInn,8.30,17.00", "if they are clock times"),
        ("stop,opens,closes\nInn,45811.375,45811.5", "a spreadsheet's dates"),
        ("stop,opens,closes\nInn,1748941200000,1748944800000", "if they are timestamps"),
        ("stop,opens,closes\nInn,6/3/2025 8:00,6/3/2025 9:00", "the date is left out"),
        ("id,opens,closes\n1,5,70", "taken for positions from 0"),
        ('{"time_windows": [[0, 90], [5, 70], [0, 60]]}', "taken in their order"),
    ],
)
def test_guesses_are_named(read, content, warning):
    with pytest.warns(InputWarning, match=warning):
        read(content)


def write_geojson(file):
    features = []
    for stop in STOPS.replace({np.nan: None}).to_dict("records"):
        point = {"type": "Point", "coordinates": [stop.pop("lon"), stop.pop("lat")]}
        features.append({"type": "Feature", "geometry": point, "properties": stop})
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(
    "write",
    [
        STOPS.to_csv,
        STOPS.to_parquet,
        STOPS.drop(columns="name").to_csv,
        lambda file: STOPS.to_excel(file, index=False),
        lambda file: STOPS.to_json(file, orient="records"),
        write_geojson,
    ],
)
def test_one_sheet_is_enough(tmp_path, write):
    file = tmp_path / "day.xlsx"  # The format is told from the content.
    write(file)
    problem = mctsp.read(file, windows=file, speed="30 km/h")
    assert windows_of(problem) == DAY
    assert problem.times([0, 1, 2]).round(1).tolist() == [480, 570, 611.2]


def test_rows_of_one_sheet_may_share_a_name(tmp_path):
    file = tmp_path / "day.csv"
    STOPS.assign(name=["Yard", "Shop", "Shop"]).to_csv(file, index=False)
    with pytest.warns(InputWarning, match="the same name"):
        assert windows_of(mctsp.read(file, windows=file, speed="30 km/h")) == DAY


def test_a_workbook_with_weights_hours_and_pairs(tmp_path):
    file = tmp_path / "day.xlsx"
    roads = pd.DataFrame({"from": ["Yard", "Yard", "Mill"], "to": ["Mill", "Inn", "Inn"]})
    hours = pd.DataFrame({"stop": ["Mill", "Inn"]})
    hours["closes"] = [datetime(2025, 6, 3, 9), datetime(2025, 6, 4)]
    with pd.ExcelWriter(file) as book:
        hours.to_excel(book, sheet_name="Monday", index=False)
        roads.assign(minutes=[10, 20, 15]).to_excel(book, sheet_name="Roads", index=False)
        pd.DataFrame({"before": ["Inn"], "after": ["Mill"]}).to_excel(book, sheet_name="Order")
    problem = mctsp.read(file, windows=file, precedences=file)
    assert (problem.names, problem.precedences.tolist()) == (("minutes",), [[2, 1]])
    assert problem.windows.latest.tolist() == [np.inf, 540, 1440]


def test_one_json_with_a_matrix_and_its_stops(tmp_path):
    file = tmp_path / "day.json"
    stops = json.loads(HOURS.to_json(orient="records"))
    minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
    file.write_text(json.dumps({"minutes": minutes, "stops": stops}))
    assert windows_of(mctsp.read(file, windows=file)) == DAY


def test_predecessors_in_the_sheet_of_places(tmp_path):
    file = tmp_path / "day.csv"
    STOPS[["name", "lat", "lon"]].assign(predecessors=["", "Yard; Inn", ""]).to_csv(file)
    assert mctsp.read(file, precedences=file).precedences.tolist() == [[0, 1], [2, 1]]


@pytest.mark.parametrize(
    "content",
    [
        "job,successor\nInn,Mill\nYard,-",
        "job,predecessor,successor\nMill,Inn,\nInn,,Mill",
        "job,from,to,depends on\nMill,8:00,9:00,Inn",
        "predecessor,successor\nInn,Mill",
    ],
)
def test_relatives_in_a_table_of_their_own(read, content):
    assert read(content, rule="precedences").precedences.tolist() == [[2, 1]]


def test_options_for_times_need_windows(tmp_path):
    with pytest.raises(ValueError, match="need windows"):
        mctsp.read(tmp_path / "day.csv", speed="30 km/h")


def test_a_stand_in_among_travel_times_is_refused_by_name():
    minutes = [[0, 1, sys.maxsize], [1, 0, 1], [1, 1, 0]]
    with pytest.raises(ValueError, match="forbidden edge, write inf"):
        mctsp.solve(minutes, sense="min", windows=mctsp.Windows(None, None, minutes))


def test_a_short_service_beside_travel_in_seconds_takes_a_warning(read):
    roads = "from,to,time\nYard,Mill,600 s\nYard,Inn,900 s\nMill,Inn,700 s"
    with pytest.warns(InputWarning, match="such as 10 are read as seconds"):
        read("stop,closes,service\nInn,9:00,10", roads)
    assert read("stop,closes,service (min)\nInn,9:00,10", roads).windows.service[2] == 600
