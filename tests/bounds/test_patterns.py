"""Where a few edges carry most of the value: patterns, and splits on the number of heavy edges."""

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods import ANY_EDGE_IS_HEAVY, branching, by_patterns

import mctsp
from mctsp.bounds.heavy.ends import heavy_ends, heavy_objectives
from mctsp.bounds.heavy.patterns import Patterns
from mctsp.checker.records import COUNT_SPLIT
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import TargetSearch
from mctsp.graph.rules import with_required
from mctsp.model.instance import Instance
from mctsp.pareto.gauge import Gauge


def with_heavy_vertices(n, k, directed, vertices=4, edges=12, seed=0):
    """Synthetic: weights under 10, and at the first vertices some near a million."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(0, 10, (k, n, n))
    for u in range(vertices):
        for v in rng.choice(np.arange(vertices, n), edges, replace=False):
            weights[rng.integers(k), u, v] = rng.integers(900_000, 1_100_000)
    return weights if directed else np.triu(weights, 1) + np.triu(weights, 1).swapaxes(1, 2)


@pytest.mark.parametrize("directed", [False, True])
def test_finds_the_ends_of_the_heavy_edges_and_none_in_even_weights(directed):
    weights = with_heavy_vertices(60, 2, directed)
    ends = heavy_ends(Instance(weights).graph(), Tuning())
    assert np.flatnonzero(ends.tails).tolist() == [0, 1, 2, 3]
    assert np.flatnonzero(ends.heads).tolist() == ([] if directed else [0, 1, 2, 3])
    if directed:
        turned = heavy_ends(Instance(weights.swapaxes(1, 2)).graph(), Tuning())
        assert np.array_equal(turned.heads, ends.tails) and not turned.tails.any()
    assert not heavy_objectives(Instance(weights % 10).graph(), Tuning())


@pytest.mark.parametrize("most", [2, 8192])
@pytest.mark.parametrize("kind", ["uniform", "floats", "mixed_magnitudes", *oracle.TRAPS])
@settings(max_examples=8)
@given(n=st.integers(5, 7), k=st.integers(2, 3), directed=st.booleans(), seed=st.integers(0, 2**32))
def test_no_value_of_a_cover_is_refuted(most, kind, n, k, directed, seed):
    weights = oracle.instance(kind, n, k, directed, np.random.default_rng(seed))
    graph = Instance(weights, directed=directed).graph()
    tuning = Tuning(
        heavy_edge_factor=ANY_EDGE_IS_HEAVY, most_unrounded_patterns=most, most_patterns=most
    )
    patterns = Patterns(graph, tuning, Control())
    values = oracle.pareto(oracle.all_cover_values(graph.matrices.astype(float), directed))
    assert min(patterns.lead(value, np.ones(k)).distance for value in values) >= 0
    assert patterns.lead(np.full(k, 4 * n * graph.matrices.max() + 1.0), np.ones(k)).distance < 0


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "rules",
    [{}, {"path": True, "start": 0}, {"required": [(0, 5)], "forbidden": [(1, 6), (1, 7)]}],
    ids=["tour", "path", "edges"],
)
def test_the_ratio_from_patterns_alone_is_high_and_true(rules, directed):
    weights = with_heavy_vertices(15, 2, directed, vertices=2, edges=6)
    with branching(), by_patterns(heavy_edge_factor=8):
        # With a time limit, the run tries each effort before it gives up.
        front = mctsp.solve(weights, eps=0.01, min_ratio=0, time_limit=600, **rules)
    exact = mctsp.solve(weights, min_ratio=1, **rules).values
    assert oracle.true_ratio(front.values, exact) >= front.ratio > 0.8


@pytest.mark.parametrize("directed", [False, True])
def test_a_default_call_proves_a_high_ratio(directed):
    weights = with_heavy_vertices(100, 3, directed)
    front = mctsp.solve(weights)
    covers = np.array([cover.value for cover in mctsp.cover_front(weights)])
    assert front.ratio > 0.95 and oracle.true_ratio(covers, front.values) >= 0.99
    assert front == mctsp.solve(weights, workers=2)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("eps", [0, 0.02])
def test_a_curve_by_patterns_covers_the_brute_force_front(eps, directed):
    for seed in range(5):
        weights = with_heavy_vertices(7, 3, directed, vertices=2, edges=3, seed=seed)
        with branching(), by_patterns():
            covers = mctsp.cover_front(weights, eps=eps, directed=directed)
        oracle.check_covers(covers, weights, directed, eps)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_certificate_holds_splits_on_the_number_of_heavy_edges(unit, directed, tmp_path):
    weights = with_heavy_vertices(40, 2, directed) * unit
    mctsp.solve(weights, eps=0.1, min_ratio=0.95, certify=True).save(tmp_path / "front")
    front = mctsp.load(tmp_path / "front")
    arrays = front.certificate.arrays
    splits = arrays["steps"][arrays["steps"][:, 0] == COUNT_SPLIT]
    assert (arrays["set_counts"][splits[:, 1]] == 0).any()
    assert mctsp.verify(front, weights) >= 0.95
    arrays["tallies"] = arrays["tallies"] * [1, 1000]
    with pytest.raises(ValueError, match="may still reach a target"):
        mctsp.verify(front, weights)


def test_branching_splits_on_heavy_edges_that_share_a_whole_tally():
    weights = np.zeros((2, 40, 40), int)
    weights[:, [3, 3, 11, 11], [10, 11, 3, 10]] = [[8000, 0, 9000, 600], [0, 5000, 0, 200]]
    graph = Instance(weights).graph()
    search = TargetSearch(graph, Gauge(graph.scales, graph.rounding), False, Control())
    target = np.ceil([606, 1] / np.array([scale.unit for scale in graph.scales]))
    edges = Basis.of_edges(((np.arange(40)[:, None] + [1, 2, 3]) % 40).astype(np.int32))
    assert search.find(target, edges, budget=2e7) == (None, True)


def test_required_edges_stay_paths():
    edges = np.array([[0, 1], [1, 2], [2, 0], [1, 3], [4, 1], [3, 0]])
    assert with_required(None, edges, 5, True).tolist() == [
        [1, 3],
        [2, 0],
        [-1, 1],
        [0, -1],
        [-1, -1],
    ]
    links = with_required(with_required(None, edges[:1], 5, False), edges[1:], 5, False)
    assert links.tolist() == [[1, 3], [0, 2], [1, -1], [0, -1], [-1, -1]]
