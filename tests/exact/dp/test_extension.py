"""Path extension under rules of order, as a beam and as an exact search, against brute force."""

import numpy as np
import pytest
from ordered_graphs import KINDS, around_a_tour, costs_of, plant, reorderings, run, tours_in

from mctsp.core.control import Control
from mctsp.exact.dp.extension import PathExtension
from mctsp.pareto.archive import Archive

WIDE = 10**6  # no layer of these tests is cut to this width


def started(graph, tour, first, length, width):
    found = Archive(graph)
    beam = PathExtension(graph, tour, first, length, Control())
    beam.beam(costs_of(graph), width, 0.0, found)
    return beam, found


def front_of(case, tours):
    """The values that no other dominates, of those tours that keep the rules."""
    tours = np.array(tours)
    front = []
    for first, second in sorted(case.values(tours[case.keeps(tours)]).tolist()):
        if not front or second < front[-1][1]:
            front.append([first, second])
    return front


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("n", "first", "length"), [(9, 1, 8), (16, 1, 7), (16, 5, 7), (16, 9, 7)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_wide_beam_finds_the_front_of_its_stretch(kind, n, first, length, seed):
    case, hidden = around_a_tour(kind, n, 2, seed)
    beam, found = started(case.graph(), hidden, first, length, WIDE)
    run(beam)
    tours = tours_in(found)
    candidates = reorderings(hidden, first, length)
    assert case.keeps(tours).all()
    assert all((candidates == tour).all(axis=1).any() for tour in tours)
    assert sorted(case.values(tours).tolist()) == front_of(case, candidates)


@pytest.mark.parametrize("kind", KINDS)
def test_a_narrow_beam_finds_a_planted_tour(kind):
    n = 70  # so that a set takes two words
    case, hidden = around_a_tour(kind, n, 1, seed=0)
    plant(case, hidden)
    graph = case.graph()
    beam, found = started(graph, graph.rules.order.any_tour(), 1, n - 1, width=3)
    run(beam)
    assert tours_in(found) == [hidden.tolist()]
    assert beam.labels <= 3 * (n - 1)


def test_a_beam_of_one_path_never_takes_a_vertex_before_its_turn():
    # The archive refuses a tour that breaks a rule, so such a beam would find nothing.
    case, hidden = around_a_tour("precedences", 70, 1, seed=0)
    beam, found = started(case.graph(), hidden, 1, 69, width=1)
    run(beam)
    [tour] = tours_in(found)
    assert case.keeps(tour)
    assert case.values(tour) < case.values(hidden)


@pytest.mark.parametrize("kind", KINDS)
def test_the_slices_do_not_change_the_result(kind):
    case, hidden = around_a_tour(kind, 20, 2, seed=0)
    graph = case.graph()
    results = []
    counts = []
    for slice_work in (1, 50_000, 10**12):
        beam, found = started(graph, hidden, 1, 19, width=300)
        counts.append(run(beam, slice_work))
        results.append((beam.work, beam.labels, tours_in(found)))
    assert counts[0] > counts[1] > counts[2] == 1
    assert results[0] == results[1] == results[2]
    assert results[0][2]


@pytest.mark.parametrize("kind", KINDS)
def test_the_exact_search_is_complete_unless_work_or_memory_runs_out(kind):
    case, hidden = around_a_tour(kind, 9, 2, seed=0)
    graph = case.graph()

    def searched(budget, memory):
        found = Archive(graph)
        search = PathExtension(graph, hidden, 1, 8, Control())
        return search.complete(found, budget, memory), search.is_too_large, found

    is_complete, is_too_large, found = searched(np.inf, 2**24)
    assert is_complete and not is_too_large
    expected = front_of(case, reorderings(hidden, 1, 8))
    assert sorted(case.values(tours_in(found)).tolist()) == expected
    assert searched(100, 2**24)[:2] == (False, False)
    assert searched(np.inf, 2**10)[:2] == (False, True)
