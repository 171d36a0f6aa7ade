from itertools import pairwise
from unittest import mock

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods import all_choices

import mctsp
from mctsp.approximation import directed, level, undirected
from mctsp.approximation.settings import Settings
from mctsp.core.control import Control
from mctsp.covers.cover import cycles_of
from mctsp.model.instance import Instance


def top_level(weights, **settings):
    return level.top_level(Instance(weights), level.Run(0.01, 0, Control()), Settings(**settings))


def run(weights, early_stop=True):
    top = top_level(weights, may_list=early_stop, all_choices_at_once=not early_stop)
    top.keep_witness = lambda _: pytest.fail("the recursion did not answer a missed tour")
    (directed.max_atsp if oracle.is_directed(weights) else undirected.max_stsp)(top)
    return top


def true_ratio(top, weights):
    exact = oracle.pareto(oracle.all_values(weights))
    return oracle.true_ratio(oracle.tour_values(weights, top.tours()), exact)


def floor_of(weights):
    return oracle.floor(len(weights), oracle.is_directed(weights))


@pytest.mark.parametrize("kind", ["uniform", "floats", "negative", "float_trap", *oracle.TRAPS])
@settings(max_examples=20)
@given(n=st.integers(1, 9), k=st.integers(1, 4), arcs=st.booleans(), seed=st.integers(0, 2**32))
def test_meets_the_floor_soundly(prover, kind, n, k, arcs, seed):
    weights = oracle.instance(kind, max(n, 3), k, arcs, np.random.default_rng(seed))[:, :n, :n]
    front = mctsp.approximate(weights)
    oracle.check_front(front, weights, oracle.all_values(weights))
    assert front.ratio >= floor_of(weights)


def heavy_cycle(n, k, arcs, rng):
    """The best cover has a short cycle whose edges each carry one objective."""
    weights = oracle.instance("sparse", n, k, arcs, rng) // 100
    cycle = rng.permutation(n)[: 3 - arcs]
    for objective, (u, v) in enumerate(zip(cycle, np.roll(cycle, 1), strict=True)):
        weights[objective, u, v] = rng.integers(10**5, 10**6)
    return weights if arcs else np.maximum(weights, weights.swapaxes(1, 2))


@pytest.mark.parametrize(
    ("arcs", "k", "early_stop"),
    [(True, 2, True), (True, 3, True), (False, 3, True), (False, 4, True), (True, 2, False),
     (False, 3, False)],
)  # fmt: skip
def test_the_recursion_supplies_what_decomposition_misses(arcs, k, early_stop):
    rng, missed = np.random.default_rng(0), 0
    for _ in range(10 if early_stop else 3):
        weights = heavy_cycle(8 if early_stop else 6, k, arcs, rng)
        light_only = top_level(weights)
        for cover in light_only._curve.complete(100):
            light_only.add_decomposition(cycles_of(cover))
        missed += true_ratio(light_only, weights) < floor_of(weights)
        whole = run(weights, early_stop)
        assert true_ratio(whole, weights) >= floor_of(weights)
    assert missed >= 2


@pytest.mark.parametrize(("arcs", "k"), [(True, 2), (False, 3)])
@pytest.mark.parametrize("factor", [1, 10**9, 1e-5 / 3])
def test_trying_every_choice_proves_the_floor_where_cuts_cannot(factor, arcs, k):
    rng, fallback = np.random.default_rng(1), level.Level._for_all_tours
    spy = mock.patch.object(level.Level, "_for_all_tours", autospec=True, side_effect=fallback)
    with all_choices(), spy as fell_back:
        for kind in oracle.TRAPS:
            for weights in (oracle.instance(kind, 6, k, arcs, rng), heavy_cycle(6, k, arcs, rng)):
                front = mctsp.approximate(weights * factor)
                oracle.check_front(front, weights * factor, oracle.all_values(weights * factor))
                assert front.ratio >= floor_of(weights) and front.certificate is None
    assert fell_back.called


@pytest.mark.parametrize(
    ("tour", "paths"),
    [
        ([2, 0, 3, 4, 1, 5, 6, 7], [[2, 0, 3], [4, 1, 5]]),
        ([2, 0, 3, 1, 5, 4, 6, 7], [[2, 0, 3, 1, 5]]),
        ([2, 1, 3, 0, 5, 4, 6, 7], [[2, 1, 3, 0, 5]]),
        ([2, 0, 1, 3, 5, 4, 6, 7], [[2, 0, 1, 3]]),
        ([2, 1, 0, 3, 5, 4, 6, 7], [[2, 1, 0, 3]]),
    ],
    ids=["two paths", "vertex between u and v", "between v and u", "along the edge", "against it"],
)
def test_each_shape_of_p_expands_in_both_ways(tour, paths):
    weights = np.zeros((2, 8, 8), dtype=int)
    weights[1, tour, np.roll(tour, -1)] = 10
    weights[0, 0, 1] = 100
    top, heavy, added = top_level(weights), level.HeavyEdge(0, 1, 0), []
    top.add = lambda found: added.append(list(found))
    assert directed.choice_for(tour, top.weights, heavy).paths == paths
    assert directed.Choice(paths, 0) in directed.all_choices(top, heavy)

    directed.recurse(top, heavy, directed.Choice(paths, 0))
    assert all(sorted(found) == list(range(8)) for found in added)
    in_p = {edge for path in paths for edge in pairwise(path)}
    for through_p, through_heavy in zip(added[::2], added[1::2], strict=True):
        assert in_p <= set(level.edges_of(through_p))
        assert set(level.edges_of(through_p)) - in_p | {(0, 1)} <= set(
            level.edges_of(through_heavy)
        )
    assert oracle.tour_values(weights, added[::2])[:, 1].max() >= 40


def test_a_p_with_a_cycle_or_a_shared_end_is_not_legal():
    assert directed.legal_paths(0, 1, 2, 2, 3, 4) == []
    assert directed.legal_paths(0, 1, 2, 3, 3, 2) == []
    assert directed.legal_paths(0, 1, 2, 3, 2, 4) == []


def test_completions_are_the_edge_sets_that_a_tour_can_hold():
    edges = [(a, b) for a in range(4) for b in range(a + 1, 4)]
    for n in (4, 6):
        tours = [
            {tuple(sorted(e)) for e in level.edges_of(t)} for t in oracle.permutations(n).tolist()
        ]
        subsets = [{e for at, e in enumerate(edges) if bits >> at & 1} for bits in range(64)]
        expected = sorted(sorted(part) for part in subsets if any(part <= tour for tour in tours))
        assert sorted(undirected.tour_parts(edges, n)) == expected


@pytest.mark.parametrize(("k", "randomised"), [(5, False), (6, True)])
def test_decomposition_is_randomised_from_six_objectives(k, randomised, monkeypatch):
    seeds, open_cycles = [], level.open_cycles
    monkeypatch.setattr(
        level, "open_cycles", lambda *args: seeds.append(args[-1]) or open_cycles(*args)
    )
    weights = oracle.instance("uniform", 30, k, True, np.random.default_rng(0))
    assert mctsp.approximate(weights, eps=0.1, seed=7).ratio >= oracle.floor(k, True, 0.1)
    assert set(seeds) == {7 if randomised else None}
