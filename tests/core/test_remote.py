"""Branching on an executor."""

import os
import pickle
import signal
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import oracle
import pytest
from distributed import Client, LocalCluster

import mctsp
from mctsp.core import remote, remote_worker

WEIGHTS = oracle.instance("uniform", 21, 2, False, np.random.default_rng(0))


def exact(**options):
    return mctsp.solve(WEIGHTS, sense="min", min_ratio=1, workers=2, **options)


@pytest.fixture(scope="module")
def expected():
    return exact().values


@pytest.fixture
def impatient(monkeypatch):
    """Makes tasks overdue soon."""
    monkeypatch.setattr(remote, "RemoteRunner", partial(remote.RemoteRunner, start_seconds=0.2))


class Watched(Executor):
    """Passes tasks on, but for those that `intercept` makes a future for."""

    def __init__(self, executor, intercept=lambda count: None):
        self.executor, self.intercept = executor, intercept
        self.futures, self.graphs, self.most_in_flight = [], 0, 0

    def submit(self, function, message, graph):
        self.graphs += graph is not None
        assert WEIGHTS[0, 1:3].astype(np.float32).tobytes() not in message
        own = self.intercept(len(self.futures))
        self.futures.append(own or self.executor.submit(function, message, graph))
        self.most_in_flight = max(self.most_in_flight, sum(not f.done() for f in self.futures))
        return self.futures[-1]


def failed(error):
    future = Future()
    future.set_exception(error)
    return future


@pytest.mark.unchecked
def test_a_process_pool_gives_the_same_values_and_is_sent_few_graphs(expected):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        watched = Watched(pool)
        front = exact(executor=watched)
    assert front.ratio == 1 and np.array_equal(front.values, expected)
    assert watched.most_in_flight == 2
    # One per worker, unless a worker that has one takes the other's.
    assert 1 <= watched.graphs <= 4 < len(watched.futures) / 4


@pytest.mark.unchecked
def test_a_dask_worker_may_be_killed(expected):
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        victims = [*client.run(os.getpid).values()][:1]

        def kill_one(count):
            if count == 12:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

        front = exact(executor=Watched(client.get_executor(), kill_one))
        with pytest.raises(TypeError, match=r"client\.get_executor"):
            exact(executor=client)
    assert not victims and front.ratio == 1 and np.array_equal(front.values, expected)


def test_lost_tasks_and_forgotten_graphs_cost_time_only(expected):
    def lose_some(count):
        if count % 11 == 5:
            remote_worker._graph_of_run.clear()
        return failed(OSError("lost")) if count % 13 == 3 else None

    with ThreadPoolExecutor(2) as pool:
        front = exact(executor=Watched(pool, lose_some))
    assert front.ratio == 1 and np.array_equal(front.values, expected)
    assert not remote_worker._graph_of_run


def test_a_broken_executor_leaves_the_work_to_the_caller(expected):
    with ThreadPoolExecutor(1) as closed:
        pass
    for executor in (closed, Watched(None, lambda _: failed(ImportError("no mctsp")))):
        with pytest.warns(UserWarning, match="executor failed.*(shutdown|no mctsp)"):
            assert np.array_equal(exact(executor=executor).values, expected)


@pytest.mark.parametrize("how", ["callback", "time limit", "Ctrl-C"])
def test_tasks_that_never_return_are_cancelled_and_prove_nothing(how, expected, monkeypatch):
    stuck, controls = [], []
    make = mctsp.core.control.Control
    monkeypatch.setattr("mctsp.api.solve.Control", lambda _: controls.append(make()) or controls[0])

    def hang(count):
        return stuck.append(Future()) or stuck[-1] if count >= 6 else None

    def callback(_):
        if stuck and how == "Ctrl-C":
            raise KeyboardInterrupt
        if stuck and how == "time limit":
            controls[0].deadline = 0
        return stuck and how == "callback"

    with ThreadPoolExecutor(2) as pool:
        if how == "Ctrl-C":
            with pytest.raises(KeyboardInterrupt):
                exact(executor=Watched(pool, hang), callback=callback)
        else:
            front = exact(executor=Watched(pool, hang), callback=callback)
            assert front.status == {"callback": "stopped", "time limit": "time_limit"}[how]
            oracle.check_front(front, WEIGHTS, expected, -1)
    assert stuck and all(future.cancelled() for future in stuck)


@pytest.mark.parametrize("stuck", [{5}, range(5, 10**6), range(10**6)], ids=["one", "later", "all"])
def test_a_future_that_never_completes_is_done_here(stuck, expected, impatient):
    with ThreadPoolExecutor(2) as pool:
        executor = Watched(pool, lambda count: Future() if count in stuck else None)
        with pytest.warns(UserWarning, match="long overdue"):
            front = exact(executor=executor, certify=True)
    assert mctsp.verify(front, WEIGHTS) == 1 and np.array_equal(front.values, expected)
    if len(stuck) > 1:  # a silent executor is sent nothing more
        assert len(executor.futures) == min(stuck) + 2


def test_a_submit_that_never_returns_holds_nothing(expected, impatient):
    released = threading.Event()
    with pytest.warns(UserWarning, match="long overdue"):
        front = exact(executor=Watched(None, lambda _: released.wait() and Future()))
    released.set()
    assert np.array_equal(front.values, expected)


def test_a_certificate_survives_lost_tasks():
    with ThreadPoolExecutor(2) as pool:
        executor = Watched(pool, lambda count: failed(OSError()) if count % 7 == 3 else None)
        front = exact(executor=executor, certify=True)
    assert mctsp.verify(front, WEIGHTS) == 1


def test_what_is_no_executor_is_refused():
    for wrong in (2, ProcessPoolExecutor, pickle):
        with pytest.raises(TypeError, match="executor must be"):
            exact(executor=wrong)
