"""Where the triangle inequality fails, a good tour comes back to a group of twins on its way."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.twins.relaxation import Ways


def visits_needed(ways: Ways, with_twins: Vertices, least_saving: float) -> Vertices | None:
    """How often a good tour may visit each group. None if one visit to each is about as good.

    It judges by a nearest-neighbour tour along the best ways, for each objective alone.
    """
    visits = np.ones(ways.best.shape[1], np.int32)
    is_metric = True
    for direct, best in zip(ways.direct, ways.best, strict=True):
        tails = _nearest_neighbour_tour(best)
        heads = np.roll(tails, -1)
        savings = best[tails, heads] - direct[tails, heads]
        saved = savings.sum()
        if saved == 0 or saved / least_saving <= abs(direct[tails, heads]).sum():
            continue
        is_metric = False
        own_visits = np.ones_like(visits)
        for tail, head in zip(tails[savings > 0], heads[savings > 0], strict=True):
            is_on_the_way = best[tail, with_twins] + best[with_twins, head] == best[tail, head]
            vias = np.setdiff1d(with_twins[is_on_the_way], [tail, head])
            own_visits[vias] += 1
        visits = np.maximum(visits, own_visits)
    # Between the ends of the front, any group may lie on a best way.
    return None if is_metric else np.maximum(visits, 2)


def _nearest_neighbour_tour(gains: Floats) -> Vertices:
    is_open = np.ones(len(gains), bool)
    tour = [0]
    while len(tour) < len(gains):
        is_open[tour[-1]] = False
        tour.append(int(np.where(is_open, gains[tour[-1]], -np.inf).argmax()))
    return np.array(tour, np.int32)
