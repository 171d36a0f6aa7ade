"""The code in the manual runs, prints what the manual shows, and its links lead somewhere."""

import contextlib
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mctsp
from mctsp.plan.methods import METHODS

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


def anchors_of(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors_of(target), link


def test_the_readme_links_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_readmes_figures_are_those_of_the_benchmarks():
    """`python benchmarks/headline.py` copies them."""
    with_headline = runpy.run_path(str(ROOT / "benchmarks/headline.py"))["with_headline"]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    benchmarks = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    assert readme == with_headline(readme, benchmarks)


@pytest.mark.parametrize("command", ["solve", "assess", "approximate", "inspect", "show", "verify"])
def test_every_option_is_on_the_page_of_the_command(command):
    page = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    options = set(re.findall(r"--[a-z][a-z-]+", run_commands(f"mctsp {command} --help")))
    assert options - set(re.findall(r"--[a-z][a-z-]+", page)) == set()


def test_the_page_on_algorithms_names_every_method():
    page = (ROOT / "docs/algorithms.md").read_text(encoding="utf-8")
    section = page.partition("### Methods\n")[2].partition("\n#")[0]
    first_cells = re.findall(r"^\| (.*?) \|", section, re.M)
    names = ", ".join(first_cells).split(", ")
    assert [method.name for method in METHODS if names.count(method.name) != 1] == []


def test_the_page_on_upgrading_is_about_this_version():
    page = (ROOT / "docs/upgrading.md").read_text(encoding="utf-8")
    assert f"This is version {mctsp.__version__}." in page


def test_the_readmes_first_command_prints_what_is_shown(monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"\.venv/bin/(mctsp .*)", readme)[1]
    shown = re.search(r"```text\n(.*?)```", readme, re.S)[1]
    assert run_commands(command).startswith(shown)
