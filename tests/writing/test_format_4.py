"""Files of format 4 keep their meaning, and together hold all that the manual describes."""

import json
import re
import runpy
import zipfile
from pathlib import Path

import numpy as np
import pytest

import mctsp
from mctsp.checker.records import GROUP_TYPES, MAY_BE_ABSENT
from mctsp.inputs.objectives import KINDS
from mctsp.writing.scene import worst_legs_in

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
FOLDER = FIXTURES / "format-4"
PROBLEMS = runpy.run_path(str(FOLDER / "make.py"))["PROBLEMS"]
FILES = [*sorted(FOLDER.glob("*.mctsp")), *sorted(FIXTURES.glob("*-4.mctsp"))]
WITH_STREETS = FIXTURES / "streets-3.mctsp"


def loaded(name):
    return mctsp.load(FOLDER / f"{name}.mctsp")


def members_of(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def header_of(file):
    return json.loads(members_of(file)["front.json"])


def documented(title):
    """The names in the first column of the table under a heading of the format's page."""
    page = (ROOT / "docs/saved-fronts.md").read_text("utf-8")
    section = page.partition(f"### {title}\n")[2].partition("\n#")[0]
    first_cells = re.findall(r"^\| (`[^|]*)\|", section, re.M)
    return set(re.findall(r"`([^`]+)`", " ".join(first_cells)))


@pytest.mark.parametrize("name", PROBLEMS)
def test_its_proof_verifies(name):
    assert mctsp.verify(loaded(name), PROBLEMS[name]) == 1


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_the_front_that_is_found_today(name):
    front = loaded(name)
    fresh = mctsp.solve(PROBLEMS[name], sense="min", min_ratio=1)
    assert front.values.tolist() == fresh.values.tolist()
    assert front.offsets.tolist() == fresh.offsets.tolist()
    assert (front.names, front.sense, front.labels) == (fresh.names, fresh.sense, fresh.labels)


@pytest.mark.parametrize("name", PROBLEMS)
def test_saving_it_again_loses_nothing(name, tmp_path):
    again = tmp_path / "again.mctsp"
    loaded(name).save(again)
    before = members_of(FOLDER / f"{name}.mctsp")
    after = members_of(again)
    assert json.loads(after.pop("front.json")) == json.loads(before.pop("front.json"))
    assert after == before


def test_a_night_shift_keeps_its_due_dates_and_its_midnight():
    front = loaded("night-shift")
    timetable = front.timetable(front[1])
    assert timetable["stop"][3] == "farm"
    assert list(timetable["lateness"]) == [None, 0, 0, 10, 2, 0, 0]
    assert "1:16 +1d" in str(timetable)
    assert front.best(at_most={"home": "1:18"}).value.tolist() == [146, 1516, 32]


def test_an_overfull_day_keeps_its_skipped_stops_its_unit_and_its_date():
    front = loaded("overfull-day")
    assert front.tours[0].tolist() == [0, 6, 6, 6, 6, 6]
    assert front.labels_of(front[-1]) == ["depot", "clinic", "school", "market"]
    timetable = front.timetable(front[-1])
    assert timetable["begin"][2] == 9 * 3600
    assert "2025-06-03 10:29" in str(timetable)
    assert front.best({"km": 0, "shift": 0}, at_most={"shift": "2 h"}).value[2] == 3


@pytest.mark.parametrize("name", ["worst-edge-listed", "worst-edge-cuts"])
def test_each_tour_keeps_its_worst_leg(name):
    front = loaded(name)
    km = PROBLEMS[name].weights[0]
    for row, item in enumerate(front):
        tail, head = worst_legs_in(front._record(), row)[1]
        assert km[tail, head] == item.value[1] == km[item.tour, np.roll(item.tour, -1)].max()


def test_the_files_hold_every_kind_of_objective_and_of_proof():
    headers = [header_of(file) for file in FILES]
    assert {header["version"] for header in headers} == {4}
    assert {kind for header in headers for kind in header.get("kinds", ())} == set(KINDS)
    filled = set()
    for header in headers:
        shapes = header.get("certificate_shapes", {})
        filled |= {name for name, shape in shapes.items() if all(shape)}
    assert filled >= set(MAY_BE_ABSENT)
    assert filled & GROUP_TYPES.keys()


def test_the_manual_describes_just_the_members_that_the_files_hold():
    members = {name for file in [*FILES, WITH_STREETS] for name in members_of(file)}
    members = {re.sub(r"^certificate/.*", "certificate/*.bin", name) for name in members}
    assert documented("Members") == members


def test_the_manual_describes_just_the_keys_that_the_files_hold():
    keys = set()
    for header in map(header_of, FILES):
        keys |= header.keys()
        for parent in ("places", "windows"):
            keys |= {f"{parent}.{key}" for key in header.get(parent, ())}
    assert documented("Header") == keys
