"""Ctrl-C, SIGTERM and SIGHUP cost no result. Only the tests' own processes are signalled."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mctsp
from mctsp import cli
from mctsp.cli import command, signals

TRACKS = Path(__file__).resolve().parents[2] / "examples" / "tracks.csv"
NUMBERS = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)]
ENDLESS = ["solve", "hard.npy", "--min-ratio", "1", "--output", "out.mctsp"]
QUICK = ["solve", "tracks.csv", "--json", "--output", "out.mctsp"]
each_signal = pytest.mark.parametrize("number", NUMBERS)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs SIGHUP and terminals")


def unhandled(number, frame):
    pytest.fail(f"the command has left signal {number} to its caller")


def set_echo_seconds(monkeypatch, seconds):
    monkeypatch.setattr(command, "StopSignals", partial(signals.StopSignals, echo_seconds=seconds))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TRACKS, "tracks.csv")
    np.save("hard.npy", np.random.default_rng(0).integers(0, 1000, (6, 300, 300)))


@pytest.fixture(autouse=True)
def own_handlers():
    """A signal that the command misses fails one test, rather than ending all of them."""
    previous = {number: signal.signal(number, unhandled) for number in NUMBERS}
    yield
    for number, handler in previous.items():
        signal.signal(number, handler)


@pytest.fixture
def signal_before(monkeypatch):
    """Raises signals in this process whenever a function is called."""

    def patch(module, name, *numbers):
        real = getattr(module, name)

        def signalled(*arguments, **settings):
            for number in numbers:
                signal.raise_signal(number)
            return real(*arguments, **settings)

        monkeypatch.setattr(module, name, signalled)

    return patch


@each_signal
@pytest.mark.parametrize(
    ("name", "function"), [("solve", "solve"), ("approximate", "approximate_watched")]
)
def test_what_was_found_is_printed_and_saved(name, function, number, signal_before, capsys):
    signal_before(command, function, number)
    status = cli.main([name, "hard.npy", "--eps", "0", "--json", "--output", "out.mctsp"])
    result = json.loads(capsys.readouterr().out)
    assert (status, result["status"]) == (128 + number, "stopped")
    assert mctsp.load("out.mctsp").tours.tolist() == result["tours"]
    assert {signal.getsignal(each) for each in NUMBERS} == {unhandled}


@pytest.mark.parametrize("later", NUMBERS[1:])
def test_only_ctrl_c_insists(later, signal_before, monkeypatch):
    set_echo_seconds(monkeypatch, -1)
    signal_before(command, "solve", signal.SIGTERM, later, later)
    assert cli.main(ENDLESS) == 128 + signal.SIGTERM
    assert mctsp.load("out.mctsp").status == "stopped"


def test_an_echo_of_ctrl_c_does_not_abort(signal_before, monkeypatch):
    set_echo_seconds(monkeypatch, np.inf)
    signal_before(command, "solve", signal.SIGINT, signal.SIGINT)
    assert cli.main(ENDLESS) == 130
    assert mctsp.load("out.mctsp").status == "stopped"


@each_signal
@pytest.mark.parametrize("name", ["solve", "inspect"])
def test_reading_is_aborted(name, number, signal_before, capsys):
    signal_before(command, "read_files", number)
    assert cli.main([name, "tracks.csv"]) == 128 + number
    assert capsys.readouterr() == ("", "mctsp: interrupted\n")


@each_signal
def test_a_stop_before_the_first_tour_has_the_status_of_its_signal(number, signal_before, capsys):
    signal_before(command, "solve", number)
    limits = [f"--at-least={objective}=265000" for objective in range(2)]
    assert cli.main([*ENDLESS, *limits]) == 128 + number
    assert "before the run was stopped" in capsys.readouterr().err
    assert not os.path.exists("out.mctsp")


@each_signal
def test_a_first_signal_lets_the_save_finish(number, signal_before, capsys):
    signal_before(os, "fsync", number)
    assert cli.main(QUICK) == 128 + number
    assert mctsp.load("out.mctsp").tours.tolist() == json.loads(capsys.readouterr().out)["tours"]


def test_a_second_ctrl_c_aborts_the_save_and_keeps_the_old_file(signal_before, monkeypatch, capsys):
    set_echo_seconds(monkeypatch, -1)
    Path("out.mctsp").write_text("old")
    signal_before(os, "fsync", signal.SIGINT, signal.SIGINT)
    assert cli.main(QUICK) == 130
    assert capsys.readouterr().err.endswith("mctsp: interrupted\n")
    assert Path("out.mctsp").read_text() == "old"
    assert sorted(os.listdir()) == ["hard.npy", "out.mctsp", "tracks.csv"]


def test_a_missing_file_outranks_a_signal(signal_before, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", full)
    signal_before(command, "solve", signal.SIGTERM)
    assert cli.main(QUICK) == 1


@posix_only
def test_an_ignored_hangup_stays_ignored(signal_before, capsys):
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal_before(command, "solve", signal.SIGHUP)
    assert cli.main(QUICK) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "proven"


def test_a_system_without_sighup(signal_before, monkeypatch):
    monkeypatch.delattr(signal, "SIGHUP", raising=False)
    signal_before(command, "solve", signal.SIGTERM)
    assert cli.main(ENDLESS) == 128 + signal.SIGTERM


def test_the_command_runs_on_another_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(cli.main, QUICK).result() == 0


def test_the_library_sets_no_handler():
    seen = set()

    def note_handlers(progress):
        seen.update(signal.getsignal(number) for number in NUMBERS)
        return True

    mctsp.solve(np.load("hard.npy"), callback=note_handlers)
    assert seen == {unhandled}


@posix_only
def test_the_front_is_saved_when_the_terminal_is_gone(monkeypatch):
    # Only buffered output is flushed again on exit, which could change the status.
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    screen, terminal = os.openpty()
    line = [sys.executable, "-m", "mctsp", *ENDLESS]
    with subprocess.Popen(line, stdout=terminal, stderr=terminal) as child:
        try:
            os.close(terminal)
            shown = b""
            while b"proven" not in shown:  # The progress bar tells that the search has begun.
                shown += os.read(screen, 1024)
            os.close(screen)
            child.send_signal(signal.SIGHUP)
            assert child.wait(timeout=300) == 128 + signal.SIGHUP
        finally:
            child.kill()
    assert mctsp.load("out.mctsp").status == "stopped"
