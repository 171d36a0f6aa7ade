import errno
import io
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from fixtures.fronts import large_front, made_front

import mctsp
from mctsp import cli
from mctsp.cli import command as runner

TRACKS = Path(__file__).resolve().parents[2] / "examples" / "tracks.csv"
COMMAND = [sys.executable, "-m", "mctsp"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and files")


def after_reading(err):
    return err.partition("\n")[2] if err.startswith("mctsp: read ") else err


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TRACKS, "tracks.csv")
    made_front(labels=("w", "x", "y", "z"), ratio=0.98769).save("small.mctsp")


@pytest.fixture
def run(capsys):
    """The output of a command that must succeed, and say on stderr only what it read."""

    def output(line):
        status = cli.main(line.split())
        out, err = capsys.readouterr()
        assert (status, after_reading(err)) == (0, "")
        return json.loads(out) if "--json" in line else out

    return output


@pytest.fixture
def failure(capsys):
    """The message of a command that must fail with one line."""

    def message(line, status=1):
        assert cli.main(line.split()) == status
        out, err = capsys.readouterr()
        err = after_reading(err)
        assert out == ""
        assert err.startswith("mctsp: ")
        assert err.count("\n") == 1
        return err

    return message


def raising(error):
    def stand_in(*_, **__):
        raise error

    return stand_in


def test_the_summary(run):
    assert run("show small.mctsp") == (
        "3 tours through 4 vertices\n"
        "Proven ratio: 0.9876\n"
        "Proven margins: a 0, b 0\n"
        "Resolved: yes (no margin is wider than a step of the front)\n"
        "Status: converged (the run ended by itself)\n"
        "Short of the aim:\n"
        "  The aim was the ratio 0.99, but only 0.9876 is proven.\n"
        "To go on:\n"
        "  solve --min-ratio 0.99 goes on until that is proven, which can take very long.\n\n"
        "  row  a (maximised)  b (maximised)\n"
        "    0              9              1\n"
        "  * 1              6              6\n"
        "    2              1              9\n\n"
        "Chosen tour (* row 1):\n"
        "  x, y, z, w\n"
    )


def test_a_large_front_gets_a_short_table(run):
    large_front().save("large.mctsp")
    output = run("show large.mctsp")
    assert "11 of 100,000 rows" in output
    assert len(output.splitlines()) < 25 + 4  # four lines say that it is short of its aim


def test_only_show_prints_a_long_tour_in_full(run):
    np.save("long.npy", np.ones((300, 300), dtype=int))
    assert "..." in run("solve long.npy --output long.mctsp")
    tour = run("show long.mctsp").split("from 0:")[1]
    assert sorted(map(int, tour.split(","))) == list(range(300))


def test_close_floats_are_told_apart_and_control_characters_escaped(run):
    made_front([(1 + 1e-9, 1), (1, 2)], n=2, labels=("a\nb", "\x1b[2J")).save("odd.mctsp")
    output = run("show odd.mctsp")
    assert "1.000000001" in output
    assert "a\\nb, \\x1b[2J" in output


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("", {}),
        ("--eps 0.1 --seed 3 --workers -1", {"eps": 0.1, "seed": 3}),
        ("--sense min --max-tours 3", {"sense": "min", "max_tours": 3}),
        ("--sense tempo=min,harmony=max", {"sense": ["max", "min"]}),
        ("--sense min,max --start Kite", {"sense": ["min", "max"], "start": "Kite"}),
        ("--min-ratio 1", {"min_ratio": 1}),
        ("--path --start Glow --end 2", {"path": True, "start": "Glow", "end": 2}),
    ],
)
def test_solve_equals_the_library(options, arguments, run):
    front = mctsp.solve(mctsp.read(TRACKS), **arguments)
    result = run(f"solve tracks.csv --json --output out.mctsp {options}")
    assert mctsp.load("out.mctsp") == front
    assert (result["tours"], result["values"]) == (front.tours.tolist(), front.values.tolist())
    assert (result["ratio"], result["status"]) == (front.ratio, front.status)
    assert (tuple(result["labels"]), tuple(result["names"])) == (front.labels, front.names)
    assert result["bounds"]["limits"] == front.bounds.limits.tolist()
    assert front[result["chosen"]] == front.best()


def test_approximate_equals_the_library(run):
    run("approximate tracks.csv --eps 0.05 --seed 1 --output out.mctsp")
    assert mctsp.load("out.mctsp") == mctsp.approximate(mctsp.read(TRACKS), eps=0.05, seed=1)


def test_time_limit(run):
    assert run("solve tracks.csv --time-limit 0 --json")["status"] == "time_limit"


def test_files_on_both_sides_of_an_option(run):
    for name in "ab":
        np.save(name, np.ones((4, 4)))
    assert run("solve a.npy --json b.npy")["names"] == ["a", "b"]


def test_numbered_vertices_are_labels_not_positions(run, failure):
    Path("edges.csv").write_text("from,to,w\n1,2,5\n1,3,6\n2,3,7\n")
    assert run("solve edges.csv --start 2 --json")["tours"][0][0] == 1
    assert "--start 0 is not a vertex; they run from 1 to 3" in failure("solve edges.csv --start 0")


def test_resuming_over_the_same_file_and_merging(run):
    first = run("solve tracks.csv --eps 0 --output a.mctsp --json")
    run("solve tracks.csv --eps 0.2 --output b.mctsp")
    line = "solve tracks.csv --time-limit 0 --initial b.mctsp --initial a.mctsp --output a.mctsp"
    assert "time_limit" in run(line)
    values = mctsp.load("a.mctsp").values
    assert all((values >= value).all(axis=1).any() for value in first["values"])


@pytest.mark.parametrize(
    ("options", "row"),
    [("--prefer a=9", 0), ("--at-least b=7", 2), ("--at-most 1=5.5", 0), ("--row 2", 2)],
)
def test_show_picks(options, row, run):
    assert run(f"show small.mctsp --json {options}")["chosen"] == row


def test_show_thins_and_converts(run):
    assert run("show small.mctsp --thin 1 --output one.CSV --json")["values"] == [[6, 6]]
    assert Path("one.CSV").read_text().splitlines()[1:] == ["6,6,x,y,z,w"]


def test_plot(run, failure):
    pytest.importorskip("matplotlib")
    assert "front.txt: " in failure("show small.mctsp --plot front.txt")
    assert "would overwrite" in failure("show small.mctsp --plot a.png --output a.png")
    run("show small.mctsp --plot front.png")
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


def test_version_and_help(run):
    assert run("--version") == f"mctsp {mctsp.__version__}\n"
    assert "examples:" in run("--help")
    for command in ("solve", "approximate", "show"):
        assert "--output" in run(f"{command} --help")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "a command is needed"),
        ("tracks.csv", "invalid choice"),
        ("solve", "required: FILE"),
        ("solve tracks.csv --fast", "unrecognized arguments: --fast"),
        ("solve tracks.csv --eps 1", "--eps: eps must be at least 0 and below 1"),
        ("solve tracks.csv --eps x", "--eps: 'x' is not a number"),
        ("solve tracks.csv --time-limit -1", "--time-limit"),
        ("solve tracks.csv --max-tours 0", "--max-tours"),
        ("solve tracks.csv --seed 0.5", "seed must be an integer"),
        ("solve tracks.csv --sense up", "--sense"),
        ("solve tracks.csv --sense tempo=min,max", "--sense"),
        ("solve tracks.csv --end Kite", "--end needs --path"),
        ("approximate tracks.csv --path", "unrecognized"),
        ("show small.mctsp other.mctsp", "unrecognized"),
        ("show small.mctsp --at-least 9", "expected NAME=NUMBER"),
        ("show small.mctsp --row 1 --prefer a=2", "--row does not go with"),
    ],
)
def test_a_wrong_command_line(line, message, failure):
    assert message in failure(line, status=2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve absent.csv", "absent.csv: No such file"),
        ("solve tracks.csv --start Nowhere", "--start Nowhere is not a vertex"),
        ("solve tracks.csv --sense max,min,max", "3 entries for 2 objectives"),
        ("solve tracks.csv --initial small.mctsp", "initial has the vertex 'w'"),
        ("show tracks.csv", "tracks.csv: not a front"),
        ("show small.mctsp --at-least a=10", "the highest is 9"),
        ("show small.mctsp --prefer c=2", "--prefer names 'c'"),
        ("show small.mctsp --prefer a=2 --prefer 0=3", "--prefer gives 'a' twice"),
        ("show small.mctsp --row 3", "from 0 to 2"),
        ("show small.mctsp --thin 1 --output small.mctsp", "would overwrite small.mctsp"),
    ],
)
def test_wrong_input(line, message, failure):
    assert message in failure(line)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output absent/front.mctsp", "absent/front.mctsp: No such file"),
        ("--output .", "Is a directory"),
        ("--output ./tracks.csv", "--output would overwrite tracks.csv"),
        ("--output link.csv", "--output would overwrite tracks.csv"),
        ("--output fine.mctsp --plot front.png", "pip install matplotlib"),
    ],
)
def test_output_is_checked_before_the_solve(options, message, failure, monkeypatch):
    os.link("tracks.csv", "link.csv")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setattr(runner, "solve", raising(AssertionError("solved")))
    assert message in failure(f"solve tracks.csv {options}")
    assert sorted(os.listdir()) == ["link.csv", "small.mctsp", "tracks.csv"]


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (MemoryError(), 1, "out of memory"),
        (RuntimeError("two\nlines"), 1, "unexpected RuntimeError"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_never_a_traceback(error, status, message, failure, monkeypatch):
    monkeypatch.setattr(runner, "read_files", raising(error))
    assert message in failure("solve tracks.csv", status)


def test_the_front_is_printed_even_if_saving_fails(capsys, monkeypatch):
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "full")))
    assert cli.main(["solve", "tracks.csv", "--output", "out.mctsp"]) == 1
    out, err = capsys.readouterr()
    assert "Proven ratio" in out
    cause = f"out.mctsp: {os.strerror(errno.ENOSPC)}"
    assert after_reading(err).startswith(f"mctsp: error: {cause}; a fallback file failed too: ")


def test_the_bar_shows_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert cli.main(["solve", "tracks.csv", "--json"]) == 0
    out, err = capsys.readouterr()
    assert "proven ratio" in err
    assert json.loads(out)["tours"]


def test_a_console_that_is_not_utf8(monkeypatch):
    made_front(n=2, labels=("\u6771", "\xfc")).save("far.mctsp")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert cli.main(["show", "far.mctsp"]) == 0
    assert b"\xfc, \\u6771" in sys.stdout.buffer.getvalue()


@posix_only
def test_a_closed_pipe_is_quiet_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        line = [*COMMAND, "solve", "tracks.csv", "--output", "out.mctsp"]
        result = subprocess.run(line, stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (result.returncode, after_reading(result.stderr.decode())) == (141, "")
    assert len(mctsp.load("out.mctsp")) > 1


def test_verify_states_the_question_and_the_claims(run):
    rules = "--path --start Aurora --forbidden 1,2 --required 3,4 --at-least tempo=100"
    solved = run(f"solve tracks.csv {rules} --certify --output proven.mctsp").splitlines()
    labels = mctsp.load("proven.mctsp").labels
    assert run("verify proven.mctsp tracks.csv").splitlines()[:4] == [
        f"Verified: {solved[0]}",
        "Objectives: harmony (maximised), tempo (maximised)",
        f"Constraints: start at Aurora; 1 forbidden edge ({labels[1]} - {labels[2]}); "
        f"1 required edge ({labels[3]} - {labels[4]}); tempo at least 100",
        solved[1],
    ]


def test_verify_fails_in_one_line(run, failure):
    weights = np.random.default_rng(0).integers(100, size=(2, 7, 7))
    np.save("own.npy", weights)
    np.save("other.npy", weights[::-1])
    run("solve own.npy --certify --output proven.mctsp")
    run("show proven.mctsp --thin 2 --output thin.mctsp")
    assert "Constraints: none" in run("verify thin.mctsp own.npy")
    assert "mctsp: error: " in failure("verify proven.mctsp other.npy")
    assert "no certificate" in failure("verify small.mctsp own.npy")
    assert "required: FILE" in failure("verify proven.mctsp", 2)


def test_a_proof_that_is_not_saved_gets_a_warning(capsys):
    assert cli.main(["solve", "tracks.csv", "--certify", "--output", "table.csv"]) == 0
    assert "only a front that --output saves keeps the proof" in capsys.readouterr().err


def test_directed_makes_a_pair_hold_one_way(run):
    Path("paints.csv").write_text("name,shade\nwhite,0\ncream,1\ngrey,5\nblack,9\n")
    solve = "solve paints.csv --columns shade --sense min --path --start white"
    solve += " --forbidden cream,white"
    assert run(f"{solve} --json")["values"] == [[17]]
    assert run(f"{solve} --directed --json --certify --output f.mctsp")["values"] == [[9]]
    assert "1 forbidden edge, one way" in run(
        "verify f.mctsp paints.csv --columns shade --directed"
    )


def test_verify_refuses_names_that_are_not_those_of_the_files(run, failure):
    run("solve tracks.csv --certify --output f.mctsp")
    front = mctsp.load("f.mctsp")
    replace(front, names=front.names[::-1]).save("f.mctsp")
    assert "in the front, but" in failure("verify f.mctsp tracks.csv")
