"""Whatever `verify` accepts is true. MCTSP_FORGERIES sets the number of attempts."""

import os
from dataclasses import fields

import numpy as np
import pytest
from forging import CHANGES, check_by_brute_force, honest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import mctsp
from mctsp.checker.records import Certificate

ATTEMPTS = int(os.environ.get("MCTSP_FORGERIES", 600))
# A change to the question or to the tours makes a claim false, and another may then hide that.
FALSIFYING = ["tours", "tours", "at_least", "at_most", "forbidden", "required", "ratio", "margins"]
_ONLY_SHOWN = ("_places", "_units", "_timing", "_clock", "_due", "_directed", "_worst_legs")


def test_every_field_has_a_change():
    names = {each.name for kind in (mctsp.Front, Certificate) for each in fields(kind)}
    assert names - {*CHANGES} == {"certificate", "arrays", "_memo", *_ONLY_SHOWN}


@pytest.mark.parametrize("seed", range(20))
def test_an_honest_front_is_accepted_and_true(seed):
    front, problem = honest(seed)
    assert mctsp.verify(front, problem) == front.ratio
    check_by_brute_force(front, problem)


@settings(max_examples=ATTEMPTS)
@given(
    instance=st.integers(0, ATTEMPTS // 10),
    first=st.none() | st.sampled_from(FALSIFYING) | st.sampled_from([*CHANGES]),
    second=st.sampled_from([*CHANGES]),
    seed=st.integers(0, 2**32),
)
def test_a_changed_front_is_refused_or_true(instance, first, second, seed):
    (front, problem), rng = honest(instance), np.random.default_rng(seed)
    for name in filter(None, (first, second)):
        if getattr(front, name, ()) is not None:
            with np.errstate(all="ignore"):
                front = CHANGES[name](front, problem, rng)
    try:
        mctsp.verify(front, problem)
    except ValueError:
        event("refused")
    else:
        event("accepted")
        check_by_brute_force(front, problem)
