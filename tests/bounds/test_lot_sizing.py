"""The bound and the search for families of jobs under deadlines, against all tours."""

import itertools
import os

import numpy as np
from methods import finished
from ordered_graphs import run
from timed_graphs import graph_of

import mctsp
from mctsp.bounds.lots.ascent import LotSizing
from mctsp.bounds.lots.periods import periods_of
from mctsp.core.control import Control
from mctsp.core.meter import Meter
from mctsp.core.tuning import Tuning
from mctsp.model.order.machine import machine_of
from mctsp.pareto.archive import Archive
from mctsp.search.order.batching import Batching

SEEDS = range(int(os.environ.get("MCTSP_TIMED_CASES", 60)))
ENDS = [{}, {"path": True}, {"path": True, "start": 0}, {"path": True, "start": 0, "end": 1}]


def jobs(seed, n, families, slack):
    """Synthetic jobs, whose deadlines a random order keeps. Some set-ups are short cuts."""
    rng = np.random.default_rng(seed)
    family = np.arange(n) % families
    set_ups, scrap = rng.integers(2, 40, (2, families, families)) * rng.choice([1, 0.1])
    for matrix in (set_ups, scrap):
        np.fill_diagonal(matrix, rng.integers(0, 3) * matrix.min())
    set_ups = set_ups[family][:, family]
    running = rng.integers(1, 60, n)
    tour = np.array([0, *rng.permutation(np.arange(2, n)), 1, 0])
    departure = rng.choice([0, -7.3, 1e6])
    steps = running[tour[:-1]] + set_ups[tour[:-1], tour[1:]]
    latest = np.empty(n)
    latest[tour[1:]] = departure + steps.cumsum() + 1e-6 + slack * rng.random(n)
    latest[rng.random(n) < 0.15] = np.inf
    windows = mctsp.Windows(departure, latest, set_ups, running)
    return mctsp.Problem([set_ups, scrap[family][:, family]], windows=windows)


def small_machines():
    """Each with a direction, and the best sum of any tour."""
    for seed in SEEDS:
        sense = "max" if seed % 5 == 0 else "min"
        graph = graph_of(jobs(seed, 7, 2 + seed % 3 // 2, 60), sense=sense, **ENDS[seed % 4])
        machine = machine_of(graph)
        if machine is None:
            continue
        origin = graph.rules.order.origin
        archive = Archive(graph)
        for order in itertools.permutations(np.delete(np.arange(graph.n), origin)):
            archive.add(np.array([origin, *order], np.int32))
        direction = np.random.default_rng(seed).permutation([1, 0.5 * (seed % 2)])
        yield graph, machine, direction, graph.tour_value(archive.best(direction)) @ direction


def test_no_tour_passes_the_bound_and_many_reach_it():
    tuning = Tuning()
    gaps = []
    for index, (graph, machine, direction, best_sum) in enumerate(small_machines()):
        periods = periods_of(machine, [3, 8, 24][index % 3])
        lot_sizing = LotSizing(graph, machine, periods, tuning, Control())
        if lot_sizing.work < 3e9:
            # A sum that is too low lets the ascent go on where a wrong bound would end it.
            low_sum = best_sum - 0.3 * abs(best_sum) - 1
            bound = finished(lot_sizing.bound(direction, low_sum, Meter()))
            gaps.append((bound - best_sum) / (abs(best_sum) + 1))
    assert len(gaps) > len(SEEDS) / 4
    assert min(gaps) >= 0
    assert np.quantile(gaps, 0.25) < 0.1


def test_batches_mostly_give_the_best_tour():
    are_best = []
    for graph, machine, direction, best_sum in small_machines():
        _, costs = machine.changeover_costs(graph, direction)
        batching = Batching(graph, machine, costs, 0, Control())
        found = Archive(graph)
        families = machine.families.of_vertices()[graph.rules.order.by_deadlines()]
        batching.start(families, 5000, abs(costs).max() + 1, 1, found)
        run(batching, slice_work=5000)
        sums = found.values(found.slots()) @ direction
        are_best.append(sums.max(initial=-np.inf) >= best_sum - 1e-9)
    assert np.mean(are_best) > 0.8


def test_a_default_run_knows_that_families_have_to_return():
    rng = np.random.default_rng(0)
    n = 90
    family = np.arange(n) % 6
    set_ups = (rng.integers(10, 90, (6, 6)) * (1 - np.eye(6, dtype=int)))[family][:, family]
    running = rng.integers(20, 120, n)
    latest = rng.permutation(np.linspace(800, running.sum() + 1200, n))
    windows = mctsp.Windows(0, latest, set_ups, running)
    front = mctsp.solve(set_ups, sense="min", windows=windows, path=True, start=0, eps=0.3)
    plain = mctsp.solve(set_ups, sense="min", path=True, start=0)
    assert front.ratio >= 0.7
    assert front.ratio * front.values[0, 0] > 2 * plain.values[0, 0]
