"""Every stage can be stopped. How soon is measured in benchmarks/."""

import gc
import signal
import subprocess
import sys
import threading

import numpy as np
import oracle
import pytest
from methods import countdown, finished

import mctsp
from mctsp.bounds import dense_ascent
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.covers import relaxation
from mctsp.covers.assignment import Assignment
from mctsp.covers.auction import Auction
from mctsp.covers.pricing import price_edges
from mctsp.exact.dp.listing import Listing
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree import task
from mctsp.exact.tree.target_search import TargetSearch
from mctsp.graph.graph import WeightedSum
from mctsp.model.instance import Instance
from mctsp.pareto.gauge import Gauge
from mctsp.plan import brood, sums
from mctsp.plan.methods import aiming, spreading
from mctsp.search.construction import relaxations

# Functions that begin a stage, all of which the run in `long_solve` reaches.
STAGES = {
    "covers": (relaxations, "relax"),
    "join": (relaxations, "Fragments"),
    "improve": (sums, "LinKernighan"),
    "Held-Karp": (dense_ascent, "DenseHeldKarp"),
    "explore": (spreading.LocalMoves, "visit"),
    "aim": (aiming, "AimedSearch"),
    "relink": (aiming, "PathRelinking"),
    "breed": (brood, "Population"),
    "branch": (task, "Brancher"),
}


def weights_of(kind, n, k=2, directed=True):
    return oracle.instance(kind, n, k, directed, np.random.default_rng(0))


def long_solve(**options):
    """Would take minutes."""
    return mctsp.solve(weights_of("uniform", 60, 2), sense="min", min_ratio=0.9999, **options)


def on_entering(monkeypatch, place, action):
    begin, once = getattr(*place), threading.Lock()

    def hooked(*args, **options):
        if once.acquire(blocking=False):
            action()
        return begin(*args, **options)

    monkeypatch.setattr(*place, hooked)


@pytest.fixture
def controls(monkeypatch):
    """The controls of the runs so far, so that a test can move a deadline."""
    made = []
    monkeypatch.setattr(
        "mctsp.api.solve.Control", lambda *args: made.append(Control(*args)) or made[-1]
    )
    return made


@pytest.fixture
def ctrl_c():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()  # Python drops an exception raised in a collector's callback, as Hypothesis has
    yield lambda: signal.raise_signal(signal.SIGINT)
    gc.enable()
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("stage", STAGES)
def test_ctrl_c_in_each_stage_leaves_the_library_usable(stage, workers, monkeypatch, ctrl_c):
    before = mctsp.solve(weights_of("uniform", 20), eps=0.01)
    on_entering(monkeypatch, STAGES[stage], ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        long_solve(workers=workers)
    for thread in threading.enumerate():
        assert thread.name != "mctsp" or not (thread.join(60) or thread.is_alive())
    assert mctsp.solve(weights_of("uniform", 20), eps=0.01) == before


@pytest.mark.parametrize(
    "endless",
    [
        lambda: mctsp.solve(weights_of("uniform", 60, 3), min_ratio=1, max_tours=10**7),
        lambda: mctsp.cover_front(weights_of("opposed", 60, 3), eps=0),
        lambda: mctsp.approximate(weights_of("uniform", 1000, 16), eps=0),
        lambda: mctsp.nondominated(np.random.default_rng(0).random((400_000, 16))),
    ],
    ids=["solve", "cover_front", "approximate", "nondominated"],
)
def test_ctrl_c_reaches_compiled_code(endless, ctrl_c):
    timer = threading.Timer(0.7, ctrl_c)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            endless()
    finally:
        timer.cancel()


@pytest.mark.parametrize("stage", STAGES)
def test_time_running_out_in_each_stage_gives_a_sound_front(stage, monkeypatch, controls):
    weights = weights_of("uniform", 60, 2)
    good = mctsp.solve(weights, sense="min", eps=0.01)
    on_entering(monkeypatch, STAGES[stage], lambda: setattr(controls[-1], "deadline", 0))
    front = long_solve()
    assert front.status == "time_limit"
    oracle.check_front(front, weights, good.values, -1)


@pytest.mark.parametrize("polls", [0, 1, 2, 5, 10, 20, 50, 100, 200])
@pytest.mark.parametrize("kind", ["opposed", "short_cycles"])
def test_a_stop_at_any_moment_is_sound(polls, kind, prover, monkeypatch):
    monkeypatch.setattr("mctsp.api.solve.Control", countdown(polls))
    monkeypatch.setattr("mctsp.api.approximate.Control", countdown(polls))
    weights = weights_of(kind, 8)
    for front in (mctsp.solve(weights, min_ratio=1), mctsp.approximate(weights)):
        oracle.check_front(front, weights, oracle.all_values(weights))


def test_kernels_give_up_and_claim_nothing_once_the_run_has_ended():
    graph = Instance(weights_of("euclidean", 300, 1, False)).graph()
    total, ended = WeightedSum(graph, np.ones(1)), Control(0)
    relaxed = relaxation.relax(total, None, Control())
    tour, edges = np.arange(300, dtype=np.int32), relaxed.neighbours
    assert not Auction(total, None, ended).solve(1e-5)
    assert not Assignment(total, None, ended).solve()
    assert price_edges(total, relaxed.potentials, 8, ended) is None
    assert relaxation.exact_links(total, relaxed, ended) is None
    rows = relaxed.potentials[None]
    ascent = dense_ascent.dense_ascent(
        total, rows, edges, tour, 100, 0, np.inf, Tuning(), ended, Meter()
    )
    assert finished(ascent) is None
    target_search = TargetSearch(graph, Gauge(graph.scales, graph.rounding), False, ended)
    assert target_search.find_all(np.array([relaxed.bound]), Basis.of_edges(edges), 2**62) is None


@pytest.mark.parametrize("entry", [mctsp.solve, mctsp.approximate])
def test_no_time_at_all_still_gives_a_tour(entry):
    weights = weights_of("uniform", 9)
    front = entry(weights, time_limit=0)
    assert (len(front), front.status) == (1, "time_limit")
    oracle.check_front(front, weights, oracle.all_values(weights))


@pytest.mark.parametrize("workers", [1, 2])
def test_callback_sees_progress_on_the_calling_thread_and_stops_the_run(workers):
    seen = []

    def callback(progress):
        seen.append((threading.get_ident(), *progress))
        return len(seen) >= 4 and progress.ratio > 0.5

    front = long_solve(callback=callback, workers=workers)
    threads, times, ratios, tours = zip(*seen, strict=True)
    assert set(threads) == {threading.get_ident()}
    assert list(times) == sorted(times) and list(ratios) == sorted(ratios)
    assert tours[-1] > 0 and front.ratio >= ratios[-1]
    assert front.status == "stopped"


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("after", [0, 0.5])
def test_an_exception_in_the_callback_comes_through(workers, after):
    with pytest.raises(ZeroDivisionError):
        long_solve(callback=lambda progress: progress.elapsed > after and 1 / 0, workers=workers)


def test_an_error_held_by_the_last_kernel_comes_through(monkeypatch):
    def last_stage(planner, stages):
        proof = planner._context.proof
        proof.control.watcher = lambda: 1 / 0
        Listing(proof.graph, False, proof.control)

    monkeypatch.setattr("mctsp.plan.planner.Planner.run", last_stage)
    with pytest.raises(ZeroDivisionError):
        mctsp.solve(weights_of("uniform", 20), eps=0.01)


@pytest.mark.unchecked
def test_an_error_in_a_worker_comes_through(monkeypatch):
    on_entering(monkeypatch, STAGES["improve"], lambda: bytearray(2**62))
    with pytest.raises(MemoryError):
        long_solve(workers=2)


def test_progress_bar_shows_the_ratio_on_stderr(capfd):
    front = mctsp.solve(weights_of("uniform", 30), progress=True)
    out, err = capfd.readouterr()
    assert out == ""
    assert f"proven ratio {int(front.ratio * 10_000) / 10_000:.4f}" in err


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
@pytest.mark.unchecked
def test_a_failed_allocation_is_a_memory_error():
    script = """
import resource, numpy as np, mctsp
weights = np.random.default_rng(0).integers(10**6, size=(2, 20, 20))
mctsp.solve(weights, eps=0.5)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 40 * 2**20, -1))
try:
    mctsp.solve([*weights, weights[0].T], min_ratio=1)  # no room for the table of subsets
except MemoryError as error:
    print(error)
print(mctsp.solve(weights[:, :9, :9]).ratio > 0.9)
"""
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120
    )
    assert result.stdout.startswith("mctsp could not allocate"), result
    assert result.stdout.endswith("True\n")
