"""Completes an exact front of integers whose sums are too wide for a float64."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.exact.relaxation.basis import Basis
from mctsp.exact.tree.target_search import TargetSearch
from mctsp.graph.graph import Graph
from mctsp.graph.scale import EPSILON
from mctsp.pareto.archive import Archive
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.tree import PointTree
from mctsp.proof import enumeration
from mctsp.proof.corners import Corners
from mctsp.proof.cuts import Cuts
from mctsp.proof.state import ProofState

_LISTED = 9  # vertices, up to which looking at every tour is faster than branching
_WORK = 3 * 10**8  # at one corner; more means far too many near ties to list
_MOST_TIES = 1000  # beyond the front's own tours


def near_ties(proof: ProofState, edges_near: Callable[[Floats], Basis]) -> Vertices | None:
    """The best tours that the archive reaches only within rounding; None if there are too many."""
    graph = proof.graph
    reached, tours = _surely_reached(proof), proof.unrounded
    may_enumerate = enumeration.may_find_unrounded(proof) and enumeration.is_possible(proof)
    if tours is None and graph.n <= _LISTED:
        tours = _all_tours(graph)
    elif tours is None and may_enumerate:
        # Mostly there are no near ties, which branching shows sooner.
        ties = _by_branching(proof, reached, edges_near, enumeration.unrounded_work(graph) / 2)
        if ties is not None:
            return ties
        enumeration.find_unrounded(proof)
        tours = proof.unrounded
    if tours is None:
        return _by_branching(proof, reached, edges_near, math.inf)
    if proof.proof_log:
        proof.proof_log.enumerated = True
    near = [tour for tour in tours if reached.slot_reaching(graph.tour_value(tour)) < 0]
    obeying = [tour for tour in near if Archive(graph).add(tour)]
    return np.array(obeying, np.int32).reshape(-1, graph.n)


def _surely_reached(proof: ProofState) -> PointTree:
    values = proof.archive.values(proof.archive.slots())
    exact = [scale.exact for scale in proof.graph.scales]
    # Gains have one sign, so a small sum is exact even where others are not.
    surely = np.where(abs(values) < 2**52, values + 0.5, values - 8 * EPSILON * abs(values))
    reached = PointTree(proof.graph.k)
    reached.add_points(np.where(exact, values, surely), proof.control)
    return reached


def _by_branching(
    proof: ProofState, reached: PointTree, edges_near: Callable[[Floats], Basis], budget: float
) -> Vertices | None:
    graph, control, proof_log = proof.graph, proof.control, proof.proof_log
    exact = [scale.exact for scale in graph.scales]
    gauge = Gauge(graph.scales, graph.rounding, 0, graph.rules.at_least)
    cuts = Cuts(gauge)
    for direction, bound in zip(*proof.cuts.arrays(), strict=True):
        cuts.add(direction, bound)
    corners = Corners(reached, cuts, gauge)
    target_search = TargetSearch(graph, gauge, False, control, logging=proof_log is not None)
    found: dict[bytes, Vertices] = {}
    while (weakest := corners.weakest(1, -1, control)) is not None:
        target = np.where(exact, weakest.corner + 1, weakest.corner)
        if graph.rules.at_least is not None:
            target = np.maximum(target, graph.rules.at_least)
        tours = target_search.find_all(
            target, edges_near(target), int(min(_WORK, budget - target_search.work))
        )
        if tours is None or len(found) > 2 * len(proof.archive) + _MOST_TIES:
            return None
        found.update({tour.tobytes(): tour for tour in tours})
        corners.give_back_proven(weakest.box, 1)
        if proof_log:
            proof_log.weigh(target_search.log)
            proof_log.note_tree(target[None], target_search.log)
    return None if control.check() else np.array([*found.values()], np.int32).reshape(-1, graph.n)


def _all_tours(graph: Graph) -> Vertices:
    orders = np.array([*itertools.permutations(range(1, graph.n))], dtype=np.int32)
    orders = orders if graph.directed else orders[orders[:, 0] < orders[:, -1]]
    return np.insert(orders, 0, 0, axis=1)
