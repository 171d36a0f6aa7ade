"""Completes the front of a small graph by dynamic programming.

There are three methods. `SubsetSearch` joins half tours, and is the usual one. `WidePaths` is
slower, but does not round. `PathExtension` keeps precedences and windows.
"""

import math

import numpy as np

from mctsp.checker.records import MOST_PATHS
from mctsp.core.arrays import Floats
from mctsp.core.constants import LEAST_SPAN
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.exact.dp.completion_bounds import CompletionBounds
from mctsp.exact.dp.extension import PathExtension
from mctsp.exact.dp.subsets import SubsetSearch
from mctsp.exact.dp.wide_paths import WidePaths
from mctsp.graph.graph import Graph
from mctsp.pareto.steps import spans_of
from mctsp.proof.quality import Enumeration, padded_goal
from mctsp.proof.state import ProofState

# Half of the memory is for the tables of completion bounds, and half for labels.
_BYTES_PER_BOUND = 8
# A label takes so many bytes for each float of its value, and once more for the rest.
_BYTES_PER_LABEL_PART = 12

# The sums that prune are picked from so many random ones each, drawn from a Dirichlet distribution.
_DRAWS_PER_SUM = 8
_CONCENTRATION = 1.5

# The estimates of work count steps, each of which extends the paths over one set by one edge.
# With pruning, a unit of work handles so many sums, and the rest of a step counts as some more.
_SUMS_PER_WORK = 16
_OVERHEAD_IN_SUMS = 8
# Without it, each further objective multiplies the paths by n over this number, until nearly all
# paths are kept. This is fitted to random weights.
_GROWTH_DIVISOR = 3
_MOST_GROWING_OBJECTIVES = 8
# Without rounding, the second and the third objective each multiply them by this factor.
_WIDE_GROWTH = 8.0
_MOST_WIDE_GROWING_OBJECTIVES = 3


def most_wide(k: int, tuning: Tuning) -> int:
    """The most vertices at which a front of k objectives can be found without rounding."""
    return _entry_for(k, tuning.most_unrounded_vertices)


def is_possible(proof: ProofState) -> bool:
    """Whether `complete` applies, however long it would take."""
    rules = proof.graph.rules
    if proof.graph.n > proof.tuning.most_enumerated_vertices:
        return False
    # A dominated path may be the only one that stays under a ceiling, or that is on time.
    if rules.at_most is not None and rules.at_most.min() < math.inf:
        return False
    if rules.order is not None or rules.optional is not None:
        return False
    if proof.must_not_round and not may_find_unrounded(proof):
        return False
    return proof.proof_log is None or proof.proof_log.may_enumerate


def is_affordable(proof: ProofState, budget: float) -> bool:
    """Whether `complete` applies, and its estimated work is at most half of the budget."""
    return is_possible(proof) and least_work(proof) <= budget / 2


def may_extend(proof: ProofState) -> bool:
    """Whether `extend` applies, and has not given up before."""
    if proof.graph.rules.order is None or not proof.tuning.extends_all_paths:
        return False
    return not (proof.too_many_paths or proof.is_capped)


def may_find_unrounded(proof: ProofState) -> bool:
    """Whether `find_unrounded` applies, and has not given up before."""
    return proof.split_gains is not None and not proof.unrounded_too_large


def needs_pruning(proof: ProofState) -> bool:
    """Whether the graph is so large that paths which cannot beat the front should be dropped.

    Pruning needs a good front to begin with, and costs much where that has many corners.
    """
    return proof.graph.n >= _entry_for(proof.graph.k, proof.tuning.pruned_from_vertices)


def least_work(proof: ProofState) -> float:
    """An optimistic estimate of the work of `complete`."""
    graph = proof.graph
    if proof.must_not_round:
        return unrounded_work(graph)
    if needs_pruning(proof):
        work_per_step = (_sum_count(proof) + _OVERHEAD_IN_SUMS) / _SUMS_PER_WORK
    else:
        further_objectives = min(graph.k, _MOST_GROWING_OBJECTIVES) - 1
        work_per_step = (graph.n / _GROWTH_DIVISOR) ** further_objectives / 2
    work = _step_count(graph) * work_per_step
    return 2 * work if graph.directed else work


def unrounded_work(graph: Graph) -> float:
    """An estimate of the work of `find_unrounded`."""
    further_objectives = min(graph.k, _MOST_WIDE_GROWING_OBJECTIVES) - 1
    return _step_count(graph) * _WIDE_GROWTH**further_objectives


def complete(proof: ProofState, goal: float, budget: float) -> Enumeration:
    """Adds the tours that the archive lacks for the ratio `goal`."""
    graph = proof.graph
    work = 0
    if not proof.must_not_round:
        # A goal under 1 lets pruning drop more, so it pays as early as with one objective.
        pays_for_goal = goal < 1 and graph.n >= _entry_for(1, proof.tuning.pruned_from_vertices)
        is_pruned = needs_pruning(proof) or pays_for_goal
        completions = _completion_bounds(proof, goal) if is_pruned else None
        if proof.control.check():
            return Enumeration(0, 0)
        search = SubsetSearch(graph, proof.archive, completions, proof.control)
        most_labels = _most_labels(proof.tuning, floats=graph.k)
        is_complete = search.search(int(min(budget, UNLIMITED)), most_labels)
        if is_complete:
            return Enumeration(goal if is_pruned else 1, search.work)
        proof.must_not_round = search.met_near_miss
        work = search.work

    if not (proof.must_not_round and may_find_unrounded(proof)):
        return Enumeration(0, work)
    work += find_unrounded(proof, budget)
    if proof.unrounded is None:
        return Enumeration(0, work)
    for tour in proof.unrounded:
        proof.archive.add(tour)
    return Enumeration(1, work)


def find_unrounded(proof: ProofState, budget: float = math.inf) -> int:
    """Sets `proof.unrounded` to the front by exact sums, unless it gives up. Returns the work."""
    assert proof.split_gains is not None
    search = WidePaths(proof.graph, proof.split_gains, proof.control)
    most_labels = _most_labels(proof.tuning, floats=2 * proof.graph.k)
    most_work = proof.tuning.most_unrounded_work
    proof.unrounded = search.search(int(min(budget, most_work)), most_labels)
    proof.unrounded_too_large = proof.unrounded is None and budget >= most_work
    return search.work


def extend(proof: ProofState, budget: float) -> Enumeration:
    """Completes the archive under precedences and windows, if they leave few enough paths."""
    graph = proof.graph
    assert graph.rules.order is not None
    tour = graph.rules.order.any_tour()
    search = PathExtension(graph, tour, first=1, length=graph.n - 1, control=proof.control)
    if proof.proof_log is None:  # A checker would keep the paths that this drops.
        search.count_steps()
    is_complete = search.complete(proof.archive, budget, proof.tuning.enumeration_bytes)
    # The tours are kept in any case, but a checker has to be able to list the paths again.
    is_uncheckable = proof.proof_log is not None and search.labels > MOST_PATHS
    proof.too_many_paths = search.is_too_large or is_uncheckable or search.met_near_miss
    strength = 1.0 if is_complete and not is_uncheckable else 0.0
    return Enumeration(strength, search.work)


def _entry_for(k: int, table: tuple[int, ...]) -> int:
    """A table's entry for k objectives. The last one also serves for any more."""
    return table[min(k, len(table)) - 1]


def _step_count(graph: Graph) -> float:
    return graph.n**2 * 2.0**graph.n


def _most_labels(tuning: Tuning, floats: int) -> int:
    """How many labels fit into their half of the memory, if each value has so many floats."""
    label_bytes = _BYTES_PER_LABEL_PART * (floats + 1)
    return tuning.enumeration_bytes // 2 // label_bytes


def _completion_bounds(proof: ProofState, goal: float) -> CompletionBounds:
    """The bounds that tell whether a path can still become a tour that the front misses."""
    quality = proof.by_ratio
    most_targets = proof.tuning.most_listed_targets
    targets = quality.targets(goal, most_targets, proof.control)
    if len(targets) == most_targets or quality.corners.least_released < goal:
        # Some targets may be missing, so one that lies under them all takes their place.
        lowest_corner = np.full((1, proof.graph.k), -np.inf)
        targets = quality.gauge.targets(lowest_corner, padded_goal(goal))
    return CompletionBounds(proof.graph, targets, _directions(proof), proof.control)


def _sum_count(proof: ProofState) -> int:
    """How many weighted sums prune. Their tables and one more must fit into half of the memory."""
    graph = proof.graph
    states: int = (graph.n - 1) * 2 ** (graph.n - 2)  # Each is a set of vertices with a last one.
    most_tables = proof.tuning.enumeration_bytes // 2 // (_BYTES_PER_BOUND * states)
    wanted = _entry_for(graph.k, proof.tuning.pruning_sums)
    return max(1, min(wanted, most_tables - 1))


def _directions(proof: ProofState) -> Floats:
    """The directions of the weighted sums that prune."""
    graph = proof.graph
    if len(proof.archive) > 0:
        spans = spans_of(*proof.archive.extent(), graph.scales)
    else:
        spans = np.array([max(scale.largest, LEAST_SPAN) for scale in graph.scales])
    directions: Floats = _spread_mixtures(graph.k, _sum_count(proof)) / spans
    return directions


def _spread_mixtures(k: int, count: int) -> Floats:
    """The even mixture, each objective alone, and then always the farthest of some random ones."""
    drawn = np.random.default_rng(0).dirichlet(np.full(k, _CONCENTRATION), _DRAWS_PER_SUM * count)
    mixtures = [np.full(k, 1 / k), *np.eye(k)]
    distances = np.min([_squared_distances(drawn, mixture) for mixture in mixtures], axis=0)
    while len(mixtures) < count:
        farthest = drawn[distances.argmax()]
        mixtures.append(farthest)
        distances = np.minimum(distances, _squared_distances(drawn, farthest))
    return np.array(mixtures[:count])


def _squared_distances(rows: Floats, point: Floats) -> Floats:
    distances: Floats = ((rows - point) ** 2).sum(axis=1)
    return distances
