"""Whatever `verify` accepts of the other objectives is true. MCTSP_FORGERIES sets the attempts."""

import contextlib
import copy
import os
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from forging import moved
from hypothesis import event, given, settings
from hypothesis import strategies as st
from methods import branching
from oracle import trade_offs

import mctsp
from mctsp.checker.records import OF_PREMISES

ATTEMPTS = int(os.environ.get("MCTSP_FORGERIES", 400))
_OF_RULES = ("forbidden", "required", "order", "precedences", "windows", "travel", "optional")

pytestmark = pytest.mark.filterwarnings("ignore:the weight .* is far worse")


@cache
def honest(seed):
    """A case, its certified front and the values of all its tours."""
    kinds = ("worst", "worst", *trade_offs.KINDS)
    case = trade_offs.draw(seed, kinds, optional=seed % 4 == 0, most_vertices=6)
    goal = {"min_ratio": 1} if seed % 3 else {"eps": 0.2, "min_ratio": 0.7}
    with branching() if seed % 2 else contextlib.nullcontext():
        front = mctsp.solve(case.problem(), **case.options(), certify=True, **goal)
    return case, front, values_of(case)


def values_of(case):
    values = np.array([trade_offs.value_of(case, tour) for tour in trade_offs.all_tours(case)])
    return values[trade_offs.within_limits(case, values, -trade_offs.TOLERANCE)]


def with_array(front, name, array):
    proof = front.certificate
    return replace(front, certificate=replace(proof, arrays={**proof.arrays, name: array}))


def without_a_tour(front, rng):
    kept = np.arange(len(front)) != rng.integers(len(front) + (len(front) == 1))
    return replace(front, tours=front.tours[kept], values=front.values[kept])


def with_another_array(front, rng):
    arrays = front.certificate.arrays
    names = [name for name in arrays if arrays[name].size and name not in _OF_RULES]
    if not names:
        return front
    name = rng.choice(names)
    return with_array(front, name, moved(arrays[name], rng))


def with_another_premise(front, rng):
    """Loosens one, drops the first, or adds one that the rest of the certificate names."""
    proof = front.certificate
    name = rng.choice(OF_PREMISES)
    known = np.vstack([*map(proof.premises, OF_PREMISES), proof.arrays["targets"]])
    known = np.vstack([known, np.full(len(front.names), -np.inf)])
    rows = proof.premises(name).copy()
    choice = rng.integers(3)
    if choice == 0 and len(rows):
        rows[rng.integers(len(rows))] = known[rng.integers(len(known))]
    elif choice == 1:
        rows = rows[1:]
    else:
        rows = np.vstack([known[rng.integers(len(known))], rows])
    return with_array(front, name, rows)


CHANGES = [
    without_a_tour,
    with_another_array,
    with_another_premise,
    lambda front, rng: replace(front, ratio=1.0),
    lambda front, rng: replace(front, margins=front.margins / 2),
    lambda front, rng: replace(front, values=moved(front.values, rng)),
    lambda front, rng: replace(front, offsets=front.offsets - 100),
    lambda front, rng: replace(front, bounds=mctsp.Bounds(*(moved(x, rng) for x in front.bounds))),
]


def accepts(front, case):
    try:
        mctsp.verify(front, case.problem(), directed=case.options()["directed"])
    except ValueError:
        return False
    return True


def check_truth(case, front, values):
    errors = trade_offs.errors_of(case, front, values)
    trade_offs.check_tours(case, front, errors)
    trade_offs.check_claims(case, front, values, errors)


@settings(max_examples=ATTEMPTS)
@given(
    instance=st.integers(0, ATTEMPTS // 10),
    drops_a_tour=st.booleans(),
    change=st.sampled_from(CHANGES),
    seed=st.integers(0, 2**32),
)
def test_a_changed_front_is_refused_or_true(instance, drops_a_tour, change, seed):
    case, front, values = honest(instance)
    rng = np.random.default_rng(seed)
    if drops_a_tour and len(front) > 1:
        front = without_a_tour(front, rng)
    front = change(front, rng)
    is_accepted = len(front) > 0 and accepts(front, case)
    event("accepted" if is_accepted else "refused")
    if is_accepted:
        check_truth(case, front, values)


@pytest.mark.parametrize("instance", range(30))
def test_a_front_holds_for_other_numbers_only_if_it_is_true(instance):
    case, front, _ = honest(instance)
    assert accepts(front, case)
    rng = np.random.default_rng(instance)
    other = copy.deepcopy(case)
    for objective in other.objectives:
        if objective.kind == "lateness":
            objective.due[rng.integers(case.n)] = np.inf
        elif objective.kind == "prizes":
            objective.amounts[rng.integers(case.n)] += 1
    if accepts(front, other):
        check_truth(other, front, values_of(other))
