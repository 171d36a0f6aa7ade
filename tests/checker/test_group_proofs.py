"""Proofs that go through groups of twins, and forgeries of them."""

import json
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from methods import branching
from proofs import with_entry, with_proof, without_tour

import mctsp
from mctsp.checker.records import GROUP_TYPES, LISTED_ON_GROUPS

FIXTURE = Path(__file__).parents[1] / "fixtures" / "groups-4.mctsp"


def twin_weights(directed):
    """Four copies of each of nine points on a grid. Those of the fixture are undirected."""
    places = np.arange(36).reshape(2, 9, 2) ** 3 % 37
    weights = abs(places[:, :, None] - places[:, None]).sum(axis=3)
    if directed:
        weights += np.maximum(places[:, :, None, 0] - places[:, None, :, 0], 0)
    original_of = np.arange(36) % 9
    return weights[:, original_of][:, :, original_of]


@cache
def certified(directed):
    weights = twin_weights(directed)
    with branching():
        front = mctsp.solve(weights, sense="min", min_ratio=1, certify=True)
    assert front.certificate.has_groups
    assert mctsp.verify(front, weights) == 1
    return front, weights


@cache
def listed(directed):
    """The same with a proof for which the checker enumerates the groups."""
    weights = twin_weights(directed)
    front = mctsp.solve(weights, sense="min", min_ratio=1, certify=True)
    assert LISTED_ON_GROUPS in front.certificate.arrays
    return front, weights


def version_of(file):
    with zipfile.ZipFile(file) as archive:
        return json.loads(archive.read("front.json"))["version"]


def test_a_file_of_version_4_verifies():
    assert version_of(FIXTURE) == 4
    assert mctsp.verify(mctsp.load(FIXTURE), twin_weights(directed=False)) == 1


def test_only_a_proof_on_groups_needs_version_4(tmp_path):
    front, weights = certified(directed=True)
    front.save(tmp_path / "groups.mctsp")
    replace(front, certificate=None).save(tmp_path / "plain.mctsp")
    assert [version_of(tmp_path / f"{name}.mctsp") for name in ("groups", "plain")] == [4, 3]
    loaded = mctsp.load(tmp_path / "groups.mctsp")
    np.testing.assert_equal(vars(loaded.certificate), vars(front.certificate))
    assert mctsp.verify(loaded, weights) == 1


@pytest.mark.parametrize("directed", [False, True])
def test_few_groups_are_enumerated(directed, tmp_path):
    front, weights = listed(directed)
    np.testing.assert_array_equal(front.values, certified(directed)[0].values)
    front.save(tmp_path / "listed.mctsp")
    assert mctsp.verify(mctsp.load(tmp_path / "listed.mctsp"), weights) == 1


def test_too_many_groups_to_enumerate_are_refused():
    places = np.random.default_rng(0).integers(100, size=(17, 2)).repeat(2, axis=0)
    weights = abs(places[:, None] - places).sum(axis=2)
    front = mctsp.solve(weights, sense="min", min_ratio=1, certify=True)
    assert front.certificate.arrays["groups/gains"].shape == (1, 17, 17)
    arrays = front.certificate.arrays | {LISTED_ON_GROUPS: np.full((1, 1), -np.inf)}
    with pytest.raises(ValueError, match="damaged in listed_premises"):
        mctsp.verify(replace(front, certificate=replace(front.certificate, arrays=arrays)), weights)


@pytest.mark.parametrize("directed", [False, True])
class TestForgeries:
    @pytest.mark.parametrize("proven", [certified, listed])
    def test_a_missing_tour(self, directed, proven):
        front, weights = proven(directed)
        for row in range(len(front)):
            with pytest.raises(ValueError, match="is not ruled out"):
                mctsp.verify(without_tour(front, row), weights)

    def test_a_gain_between_groups_that_is_too_low(self, directed):
        front, weights = certified(directed)
        gain = front.certificate.arrays["groups/gains"][1, 2, 5]
        with pytest.raises(ValueError, match="gains in objective 1 are lower than a tour's"):
            mctsp.verify(with_entry(front, "groups/gains", (1, 2, 5), gain - 1), weights)

    def test_a_twin_with_a_short_cut(self, directed):
        """No tour of the front takes these two edges, but a way through the group does."""
        front, weights = certified(directed)
        used = np.zeros((36, 36), bool)
        used[front.tours, np.roll(front.tours, -1, axis=1)] = True
        tail, head = np.argwhere(~(used | used.T) & (weights[0] > 20))[0]
        weights = weights.copy()
        weights[0, tail, head] = weights[0, head, tail] = 1
        with pytest.raises(ValueError, match="lower than a tour's"):
            mctsp.verify(front, weights)

    def test_a_price_that_leaves_a_profit(self, directed):
        front, weights = certified(directed)
        with pytest.raises(ValueError, match="leave them a profit"):
            mctsp.verify(with_entry(front, "groups/twin_prices", (0, 7), -2), weights)

    def test_a_vertex_in_another_group(self, directed):
        front, weights = certified(directed)
        with pytest.raises(ValueError, match="lower than a tour's"):
            mctsp.verify(with_entry(front, "groups/of_vertex", 20, 0), weights)

    def test_a_cut_on_the_groups_that_is_too_tight(self, directed):
        front, weights = certified(directed)
        limits = front.certificate.arrays["groups/cut_limits"]
        forged = with_proof(front, **{"groups/cut_limits": limits - abs(limits) / 2})
        with pytest.raises(ValueError, match="does not follow from its prices"):
            mctsp.verify(forged, weights)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("groups/of_vertex", 99),
        ("groups/gain_steps", 3.0),
        ("groups/gain_steps", 2.0**-60),
        ("groups/twin_prices", -(2**63)),
        ("groups/gains", np.nan),
    ],
)
def test_damaged_numbers_are_refused(name, value):
    front, weights = certified(directed=False)
    with pytest.raises(ValueError, match=r"damaged|too fine|too large"):
        mctsp.verify(with_entry(front, name, 0, value), weights)


@pytest.mark.parametrize("name", GROUP_TYPES)
def test_no_array_of_the_groups_may_be_missing(name):
    front, weights = certified(directed=False)
    arrays = {key: array for key, array in front.certificate.arrays.items() if key != name}
    with pytest.raises(ValueError, match="damaged"):
        mctsp.verify(replace(front, certificate=replace(front.certificate, arrays=arrays)), weights)
