"""Lin-Kernighan on sums that are tilted, after each descent, towards a corner of the front.

A tour's lead in an objective is the amount by which it exceeds the corner, in given units.
"""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import measures
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan

_LEAST_SIZE = 1e-3  # of an objective's value, in units; it keeps a divisor above 0


class SteeredSearch:
    """Seeks a tour that leads a corner about equally in all objectives.

    On a nearly symmetric directed graph, each descent begins on the `symmetrised` one.
    """

    def __init__(
        self,
        graph: Graph,
        symmetrised: Graph | None,
        seed: int,
        tuning: Tuning,
        control: Control,
        meter: Meter,
    ) -> None:
        self._graph = graph
        self._tuning = tuning
        self._control = control
        self._meter = meter
        self._search = meter.watch(LinKernighan(graph, seed, control, tuning.pieces_from))
        self._on_symmetrised: LinKernighan | None = None
        if symmetrised is not None:
            undirected_search = LinKernighan(symmetrised, seed, control, tuning.pieces_from)
            self._on_symmetrised = meter.watch(undirected_search)

    def descents(
        self, guide: Guide, tour: Vertices, corner: Floats, units: Floats, most: int
    ) -> Steps[list[Vertices]]:
        """The local optima of up to `most` descents, each of which starts from the last.

        An objective whose unit is infinite has no lead, and keeps its coefficient.
        """
        bounded = units < np.inf
        corner = corner[bounded]
        units = units[bounded]
        shares = guide.direction[bounded] * units
        tours = []
        for _ in range(most):
            tour = yield from self._descend(guide, tour)
            tours.append(tour)
            value = self._graph.tour_value(tour)
            leads = (value[bounded] - corner) / units
            mean_lead = float(shares @ leads / shares.sum())
            if leads.min() >= self._tuning.steering_balance * mean_lead or self._control.check():
                break
            sizes = measures(value, self._graph.scales)[bounded]
            direction = guide.direction.copy()
            direction[bounded] *= _tilts(mean_lead - leads, units, sizes, self._tuning)
            guide = guide._replace(direction=direction)
        return tours

    def _descend(self, guide: Guide, tour: Vertices) -> Steps[Vertices]:
        if self._on_symmetrised is not None:
            self._on_symmetrised.start(*guide, tour)
            yield from self._meter.run(self._on_symmetrised)
            both_ways = (self._on_symmetrised.tour, self._on_symmetrised.tour[::-1].copy())
            tour = max(both_ways, key=WeightedSum(self._graph, guide.direction).of_tour)
        self._search.start(*guide, tour)
        yield from self._meter.run(self._search)
        return self._search.tour


def _tilts(lags: Floats, units: Floats, sizes: Floats, tuning: Tuning) -> Floats:
    """The factors for a sum's coefficients, given how far each lead lags behind the mean.

    A coefficient rises with the share of its objective's size that the lag amounts to.
    """
    sizes = np.maximum(sizes, _LEAST_SIZE * units)
    factors: Floats = 1 + tuning.steering_overshoot * lags * units / sizes
    return factors.clip(1 / tuning.steering_most_tilt, tuning.steering_most_tilt)
