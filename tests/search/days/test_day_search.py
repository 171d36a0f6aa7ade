"""The search with optional stops under rules of order, without any help from the proof."""

import numpy as np
import pytest
from day_graphs import instance_of, overfull_day
from methods import tuned
from ordered_graphs import around_a_tour

import mctsp
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.core.padding import padded
from mctsp.core.tuning import Tuning
from mctsp.pareto.archive import Archive
from mctsp.search.days.day_search import DaySearch
from mctsp.search.days.request import Request
from mctsp.search.days.survey import neighbours_of, usual_steps


def searched(problem, **options):
    with tuned(
        first_selection_work=0, selecting_share=0, serving_share=0.1, day_share_beside_programs=1
    ):
        return mctsp.solve(problem, sense="min", **options)


@pytest.mark.parametrize("kind", ["driving", "finish", "duration", "lateness"])
def test_it_finds_the_exact_front_of_a_small_day(kind):
    day = overfull_day(18, seed=2)
    objectives = {
        "driving": day.weights[0],
        "finish": mctsp.Finish(),
        "duration": mctsp.Duration(),
        "lateness": mctsp.Lateness(np.append(np.inf, day.windows.earliest[1:] + 20)),
    }
    problem = mctsp.Problem([objectives[kind], mctsp.Prizes()], windows=day.windows, optional=True)
    exact = mctsp.solve(problem, sense="min", min_ratio=1)
    assert searched(problem).values.tolist() == exact.values.tolist()


@pytest.mark.parametrize("kind", ["windows", "precedences", "both"])
def test_it_fits_in_the_needed_stops_and_a_required_arc(kind):
    case, hidden = around_a_tour(kind, n=40, k=1, seed=0)
    windows = None if case.rules.windows is None else mctsp.Windows(*case.rules.windows)
    problem = mctsp.Problem(
        [case.weights[0], mctsp.Prizes()],
        precedences=np.array(case.rules.precedences, int).reshape(-1, 2),
        required=[hidden[11:13]],
        windows=windows,
        optional=hidden[5::5].tolist(),
    )
    assert searched(problem, eps=0.5).values[:, 1].max() == 40


def test_its_tours_do_not_depend_on_where_it_pauses():
    graph = instance_of(overfull_day(150, seed=3), sense="min").graph()
    steps = usual_steps(graph)
    rates = 1 / steps.gains
    request = Request(rates * [0, 1], np.full(2, -np.inf), steps.gains, rates, 1 / steps.time, 0.3)
    neighbours = neighbours_of(graph, steps, width=8)
    results = []
    for work in (10_000, UNLIMITED // 2):
        found = Archive(graph)
        search = DaySearch(graph, neighbours, Archive(graph), found, 7, Tuning(), Control())
        search.begin(padded([0], graph.n), request, 10, 0.3, 0.03)
        while not search.advance(search.work + work):
            pass
        results.append((search.work, found.solutions_at(found.slots()).tolist()))
    assert results[0] == results[1] and len(results[0][1]) > 20
