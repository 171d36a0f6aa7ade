"""Which of the user's tours count, and the same as rules of the graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Array, Vertices
from mctsp.graph.rules import Rules, required_links
from mctsp.model.order.ordering import Ordering
from mctsp.model.route import Route
from mctsp.model.value_limits import Limit, all_met

_BAND = 256  # rows of a mask at a time


class Constraints(NamedTuple):
    forbidden: Array | None = None  # pairs or a mask; in an `Instance`, always a mask
    required: Vertices | None = None
    limits: Sequence[Limit] = ()
    either_way: bool = False  # whether a required pair is an edge, and not an arc
    order: Ordering | None = None

    @property
    def apply(self) -> bool:
        rules = self.forbidden, self.required, self.order
        return any(rule is not None for rule in rules) or bool(self.limits)

    def for_graph(self, forbidden: Array | None, symmetric: bool) -> "Constraints":
        required = None if self.required is None else np.asarray(self.required)
        if required is not None and symmetric:
            required = np.unique(np.sort(required, axis=1), axis=0)
        return Constraints(forbidden, required, self.limits, symmetric, self.order)

    def kept_by(self, route: Route, tours: Vertices, values: Array) -> NDArray[np.bool_]:
        """Which of the user's tours obey."""
        kept = np.ones(len(tours), dtype=bool)
        tails, heads = route.arcs(tours)
        if self.forbidden is not None:
            kept &= ~self.forbidden[tails, heads].any(axis=1)
        if self.required is not None:
            following = np.full(tours.shape, -1, dtype=np.int32)
            np.put_along_axis(following, tails, heads, axis=1)
            first, second = self.required.T
            backward = (following[:, second] == first) & self.either_way
            kept &= ((following[:, first] == second) | backward).all(axis=1)
        if self.order is not None:
            kept &= self.order.kept_by(route, tours)
        return kept & all_met(self.limits, values)

    def edge_rules(self, route: Route) -> Rules:
        size, forbidden = route.graph_size, None
        if self.forbidden is not None:
            mask = np.zeros((size, size), dtype=bool)
            for top in range(0, route.n, _BAND):
                rows = slice(top, top + _BAND)
                route.place(mask, rows, self.forbidden[rows].copy())
            route.close(mask)
            forbidden = np.packbits(mask, axis=1, bitorder="little")
        required = np.empty((0, 2), dtype=np.int32)
        if route.closing_edge[0] >= 0:
            required = np.array([route.closing_edge], dtype=np.int32)
        if self.required is not None:
            required = np.vstack([required, route.vertices_in_graph(self.required)])
        return Rules(forbidden, required_links(required, size, route.directed))
