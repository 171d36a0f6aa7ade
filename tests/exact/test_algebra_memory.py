"""A table of the algebraic scheme is filled only if it fits in memory."""

import tracemalloc
from unittest import mock

import numpy as np
import oracle
import pytest
from methods import algebra, approximating, branching

import mctsp
from mctsp.core.control import Control
from mctsp.exact.algebra import table as table_module
from mctsp.exact.algebra.table import LevelTable, Tables
from mctsp.model.instance import Instance


def whole_weights(n, k, greatest):
    return np.random.default_rng(0).integers(greatest + 1, size=(k, n, n))


def exact_table(weights, **options):
    graph = Instance(weights, directed=True).graph()
    target = np.array([scale.highest for scale in graph.scales])
    return Tables(graph, 0, **options).cheapest(target, target)


@pytest.mark.parametrize(("n", "k", "greatest"), [(9, 2, 25), (8, 3, 4), (7, 4, 2), (60, 1, 1)])
def test_a_table_takes_no_more_than_it_says(n, k, greatest):
    table = exact_table(whole_weights(n, k, greatest))
    tracemalloc.start()
    try:
        table.fill(Control())
        table.row_for(np.zeros(k))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0 < peak <= table.bytes


@pytest.mark.parametrize(("k", "greatest", "n"), [(2, 9, 340), (3, 9, 22), (2, 99, 33), (4, 1, 49)])
def test_the_sizes_in_the_manual(k, greatest, n):
    assert exact_table(whole_weights(n, k, greatest)) is not None
    assert exact_table(whole_weights(n + n // 10, k, greatest)) is None


def test_a_large_graph_gets_no_levels(monkeypatch):
    monkeypatch.setattr(table_module, "Objective", mock.Mock(side_effect=AssertionError))
    assert exact_table(whole_weights(20, 2, 1), most_bytes=10_000) is None


def test_branching_goes_on_where_no_table_fits(monkeypatch):
    weights = whole_weights(7, 2, 30)
    most_bytes = exact_table(weights).bytes // 4
    monkeypatch.setattr(LevelTable, "fill", mock.Mock(side_effect=AssertionError))
    monkeypatch.setattr(table_module.Objective, "rounding_for", lambda *_: None)
    with branching(), algebra(), approximating(most_table_bytes=most_bytes):
        covers = mctsp.cover_front(weights, eps=0)
    oracle.check_covers(covers, weights, directed=True)


def test_filled_tables_make_room_for_the_next():
    graph = Instance(np.random.default_rng(0).random((2, 5, 5))).graph()
    targets = [np.array([3.0, 3.0]), np.array([1.5, 3.0])]
    both = sum(Tables(graph, 0.001).cheapest(target, target / 2).bytes for target in targets)
    tables = Tables(graph, 0.001, most_bytes=both - 1)
    first, second = (tables.cheapest(target, target / 2) for target in targets)
    tables.fill(first, Control())
    tables.fill(second, Control())
    kept = [tables.cheapest(target, target / 2).is_filled for target in targets]
    assert kept == [False, True]
