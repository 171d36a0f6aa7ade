"""The algebraic scheme against brute force, and `cover_front` when it has to rely on it."""

from unittest import mock

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods import algebra, branching, countdown

import mctsp
from mctsp.core.control import Control
from mctsp.covers.cover import cycles_of
from mctsp.exact.algebra.factors import CoverSums
from mctsp.exact.algebra.table import LevelTable, Tables
from mctsp.model.instance import Instance


def changes(n, groups=2):
    group = np.arange(n) % groups
    return (group[:, None] != group).astype(int)


def values_of(covers):
    return [cover.value.tolist() for cover in covers]


@settings(max_examples=40)
@given(n=st.integers(3, 7), directed=st.booleans(), seed=st.integers(0, 2**32))
def test_finds_just_the_sums_that_covers_have_and_a_cover_for_each(n, directed, seed):
    exponents = oracle.instance("sparse", n, 1, directed, np.random.default_rng(seed)) % 9
    sums = CoverSums(exponents[0], 64, directed, Control())
    expected = np.unique(oracle.all_cover_values(exponents, directed))
    assert np.array_equal(sums.attained(), expected)
    for total in expected.tolist():
        cycles = cycles_of(sums.cover_with(total))
        assert min(map(len, cycles)) >= 3 - directed and sum(map(len, cycles)) == n
        assert oracle.kept(exponents, cycles, True)[0] == total


def scaled(kind, n, directed, rng):
    """The weights, and the least eps at which their table is small."""
    small = oracle.instance("uniform", n, 3, directed, rng) % 4
    if kind == "small":
        return small, 0
    if kind == "steps":
        return small[:2] * np.reshape([10**12, 7], (2, 1, 1)) + 5, 0
    if kind == "float steps":
        return small[:2] * np.reshape([0.1, 1e-7], (2, 1, 1)), 0.01
    if kind == "dependent":
        return np.array([small[0], small[1], 9 - small[0] - 2 * small[1]]), 0
    if kind == "star":
        return oracle.instance(kind, n, 2, directed, rng), 0.45
    floats = oracle.instance("floats", n, 2, directed, rng) ** 8
    return floats if kind == "floats" else (floats * 1e17).astype(np.int64), 0.45


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "kind", ["small", "steps", "float steps", "dependent", "huge", "floats", "star"]
)
def test_the_curve_from_tables_alone_covers_the_brute_force_front(kind, directed):
    rng, fill = np.random.default_rng(0), LevelTable.fill
    with (
        branching(),
        algebra(),
        mock.patch.object(LevelTable, "fill", autospec=True, side_effect=fill) as filled,
    ):
        for n in (5, 5, 6):
            weights, eps = scaled(kind, n, directed, rng)
            covers = mctsp.cover_front(weights, eps=eps, directed=directed)
            oracle.check_covers(covers, weights, directed, eps)
        again = mctsp.cover_front(weights, eps=eps, directed=directed)
    assert [cover.cycles for cover in again] == [cover.cycles for cover in covers]
    assert filled.called


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("kind", ["floats", "huge", "mixed_magnitudes", "scales"])
def test_rounding_loses_no_target_and_keeps_the_easier_value(kind, directed):
    weights = oracle.instance(kind, 5, 2, directed, np.random.default_rng(1))
    graph = Instance(weights, directed=directed).graph()
    tables = Tables(graph, 0.5)
    for value in oracle.pareto(oracle.all_cover_values(graph.matrices.astype(float), directed))[:3]:
        table = tables.cheapest(value, value / 2)
        table.fill(Control())
        assert (graph.cover_value(table.cover_at(table.row_for(value))) >= value / 2).all()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("step", [1, 250, 0.125])
def test_a_cover_changes_between_two_groups_an_even_number_of_times(step, directed):
    covers = mctsp.cover_front([changes(30) * step, 1 - changes(30)], eps=0, directed=directed)
    assert values_of(covers) == [[count * step, 30 - count] for count in range(30, -1, -2)]


@pytest.mark.parametrize("directed", [False, True])
def test_a_cover_never_changes_between_three_groups_just_once(directed):
    covers = mctsp.cover_front([changes(30, 3), 1 - changes(30, 3)], eps=0, directed=directed)
    assert values_of(covers) == [[count, 30 - count] for count in range(30, -1, -1) if count != 1]


def test_a_curve_that_is_cut_short_is_an_error_and_never_a_part(monkeypatch):
    weights, outcomes = [changes(16), 1 - changes(16)], set()
    for polls in [0, 1, 2, 3, *range(4, 400, 9), 10**6]:
        monkeypatch.setattr("mctsp.api.cover_front.Control", countdown(polls))
        try:
            outcomes.add(len(mctsp.cover_front(weights, eps=0, time_limit=1000)))
        except TimeoutError as error:
            outcomes.add(str(error))
    assert outcomes == {
        9,
        "cover_front did not finish within time_limit=1000; a larger eps is quicker",
    }


def test_the_time_limit_of_a_curve_is_checked():
    with pytest.raises(ValueError, match="time_limit"):
        mctsp.cover_front([changes(8)], time_limit=-1)
