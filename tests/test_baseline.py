"""The guard on speed fails when it should."""

import importlib
import math
from pathlib import Path

import pytest


@pytest.fixture
def baseline(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parent.parent / "benchmarks")
    return importlib.import_module("baseline")


def test_small_changes_pass_and_larger_ones_fail(baseline):
    cases = dict.fromkeys("abcdefghij", 1.0)
    assert not baseline.faults(cases | {"a": 1.29})
    assert baseline.faults(cases | {"a": 1.31}) == ["a takes 1.31 times the work"]
    assert "geometric mean" in baseline.faults(dict.fromkeys(cases, 1.06))[0]


def test_a_case_that_misses_its_goal_is_infinitely_slow(baseline):
    unreachable = baseline.Goal(proven=1.0, found=2.0, known=[[1.0, 1.0]])
    work = baseline.work_to_reach(baseline.call_of("two planes", 0), unreachable, most=1e7)
    assert work == math.inf
    assert baseline.faults({"a": baseline.slowdown({"work": [1, 1]}, {"work": [1, work]})})
