"""Completes an exact front of integers whose sums are too wide for a float64.

A near tie is a tour that the archive seems to dominate, but perhaps only because of rounding.
"""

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

# Below this, a float64 holds every integer and every half.
_EXACT_BELOW = 2**52
# A larger sum may be off by this share of itself.
_SUM_ERROR = 8 * EPSILON
_UNLIMITED_SPLITS = -1


def near_ties(proof: ProofState, edges_near: Callable[[Floats], Basis]) -> Vertices | None:
    """The best tours that the archive dominates only within rounding; None if there are too many.

    `edges_near` gives the edges that the search for a target starts from.
    """
    graph = proof.graph
    dominated = _surely_dominated(proof)
    if proof.unrounded is not None:
        return _among(proof.unrounded, proof, dominated)
    if graph.n <= proof.tuning.most_vertices_for_all_tours:
        return _among(_all_tours(graph), proof, dominated)
    if enumeration.may_find_unrounded(proof) and enumeration.is_possible(proof):
        # Mostly there are no near ties, which branching shows sooner than enumeration.
        ties = _by_branching(proof, dominated, edges_near, enumeration.unrounded_work(graph) / 2)
        if ties is not None:
            return ties
        enumeration.find_unrounded(proof)
        if proof.unrounded is not None:
            return _among(proof.unrounded, proof, dominated)
    return _by_branching(proof, dominated, edges_near, math.inf)


def _surely_dominated(proof: ProofState) -> PointTree:
    """The archive's values, moved so that whatever lies under one is dominated despite rounding."""
    values = proof.archive.values(proof.archive.slots())
    is_exact = [scale.exact for scale in proof.graph.scales]
    # Gains have one sign, so a small sum is exact even where others are not. It is raised by a
    # half, so that a tour has to have the next integer to lie above it.
    is_small = abs(values) < _EXACT_BELOW
    moved = np.where(is_small, values + 0.5, values - _SUM_ERROR * abs(values))
    tree = PointTree(proof.graph.k)
    tree.add_points(np.where(is_exact, values, moved), proof.control)
    return tree


def _among(tours: Vertices, proof: ProofState, dominated: PointTree) -> Vertices:
    """Picks the near ties that keep the rules from an enumeration of the best tours."""
    graph = proof.graph
    if proof.proof_log is not None:
        proof.proof_log.enumerated = True
    ties = [tour for tour in tours if dominated.slot_reaching(graph.tour_value(tour)) < 0]
    # An empty archive takes any tour that keeps the rules.
    obeying = [tour for tour in ties if Archive(graph).add(tour)]
    return _as_table(obeying, graph)


def _by_branching(
    proof: ProofState, dominated: PointTree, edges_near: Callable[[Floats], Basis], budget: float
) -> Vertices | None:
    """Lists all tours above each corner of the dominated region. None if it gives up."""
    graph = proof.graph
    control = proof.control
    proof_log = proof.proof_log
    gauge = Gauge(graph.scales, graph.rounding, 0, graph.rules.at_least)
    cuts = Cuts(gauge)
    cuts.add_all(*proof.cuts.arrays())
    corners = Corners(dominated, cuts, gauge)
    search = TargetSearch(graph, gauge, False, control, logging=proof_log is not None)
    found: dict[bytes, Vertices] = {}
    while (weakest := corners.weakest(1, _UNLIMITED_SPLITS, control)) is not None:
        target = _target_above(weakest.corner, graph)
        allowed_work = int(min(proof.tuning.near_tie_work_per_corner, budget - search.work))
        tours = search.find_all(target, edges_near(target), allowed_work)
        most_found = 2 * len(proof.archive) + proof.tuning.most_near_ties
        if tours is None or len(found) > most_found:
            return None
        for tour in tours:
            found[tour.tobytes()] = tour
        corners.give_back_proven(weakest.box, 1)
        if proof_log is not None:
            proof_log.count_bytes(search.log)
            proof_log.note_tree(target[None], search.log)
    if control.check():
        return None
    return _as_table(list(found.values()), graph)


def _target_above(corner: Floats, graph: Graph) -> Floats:
    """The least value of a tour that lies above a corner and keeps the limits."""
    is_exact = [scale.exact for scale in graph.scales]
    target: Floats = np.where(is_exact, corner + 1, corner)
    if graph.rules.at_least is None:
        return target
    return np.maximum(target, graph.rules.at_least)


def _all_tours(graph: Graph) -> Vertices:
    """Every tour from vertex 0, and on an undirected graph in only one direction."""
    orders = np.array([*itertools.permutations(range(1, graph.n))], dtype=np.int32)
    if not graph.directed:
        orders = orders[orders[:, 0] < orders[:, -1]]
    return np.insert(orders, 0, 0, axis=1)


def _as_table(tours: list[Vertices], graph: Graph) -> Vertices:
    return np.array(tours, np.int32).reshape(-1, graph.n)
