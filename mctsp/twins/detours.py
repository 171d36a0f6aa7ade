"""Where the triangle inequality fails, a good tour comes back to a group of twins on its way."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.twins.relaxation import Ways

# If any detours pay, each group gets this many visits. The objectives are only judged alone, and
# between the ends of the front any group may lie on a best way.
_LEAST_VISITS = 2


def visits_needed(ways: Ways, with_twins: Vertices, least_saving: float) -> Vertices | None:
    """How often a good tour may visit each group. None if one visit to each is about as good.

    `with_twins` are the groups that have several members. Detours through them count if they save
    more than the share `least_saving` of a tour.
    """
    visits_per_objective = []
    for direct, best in zip(ways.direct, ways.best, strict=True):
        visits = _visits_for_objective(direct, best, with_twins, least_saving)
        if visits is not None:
            visits_per_objective.append(visits)
    if not visits_per_objective:
        return None
    most_visits: Vertices = np.max(visits_per_objective, axis=0)
    return np.maximum(most_visits, _LEAST_VISITS)


def has_shortcuts(ways: Ways, least_saving: float) -> bool:
    """Whether detours save more than this share of a usual edge, in some objective.

    Its own best tours may have no such edges, but those that trade it for another objective do.
    """
    savings = (ways.best - ways.direct).sum(axis=(1, 2))
    return bool((savings > least_saving * abs(ways.direct).sum(axis=(1, 2))).any())


def _visits_for_objective(
    direct: Floats, best: Floats, with_twins: Vertices, least_saving: float
) -> Vertices | None:
    """How often a nearest-neighbour tour along the best ways visits each group.

    Returns None if those ways save too little against the direct edges.
    """
    tails = _nearest_neighbour_tour(best)
    heads = np.roll(tails, -1)
    savings = best[tails, heads] - direct[tails, heads]
    total_saving = savings.sum()
    if total_saving == 0 or total_saving / least_saving <= abs(direct[tails, heads]).sum():
        return None
    visits = np.ones(len(best), np.int32)
    is_detour = savings > 0
    for tail, head in zip(tails[is_detour], heads[is_detour], strict=True):
        is_on_the_way = best[tail, with_twins] + best[with_twins, head] == best[tail, head]
        passed_groups = np.setdiff1d(with_twins[is_on_the_way], [tail, head])
        visits[passed_groups] += 1
    return visits


def _nearest_neighbour_tour(gains: Floats) -> Vertices:
    is_unvisited = np.ones(len(gains), bool)
    tour = [0]
    while len(tour) < len(gains):
        last = tour[-1]
        is_unvisited[last] = False
        gains_to_unvisited = np.where(is_unvisited, gains[last], -np.inf)
        tour.append(int(gains_to_unvisited.argmax()))
    return np.array(tour, np.int32)
