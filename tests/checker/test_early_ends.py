"""What the checker derives and refuses for optional stops under rules of order."""

import dataclasses
from unittest import mock

import numpy as np
import pytest
from day_graphs import cases, overfull_day

import mctsp
from mctsp.checker import check
from mctsp.checker.graph import Graph
from mctsp.graph.rules import edge_masks


def with_arrays(front, **arrays):
    certificate = front.certificate
    forged = dataclasses.replace(certificate, arrays=certificate.arrays | arrays)
    return dataclasses.replace(front, certificate=forged)


@pytest.fixture(scope="module")
def day():
    problem = overfull_day(14, seed=8)
    return problem, mctsp.solve(problem, sense="min", min_ratio=1, certify=True)


def test_it_excludes_every_arc_that_the_solver_does():
    for case, instance in cases(range(500, 540), kinds=()):
        problem = case.problem()
        front = mctsp.solve(problem, **case.options(), eps=0.9, certify=True)
        with mock.patch.object(check, "check_tours", wraps=check.check_tours) as check_tours:
            mctsp.verify(front, problem, directed=case.options()["directed"])
        _, question = check_tours.call_args.args
        graph = instance.graph()
        allowed, _ = edge_masks(graph.rules, graph.n, directed=True)
        assert not (Graph(question).allowed & ~allowed & ~np.eye(graph.n, dtype=bool)).any()


def test_it_misses_any_tour_that_an_exact_front_lacks(day):
    problem, front = day
    for row in range(len(front)):
        tours = np.delete(front.tours, row, axis=0)
        lacking = dataclasses.replace(front, tours=tours, values=np.delete(front.values, row, 0))
        with pytest.raises(ValueError, match=r"ratio|margin"):
            mctsp.verify(lacking, problem)


def test_it_refuses_a_padded_tour_that_is_late(day):
    problem, front = day
    tours = front.tours.copy()
    row = front.values[:, 1].argmax()
    count = front.values[row, 1]
    tours[row, 1:count] = tours[row, 1:count][::-1]
    with pytest.raises(ValueError, match="misses a window"):
        mctsp.verify(dataclasses.replace(front, tours=tours), problem)


def test_it_refuses_an_order_that_counts_from_another_vertex(day):
    problem, front = day
    with pytest.raises(ValueError, match="does not count from the origin"):
        mctsp.verify(with_arrays(front, order=np.array([[3, 1]], "<i4")), problem)
