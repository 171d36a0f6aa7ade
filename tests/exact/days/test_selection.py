"""Paths that may close early, against all tours."""

import numpy as np
import pytest
from day_graphs import cases, instance_of, obeying_values, overfull_day, pricings_of

from mctsp.bounds.days.network import Network
from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.exact.days.dominance import Dominance
from mctsp.exact.days.pruning import blind_pruning, grouped, pruning_of
from mctsp.exact.days.selection import Selection
from mctsp.pareto.archive import Archive


def selection_on(graph, pruning, memory=2**24, compares=True, rivals=8, width=0):
    found = Archive(graph)
    dominance = Dominance(graph, compares, rivals, width)
    return Selection(graph, pruning, dominance, Archive(graph), found, memory, Control()), found


def front_of(found):
    return sorted(found.values(found.slots()).tolist())


def reached(values, targets):
    return (values[:, None] >= targets).all(axis=2)


@pytest.mark.parametrize("memory", [2**24, 6000], ids=["whole layers", "in parts"])
def test_it_finds_what_reaches_a_target_and_refutes_nothing_else(memory):
    rng = np.random.default_rng(memory)
    refutations = 0
    for case, instance in cases(range(200, 280)):
        graph = instance.graph()
        if graph.rules.at_least is not None:
            continue
        values = obeying_values(case, instance, graph)
        network = Network(graph, Tuning())
        # Some targets are just reached, and those that mix two tours may not be.
        drawn = values[rng.integers(len(values), size=(2, 6))]
        targets = grouped(np.vstack([drawn[0], drawn.max(axis=0)]), most=12)
        pruning = pruning_of(network, pricings_of(network, values, rng), targets)
        selection, found = selection_on(graph, pruning, memory)
        is_reached = reached(values, targets)
        while not selection.advance(selection.work + 3000):
            assert not is_reached[:, selection.refuted()].any()
        assert selection.is_complete and not is_reached[:, selection.refuted()].any()
        refutations += selection.refuted().sum()
        wanted = values[is_reached.any(axis=1)]
        assert reached(np.array(front_of(found)), wanted - 1e-11 * abs(wanted)).any(axis=0).all()
    assert refutations > 20


def test_dominance_saves_paths_and_loses_no_tour():
    graph = instance_of(overfull_day(14, seed=1), sense="min").graph()
    fronts = []
    path_counts = []
    for options in ({"compares": False}, {"rivals": 0}, {"rivals": 64}):
        selection, found = selection_on(graph, blind_pruning(graph), **options)
        assert selection.advance(UNLIMITED) and selection.is_complete
        fronts.append(front_of(found))
        path_counts.append(selection.path_count)
    assert fronts[0] == fronts[1] == fronts[2]
    assert path_counts[0] > path_counts[1] > path_counts[2]


def test_a_beam_finds_tours_but_proves_nothing():
    graph = instance_of(overfull_day(14, seed=1), sense="min").graph()
    selection, found = selection_on(graph, blind_pruning(graph), width=3)
    assert selection.advance(UNLIMITED) and len(found) > 3
    assert not selection.is_complete and not selection.refuted().any()


def test_it_gives_up_without_room():
    graph = instance_of(overfull_day(14, seed=1), sense="min").graph()
    selection, _ = selection_on(graph, blind_pruning(graph), memory=300)
    assert selection.advance(UNLIMITED) and selection.is_too_large and not selection.is_complete
