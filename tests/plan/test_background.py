"""Turns with long jobs run on spare threads, and nothing of that shows in the result."""

from unittest import mock

import numpy as np
import pytest
from methods import tuned

import mctsp
from mctsp.plan.context import RunContext
from mctsp.plan.job_queue import JobQueue


def roads(n, detour):
    rng = np.random.default_rng(n)
    places = rng.random((2, n, 1, 2))
    lengths = np.linalg.norm(places - places.swapaxes(1, 2), axis=3)
    lengths[0] *= 1 + detour * rng.random((n, n))
    return np.rint(1000 * lengths).astype(int)


@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize("detour", [0, 0.2], ids=["undirected", "directed"])
def test_slices_in_the_background_give_what_they_would_have_given_at_once(detour, objectives):
    """One thread runs them as late as can be, so the other extreme is to run them at once."""
    begin = RunContext.begin

    def begin_and_run(context, jobs, work):
        slices = begin(context, jobs, work)
        for ticket in slices.tickets:
            result = ticket.task()
            ticket.task = lambda result=result: result
        return slices

    weights = roads(120, detour)[:objectives]
    with tuned(budget=2e8, least_background_work=0, most_background_share=1):
        late = mctsp.solve(weights, sense="min")
        with mock.patch.object(RunContext, "begin", autospec=True) as spy:
            spy.side_effect = begin_and_run
            early = mctsp.solve(weights, sense="min")
        on_threads = mctsp.solve(weights, sense="min", workers=3)
    assert spy.call_count > 3
    assert late == early == on_threads


def test_several_methods_are_in_the_background_at_once_and_none_stays_there():
    begin_turn = JobQueue.begin_turn
    queues = set()
    counts = []

    def begin_and_count(queue, *arguments, **named):
        has_begun = begin_turn(queue, *arguments, **named)
        queues.add(queue)
        counts.append(sum(each.in_background is not None for each in queues))
        return has_begun

    with tuned(budget=2e8), mock.patch.object(JobQueue, "begin_turn", begin_and_count):
        mctsp.solve(roads(300, detour=0.2), sense="min")
    assert max(counts) >= 2
    assert all(queue.in_background is None for queue in queues)
