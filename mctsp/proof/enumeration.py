"""Completes the front of a small graph by dynamic programming."""

import math

import numpy as np

from mctsp.checker.records import MOST_PATHS
from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_SPAN
from mctsp.exact.dp.completion_bounds import CompletionBounds
from mctsp.exact.dp.extension import PathExtension
from mctsp.exact.dp.subsets import SubsetSearch
from mctsp.exact.dp.wide_paths import WidePaths
from mctsp.graph.graph import Graph
from mctsp.pareto.steps import spans_of
from mctsp.proof.quality import Enumeration, beyond
from mctsp.proof.state import ProofState

MEMORY = 1 << 30  # bytes: half for the completions' bounds, and half for labels
MOST_VERTICES = 20
MOST_TARGETS = 200_000
# For one, two, three and more objectives:
_PRUNED_FROM = (12, 12, 16, 17)  # vertices; below, pruning costs more than it saves
_SUMS = (1, 8, 16, 32)  # that prune; each more takes a table and a pass
_MOST_WIDE = (18, 15, 13, 11)  # vertices, for whole paths without rounding
_WIDE_WORK = 4 * 10**9  # seconds' worth; branching takes over from there


def most_wide(k: int) -> int:
    return _MOST_WIDE[min(k, 4) - 1]


def is_possible(proof: ProofState) -> bool:
    """Whether dynamic programming applies. Under a ceiling a better path may be a worse start."""
    graph, proof_log, ceilings = proof.graph, proof.proof_log, proof.graph.rules.at_most
    unsafe = ceilings is not None and ceilings.min() < math.inf
    unsafe |= graph.rules.order is not None  # a dominated path may be the only one on time
    unsafe |= proof.must_not_round and not may_find_unrounded(proof)
    return graph.n <= MOST_VERTICES and not unsafe and (not proof_log or proof_log.may_enumerate)


def may_extend(proof: ProofState) -> bool:
    return proof.graph.rules.order is not None and not (proof.too_many_paths or proof.capped)


def extend(proof: ProofState, budget: float) -> Enumeration:
    """Completes the archive under rules of order, if they leave few enough paths."""
    graph = proof.graph
    assert graph.rules.order is not None
    search = PathExtension(graph, graph.rules.order.any_tour(), 1, graph.n - 1, proof.control)
    is_complete = search.complete(proof.archive, budget, MEMORY)
    # Its tours are kept in any case, but a checker has to be able to list the paths again.
    is_too_long = proof.proof_log is not None and search.labels > MOST_PATHS
    proof.too_many_paths = search.is_too_large or is_too_long or search.met_near_miss
    return Enumeration(float(is_complete and not is_too_long), search.work)


def is_affordable(proof: ProofState, budget: float) -> bool:
    return is_possible(proof) and least_work(proof) <= budget / 2


def may_find_unrounded(proof: ProofState) -> bool:
    return proof.split_gains is not None and not proof.unrounded_too_large


def needs_pruning(graph: Graph) -> bool:
    """Pruning takes a good front, and costs much where that has many corners."""
    return graph.n >= _PRUNED_FROM[min(graph.k, 4) - 1]


def least_work(proof: ProofState) -> float:
    graph = proof.graph
    if proof.must_not_round:
        return unrounded_work(graph)
    if needs_pruning(graph):
        per_step = (_sum_count(graph) + 8) / 16
    else:
        # Fitted to random weights: each objective multiplies the paths, until nearly all are kept.
        per_step = (graph.n / 3) ** (min(graph.k, 8) - 1) / 2
    return graph.n**2 * 2.0**graph.n * per_step * (1 + graph.directed)


def unrounded_work(graph: Graph) -> float:
    return graph.n**2 * 2.0**graph.n * 8.0 ** min(graph.k - 1, 2)


def complete(proof: ProofState, goal: float, budget: float) -> Enumeration:
    """Adds the tours that the archive lacks for `goal`."""
    graph, control = proof.graph, proof.control
    work = 0
    if not proof.must_not_round:
        pruned = needs_pruning(graph) or (goal < 1 and graph.n >= _PRUNED_FROM[0])
        completions = _completions(proof, goal) if pruned else None
        if control.check():
            return Enumeration(0, 0)
        search = SubsetSearch(graph, proof.archive, completions, control)
        if search.search(int(min(budget, 2**62)), MEMORY // 2 // (12 * graph.k + 12)):
            return Enumeration(goal if pruned else 1, search.work)
        proof.must_not_round, work = search.met_near_miss, search.work
    if not (proof.must_not_round and may_find_unrounded(proof)):
        return Enumeration(0, work)
    work += find_unrounded(proof, budget)
    if proof.unrounded is None:
        return Enumeration(0, work)
    for tour in proof.unrounded:
        proof.archive.add(tour)
    return Enumeration(1, work)


def find_unrounded(proof: ProofState, budget: float = math.inf) -> int:
    """Sets `proof.unrounded`, unless it gives up. Returns the work."""
    assert proof.split_gains is not None
    search = WidePaths(proof.graph, proof.split_gains, proof.control)
    most_labels = MEMORY // 2 // (24 * proof.graph.k + 12)
    proof.unrounded = search.search(int(min(budget, _WIDE_WORK)), most_labels)
    proof.unrounded_too_large = proof.unrounded is None and budget >= _WIDE_WORK
    return search.work


def _completions(proof: ProofState, goal: float) -> CompletionBounds:
    graph, quality = proof.graph, proof.by_ratio
    targets = quality.targets(goal, MOST_TARGETS, proof.control)
    if len(targets) == MOST_TARGETS or quality.corners.least_released < goal:
        targets = quality.gauge.targets(np.full((1, graph.k), -np.inf), beyond(goal))
    return CompletionBounds(graph, targets, _directions(proof), proof.control)


def _sum_count(graph: Graph) -> int:
    states = (graph.n - 1) << (graph.n - 2)
    wanted = _SUMS[min(graph.k, 4) - 1]
    return max(1, min(wanted, MEMORY // 2 // (8 * states) - 1))


def _directions(proof: ProofState) -> Floats:
    """The balanced sum, each objective alone, then evenly spread mixtures."""
    graph, k, count = proof.graph, proof.graph.k, _sum_count(proof.graph)
    if len(proof.archive):
        spans = spans_of(*proof.archive.extent(), graph.scales)
    else:
        spans = np.array([max(scale.largest, LEAST_SPAN) for scale in graph.scales])
    drawn = np.random.default_rng(0).dirichlet(np.full(k, 1.5), 8 * count)
    mixtures = [np.full(k, 1 / k), *np.eye(k)]
    distances = np.min([((drawn - mixture) ** 2).sum(axis=1) for mixture in mixtures], axis=0)
    while len(mixtures) < count:
        mixtures.append(drawn[distances.argmax()])
        distances = np.minimum(distances, ((drawn - mixtures[-1]) ** 2).sum(axis=1))
    directions: Floats = np.array(mixtures[:count]) / spans
    return directions
