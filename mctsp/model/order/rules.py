"""Adds the user's rules of order to those of the graph, or says why no tour can keep them."""

from collections.abc import Iterable

import numpy as np

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.control import Control
from mctsp.graph.rules import OrderRules, Rules, edge_masks, required_links
from mctsp.model.constraints import Constraints
from mctsp.model.obstacles import no_tour
from mctsp.model.order.conflicts import Conflicts
from mctsp.model.order.narrowing import Mask, Narrowing
from mctsp.model.order.ordering import origin_of, timing_in_graph
from mctsp.model.route import Route


def ordered_rules(
    route: Route, constraints: Constraints, labels: Labels | None, control: Control
) -> Rules:
    """The rules on edges and on order. If the run ends first, fewer arcs are excluded."""
    assert constraints.order is not None

    def refuse(reasons: Iterable[str]) -> None:
        for reason in reasons:
            raise no_tour(route, reason)

    conflicts = Conflicts(route, constraints.order, labels)
    refuse(conflicts.at_the_ends())
    size, origin = route.graph_size, origin_of(route)
    if size < 2:
        return Rules()
    # A directed graph cannot require an edge either way round, so the rules of order do.
    beside = constraints.required if constraints.either_way else None
    rules = (constraints if beside is None else constraints._replace(required=None)).edge_rules(
        route
    )
    before = np.zeros((size, size), dtype=bool)
    before[tuple(route.vertices_in_graph(constraints.order.precedences).T)] = True
    before[origin] = before[:, origin] = False
    narrowing = Narrowing(origin, _allowed(rules, route, beside), before)
    if narrowing.has_cycle:
        refuse([conflicts.cycle()])
    timing = constraints.order.timing
    if timing is not None:
        timing = timing_in_graph(timing, route)
        narrowing.take_windows(timing, control)
        refuse(conflicts.in_the_windows(narrowing, timing))
        narrowing.narrow(control)
        # An arc without an end is excluded by now, and would only spoil a search's sums.
        timing.travel[timing.travel == np.inf] = 0
    refuse(conflicts.after_narrowing(narrowing))
    if beside is not None:
        beside = required_links(route.vertices_in_graph(beside), size, directed=False)
    order = OrderRules(
        origin, narrowing.before, narrowing.right_before, beside, timing, narrowing.narrowed
    )
    forbidden = ~narrowing.allowed & ~np.eye(size, dtype=bool)
    return rules._replace(forbidden=np.packbits(forbidden, axis=1, bitorder="little"), order=order)


def _allowed(rules: Rules, route: Route, beside: Vertices | None) -> Mask:
    """Leaves out the arcs that would take the place of a required one."""
    allowed, required = edge_masks(rules, route.graph_size, directed=True)
    allowed &= required | ~(required.any(axis=1, keepdims=True) | required.any(axis=0))
    if beside is not None and route.path and route.graph_size > 2:
        # The origin stands for a fixed end, and only one of its arcs is an edge of that end.
        origin = origin_of(route)
        for end, arcs in ((route.start, allowed[origin]), (route.end, allowed[:, origin])):
            for partner in route.vertices_in_graph(beside[:, ::-1][beside == end]):
                arcs &= np.arange(len(arcs)) == partner
    return allowed
