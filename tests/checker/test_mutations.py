"""The checker can fail: it refuses every change that makes a claim false."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
from proofs import CASES, certified, with_entry, with_proof, without_tour

import mctsp
from mctsp.checker.cuts import check_cuts
from mctsp.checker.duals import Duals
from mctsp.checker.facts import Facts
from mctsp.checker.graph import Graph
from mctsp.checker.question import Question
from mctsp.checker.records import COUNT_SPLIT, DUAL, EDGE_SPLIT, LEAF, Claim, check_form
from mctsp.checker.trees import check_trees
from mctsp.front import Bounds

every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
either_proof = pytest.mark.parametrize("enumerated", [False, True], ids=["trees", "enumeration"])


def refusal(front, weights):
    try:
        mctsp.verify(front, weights)
    except ValueError as error:
        return str(error)
    return ""


def is_true(front, weights):
    try:
        oracle.check_claims(front, oracle.Truth(weights, 1 if front.sense[0] == "max" else -1))
    except AssertionError:
        return False
    return True


@every_case
@either_proof
def test_a_dropped_tour(case, enumerated):
    front, weights = certified(*case, enumerated=enumerated)
    assert front.certificate.enumerated == enumerated and mctsp.verify(front, weights) == 1
    for row in (0, len(front) // 2, len(front) - 1):
        assert "the ratio 1.0 does not follow" in refusal(without_tour(front, row), weights)


@every_case
@either_proof
def test_a_ratio_and_margins_hold_up_to_the_truth_and_no_further(case, enumerated):
    exact, weights = certified(*case, enumerated=enumerated)
    thin, sign = exact.thin(3), case[2]
    ratios = (thin.values[:, None] / exact.values) ** sign
    ratio = ratios.min(axis=2).max(axis=0).min()
    margin = (sign * (exact.values - thin.values[:, None])).max(axis=2).min(axis=0).max()
    best = replace(thin, ratio=ratio * (1 - 1e-9), margins=np.full(2, margin * (1 + 1e-9)))
    assert mctsp.verify(best, weights) == best.ratio
    assert "the ratio" in refusal(replace(best, ratio=ratio * (1 + 1e-9)), weights)
    assert "the margins" in refusal(replace(best, margins=best.margins * (1 - 1e-8)), weights)


@every_case
def test_a_ratio_that_rests_on_cuts_cannot_be_raised(case):
    front, weights = certified(*case, min_ratio=0.9)
    assert front.ratio < 1 and not refusal(front, weights)
    assert "the ratio" in refusal(replace(front, ratio=(1 + front.ratio) / 2), weights)


@every_case
@either_proof
def test_a_changed_weight(case, enumerated):
    front, weights = certified(*case, enumerated=enumerated)
    _, directed, sign, n = case
    unused = ~np.eye(n, dtype=bool)
    unused[front.tours, np.roll(front.tours, -1, axis=1)] = False
    unused = unused if directed else np.triu(unused & unused.T)
    false = 0
    for u, v in np.argwhere(unused)[:6]:
        # Within the range of the others, so that only the proof's own steps can notice.
        changed, edges = weights.copy(), weights[:, ~np.eye(n, dtype=bool)]
        changed[:, u, v] = np.sort(edges)[:, -1 if sign > 0 else 0]
        changed[:, v, u] = changed[:, v, u] if directed else changed[:, u, v]
        if not is_true(front, changed):
            false += 1
            assert "follow" in (why := refusal(front, changed)) or "leaf" in why
    assert false


def test_false_tours_values_offsets_and_bounds():
    front, weights = certified(*CASES[0])
    repeated, swapped, values = front.tours.copy(), front.tours.copy(), front.values.copy()
    repeated[2, 1], swapped[1, 1:3], values[3, 1] = (
        repeated[2, 2],
        swapped[1, 2:0:-1],
        values[3, 1] - 1,
    )
    directions, limits = front.bounds
    lower = np.where(np.arange(len(limits)) == 3, (front.values @ directions[3]).max() - 1, limits)
    for changes, fault in (
        ({"tours": repeated}, "tour 2 does not visit each vertex once"),
        ({"tours": swapped}, "tour 1 does not have its stated value"),
        ({"values": values}, "tour 3 does not have its stated value in objective 1"),
        ({"offsets": np.array([0, -(10**6)])}, "offset 1 is not 0"),
        ({"bounds": Bounds(directions, lower)}, "bound 3 of the front does not follow"),
        ({"bounds": Bounds(-directions, limits)}, "bound 0 of the front does not follow"),
        ({"sense": ("max", "max")}, "does not follow"),
        ({"ratio": float("nan")}, "not from 0 to 1"),
    ):
        assert fault in refusal(replace(front, **changes), weights)
    listed, _ = certified(*CASES[0], enumerated=True)
    bounds = Bounds(-np.eye(2), -listed.values.min(axis=0) - [0, 0.5])
    assert "bound 1 of the front" in refusal(replace(listed, bounds=bounds), weights)


def test_tours_that_break_the_constraints():
    weights = certified(*CASES[0])[1]
    front = mctsp.solve(weights, path=True, certify=True)
    a, b, c, *_ = front.tours[0].tolist()
    mask = np.zeros((12, 12), dtype=bool)
    mask[a, b] = mask[b, a] = True
    for changes, fault in (
        ({"forbidden": np.packbits(mask, axis=1, bitorder="little")}, "uses a forbidden edge"),
        ({"required": [[a, c]]}, "lacks a required edge"),
        ({"start": b}, "has a wrong end"),
        ({"end": b}, "has a wrong end"),
        ({"at_most": [int(front.values[0, 0]) - 1, None]}, "breaks the limit"),
    ):
        assert f"tour 0 {fault}" in refusal(with_proof(front, **changes), weights)


def test_a_proof_does_not_outlive_its_constraints(prover):
    exact, weights = certified("uniform", False, -1, 8)
    a, b = exact.tours[0, :2].tolist()
    middle = np.median(exact.values, axis=0).tolist()
    for options, changes in (
        ({"forbidden": [(a, b)]}, {"forbidden": np.empty((0, 2))}),
        ({"required": [(a, int(exact.tours[0, 5]))]}, {"required": np.empty((0, 2))}),
        ({"at_most": [middle[0], None]}, {"at_most": [None, None]}),
        ({"at_least": [middle[0], None]}, {"at_least": [None, None]}),
    ):
        front = mctsp.solve(weights, sense="min", min_ratio=1, certify=True, **options)
        assert mctsp.verify(front, weights) == 1
        assert refusal(with_proof(front, **changes), weights)


@every_case
def test_a_changed_price_and_a_lowered_cut(case):
    front, weights = certified(*case)
    arrays = front.certificate.arrays
    priced = np.flatnonzero(arrays["prices"][: len(arrays["cut_limits"])].any(axis=(1, 2)))
    assert {*np.sign(arrays["cut_roots"][priced])} == {-1, 1}  # of programs, and of covers
    for cut in priced[[0, 1, -2, -1]]:
        prices, limit = arrays["prices"][cut], arrays["cut_limits"][cut]
        changed = prices + np.arange(case[3]) % 2 * (abs(limit) + 100 * abs(prices).max())
        for forged in (
            with_entry(front, "prices", cut, changed),
            with_entry(front, "cut_limits", cut, limit - abs(limit) / 2),
        ):
            assert refusal(forged, weights) == f"cut {cut} does not follow from its prices"


@pytest.mark.parametrize(
    ("sets", "is_valid"),
    [
        ([[0, 1]], True),
        ([[]], False),
        ([range(12)], False),
        ([[0, 1, 2], [0, 3], [1, 4], [2, 5]], True),
        ([[0, 1, 2], [0, 3]], False),
        ([[0, 1, 2, 6], [0, 3], [1, 4], [2, 5], [6, 7]], False),
        ([[0, 1, 2], [0, 3], [1, 3], [2, 5]], False),
        ([[0, 1, 2, 5], [0, 3], [1, 4], [2, 5]], False),
        ([[0, 1], [0, 3], [1, 4], [2, 5]], False),
    ],
)
def test_an_invalid_inequality(sets, is_valid):
    front, weights = certified(*CASES[0])
    arrays = front.certificate.arrays
    bits = np.packbits([np.isin(range(12), each) for each in sets], axis=1, bitorder="little")
    counts = [*arrays["set_counts"], len(sets)]
    forged = with_proof(front, sets=np.vstack([arrays["sets"], bits]), set_counts=counts)
    why = refusal(forged, weights)
    assert not why if is_valid else f"inequality {len(counts) - 1}" in why


def end_of_subtree(steps, first):
    open_branches, at = 1, first
    while open_branches:
        open_branches += {LEAF: -1, DUAL: 0}.get(steps[at, 0], 1)
        at += 1
    return at


@pytest.mark.parametrize("case", [CASES[0], CASES[2]], ids=["undirected", "directed"])
def test_a_missing_branch(case):
    front, weights = certified(*case)
    steps = front.certificate.arrays["steps"]
    splits = np.flatnonzero(steps[:, 0] >= EDGE_SPLIT)
    assert len(splits) > 3
    for split in splits[:3]:
        middle = end_of_subtree(steps, split + 1)
        end = end_of_subtree(steps, middle)
        cut_off = np.delete(steps, np.s_[middle:end], axis=0)
        assert "tree" in refusal(with_proof(front, steps=cut_off), weights)
        unproven = np.insert(cut_off, middle, [LEAF, 0, 0], axis=0)
        assert "may still reach a target" in refusal(with_proof(front, steps=unproven), weights)
    assert "lacks a branch" in refusal(with_proof(front, steps=steps[:-1]), weights)


def test_a_split_that_skips_a_number_of_crossings():
    front, weights = certified(*CASES[0])
    arrays = front.certificate.arrays
    for crossings, is_valid in ((2, True), (3, False)):
        steps = np.vstack([arrays["steps"], [COUNT_SPLIT, 0, crossings], [LEAF] * 3, [LEAF] * 3])
        forged = with_proof(front, steps=steps, target_counts=[*arrays["target_counts"], 0])
        assert bool(refusal(forged, weights)) != is_valid


def facts_of(front, weights, sign):
    """What the checker takes from a certificate, before any claim is looked at."""
    claim = Claim(front.tours, front.values, [sign] * 2, False, *[None] * 5)
    proof = front.certificate
    check_form(proof, weights.shape[1], 2, False)
    facts = Facts(Question(weights, claim, proof))
    duals = Duals(Graph(facts.question), proof)
    check_cuts(proof, duals, facts)
    check_trees(proof, duals, facts)
    return facts


@pytest.mark.parametrize("directed", [False, True])
def test_no_change_to_a_certificate_rules_out_a_real_tour(directed):
    front, weights = certified("uniform", directed, -1, 8 - directed)
    rng, arrays, accepted = np.random.default_rng(0), front.certificate.arrays, []
    names = [
        "prices",
        "multipliers",
        "clips",
        "term_prices",
        "cut_limits",
        "targets",
        "steps",
        "sets",
    ]
    for name in names * 6:
        array = arrays[name]
        index = tuple(rng.integers(array.shape))
        entry = array[index].item()
        changed = entry ^ 1 if array.dtype.kind != "f" else entry - abs(entry) * rng.random() ** 2
        try:
            facts = facts_of(with_entry(front, name, index, changed), weights, -1)
        except ValueError:
            accepted.append(False)
            continue
        accepted.append(True)
        question = facts.question
        for value in (front.values - question.edges * np.array(front.certificate.shifts)) * -1:
            is_rival = any((rival >= value).all() for rival in facts.rivals)
            assert is_rival or not facts.excludes(value.astype(object))
    assert 0.1 < np.mean(accepted) < 0.9
