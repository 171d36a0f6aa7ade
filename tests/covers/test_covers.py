import pickle

import numpy as np
import oracle
import pytest
import reference

import mctsp
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.covers import relaxation
from mctsp.covers.assignment import Assignment
from mctsp.covers.cover import cycles_of, successors
from mctsp.graph.graph import WeightedSum
from mctsp.model.instance import Instance

KINDS = ("uniform", "ties", "sparse", "floats", "negative", "euclidean", "scales")


def checked_value(matrix, directed):
    cover = mctsp.cycle_cover(matrix, directed=directed)
    assert sorted(v for cycle in cover.cycles for v in cycle) == list(range(len(matrix)))
    assert min(map(len, cover.cycles)) >= (2 if directed else 3)
    assert cover.value == pytest.approx(oracle.kept(matrix[None], cover.cycles, True)[0], rel=1e-14)
    return cover.value


def same(first, second):
    return first == (second if isinstance(first, int) else pytest.approx(second, rel=1e-12))


def clusters(rng, size):
    """Tight groups, linked in pairs by single edges: odd sets that a fractional cover halves."""
    count = int(rng.integers(3, 7))
    group = np.arange(count * size + rng.integers(3)) // size
    n = len(group)
    matrix = rng.integers(0, 30, (n, n)) + (group[:, None] == group) * rng.integers(60, 90, (n, n))
    order = rng.permutation(n)
    matrix[order[: n // 2], order[-(n // 2) :]] += rng.integers(80, 120, n // 2)
    return np.maximum(matrix, matrix.T)


@pytest.mark.parametrize("kind", KINDS)
def test_directed_cover_equals_scipy(kind, kernels):
    rng = np.random.default_rng(1)
    for n in [*range(2, 40), 101, 203, 260]:
        matrix = oracle.instance(kind, n, 1, kind != "euclidean", rng)[0]
        assert same(checked_value(matrix, True), reference.best_assignment(matrix))


@pytest.mark.parametrize("kind", KINDS)
def test_undirected_cover_equals_highs(kind):
    rng = np.random.default_rng(2)
    for n in range(3, 33):
        matrix = oracle.instance(kind, n, 1, False, rng)[0]
        assert same(checked_value(matrix, False), reference.best_two_factor(matrix))


@pytest.mark.parametrize("kind", ["uniform", "euclidean"])
def test_undirected_cover_after_the_auction_equals_highs(kind):
    matrix = -oracle.instance(kind, 201, 1, False, np.random.default_rng(3))[0]
    assert checked_value(matrix, False) == reference.best_two_factor(matrix)


@pytest.mark.parametrize("size", [3, 5, 7])
def test_clusters_equal_highs(size):
    rng = np.random.default_rng(size)
    for _ in range(40):
        matrix = clusters(rng, size)
        assert checked_value(matrix, False) == reference.best_two_factor(matrix)


@pytest.fixture
def rounds(monkeypatch):
    """The matchings that the blossom algorithm has been given."""
    made, gadget = [], relaxation.Gadget
    monkeypatch.setattr(relaxation, "Gadget", lambda *args: made.append(gadget(*args)) or made[-1])
    return made


def test_rounding_among_ties_prices_nothing_in(rounds):
    rng = np.random.default_rng(9)
    for _ in range(30):
        rounds.clear()
        matrix = np.tensordot(rng.random(4), oracle.instance("star", 200, 4, False, rng), 1)
        checked_value(matrix, False)
        assert len(rounds) <= 3


@pytest.mark.parametrize("event", ["grown", "shrunk", "expanded", "augmented"])
def test_optimum_survives_blossom_event(event, rounds):
    rng, seen = np.random.default_rng(4), 0
    for _ in range(2000):
        rounds.clear()
        matrix = clusters(rng, 5)
        value = checked_value(matrix, False)
        if any(getattr(solved, event) for solved in rounds):
            assert value == reference.best_two_factor(matrix)
            seen += 1
        if seen == 10:
            break
    assert seen == 10


def test_edges_are_priced_in_when_the_first_few_are_not_enough():
    rng = np.random.default_rng(5)
    for size in [3, 5, 7] * 20:
        matrix = clusters(rng, size)
        total = WeightedSum(Instance(matrix[None], measured=False).graph(), np.ones(1))
        relaxed = relaxation.relax(total, None, Control(), tuning=Tuning(cover_candidates=2))
        cycles = cycles_of(successors(relaxation.exact_links(total, relaxed, Control())))
        assert sorted(v for cycle in cycles for v in cycle) == list(range(len(matrix)))
        assert min(map(len, cycles)) >= 3
        assert oracle.kept(matrix[None], cycles, True)[0] == reference.best_two_factor(matrix)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("kind", ["tiny", "shifted", "mixed_magnitudes", "huge", "short_cycles"])
def test_extreme_weights_equal_brute_force(kind, directed):
    rng = np.random.default_rng(6)
    for _ in range(20):
        weights = oracle.instance(kind, 7, 1, directed, rng)
        best = oracle.all_cover_values(weights, directed).max()
        assert same(checked_value(weights[0], directed), best)


def test_published_maximum_covers(data):
    optima = reference.max_optima(data)
    assert len(optima) == 19
    for name, (weights, best, _) in optima.items():
        assert mctsp.cycle_cover(weights[0]).value == best, name


def test_warm_start_gives_the_same_optimum_in_fewer_scans():
    weights = oracle.instance("euclidean", 120, 2, False, np.random.default_rng(7))
    graph = Instance(weights, directed=True).graph()

    def solved(direction, prices):
        assignment = Assignment(WeightedSum(graph, np.array(direction)), prices, Control())
        assert assignment.solve()
        value = graph.cover_value(assignment.links()[:, 0].copy()) @ direction
        return assignment, value

    neighbour, _ = solved([100.0, 101.0], None)
    cold, best = solved([101.0, 100.0], None)
    warm, value = solved([101.0, 100.0], neighbour.prices)
    assert value == best
    assert warm.scans < cold.scans / 2


def _relaxed(weights, **numbers):
    total = WeightedSum(Instance(weights, directed=False).graph(), np.ones(1))
    return relaxation.relax(total, None, Control(), accuracy=1e-4, tuning=Tuning(**numbers))


def test_balanced_prices_shorten_the_search_for_long_tours():
    weights = oracle.instance("euclidean", 100, 1, False, np.random.default_rng(0))
    balanced = _relaxed(weights)
    plain = _relaxed(weights, most_rivalry=1)
    assert balanced.bound == pytest.approx(plain.bound, rel=1e-12)
    assert balanced.scans < plain.scans / 2


def test_uniform_weights_need_no_balancing():
    weights = oracle.instance("uniform", 100, 1, False, np.random.default_rng(0))
    assert _relaxed(weights).scans == _relaxed(weights, most_rivalry=1).scans


@pytest.mark.parametrize("kind", KINDS)
def test_balancing_leaves_the_bound_as_it_is(kind):
    weights = oracle.instance(kind, 40, 1, False, np.random.default_rng(0))
    balanced = _relaxed(weights, most_rivalry=-1)
    assert balanced.bound == pytest.approx(_relaxed(weights, most_rivalry=1).bound, rel=1e-11)


def test_ties_prefer_a_free_column(kernels):
    graph = Instance(np.ones((1, 50, 50)), directed=True).graph()
    assignment = Assignment(WeightedSum(graph, np.ones(1)), None, Control())
    assert assignment.solve()
    assert assignment.scans <= 51


def test_both_kernels_give_the_same_front(monkeypatch):
    weights = oracle.instance("floats", 211, 2, True, np.random.default_rng(8))
    monkeypatch.delenv("MCTSP_KERNELS", raising=False)
    if Instance(weights).graph().kernels == "portable":
        pytest.skip("this processor has no AVX2")
    vector = mctsp.solve(weights)
    monkeypatch.setenv("MCTSP_KERNELS", "portable")
    assert Instance(weights).graph().kernels == "portable"
    assert mctsp.solve(weights) == vector


def test_symmetric_matrix_gets_no_two_cycle_unless_directed():
    matrix = np.kron(np.eye(3, dtype=int), [[0, 9], [9, 0]])
    assert mctsp.cycle_cover(matrix).value == 27
    assert mctsp.cycle_cover(matrix, directed=True).cycles == [[0, 1], [2, 3], [4, 5]]


def test_cover_pickles():
    cover = mctsp.cycle_cover(np.arange(25).reshape(5, 5))
    assert pickle.loads(pickle.dumps(cover)) == cover


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.ones((2, 2)), {}, "at least 3 vertices"),
        (np.ones((1, 1)), {"directed": True}, "at least 2 vertices"),
        (np.arange(9).reshape(3, 3), {"directed": False}, "not symmetric"),
        (np.ones((2, 4, 4)), {}, "2 objectives"),
        (np.full((3, 3), np.nan), {}, r"\[0, 1\] is nan"),
    ],
)
def test_bad_input(matrix, options, message):
    with pytest.raises(ValueError, match=message):
        mctsp.cycle_cover(matrix, **options)
