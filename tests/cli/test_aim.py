"""The summary says where a run has ended short of its aim, and which option would go on."""

import json
import re
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from fixtures.fronts import made_front

import mctsp
from mctsp import cli
from mctsp.cli import command
from mctsp.cli.aim import aim_lines
from mctsp.cli.options import parse
from mctsp.front import Goal

TRACKS = Path(__file__).resolve().parents[2] / "examples" / "tracks.csv"
LOW_RATIO = "The aim was the ratio 0.99, but only 0.7500 is proven."
UNRESOLVED = "The aim was a resolved front, but the proven margins are too wide."
PROVEN = {"status": "proven", "ratio": 0.995, "margins": np.array([5.0, 5.0])}
EXACT_ASKED = {"_goal": Goal(0.01, 1.0)}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TRACKS, "tracks.csv")

    def output(line, status=0):
        assert cli.main(line.split()) == status
        return capsys.readouterr().out

    return output


def said(line, n=10, was_interrupted=False, **fields):
    """The missed aims and the advice for a made front, as if that command had produced it."""
    lines = aim_lines(made_front(n=n, **fields), parse(f"{line} file".split()), was_interrupted)
    assert lines[0] == "Short of the aim:"
    split = lines.index("To go on:")
    return [text.strip() for text in lines[1:split]], [text.strip() for text in lines[split + 1 :]]


def test_a_run_that_meets_its_aim_says_nothing_of_it(run):
    for options in ("", "--eps 0.2", "--min-ratio 1"):
        assert "aim" not in run(f"solve tracks.csv {options}")


def test_too_few_tours_and_the_option_that_mends_it(run):
    output = run("solve tracks.csv --max-tours 2")
    ratio = re.search(r"Proven ratio: (\S+)", output)[1]
    assert f"  The aim was the ratio 0.99, but only {ratio} is proven.\n  {UNRESOLVED}\n" in output
    assert "To go on:\n  --max-tours above 2 keeps more tours.\n\n" in output
    assert "aim" not in run("solve tracks.csv --max-tours 1000")


def test_too_little_time_and_the_option_that_mends_it(run):
    output = run("solve tracks.csv --time-limit 0")
    assert "To go on:\n  --time-limit above 0 gives the run more time.\n\n" in output
    assert "aim" not in run("solve tracks.csv --time-limit 1000")


def test_json_keeps_its_status_and_gets_no_words(run):
    output = run("solve tracks.csv --max-tours 2 --json")
    assert json.loads(output)["status"] == "converged"
    assert "aim" not in output


def test_an_interrupted_run_can_be_resumed(run, monkeypatch):
    def interrupted(problem, **settings):
        signal.raise_signal(signal.SIGINT)
        return replace(mctsp.solve(problem, time_limit=0), status="stopped")

    monkeypatch.setattr(command, "solve", interrupted)
    assert "To go on:\n  solve --initial FILE resumes" in run("solve tracks.csv", status=130)


def test_approximate_is_held_to_the_papers_ratio(run):
    assert "Short of" not in run("approximate tracks.csv")
    [line] = aim_lines(made_front(), parse(["approximate", "file"]), False)
    assert line == "The aim, the paper's ratio 0.49, is met. solve can prove more."
    assert said("approximate --time-limit 2", status="time_limit", ratio=0.25) == (
        ["The aim was the ratio 0.49, but only 0.2500 is proven."],
        ["--time-limit above 2 gives the run more time."],
    )


def test_show_blames_its_own_thinning(run):
    assert "aim" not in run("solve tracks.csv --output front.mctsp") + run("show front.mctsp")
    assert "To go on:\n  --thin above 2 keeps more tours.\n\n" in run("show front.mctsp --thin 2")


@pytest.mark.parametrize(
    ("line", "fields", "missed"),
    [
        ("solve", {}, [LOW_RATIO, UNRESOLVED]),
        ("solve --eps 0.01", {}, [LOW_RATIO]),
        ("show", {}, [LOW_RATIO]),
        ("solve", PROVEN, [UNRESOLVED]),
        ("show", EXACT_ASKED, ["The aim was the ratio 1, but only 0.7500 is proven."]),
        (
            "solve --eps 0.01",
            {"offsets": np.array([-1, 0])},
            ["The aim was the ratio 0.99, but only the margins above are proven."],
        ),
    ],
)
def test_what_is_missed(line, fields, missed):
    assert said(line, **fields)[0] == missed


@pytest.mark.parametrize(
    ("line", "fields", "beginnings"),
    [
        ("solve", {}, ["--time-limit SECONDS", "--min-ratio 0.99 "]),
        ("solve --eps 0.07", {"_goal": Goal(0.07, 0)}, ["--time-limit", "--min-ratio 0.93 "]),
        ("solve --time-limit 9", {}, ["--min-ratio 0.99 "]),
        ("solve", PROVEN, ["--time-limit SECONDS", "--min-ratio 1 "]),
        ("solve --time-limit 9", PROVEN, ["--time-limit above 9 helps if", "--min-ratio 1 "]),
        ("solve", {**PROVEN, "was_interrupted": True}, ["solve --initial"]),
        ("solve --certify", {"status": "stopped"}, ["Leave out --certify"]),
        ("solve --max-tours 1", {"values": [(9,)]}, ["--time-limit", "--min-ratio"]),
        ("solve --max-tours 3 --time-limit 9", {"status": "time_limit"}, ["--time", "--max-tours"]),
        ("solve --max-tours 5000", {"status": "max_tours"}, ["--max-tours above 5000"]),
        ("solve", {"status": "max_tours", "n": 2000}, ["--max-tours would not help"]),
        ("solve", {"n": 20_001}, ["--time-limit SECONDS"]),
        ("solve --time-limit 9", {"n": 20_001}, ["No option would help, as --min-ratio"]),
        ("solve --min-ratio 1", EXACT_ASKED, ["No option would help, as rounding"]),
        ("solve", {"n": 5}, ["No option would help, as rounding"]),
        ("show", {}, ["solve --min-ratio 0.99 "]),
        ("show", {"n": 20_001}, ["solve with a --time-limit"]),
        ("show", {"status": "time_limit"}, ["solve with a longer --time-limit"]),
        ("show", {"status": "max_tours"}, ["solve --max-tours above 3"]),
        ("show", {"status": "stopped"}, ["solve --initial"]),
    ],
)
def test_only_options_that_would_go_on_are_named(line, fields, beginnings):
    for sentence, beginning in zip(said(line, **fields)[1], beginnings, strict=True):
        assert sentence.startswith(beginning)
