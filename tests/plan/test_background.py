"""The ends of a front are improved on spare threads, and nothing of that shows in the result."""

import threading
from unittest import mock

import numpy as np
import pytest
from methods import tuned

import mctsp
from mctsp.core.control import Control
from mctsp.core.workers import Workers
from mctsp.plan.context import RunContext


def roads(n, detour):
    rng = np.random.default_rng(n)
    places = rng.random((2, n, 1, 2))
    lengths = np.linalg.norm(places - places.swapaxes(1, 2), axis=3)
    lengths[0] *= 1 + detour * rng.random((n, n))
    return np.rint(1000 * lengths).astype(int)


@pytest.mark.parametrize("detour", [0, 0.2], ids=["undirected", "directed"])
def test_slices_in_the_background_give_what_they_would_have_given_at_once(detour):
    """One thread runs them as late as can be, so the other extreme is to run them at once."""
    begin = RunContext.begin

    def begin_and_run(context, jobs, work):
        slices = begin(context, jobs, work)
        for ticket in slices.tickets:
            result = ticket.task()
            ticket.task = lambda result=result: result
        return slices

    weights = roads(120, detour)
    with tuned(budget=2e8):
        late = mctsp.solve(weights, sense="min")
        with mock.patch.object(RunContext, "begin", autospec=True) as spy:
            spy.side_effect = begin_and_run
            early = mctsp.solve(weights, sense="min")
        on_threads = mctsp.solve(weights, sense="min", workers=3)
    assert spy.call_count > 3
    assert late == early == on_threads


def test_a_single_task_waits_while_all_threads_work_in_the_background():
    release = threading.Event()
    with Workers(2, Control()) as workers:
        assert workers.run([threading.current_thread]).whole == [threading.current_thread()]
        tickets = [workers.submit(release.wait) for _ in range(2)]
        threading.Timer(0.05, release.set).start()
        assert workers.run([release.is_set]).whole == [True]
        assert workers.gather(tickets).whole == [True, True]
