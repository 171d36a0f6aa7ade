"""Jobs keep to their slices, and suspended ones to their memory."""

from unittest import mock

import numpy as np
import pytest
from methods import tuned, using

import mctsp
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.model.instance import Instance
from mctsp.pareto.archive import Archive
from mctsp.plan.brood import Brood
from mctsp.plan.focus import Reason
from mctsp.plan.job import Job
from mctsp.plan.methods import METHODS
from mctsp.plan.methods.method import Method
from mctsp.plan.planner import Planner
from mctsp.plan.sums import Sums


def planes(n, k=2):
    places = np.random.default_rng(n).random((k, n, 1, 2))
    return np.rint(1000 * np.linalg.norm(places - places.swapaxes(1, 2), axis=3)).astype(int)


def roads(n):
    return planes(n) * np.random.default_rng(n).integers(10, 13, (2, n, n))


def context_of(weights, **options):
    """That of a finished run."""
    with mock.patch("mctsp.plan.planner.Planner", wraps=Planner) as planner:
        mctsp.solve(weights, **options)
    return planner.call_args.args[0]


CALLS = {
    "two planes": (planes(150), {}),
    "three planes": (planes(50, 3), {}),
    "roads": (roads(120), {}),
    "every tour": (planes(60), {"eps": 0}),
    "points": ([mctsp.Points(x) for x in np.random.default_rng(0).random((2, 2000, 2))], {}),
    "precedences": (planes(40), {"precedences": [(v, v + 20) for v in range(1, 20, 3)]}),
}


@pytest.mark.parametrize("name", CALLS)
def test_no_job_takes_more_than_twice_its_slice(name):
    weights, options = CALLS[name]
    with tuned(budget=4e7 if name == "points" else 2e8, budget_for_order=1e8):
        entries = context_of(weights, sense="min", **options).ledger.entries
    uses = {activity: entry.most_used for activity, entry in entries.items()}
    assert 1 <= max(uses.values()) <= 2, uses


def run_in_slices(job, work):
    slices = 0
    while not job.is_done:
        outcome = job.advance(work)
        slices += 1
    return outcome, slices


@pytest.mark.parametrize("weights", [planes(120), roads(120)], ids=["undirected", "directed"])
@pytest.mark.parametrize("breeds", [False, True], ids=["sum", "brood"])
def test_a_jobs_result_does_not_depend_on_its_slices(breeds, weights):
    graph = Instance(weights, [-1, -1]).graph()
    sums = Sums(graph, Archive(graph), Tuning(), Control())
    direction = np.array([1.0, 2.0])
    near = sums.job(direction, None, level=1, enough=0, seed=1).advance(UNLIMITED).solved

    def new_job():
        if breeds:
            return Job(Brood(sums, near, direction, None, seed=2).breed, 8)
        return sums.job(direction, near, level=2, enough=0, seed=2)

    whole_job = new_job()
    sliced_job = new_job()
    whole, _ = run_in_slices(whole_job, UNLIMITED)
    sliced, slices = run_in_slices(sliced_job, 20_000)
    assert slices > 20
    assert sliced.best.tolist() == whole.best.tolist()
    assert sliced_job.meter.work == whole_job.meter.work


def test_two_methods_do_not_polish_the_same_sum_side_by_side():
    points = [mctsp.Points(x) for x in np.random.default_rng(0).random((2, 1300, 2))]
    spy = mock.patch.object(Sums, "job", autospec=True, side_effect=Sums.job)
    with spy as job:
        mctsp.solve(points, sense="min", eps=0.1)
    calls = [call for call in job.call_args_list if call.kwargs.get("replaces") is not None]
    polished = [(call.kwargs["replaces"], call.args[3]) for call in calls]  # The index and level.
    assert len(set(polished)) == len(polished) > 3


def test_a_hamiltonian_cycle_needs_no_ascent():
    rng = np.random.default_rng(0)
    is_present = rng.random((1000, 1000)) < 1 / 1000
    hidden = rng.permutation(1000)
    is_present[hidden, np.roll(hidden, -1)] = True
    weights = np.where(is_present | is_present.T, 1.0, np.inf)
    graph = context_of(weights, sense="min").graph
    sums = Sums(graph, Archive(graph), Tuning(), Control())
    sketch = sums.job(np.ones(1), None, level=0, enough=0, seed=0).advance(UNLIMITED).solved
    optimal = sketch._replace(tour=hidden.astype(np.int32))
    with mock.patch("mctsp.search.construction.relaxations.by_trees") as ascent:
        outcome = sums.job(np.ones(1), optimal, level=1, enough=0, seed=0).advance(UNLIMITED)
    assert not ascent.called
    assert outcome.solved.gap == pytest.approx(0)


def test_suspended_jobs_are_dropped_once_they_hold_too_much():
    held = []

    class Hoarding(Method):
        name = "hoarding"
        reasons = tuple(Reason)

        @classmethod
        def supports(cls, traits):
            return True

        def jobs(self, focus, effort):
            while True:
                yield Job(self.hoard)

        def is_ready(self):
            held.append(self.queue.memory)
            return True

        def hoard(self, meter):
            while True:
                meter.add(1000)
                meter.memory = meter.work
                yield from meter.pause()

    def most_held(cap):
        held.clear()
        with using(Hoarding, *METHODS), tuned(most_suspended_bytes=cap, budget=2e8):
            context_of(planes(60), sense="min", eps=0.001)
        return max(held)

    assert most_held(10**12) > 2 * 10**6 >= most_held(2 * 10**6)


@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_directed_graph_gets_a_tour_by_branching(seed):
    rng = np.random.default_rng(seed)
    is_present = rng.random((300, 300)) < 2 / 300
    hidden = rng.permutation(300)
    is_present[hidden, np.roll(hidden, -1)] = True
    weights = np.where(is_present, rng.integers(1, 1000, (300, 300)), np.inf)
    with using():  # no search helps
        front = mctsp.solve(weights, sense="min")
    assert front.values[0, 0] <= weights[hidden, np.roll(hidden, -1)].sum() / front.ratio


def test_the_default_call_proves_that_no_tour_exists_where_branching_can():
    """Two hubs cannot separate three cliques, though every vertex has many edges."""
    clique = np.arange(32) // 10
    forbidden = (clique[:, None] != clique) & (clique[:, None] < 3) & (clique < 3)
    with pytest.raises(mctsp.NoTourError) as error:
        mctsp.solve(planes(32, 1), sense="min", forbidden=forbidden)
    assert error.value.proven
