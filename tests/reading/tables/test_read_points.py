import io

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from mctsp import read

pytestmark = pytest.mark.filterwarnings("error")
PLACES = [[48.125, 11.5], [-33.875, 151.25], [40.75, -74.0]]
SONGS = """album,track,energy,valence,tempo,length,live,genre
One,Aurora,0.5,0.1,120,0:03:00,TRUE,pop
One,Breeze,0.8,0.5,90,0:03:30,FALSE,rock
Two,007,0.2,0.9,100,0:04:00,FALSE,pop
Two,Dusk,0.1,0.3,140,0:02:00,FALSE,pop
"""


def coords(problem):
    return [source.coords.tolist() for source in problem._sources]


@pytest.mark.parametrize(
    "titles",
    [
        ("lat", "lon"),
        ("Latitude", "Longitude"),
        ("LAT", "LNG"),
        ("stop_lat", "stop_lon"),
        ("Lat (°N)", "Long (°E)"),
        ("decimalLatitude", "decimalLongitude"),
        ("INTPTLAT", "INTPTLONG"),
        ("Breitengrad", "Längengrad"),
        ("纬度", "经度"),
    ],
)
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_latitude_and_longitude(reading, titles, style):
    frame = pd.DataFrame(PLACES, columns=titles).assign(id=[7, 3, 5], name=["NA", "b c", "d"])
    for table in (frame, frame.iloc[:, ::-1]):
        problem = reading("Synthetic places\n" + table.to_csv(index=False, **style))
        assert (coords(problem), problem.labels) == ([PLACES], ("NA", "b c", "d"))
        assert (problem._sources[0].metric, problem._units) == ("haversine", ("km",))


def test_degrees_and_minutes(reading):
    text = "lat;lon\n48°07'30\"N;11°30'E\n33.875 S;151.25° E\nN 40° 45';W 74°"
    assert coords(reading(text)) == [PLACES]


@pytest.mark.parametrize(
    ("text", "options", "labels"),
    [
        ("x,y\n1,2\n3,5\n4,4", {}, None),
        ("# x y\n1 2\n3 5\n4 4", {}, None),
        ("id;Y;X\n9;2;1\n8;5;3\n7;4;4", {}, (9, 8, 7)),
        ('"x" "y"\n"a" 1 2\n"b" 3 5\n"c" 4 4', {}, ("a", "b", "c")),
        ("id,x,y\n9,1,2\n8,3,5\n7,4,4\nTotal,8,11", {}, (9, 8, 7)),
        ("1 2\n3 5\n4 4", {"metric": "euclidean"}, None),
        ("3\na 1 2\nb 3 5\nc 4 4", {"metric": "euclidean"}, ("a", "b", "c")),
        (",0,1\n0,1,2\n1,3,5\n2,4,4", {"metric": "euclidean"}, None),
        ("9 1 2\n8 3 5\n7 4 4", {"columns": {"km": [1, 2]}}, (9, 8, 7)),
        ("x,y,load\n1,2,7\n3,5,7\n4,4,7", {"columns": ["x", "y"]}, None),
        ("[[1, 2], [3, 5], [4, 4]]", {"metric": "euclidean"}, None),
        ('[{"x": 1, "y": 2}, {"x": 3, "y": 5}, {"y": 4, "x": 4}]', {}, None),
    ],
)
def test_points_in_the_plane(reading, text, options, labels):
    problem = reading(text, **options)
    assert (coords(problem), problem.labels) == ([[[1, 2], [3, 5], [4, 4]]], labels)


def test_a_feature_table(reading):
    columns = {"mood": ["energy", "valence"], "tempo": "tempo", "length": 5, "live": "live"}
    problem = reading(SONGS, columns=columns | {"genre": "genre"}, metric={"genre": "hamming"})
    assert problem.labels == ("Aurora", "Breeze", "007", "Dusk")
    assert problem.weights[:, 0, 1] == pytest.approx([0.5, 30, 30, 1, 1])
    assert problem.weights[-1, 0, 2] == 0
    assert reading(SONGS, columns=["tempo", "energy"]).names == ("tempo", "energy")
    assert reading(SONGS, columns=["valence", "energy"], metric="cosine").names == ("case",)


def test_embeddings(reading):
    vectors, stored = np.random.default_rng(0).normal(size=(250, 50)), io.BytesIO()
    np.save(stored, vectors)
    for content in (stored.getvalue(), pd.DataFrame(vectors).to_csv()):
        [matrix] = reading(content, metric="cosine").weights
        assert np.allclose(matrix, cdist(vectors, vectors, "cosine"))


def test_rows_without_a_value(reading):
    text = SONGS.replace("0.8,0.5", "NA,NA").replace("0.1,0.3", "0.1,")
    columns = {"mood": ["energy", "valence"], "tempo": "tempo"}
    named = r"'energy', 'valence' in 2 of the rows: 'Breeze' \(line 3\), 'Dusk' \(line 5\)"
    for missing in (None, "forbid"):
        with pytest.raises(ValueError, match=f"{named}.*delete these rows.*missing a number"):
            reading(text, columns=columns, missing=missing)
    mood, tempo = reading(text, columns=columns, missing=2).weights
    assert (mood[1].tolist(), tempo[0, 1]) == ([2, 0, 2, 2], 30)
    assert mood[0, 2] == pytest.approx(np.hypot(0.3, 0.8))


def test_other_numbers_are_not_dropped_in_silence(reading):
    with pytest.warns(UserWarning, match="'demand' as well, give columns"):
        assert coords(reading("lat,lon,demand\n1,2,3\n4,5,6")) == [[[1, 2], [4, 5]]]


def test_repeated_names_are_told_apart(reading):
    with pytest.warns(UserWarning, match="same name"):
        labels = reading("name,x,y\na,1,2\nb,3,4\na,5,6").labels
    assert labels == ("a (line 2)", "b", "a (line 4)")


def test_points_join_a_matrix_by_label(tmp_path):
    (tmp_path / "toll.csv").write_text(",c,a,b\nc,0,1,2\na,3,0,4\nb,5,6,0")
    (tmp_path / "map.csv").write_text("name,p,q\na,0,0\nb,3,0\nc,3,4")
    problem = read(tmp_path / "toll.csv", tmp_path / "map.csv", metric="cityblock")
    assert problem.names == ("toll", "map")
    assert problem.weights[:, 0].tolist() == [[0, 1, 2], [0, 7, 4]]


def test_more_points_than_a_matrix_could_hold(reading):
    problem = reading("x,y\n" + "".join(f"{i},{i % 7}.5\n" for i in range(50_000)))
    assert (problem._shape, problem._sources[0].coords[-1, 0]) == ((1, 50_000), 49_999)


@pytest.mark.parametrize(
    ("text", "options", "fault"),
    [
        (SONGS, {}, "metric or columns"),
        (SONGS, {"columns": ["tempo", "enrgy"]}, "names 'enrgy', but there are 'album'"),
        (SONGS, {"columns": ["genre"]}, "holds text.*hamming"),
        (SONGS, {"columns": ["tempo"], "metric": {"mood": "cosine"}}, "metric names 'mood'"),
        (SONGS, {"metric": "taxi"}, "metric must be one of"),
        (SONGS, {"columns": []}, "at least one"),
        (SONGS, {"encoding": "hex"}, "encoding"),
        (SONGS + "x,y,1,2,3,0:01:00,TRUE,pop,9", {"columns": ["tempo"]}, "line 6: .*9 cells"),
        ("name,lat,lon\na,1,2\nb,100,2", {}, r"off the globe in row 'b' \(line 3\)"),
        ("name,lat,lon\na,1,2\nb,north,2", {}, "line 3: 'north'"),
        ("x1,y1,x2,y2\n1,2,3,4\n5,6,7,8", {"metric": "euclidean"}, "several sets.*columns"),
        ("0 1\n1 0", {"sheet": "a"}, "no file is a workbook"),
    ],
)
def test_faults_are_named(reading, text, options, fault):
    with pytest.raises(ValueError, match=fault):
        reading(text, **options)


def test_published_songs(data):
    file, mood = data / "real/songs.csv", ["energy", "valence"]
    problem, songs = read(file, columns={"mood": mood}), pd.read_csv(file)
    assert problem.labels == tuple(songs.track_name)
    assert np.allclose(problem.weights[0], cdist(songs[mood], songs[mood]))
