"""What mypy says about a user's code."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mctsp

# mypy has to refuse exactly the lines that are marked.
PROGRAM = """
from collections.abc import Mapping, Sequence
from typing import Final, Literal

import mctsp

km = [[0, 1], [1, 0]]
SENSE: Final = "min"
as_list = ["min", "max"]
as_tuple = ("min", "max")
by_name = {"km": "min", "fun": "max"}
metrics = {"key": "circular"}

front = mctsp.solve(km, sense="min")
mctsp.solve(km, sense=SENSE)
mctsp.solve(km, sense=["min", "max"])
mctsp.solve(km, sense={"km": "min"})
mctsp.solve(km, sense=as_list)
mctsp.solve(km, sense=as_tuple)
mctsp.solve(km, sense=by_name)
mctsp.solve(km, sense=front.sense)
mctsp.solve(km, sense="minimise")  # wrong
mctsp.solve(km, sense=-1)  # wrong
mctsp.solve(km, sense=[1, -1])  # wrong

def forward(
    words: Sequence[str], named: Mapping[str, str], exact: list[Literal["min", "max"]]
) -> None:
    mctsp.solve(km, sense=words)
    mctsp.solve(km, sense=named)
    mctsp.solve(km, sense=exact)

mctsp.nondominated(km, sense="min")
mctsp.nondominated(km, sense=as_list)
mctsp.nondominated(km, sense="Min")  # wrong
mctsp.nondominated(km, sense=by_name)  # wrong

points = mctsp.Points(km, "haversine")
mctsp.Points(km, metric=points.metric)
mctsp.Points(km, "manhattan")  # wrong
mctsp.read("a.csv", metric="cosine")
mctsp.read("a.csv", metric=metrics)
mctsp.read("a.csv", metric="euclidian")  # wrong

status: str = front.status
print(front.status == "proven")
print(front.status in ("time_limit", "stopped"))
print(front.status == "optimal")  # wrong
print(front.sense[0] == "minimum")  # wrong
"""


@pytest.mark.unchecked
def test_mypy_refuses_a_wrong_sense_metric_or_status(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    # On Python's path, the package counts as installed, also where it was built in place.
    environment = os.environ | {"PYTHONPATH": str(Path(mctsp.__file__).parent.parent)}
    command = [sys.executable, "-m", "mypy", "--strict", "program.py"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    refused = re.findall(r"^program.py:(\d+): error", result.stdout, re.M)
    lines = enumerate(PROGRAM.splitlines(), start=1)
    wrong = {number for number, line in lines if line.endswith("# wrong")}
    assert set(map(int, refused)) == wrong, result.stdout + result.stderr
