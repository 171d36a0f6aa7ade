"""The record of numbers that steers a run, through which the tests choose their methods."""

import re
from pathlib import Path
from unittest import mock

import numpy as np
from methods import tuned

import mctsp
from mctsp.core.tuning import Tuning
from mctsp.plan.planner import Planner


def test_every_number_is_read_somewhere():
    sources = Path(mctsp.__file__).parent.rglob("*.py*")
    code = "".join(
        source.read_text("utf-8") for source in sources if source.suffix in (".py", ".pyx")
    )
    names = {name for name in dir(Tuning) if not name.startswith("_")}
    assert names <= set(re.findall(r"tuning\.(\w+)", code))


def test_nested_tunings_reach_the_run_and_the_inner_one_wins():
    def tuning_of_a_run():
        with mock.patch("mctsp.plan.planner.Planner", wraps=Planner) as planner:
            mctsp.solve(np.random.default_rng(0).random((7, 7)))
        return vars(planner.call_args.args[0].tuning)

    with tuned(budget=1e6, population=5):
        with tuned(budget=2e6, pieces_from=0):
            assert tuning_of_a_run() == {"budget": 2e6, "population": 5, "pieces_from": 0}
        assert tuning_of_a_run() == {"budget": 1e6, "population": 5}
    assert tuning_of_a_run() == {}
