"""The prizes of the vertices that a tour visits."""

import numpy as np

from mctsp.checker.tolerance import Magnitudes
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.sums import row_sums
from mctsp.graph.kind import Kind
from mctsp.graph.scale import FEW_ROUNDINGS, Scale
from mctsp.model.objectives.objective import are_whole
from mctsp.model.order.ordering import origin_of
from mctsp.model.route import Route
from mctsp.model.scaling import power_of_two
from mctsp.model.survey import EXACT_IN_FLOAT64


class VertexPrizes:
    """In the graph this is a sum, since each visited vertex hands its prize to its edges."""

    def __init__(self, prizes: Floats, route: Route) -> None:
        self._prizes = prizes
        self._route = route
        self.best = float(row_sums(prizes))
        self.magnitudes = Magnitudes.of_one_term(0.0)
        exact = has_exact_sums(prizes)
        unit = 1 if exact else min(power_of_two(self.best, self.best), 1)
        total = self.best / unit
        self._gains = np.zeros(route.graph_size)
        vertices = np.arange(route.n, dtype=np.int32)
        np.add.at(self._gains, route.vertices_in_graph(vertices), prizes / unit)
        least_prize = self._gains.min(where=self._gains > 0, initial=total)
        self.scale = Scale(
            sign=1,
            shift=0,
            unit=unit,
            offset=0,
            base=0.0,
            exact=exact,
            largest=float(self._gains.max()),
            highest=total if exact else total * (1 + FEW_ROUNDINGS),
            ideal=total,
            least_gain=0.0 if exact else float(least_prize) / 2,
            kind=Kind.PRIZES,
        )

    def values(self, tours: Vertices) -> Array:
        with_padding = np.append(self._prizes, 0)
        return row_sums(with_padding[tours])

    def write_gains(self, gains: Array) -> None:
        """A loop skips its vertex. Only the origin's does not, as it is the origin alone."""
        if self._route.directed:
            gains[:] = self._gains[:, None]
        else:
            gains[:] = self._gains[:, None] / 2 + self._gains / 2
        np.fill_diagonal(gains, 0)
        origin = origin_of(self._route)
        gains[origin, origin] = self._gains[origin]


def has_exact_sums(prizes: Floats) -> bool:
    """Whether the prizes are whole, and a float64 holds every sum of their halves."""
    return are_whole(prizes) and bool(prizes.sum() < EXACT_IN_FLOAT64 / 2)
