"""Completes the front of a small graph by dynamic programming."""

import math

import numpy as np

from mctsp.branching.outlook import Outlook
from mctsp.branching.subsets import SubsetSearch
from mctsp.branching.wide_paths import WidePaths
from mctsp.core.arrays import Floats
from mctsp.core.graph import Graph
from mctsp.pareto.steps import spans_of
from mctsp.proof.ledger import Ledger
from mctsp.proof.standing import Enumeration, beyond

MEMORY = 1 << 30  # bytes: half for the completions' bounds, and half for labels
MOST_VERTICES = 20
_MOST_TARGETS = 200_000
# For one, two, three and more objectives:
_PRUNED_FROM = (12, 12, 16, 17)  # vertices; below, pruning costs more than it saves
_SUMS = (1, 8, 16, 32)  # that prune; each more takes a table and a pass
_MOST_WIDE = (18, 15, 13, 11)  # vertices, for whole paths without rounding
_WIDE_WORK = 4 * 10**9  # seconds' worth; branching takes over from there


def most_wide(k: int) -> int:
    return _MOST_WIDE[min(k, 4) - 1]


def is_possible(ledger: Ledger) -> bool:
    """Under a ceiling a better path may be the worse start."""
    graph, dossier, ceilings = ledger.graph, ledger.dossier, ledger.graph.rules.ceilings
    unsafe = ceilings is not None and ceilings.min() < math.inf
    unsafe |= ledger.must_not_round and not may_find_unrounded(ledger)
    return graph.n <= MOST_VERTICES and not unsafe and (not dossier or dossier.may_enumerate)


def may_find_unrounded(ledger: Ledger) -> bool:
    return ledger.halves is not None and not ledger.unrounded_too_large


def needs_pruning(graph: Graph) -> bool:
    """Pruning takes a good front, and costs much where that has many corners."""
    return graph.n >= _PRUNED_FROM[min(graph.k, 4) - 1]


def least_work(ledger: Ledger) -> float:
    graph = ledger.graph
    if ledger.must_not_round:
        return unrounded_work(graph)
    per_step = (_sum_count(graph) + 8) / 16 if needs_pruning(graph) else 2.0**graph.k / 8
    return graph.n**2 * 2.0**graph.n * per_step * (1 + graph.directed)


def unrounded_work(graph: Graph) -> float:
    return graph.n**2 * 2.0**graph.n * 8.0 ** min(graph.k - 1, 2)


def complete(ledger: Ledger, goal: float, budget: float) -> Enumeration:
    """Adds the tours that the archive lacks for `goal`."""
    graph, control = ledger.graph, ledger.control
    work = 0
    if not ledger.must_not_round:
        pruned = needs_pruning(graph) or (goal < 1 and graph.n >= _PRUNED_FROM[0])
        outlook = _outlook(ledger, goal) if pruned else None
        if control.check():
            return Enumeration(0, 0)
        search = SubsetSearch(graph, ledger.archive, outlook, control)
        if search.search(int(min(budget, 2**62)), MEMORY // 2 // (12 * graph.k + 12)):
            return Enumeration(goal if pruned else 1, search.work)
        ledger.must_not_round, work = search.met_near_miss, search.work
    if not (ledger.must_not_round and may_find_unrounded(ledger)):
        return Enumeration(0, work)
    work += find_unrounded(ledger, budget)
    if ledger.unrounded is None:
        return Enumeration(0, work)
    for tour in ledger.unrounded:
        ledger.archive.add(tour)
    return Enumeration(1, work)


def find_unrounded(ledger: Ledger, budget: float = math.inf) -> int:
    """Sets `ledger.unrounded`, unless it gives up. Returns the work."""
    assert ledger.halves is not None
    search = WidePaths(ledger.graph, ledger.halves, ledger.control)
    most_labels = MEMORY // 2 // (24 * ledger.graph.k + 12)
    ledger.unrounded = search.search(int(min(budget, _WIDE_WORK)), most_labels)
    ledger.unrounded_too_large = ledger.unrounded is None and budget >= _WIDE_WORK
    return search.work


def _outlook(ledger: Ledger, goal: float) -> Outlook:
    graph, standing = ledger.graph, ledger.by_ratio
    targets = standing.targets(goal, _MOST_TARGETS, ledger.control)
    if len(targets) == _MOST_TARGETS or standing.corners.ceiling < goal:
        targets = standing.gauge.targets(np.full((1, graph.k), -np.inf), beyond(goal))
    return Outlook(graph, targets, _directions(ledger), ledger.control)


def _sum_count(graph: Graph) -> int:
    states = (graph.n - 1) << (graph.n - 2)
    wanted = _SUMS[min(graph.k, 4) - 1]
    return max(1, min(wanted, MEMORY // 2 // (8 * states) - 1))


def _directions(ledger: Ledger) -> Floats:
    """The balanced sum, each objective alone, then evenly spread mixtures."""
    graph, k, count = ledger.graph, ledger.graph.k, _sum_count(ledger.graph)
    if len(ledger.archive):
        spans = spans_of(*ledger.archive.extent(), graph.scales)
    else:
        spans = np.array([max(scale.largest, 1e-250) for scale in graph.scales])
    drawn = np.random.default_rng(0).dirichlet(np.full(k, 1.5), 8 * count)
    mixtures = [np.full(k, 1 / k), *np.eye(k)]
    distances = np.min([((drawn - mixture) ** 2).sum(axis=1) for mixture in mixtures], axis=0)
    while len(mixtures) < count:
        mixtures.append(drawn[distances.argmax()])
        distances = np.minimum(distances, ((drawn - mixtures[-1]) ** 2).sum(axis=1))
    directions: Floats = np.array(mixtures[:count]) / spans
    return directions
