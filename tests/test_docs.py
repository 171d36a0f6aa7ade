"""The code in the manual runs, prints what the manual shows, and its links lead somewhere."""

import contextlib
import io
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A block, and the block of its output if one follows at once.
BLOCKS = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.S | re.M)


def run_python(code, namespace):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, namespace)
    return output.getvalue()


def run_commands(code):
    lines = [line for line in code.splitlines() if line.startswith("mctsp ")]
    commands = [[sys.executable, "-m", *shlex.split(line, comments=True)] for line in lines]
    return "".join(subprocess.check_output(command, text=True) for command in commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code, shown in BLOCKS.findall(page.read_text(encoding="utf-8")):
        printed = run_python(code, namespace) if language == "python" else run_commands(code)
        if shown:
            assert printed == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_the_readmes_first_command_prints_what_is_shown(monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"\.venv/bin/(mctsp .*)", readme)[1]
    shown = re.search(r"```text\n(.*?)```", readme, re.S)[1]
    assert run_commands(command).startswith(shown)
