"""Forbidden edges, required edges and limits. The fuzzer holds them against the oracle."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import oracle
import pytest
import scipy.sparse
from methods import tuned

import mctsp
from mctsp.cli import main

CASES = Path(__file__).resolve().parent.parent / "fixtures/cases"
LABELS = list("ABCDEFGH")


def weights_of(n, k=2, directed=False, kind="uniform"):
    return oracle.instance(kind, n, k, directed, np.random.default_rng(0))


def arcs_of(front):
    return [
        set(zip(tour, np.roll(tour, -1).tolist(), strict=True)) for tour in front.tours.tolist()
    ]


def pairs(text):
    return [tuple(word) for word in text.split()]


def between(firsts, seconds):
    return [(u, v) for u in firsts for v in seconds]


@pytest.mark.parametrize(
    ("directed", "options", "reason"),
    [
        (False, {"forbidden": between("C", "ABDEFG")}, "'C' has only one allowed edge"),
        (False, {"forbidden": between("C", "ABDEFGH"), "path": True}, "'C' has no allowed edge"),
        (False, {"forbidden": between("ABC", "ABCDEFG"), "path": True}, "'A', 'B', 'C'.*many ends"),
        (False, {"forbidden": between("ABCD", "EFGH")}, "not connect 'A' with 'E', 'F'"),
        (True, {"forbidden": between(LABELS, "C")}, "no allowed edge leads into 'C'"),
        (True, {"forbidden": between("EFGH", "ABCD")}, "not lead from 'E', 'F', 'G', 'H' to 'A'"),
        (False, {"required": pairs("AB BC CA")}, "close a cycle through 'A', 'B', 'C'"),
        (True, {"required": pairs("AB BA")}, "close a cycle through 'A', 'B'"),
        (False, {"required": pairs("AB CA AD")}, "2 edges at 'A'.* 'B', 'C', 'D'"),
        (True, {"required": pairs("AB CB")}, "1 edge into 'B'.* 'A', 'C'"),
        (True, {"required": pairs("AB"), "path": True, "start": "B"}, "0 edges into 'B'"),
        (False, {"required": pairs("AB BC"), "path": True, "start": "A", "end": "C"}, "only 3"),
        (False, {"required": pairs("AB"), "forbidden": pairs("BA")}, "required and forbidden"),
        (False, {"at_most": {"time": 10}}, "'time' at most 10, but none is lower than"),
        (False, {"at_most": {"time": 1700}}, "'time' at most 1700, but none is lower than"),
        (False, {"at_least": [3000, None], "at_most": [2999, None]}, "at least 3000 and"),
        (False, {"forbidden": between("ABCDE", "ABCDE")}, "cannot all be met"),
    ],
)
def test_no_tour_says_why(directed, options, reason):
    problem = mctsp.Problem(weights_of(8, 2, directed), ["time", "cost"], LABELS)
    with pytest.raises(mctsp.NoTourError, match=reason) as raised:
        mctsp.solve(problem, sense="min", **options)
    assert raised.value.proven


def test_none_found_is_not_none_exists():
    ring = np.random.default_rng(0).permutation(40)
    forbidden = np.ones((40, 40), dtype=bool)
    forbidden[ring, np.roll(ring, 1)] = forbidden[np.roll(ring, 1), ring] = False
    with pytest.raises(mctsp.NoTourError, match="within the time limit") as raised:
        mctsp.solve(weights_of(40), forbidden=forbidden, time_limit=0)
    assert not pickle.loads(pickle.dumps(raised.value)).proven
    assert mctsp.solve(weights_of(40), forbidden=forbidden).ratio == 1


def test_a_call_that_cannot_settle_the_matter_ends():
    weights = weights_of(40, 1) * 2
    weights[0, 0] += 1  # every tour's value is even, which no linear program sees
    weights[0, :, 0] += 1
    with tuned(budget=3e8), pytest.raises(mctsp.NoTourError) as raised:
        mctsp.solve(weights, at_least=[40_001], at_most=[40_001])
    assert not raised.value.proven and "min_ratio" in str(raised.value)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("route", [{}, {"path": True, "start": 9, "end": 20}])
def test_larger_instances_obey_and_are_proven(directed, route):
    weights, required = weights_of(40, 2, directed, "euclidean"), [(1, 2), (2, 3), (30, 7)]
    forbidden = np.random.default_rng(1).random((40, 40)) < 0.3
    forbidden[np.ix_(*[np.ravel(required)] * 2)] = False
    options = {"forbidden": forbidden, "required": required, "at_most": [11_000, None]}
    front = mctsp.solve(weights, sense="min", **options, **route)
    assert front.ratio >= 0.95 and front.values[:, 0].max() <= 11_000
    tails, heads = front.tours[:, :-1], front.tours[:, 1:]
    assert not (forbidden | (forbidden.T & (not directed)))[tails, heads].any()
    for arcs in arcs_of(front):
        assert all((u, v) in arcs or ((v, u) in arcs and not directed) for u, v in required)


def test_a_limit_against_the_sense_is_approached_from_inside():
    weights = weights_of(40)
    front = mctsp.solve(weights, at_most=[25_000, None])
    assert 0.99 * 25_000 <= front.values[:, 0].max() <= 25_000 and front.ratio >= 0.98


@pytest.mark.parametrize("offset", [0, -0.5, 1e9])
def test_a_value_of_a_front_may_be_the_limit(offset):
    weights = weights_of(9, kind="floats") + offset
    values = mctsp.solve(weights, sense="min", min_ratio=1).values
    for value in values:
        front = mctsp.solve(weights, sense="min", min_ratio=1, at_most=value)
        assert front.values.tolist() == [value.tolist()]


@pytest.mark.parametrize("argument", ["at_least", "at_most"])
def test_sums_of_decimals_on_both_sides_of_a_limit(argument):
    weights = (weights_of(8) % 20 - 7) / 10
    for limit in (0.3, 1.1, 2.7):
        front = mctsp.solve(weights, min_ratio=1, **{argument: [limit, None]})
        leads = (front.values[:, 0] - limit) * (1 if argument == "at_least" else -1)
        assert front.ratio == 1 and leads.min() >= 0


def test_the_weight_of_a_forbidden_edge_changes_nothing():
    weights = weights_of(25, directed=True, kind="floats")
    expected = mctsp.solve(weights, forbidden=[(0, 1), (5, 2)], eps=0.02)
    for stand_in in (-1e308, 1e9, np.nan, np.inf):
        weights[:, [0, 5], [1, 2]] = stand_in
        assert mctsp.solve(weights, forbidden=[(0, 1), (5, 2)], eps=0.02) == expected
    weights[:, [0, 5], [1, 2]] = -np.inf
    assert mctsp.solve(weights, eps=0.02) == expected and not expected.offsets.any()


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_weights_of_a_forbidden_edge_may_differ_by_more_than_a_float_holds():
    weights = weights_of(6, 1).astype(float)
    weights[0, 1, 2], weights[0, 2, 1] = 1.7e308, -1.7e308
    front = mctsp.solve(weights, forbidden=[(1, 2), (2, 1)])
    expected = mctsp.solve(weights_of(6, 1), forbidden=[(1, 2), (2, 1)])
    assert front.values.tolist() == expected.values.tolist()


def test_infinity_forbids_one_direction_of_symmetric_weights():
    weights = weights_of(8, 1).astype(float)
    best = mctsp.solve(weights, sense="min")
    u, v = best.tours[0, :2]
    weights[0, u, v] = np.inf
    front = mctsp.solve(weights, sense="min")
    assert front.values == best.values and (v, u) in arcs_of(front)[0]


def test_constraints_of_the_problem_and_the_call_add_up():
    problem = mctsp.Problem(weights_of(8), labels=LABELS, required=pairs("AB"))
    for arcs in arcs_of(mctsp.solve(problem, required=pairs("CD"))):
        assert {(0, 1), (1, 0)} & arcs and {(2, 3), (3, 2)} & arcs
    for function in (mctsp.approximate, mctsp.cover_front, mctsp.cycle_cover):
        with pytest.raises(ValueError, match="takes no forbidden or required"):
            function(problem)


def test_initial_tours_that_break_a_constraint_are_left_out():
    weights = weights_of(12)
    free = mctsp.solve(weights)
    edge = tuple(free.tours[0, :2].tolist())
    with pytest.warns(UserWarning, match="initial: left out"):
        front = mctsp.solve(weights, forbidden=[edge], initial=free)
    assert not any({edge, edge[::-1]} & arcs for arcs in arcs_of(front))


def test_a_sparse_matrix():
    ring = np.roll(np.diag(np.arange(1, 31)), 1, axis=1)
    front = mctsp.solve(mctsp.Problem(scipy.sparse.csr_array(ring), missing="forbid"))
    assert (front.tours.tolist(), front.values.tolist()) == ([[*range(30)]], [[465]])


def test_a_hamiltonian_cycle(data):
    problem = mctsp.read(data / "hcp/alb1000.hcp")
    tour = mctsp.solve(problem, sense="min").tours[0]
    assert not problem.forbidden[tour, np.roll(tour, 1)].any()


def test_the_small_cases():
    unreachable = mctsp.read(CASES / "unreachable_inf.csv")
    assert mctsp.solve(unreachable, sense="min").values.tolist() == [[62]]
    with pytest.raises(ValueError, match=r"\[0, 2\] is inf"):
        mctsp.solve(unreachable)
    sparse = mctsp.read(CASES / "sparse_edges.csv", missing="forbid")
    assert [mctsp.solve(sparse, sense=sense).values.item() for sense in ("min", "max")] == [62, 62]
    one_way = mctsp.read(CASES / "osrm_null.csv", missing="forbid")
    assert mctsp.solve(one_way, sense="min").tours.tolist() == [[0, 1, 2]]
    fixed = mctsp.solve(mctsp.read(CASES / "fixed_edges.tsp"), sense="min")
    assert fixed.values.item() == 16 and {(0, 2), (2, 0)} & arcs_of(fixed)[0]


def test_a_stand_in_gets_a_hint_and_no_misleading_ratio(capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert main(["solve", str(CASES / "forbidden_max.csv"), "--eps", "0.01"]) == 0
    out, err = capsys.readouterr()
    assert "forbidden" in err and "-1000000" in err
    assert "Proven margins" in out and "0.999" not in out


@pytest.mark.parametrize("sense", ["min", "max"])
def test_only_stand_ins_are_warned_of(sense):
    sign, weights = 1 if sense == "max" else -1, weights_of(12, directed=True)
    places = np.random.default_rng(0).random((12, 2)) + 1000 * (np.arange(12)[:, None] % 2)
    lucky, unlucky = weights.copy(), weights.copy()
    lucky[1, 3, 4], unlucky[1, 3, 4] = sign * 10**6, -sign * 10**6
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for plain in (weights, weights % 2, weights % 2 * 10**6, lucky, mctsp.Points(places)):
            mctsp.solve(plain, sense=sense, eps=0.5)
        with pytest.raises(UserWarning, match=r"1000000 in objective.*forbidden"):
            mctsp.solve(unlucky, sense=sense)


def test_the_command_takes_constraints(tmp_path, capsys):
    labels = ["Ash, OH", *LABELS[1:]]
    rows = [
        f'"{labels[u]}","{labels[v]}",{weights_of(8)[0, u, v]}' for u in range(8) for v in range(u)
    ]
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,time", *rows]))
    saved = str(tmp_path / "front")
    command = ["solve", str(tmp_path / "edges.csv"), "--output", saved, "--at-most", "time=4000"]
    assert main([*command, "--required", "Ash, OH,C", "--forbidden", "B,C", "--at-least=0=5"]) == 0
    options = {"required": [(labels[0], "C")], "forbidden": pairs("BC"), "at_most": [4000]}
    assert mctsp.load(saved) == mctsp.solve(mctsp.read(command[1]), at_least=[5], **options)
    assert main([*command, "--required", "B,C", "--forbidden", "B,C"]) == 1
    assert main([*command, "--forbidden", "B,Z"]) == 1
    err = capsys.readouterr().err
    assert "no tour exists" in err and "--forbidden Z is not a vertex" in err
