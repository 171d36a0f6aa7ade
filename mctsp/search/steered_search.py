"""Lin-Kernighan on sums that are tilted, after each descent, towards a corner."""

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.scale import measures
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan


class SteeredSearch:
    """On a nearly symmetric directed graph, each descent begins on the `symmetrised` one."""

    def __init__(
        self, graph: Graph, symmetrised: Graph | None, seed: int, control: Control, meter: Meter
    ) -> None:
        self._graph = graph
        self._control = control
        self._meter = meter
        self._search = meter.watch(LinKernighan(graph, seed, control))
        self._on_symmetrised = (
            meter.watch(LinKernighan(symmetrised, seed, control)) if symmetrised else None
        )

    def descents(
        self, guide: Guide, tour: Vertices, corner: Floats, units: Floats, most: int
    ) -> Steps[list[Vertices]]:
        """Each local optimum, until one leads the corner about equally in all objectives."""
        tours = []
        bounded = units < np.inf
        corner, units = corner[bounded], units[bounded]
        shares = guide.direction[bounded] * units
        for _ in range(most):
            tour = yield from self._descend(guide, tour)
            tours.append(tour)
            value = self._graph.tour_value(tour)
            leads = (value[bounded] - corner) / units
            mean = float(shares @ leads / shares.sum())
            if leads.min() >= 0.7 * mean or self._control.check():
                break
            # A descent moves about half the way that its sum points to.
            sizes = np.maximum(measures(value, self._graph.scales)[bounded], 1e-3 * units)
            direction = guide.direction.copy()
            direction[bounded] *= np.clip(1 + 2 * (mean - leads) * units / sizes, 0.5, 2)
            guide = guide._replace(direction=direction)
        return tours

    def _descend(self, guide: Guide, tour: Vertices) -> Steps[Vertices]:
        if self._on_symmetrised is not None:
            self._on_symmetrised.start(*guide, tour)
            yield from self._meter.run(self._on_symmetrised)
            ways = self._on_symmetrised.tour, self._on_symmetrised.tour[::-1].copy()
            tour = max(ways, key=WeightedSum(self._graph, guide.direction).of_tour)
        self._search.start(*guide, tour)
        yield from self._meter.run(self._search)
        return self._search.tour
