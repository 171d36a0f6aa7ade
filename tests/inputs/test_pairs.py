"""What a Problem makes of forbidden, required and missing edges."""

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from mctsp import Problem

A = np.array([[0, 5, 6], [5, 0, 7], [6, 7, 0]])
GAP = A == 6
ABC = [*"abc"]


def edges(mask):
    return np.argwhere(mask).tolist()


@pytest.mark.parametrize(
    "pairs",
    [
        [("a", "c"), ("b", "a"), ("a", "c")],
        [(0, "c"), [1, 0]],
        np.array([[0, 2], [1, 0]], np.uint8),
        np.array([["a", "c"], ["b", "a"]]),
        pd.DataFrame({"from": ["a", "b"], "to": ["c", "a"]}),
        nx.DiGraph([("a", "c"), ("b", "a")]).edges,
    ],
)
@pytest.mark.parametrize("argument", ["forbidden", "required"])
def test_pairs_become_positions(pairs, argument):
    found = getattr(Problem(A, labels=ABC, **{argument: pairs}), argument)
    assert (found.tolist(), found.dtype) == ([[0, 2], [1, 0]], np.int32)


def test_integer_labels_come_first_but_positions_stay_positions():
    problem = Problem(A, labels=[2, 0, 1], forbidden=np.array([[2, 0]]), required=[(0, 1)])
    for same in (problem, dataclasses.replace(pickle.loads(pickle.dumps(problem)))):
        assert (same.forbidden.tolist(), same.required.tolist()) == ([[0, 1]], [[1, 2]])
    assert Problem(A, labels=[1, 2, 3], required=problem.required + 1).required.tolist() == [[1, 2]]


def test_masks():
    mask = A == 7
    mask[2, 1], mask[0, 0] = False, True
    shuffled = pd.DataFrame(mask, ABC, ABC).loc[[*"cab"], [*"bca"]]
    for form in (mask, mask.tolist(), shuffled, pd.DataFrame(mask), sparse.csr_array(mask)):
        assert edges(Problem(A, labels=ABC, forbidden=form).forbidden) == [[1, 2]]
    assert mask[0, 0]


@pytest.mark.parametrize("nothing", [[], np.eye(3, dtype=bool), [(1, 1)], np.empty((0, 2), int)])
def test_no_edge_is_none(nothing):
    assert Problem(A, forbidden=nothing).forbidden is None


def test_constraints_add_up():
    first = Problem(A, forbidden=[(0, 1)], required=[(1, 2)])
    second = Problem(first, forbidden=[(1, 0), (0, 1)], required=[(2, 0)])
    assert second.forbidden.tolist() == [[0, 1], [1, 0]]
    assert second.required.tolist() == [[1, 2], [2, 0]]
    assert edges(Problem(first, forbidden=GAP).forbidden) == [[0, 1], [0, 2], [2, 0]]
    assert first.forbidden.tolist() == [[0, 1]]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"forbidden": [("a", "z")]}, r"forbidden\[0\]\[1\]='z'"),
        ({"forbidden": np.array([[0, 3]])}, "from 0 to 2, not 3"),
        ({"forbidden": [(0, -1)]}, "not -1"),
        ({"forbidden": ("a", "b")}, "must be a pair"),
        ({"forbidden": ["ab"]}, "must be a pair"),
        ({"forbidden": [(0, None)]}, "None"),
        ({"forbidden": {"a": "b"}}, "pairs of vertices"),
        ({"forbidden": np.eye(3, dtype=int)}, "must be boolean"),
        ({"forbidden": np.eye(2, dtype=bool)}, r"shape \(3, 3\)"),
        ({"forbidden": pd.DataFrame(GAP, [*"abz"], [*"abz"])}, "'c'"),
        ({"required": [("b", 1)]}, "'b' with itself"),
        ({"required": GAP}, "must be pairs"),
        ({"missing": "skip"}, "missing must be"),
        ({"missing": np.nan}, "missing must be"),
        ({"missing": True}, "missing must be"),
        ({"missing": 10**400}, "missing is too large"),
    ],
)
def test_faults_are_named(options, fault):
    with pytest.raises((ValueError, TypeError), match=fault):
        Problem(A, labels=ABC, **options)


GAPPED = {
    "none": np.where(GAP, None, A).tolist(),
    "nan in a list": [[0, 5, np.nan], [5, 0, 7], [np.nan, 7, 0]],
    "masked": np.ma.array(A, mask=GAP),
    "nullable": pd.DataFrame(A).astype("Int64").mask(GAP),
    "sparse matrix": sparse.csr_matrix(A * ~GAP),
    "sparse array": sparse.dok_array(A * ~GAP),
    "graph": nx.from_numpy_array(A * ~GAP),
    "edge list": pd.DataFrame({"from": [0, 2], "to": [1, 1], "km": [5, 7]}),
}


@pytest.mark.parametrize("form", GAPPED)
def test_absent_integers(form):
    with pytest.raises(ValueError, match='missing="forbid"'):
        Problem(GAPPED[form])
    problem = Problem(GAPPED[form], missing="forbid")
    assert np.array_equal(problem.forbidden, GAP)
    assert (problem.weights.dtype.kind, problem.weights[0, 0].tolist()) == ("i", [0, 5, 5])
    assert np.array_equal(problem.weights[0], problem.weights[0].T)
    filled = Problem(GAPPED[form], missing=6.0)
    assert (filled.weights.dtype.kind, filled.forbidden) == ("i", None)
    assert np.array_equal(filled.weights[0], A)
    assert Problem(GAPPED[form], missing=0.5).weights[0, 0].tolist() == [0, 5, 0.5]


def test_nan_is_absent_and_infinity_is_kept():
    array = np.array([np.where(GAP, np.nan, A), np.where(GAP, -np.inf, A)])
    for weights in (array, Problem(array)):
        problem = Problem(weights, missing="forbid")
        assert np.array_equal(problem.forbidden, GAP)
        assert problem.weights[:, 0, 2].tolist() == [5, -np.inf]
    assert np.isnan(array[0, 0, 2])


def test_an_array_without_gaps_stays_itself():
    array = np.ones((2, 3, 3))
    assert Problem(array).weights is Problem(Problem(array, missing=0)).weights is array


def test_the_mask_follows_the_labels():
    gapped = pd.DataFrame(np.where(GAP, np.nan, A), ABC, ABC).loc[[*"bca"]]
    problem = Problem([pd.DataFrame(A, ABC, ABC), gapped], missing="forbid")
    assert np.array_equal(problem.forbidden, GAP)


def test_a_stored_zero_is_an_edge():
    matrix = sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 0, 0])), shape=(2, 2))
    problem = Problem(matrix, missing="forbid")
    assert (problem.weights.tolist(), problem.forbidden) == ([[[0, 0], [5, 0]]], None)


def test_a_graph_has_an_objective_per_numeric_attribute():
    graph = nx.Graph()
    graph.add_edge("b", "a", km=2, minutes=1.5, road="Ring")
    graph.add_edge("a", "c", km=3)
    problem = Problem(graph, missing=9)
    assert (problem.names, problem.labels) == (("km", "minutes"), ("b", "a", "c"))
    assert problem.weights[:, 1].tolist() == [[2, 0, 3], [1.5, 0, 9]]
    with pytest.raises(TypeError, match="multigraph"):
        Problem(nx.MultiGraph(graph), missing=9)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_comparing_both_directions_raises_no_warning_of_overflow():
    weights = np.array([[0, 1.7e308, 1], [-1.7e308, 0, np.nan], [1, 1, 0]])
    assert Problem(weights, missing="forbid").forbidden.sum() == 1


def test_one_way_edges_do_not_look_symmetric():
    ring = Problem(nx.cycle_graph(4), missing="forbid")
    assert np.array_equal(ring.weights[0], 1 - np.eye(4))
    one_way = Problem(nx.cycle_graph(4, nx.DiGraph), missing="forbid")
    [matrix] = one_way.weights
    assert matrix[~one_way.forbidden & ~np.eye(4, dtype=bool)].tolist() == [1] * 4
    assert not np.array_equal(matrix, matrix.T)
