"""The options that say how to read, and what the command says it has read."""

import json
import shutil
from pathlib import Path

import pytest

from mctsp import cli

CASES = Path(__file__).resolve().parents[1] / "fixtures" / "cases"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "cases"))
    Path("songs.csv").write_text("song,energy,valence,tempo\n007,1,2,90\n1e3,4,6,99\n8,1,3,80")
    return lambda line: (cli.main(line.split()), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("coords_latlon.csv", "5 vertices, undirected; 1 objective: coords_latlon (haversine, km)"),
        ("osrm_table.json", "4 vertices, directed; 2 objectives: durations (s), distances (m)"),
        ("google_units.csv --columns time=duration", "1 objective: time (s)"),
        ("od_with_coords.csv --columns minutes,km", "2 objectives: minutes, km"),
        ("coords_xy.txt --metric cityblock", "coords_xy (cityblock)"),
        ("sparse_edges.csv --missing forbid", "undirected, with forbidden edges;"),
        ("sparse_edges.csv --missing 99", "4 vertices, undirected;"),
        ("triangle_zeros.csv --mirror", ", undirected"),
        ("triangle_zeros.csv --no-mirror", ", directed"),
        ("labels_cp1250.csv --encoding cp1250", "3 vertices"),
    ],
)
def test_what_was_read_is_one_line_on_stderr(run, line, said):
    status, out, err = run(f"solve {line} --sense min --json")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("mctsp: read ") and said in err
    assert json.loads(out)["tours"]


def test_a_feature_table(run):
    line = "songs.csv --columns mood=energy,valence --columns tempo --metric mood=cityblock"
    _, out, err = run(f"solve {line} --metric tempo=chebyshev --sense min --path --json")
    assert "mood (cityblock), tempo (chebyshev)" in err
    assert (json.loads(out)["labels"], json.loads(out)["values"]) == (
        ["007", "1e3", "8"],
        [[7, 29], [8, 19]],
    )


def test_a_guess_is_a_plain_warning(run):
    status, _, err = run("approximate triangle_zeros.csv")
    assert status == 0
    assert err.startswith("mctsp: warning: triangle_zeros.csv: one half")


def test_the_picture_shows_the_tour(run):
    assert run("solve coords_latlon.csv --sense min --plot tour.svg")[0] == 0
    assert "the chosen tour" in Path("tour.svg").read_text("utf-8")


@pytest.mark.parametrize(
    "option",
    ["--columns a=", "--metric taxi", "--missing skip", "--metric cosine --metric a=cosine"],
)
def test_misuse(run, option):
    status, _, err = run(f"solve songs.csv {option}")
    assert status == 2
    assert option.split()[0] in err


@pytest.mark.parametrize(
    ("table", "is_noted"),
    [
        ("lat,lon\n1,2\n3,4\n5,9\n", True),
        ("from,to,drive_time\na,b,1\nb,c,2\na,c,2\n", True),
        ("from,to,leg\na,b,1 km\nb,c,2 km\na,c,2 km\n", True),
        ("from,to,harmony\na,b,1\nb,c,2\na,c,2\n", False),
    ],
)
def test_maximising_distances_by_default_is_said(table, is_noted, tmp_path, capsys):
    (file := tmp_path / "data.csv").write_text(table)
    for options, expected in (([], is_noted), (["--sense", "max"], False)):
        assert cli.main(["solve", str(file), *options]) == 0
        assert ("give --sense min" in capsys.readouterr().err) == expected
