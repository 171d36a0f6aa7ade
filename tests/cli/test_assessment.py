"""`mctsp assess`, and the files of tours that it reads."""

import json
from pathlib import Path

import pytest

from mctsp import cli

MATRIX = "0 1 2 5\n1 0 4 2\n2 4 0 1\n5 2 1 0\n"
NAMED = 'from,to,km\nOld Town,"b;c",1\nOld Town,=c,2\nOld Town,d,5\n"b;c",=c,4\n"b;c",d,2\n=c,d,1\n'
NUMBERED = "from,to,km\n4,3,1\n4,2,2\n4,1,5\n3,2,4\n3,1,2\n2,1,1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def outcome(line, tours=None, weights=MATRIX):
        Path("km.csv").write_text(weights)
        if tours is not None:
            Path("mine").write_text(tours)
        status = cli.main(line.split())
        return status, *capsys.readouterr()

    return outcome


ASSESS = "assess mine km.csv --sense min"


@pytest.mark.parametrize(
    ("tours", "weights"),
    [
        ("NAME : mine\nTYPE : TOUR\nTOUR_SECTION\n1\n2\n3\n4\n-1\nEOF\n", MATRIX),
        ("TOUR_SECTION\n1 3 2 4 -1\n1 2 3 4 -1\n-1\n9\n", NAMED),
        ("# today\n0 1 2 3\n0 2 1 3\n", MATRIX),
        ("[2, 3, 0, 1, 2]\n", MATRIX),
        ("1;2;3;4\n", MATRIX),
        ("0\n1\n2\n3\n", MATRIX),
        ("Old Town\nb;c\n=c\nd\nOld Town\n", NAMED),
        ('old town, "b;c", =c, d\n', NAMED),
        ("4 3 2 1\n", NUMBERED),
    ],
)
def test_each_form_of_file(run, tours, weights):
    status, out, _ = run(f"{ASSESS} --json", tours, weights)
    front = json.loads(out)
    assert (status, front["values"]) == (0, [[11]])
    assert front["ratio"] == pytest.approx(6 / 11) and front["margins"] == [5]


@pytest.mark.parametrize("file", ["mine.csv", "mine.mctsp"])
def test_what_solve_has_written(run, file):
    run(f"solve km.csv --sense min --output {file}", weights=NAMED)
    status, out, _ = run(f"assess {file} km.csv --sense min", weights=NAMED)
    assert status == 0 and "Proven ratio: 1.0000 (exact)" in out and "true ratio" not in out


def test_its_proof_is_verified(run):
    _, out, _ = run(f"{ASSESS} --certify --output proof.mctsp", "0 1 2 3")
    assert "The true ratio may be higher. --min-ratio 1" in out
    status, out, _ = run("verify proof.mctsp km.csv")
    assert status == 0 and "Proven ratio: 0.5454" in out


def test_a_published_optimum_is_proven(run, data):
    name = data / "tsplib/ulysses16"
    status, out, _ = run(f"assess {name}.opt.tour {name}.tsp --sense min --min-ratio 1")
    assert status == 0 and "1.0000 (exact)" in out and "6859" in out


@pytest.mark.parametrize(
    ("tours", "options", "message"),
    [
        ("", "", "mine: the file holds no tour"),
        ("0 1 2 3\n0 1 x 3\n", "", "mine, line 2: 'x' is not a vertex; they run from 0 to 3"),
        ("TOUR_SECTION\n0\n1\n2\n3\n", "", "mine, line 2: '0' is not a vertex from 1 to 4"),
        ("0 1 1 3\n", "", "mine, line 1: the tour has '1' more than once"),
        ("0 1 2\n", "", "a tour of 3 vertices, but there are 4"),
        ("0 1 2 3\n", "--forbidden 1,2", "tour 0 takes a forbidden edge"),
        ("0 1 2 3\n", "--output mine", "would overwrite mine"),
    ],
)
def test_faults_are_named(run, tours, options, message):
    status, _, err = run(f"{ASSESS} {options}", tours)
    assert status == 1 and message in err
