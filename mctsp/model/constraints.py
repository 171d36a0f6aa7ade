"""The user's constraints: which tours keep them, and their rules on the edges of the graph."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Array, Vertices
from mctsp.graph.rules import Rules, required_links
from mctsp.model.order.ordering import Ordering
from mctsp.model.route import Route
from mctsp.model.value_limits import Limit, all_met

_ROWS_AT_ONCE = 256  # so that no second copy of a whole mask is made


class Constraints(NamedTuple):
    """What a tour has to keep, on the user's vertices and in the user's numbers."""

    forbidden: Array | None = None  # pairs or a mask; in an `Instance`, always a mask
    required: Vertices | None = None
    limits: Sequence[Limit] = ()
    either_way: bool = False  # whether a required pair is an edge, and not an arc
    order: Ordering | None = None
    optional: Vertices | None = None  # as given; the route has those that can be skipped

    @property
    def has_any(self) -> bool:
        """Whether there is any constraint."""
        rules = self.forbidden, self.required, self.order, self.optional
        return any(rule is not None for rule in rules) or bool(self.limits)

    def for_weights(self, forbidden: Array | None, symmetric: bool) -> "Constraints":
        """These constraints once the weights are known, with `forbidden` as their mask.

        Under symmetric weights, a required pair and its reverse are one edge.
        """
        required = None if self.required is None else np.asarray(self.required)
        if required is not None and symmetric:
            required = np.unique(np.sort(required, axis=1), axis=0)
        return self._replace(forbidden=forbidden, required=required, either_way=symmetric)

    def kept_by(self, route: Route, tours: Vertices, values: Array) -> NDArray[np.bool_]:
        """Which of the user's tours, with these values, keep all constraints."""
        kept = route.visit_enough(tours)
        tails, heads = route.arcs(tours)
        if self.forbidden is not None:
            kept &= ~self.forbidden[tails, heads].any(axis=1)
        if self.required is not None:
            successors = np.full(tours.shape, -1, dtype=np.int32)
            np.put_along_axis(successors, tails, heads, axis=1)
            first, second = self.required.T
            is_taken = successors[:, first] == second
            if self.either_way:
                is_taken |= successors[:, second] == first
            kept &= is_taken.all(axis=1)
        if self.order is not None:
            kept &= self.order.kept_by(route, tours)
        return kept & all_met(self.limits, values)

    def edge_rules(self, route: Route) -> Rules:
        """The graph's forbidden and required edges, with the one that closes a path."""
        forbidden = None
        if self.forbidden is not None:
            mask = _mask_in_graph(self.forbidden, route)
            forbidden = np.packbits(mask, axis=1, bitorder="little")
        required = np.array(route.closing_edges, dtype=np.int32).reshape(-1, 2)
        if self.required is not None:
            required = np.vstack([required, route.vertices_in_graph(self.required)])
        rules = Rules(forbidden, required_links(required, route.graph_size, route.directed))
        return rules if route.optional is None else _with_skipping(rules, route)


def _with_skipping(rules: Rules, route: Route) -> Rules:
    """Adds the optional vertices, and the rules on the loop of the origin."""
    size = route.graph_size
    origin = route.origin
    barred = np.zeros(size, dtype=bool)  # the heads of the arcs that may not leave the origin
    if route.has_hub and not route.closing_edges:
        barred[origin] = True
    elif rules.required is not None and rules.required[origin, 0] == origin:
        barred = np.arange(size) != origin  # The arc from the start to the end is required.
    forbidden = rules.forbidden
    if barred.any():
        if forbidden is None:
            forbidden = np.zeros((size, (size + 7) // 8), dtype=np.uint8)
        forbidden[origin] |= np.packbits(barred, bitorder="little")
    return rules._replace(forbidden=forbidden, optional=route.optional_in_graph(), origin=origin)


def _mask_in_graph(forbidden: Array, route: Route) -> NDArray[np.bool_]:
    mask = np.zeros((route.graph_size, route.graph_size), dtype=bool)
    for top in range(0, route.n, _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        route.place(mask, rows, forbidden[rows].copy())
    route.close(mask)
    return mask
