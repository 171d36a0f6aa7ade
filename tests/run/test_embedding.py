"""mctsp inside another program: threads, processes, clusters, and no side effects."""

import contextlib
import gc
import itertools
import pickle
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import joblib
import numpy as np
import oracle
import pytest
from distributed import Client

import mctsp
from mctsp.core.control import Control
from mctsp.covers.assignment import Assignment
from mctsp.graph.graph import WeightedSum
from mctsp.model.instance import Instance
from mctsp.plan.context import RunContext
from mctsp.plan.selector import MethodSelector

CASES = [
    ("uniform", 60, 2, True, {}),
    ("opposed", 40, 2, False, {}),
    ("floats", 20, 2, True, {"eps": 0, "sense": "min"}),
    ("euclidean", 250, 3, False, {"eps": 0.03, "path": True}),
    ("uniform", 14, 2, True, {"min_ratio": 1}),
]


def problem_of(kind="uniform", n=30, k=2, directed=True, seed=0):
    return mctsp.Problem(oracle.instance(kind, n, k, directed, np.random.default_rng(seed)))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_result_does_not_depend_on_workers(case):
    problem = problem_of(*case[:4])
    alone = mctsp.solve(problem, **case[4])
    assert all(mctsp.solve(problem, workers=count, **case[4]) == alone for count in (2, 5, -1))


def test_calls_from_several_threads_do_not_affect_each_other():
    problems = [problem_of("opposed", seed=seed % 3) for seed in range(6)]
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(mctsp.solve, problems)) == list(map(mctsp.solve, problems))


def test_calls_overlap_and_one_stops_alone():
    both_running = threading.Barrier(2, timeout=60)
    problem = problem_of("opposed", 60)

    def run(stop):
        met = []

        def meet_once(_):
            if not met:
                met.append(both_running.wait())
            return stop

        return mctsp.solve(problem, callback=meet_once)

    with ThreadPoolExecutor(2) as pool:
        stopped, finished = pool.map(run, [True, False])
    assert stopped.status == "stopped"
    assert finished == mctsp.solve(problem)


def test_kernels_release_the_gil():
    """With no switches by time, the other thread can run only while a kernel has let go."""
    total = WeightedSum(
        Instance(problem_of("euclidean", 600, 1, False).weights).graph(), np.ones(1)
    )
    kernel = Assignment(total, None, Control())
    go, events = threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and events.append("other"))
    interval = sys.getswitchinterval()
    other.start()
    sys.setswitchinterval(100)
    try:
        go.set()
        kernel.solve()
        events.append("kernel")
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert events == ["other", "kernel"]


def test_the_same_seed_gives_the_same_front_in_another_process():
    problem = problem_of("opposed")
    script = (
        "import mctsp, pickle, sys\n"
        "pickle.dump(mctsp.solve(pickle.load(sys.stdin.buffer), seed=5), sys.stdout.buffer)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(problem))
    assert pickle.loads(output) == mctsp.solve(problem, seed=5) != mctsp.solve(problem, seed=6)


def test_a_solve_leaves_no_trace(capfd, tmp_path, monkeypatch):
    for variable in ("HOME", "TMPDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    weights = problem_of("negative").weights.astype(float)

    def state():
        return pickle.dumps((weights, random.getstate(), np.random.get_state(), np.geterr()))  # noqa: NPY002

    before = state()
    mctsp.solve(weights, workers=2, sense=["max", "min"], path=True, start=1, end=2)
    mctsp.approximate(weights)
    cover = mctsp.cover_front(weights, eps=0.1)[0]
    mctsp.decompose(cover, weights, randomized=True)
    mctsp.cycle_cover(weights[0])
    assert state() == before
    assert tuple(capfd.readouterr()) == ("", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("prefer", ["threads", "processes"])
def test_a_batch_on_joblib(prefer):
    problems = [problem_of(seed=seed) for seed in range(3)]
    fronts = joblib.Parallel(2, prefer=prefer)(map(joblib.delayed(mctsp.solve), problems))
    assert fronts == list(map(mctsp.solve, problems))


def test_a_batch_and_merged_seeds_on_a_dask_cluster():
    problems = [problem_of("opposed", seed=seed) for seed in range(3)]
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        assert client.gather(client.map(mctsp.solve, problems)) == list(map(mctsp.solve, problems))
        runs = [client.submit(mctsp.solve, problems[0], seed=seed) for seed in range(3)]
        merged = client.submit(mctsp.solve, problems[0], initial=runs).result()
        for front in client.gather(runs):
            assert oracle.true_ratio(merged.values, front.values) == 1


@contextlib.contextmanager
def leaving_no_run_behind():
    def live_runs():
        return sum(type(each) is RunContext for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = live_runs()
        yield
        assert live_runs() == before
    finally:
        gc.enable()


@pytest.mark.parametrize(
    "options",
    [{}, {"workers": 2}, {"min_ratio": 1, "certify": True}, {"precedences": [(3, 4), (7, 2)]}],
    ids=["default", "threads", "certified", "precedences"],
)
def test_a_run_is_freed_without_the_garbage_collector(options):
    weights = np.random.default_rng(0).integers(0, 1000, (2, 18, 18))

    with leaving_no_run_behind():
        mctsp.solve(weights, sense="min", **options)


@pytest.mark.parametrize("other", ["prizes", "worst", "finish", "lateness", "prizes in windows"])
def test_a_run_with_other_objectives_is_freed_without_the_garbage_collector(other):
    minutes = np.random.default_rng(0).integers(1, 20, (30, 30))
    windows = mctsp.Windows({3: 20}, {1: 200, 2: 100}, travel=minutes)
    prizes = {"optional": range(3, 30), "sense": ["min", "max"]}
    objective, options = {
        "prizes": (mctsp.Prizes(np.arange(30)), prizes),
        "worst": (mctsp.Worst(minutes.T), {}),
        "finish": (mctsp.Finish(), {"windows": windows}),
        "lateness": (mctsp.Lateness(np.arange(30) * 2), {"windows": windows}),
        "prizes in windows": (mctsp.Prizes(np.arange(30)), {**prizes, "windows": windows}),
    }[other]
    with leaving_no_run_behind():
        mctsp.solve([minutes.T, objective], **{"sense": "min", **options}, time_limit=0.5)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("last_turn", [5, 20, 40])
def test_an_interrupted_run_is_freed_without_the_garbage_collector(last_turn, workers):
    weights = np.random.default_rng(0).integers(0, 1000, (2, 300, 300))
    take_turn = MethodSelector.take_turn
    turns = itertools.count(1)

    def take_turn_and_interrupt(selector, budget):
        take_turn(selector, budget)
        if next(turns) == last_turn:
            raise KeyboardInterrupt

    with (
        mock.patch.object(MethodSelector, "take_turn", take_turn_and_interrupt),
        leaving_no_run_behind(),
    ):
        # The record of `pytest.raises` would keep the run's frames.
        with contextlib.suppress(KeyboardInterrupt):
            mctsp.solve(weights, sense="min", eps=0, workers=workers)
        assert next(turns) == last_turn + 1
