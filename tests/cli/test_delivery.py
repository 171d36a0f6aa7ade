"""An output that fails costs neither the front nor the other outputs."""

import errno
import io
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

import mctsp
from mctsp import cli
from mctsp.cli import command

TRACKS = Path(__file__).resolve().parents[2] / "examples" / "tracks.csv"
NO_FOLDER = os.strerror(errno.ENOENT)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The folder `gone` passes the check of the outputs, and vanishes during the solve."""
    for name in ("work", "work/gone", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    shutil.copy(TRACKS, "tracks.csv")

    def solve(problem, **settings):
        os.rmdir("gone")
        return mctsp.solve(problem, **settings)

    monkeypatch.setattr(command, "solve", solve)


@pytest.fixture
def failing(capsys):
    """The errors of a solve that must fail, and what it has printed all the same."""

    def outcome(options):
        assert cli.main(["solve", "tracks.csv", "--json", *options.split()]) == 1
        out, err = capsys.readouterr()
        return err.splitlines()[1:], out

    return outcome


def fallbacks():
    return list(Path.cwd().glob("rescued-*.mctsp"))


@pytest.mark.parametrize("file", ["gone/front.mctsp", "gone/table.csv"])
def test_the_error_names_the_fallback(file, failing):
    errors, out = failing(f"--output {file}")
    [fallback] = fallbacks()
    assert errors == [f"mctsp: error: {file}: {NO_FOLDER}; the front is saved in {fallback}"]
    assert mctsp.load(fallback).tours.tolist() == json.loads(out)["tours"]


def test_the_fallback_keeps_the_proof(failing):
    failing("--certify --output gone/front.mctsp")
    assert cli.main(["verify", str(*fallbacks()), "tracks.csv"]) == 0


def test_the_plot_is_still_drawn(failing):
    pytest.importorskip("matplotlib")
    failing("--output gone/front.mctsp --plot front.png")
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")


def test_two_failures_share_one_fallback(failing):
    pytest.importorskip("matplotlib")
    errors, _ = failing("--output gone/front.mctsp --plot gone/front.png")
    [fallback] = fallbacks()
    assert [error.endswith(str(fallback)) for error in errors] == [True, True]


def test_a_saved_front_needs_no_fallback(failing):
    pytest.importorskip("matplotlib")
    errors, _ = failing("--output front.mctsp --plot gone/front.png")
    assert errors == [f"mctsp: error: gone/front.png: {NO_FOLDER}"]
    assert not fallbacks()


def test_a_full_stdout_is_a_failed_save(failing, monkeypatch):
    class Full(io.StringIO):
        def flush(self):
            raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(sys, "stdout", Full())
    errors, _ = failing("")
    [fallback] = fallbacks()
    assert errors == [f"mctsp: error: standard output: full; the front is saved in {fallback}"]


def test_the_temporary_folder_serves_if_the_working_one_is_full(failing, monkeypatch):
    replace = os.replace

    def replace_elsewhere(draft, path):
        if Path(path).parent == Path.cwd():
            raise OSError(errno.ENOSPC, "full")
        replace(draft, path)

    monkeypatch.setattr(os, "replace", replace_elsewhere)
    [error], out = failing("--output front.mctsp")
    [fallback] = Path(tempfile.gettempdir()).iterdir()
    assert error.endswith(f"the front is saved in {fallback}")
    assert mctsp.load(fallback).tours.tolist() == json.loads(out)["tours"]
    assert os.listdir() == ["tracks.csv"]
