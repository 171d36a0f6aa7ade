"""Adds the user's rules of order to those of the graph, or says why no tour can keep them."""

import numpy as np

from mctsp.core.arrays import Labels, Vertices
from mctsp.core.control import Control
from mctsp.graph.order import Order
from mctsp.graph.rules import Rules, edge_masks, forbidden_mask, required_links
from mctsp.model.constraints import Constraints
from mctsp.model.obstacles import no_tour, refuse_for_any
from mctsp.model.order.conflicts import Conflicts
from mctsp.model.order.narrowing import ArcNarrowing, Mask, WindowNarrowing
from mctsp.model.order.optional_narrowing import OptionalArcs, OptionalWindows
from mctsp.model.order.ordering import Ordering, origin_of, timing_in_graph
from mctsp.model.route import Route


def ordered_rules(
    route: Route, constraints: Constraints, labels: Labels | None, control: Control
) -> Rules:
    """The graph's rules on edges and on order. If the run ends first, fewer arcs are excluded."""
    ordering = constraints.order
    assert ordering is not None
    conflicts = Conflicts(route, ordering, labels)
    refuse_for_any(route, conflicts.at_the_ends())
    size = route.graph_size
    if size < 2:
        return Rules()

    # The graph is directed, and so cannot require an edge either way round. `Order` does that.
    beside = None
    if constraints.either_way:
        beside = constraints.required
        constraints = constraints._replace(required=None)
    rules = constraints.edge_rules(route)

    allowed = _allowed_arcs(rules, route, beside)
    arcs = _arc_narrowing(route, ordering, allowed)
    if arcs.has_cycle:
        raise no_tour(route, conflicts.cycle())
    windows = None
    if ordering.timing is not None:
        narrowing = WindowNarrowing if route.optional is None else OptionalWindows
        windows = narrowing(arcs, timing_in_graph(ordering.timing, route), control)
        refuse_for_any(route, conflicts.in_the_windows(windows))
        windows.narrow(control)
    refuse_for_any(route, conflicts.after_narrowing(arcs, windows))

    if beside is not None:
        beside = required_links(route.vertices_in_graph(beside), size, directed=False)
    forbidden = ~arcs.allowed & ~np.eye(size, dtype=bool)
    if rules.optional is not None:
        forbidden[arcs.origin, arcs.origin] = not _may_be_alone(rules, windows)
    return rules._replace(
        forbidden=np.packbits(forbidden, axis=1, bitorder="little"),
        order=_order(arcs, windows, beside),
    )


def _arc_narrowing(route: Route, ordering: Ordering, allowed: Mask) -> ArcNarrowing:
    before = _precedence_mask(ordering.precedences, route)
    optional = route.optional_in_graph()
    if optional is None:
        return ArcNarrowing(origin_of(route), allowed, before)
    arcs = OptionalArcs(origin_of(route), allowed, before, needed=~optional)
    beyond_the_ends = np.zeros(route.graph_size, dtype=bool)
    beyond_the_ends[route.vertices_in_graph(np.concatenate(ordering.beyond_ends(route)))] = True
    arcs.leave_out(beyond_the_ends)
    return arcs


def _may_be_alone(rules: Rules, windows: WindowNarrowing | None) -> bool:
    """Whether the origin's loop is allowed, and on time."""
    if rules.forbidden is not None and forbidden_mask(rules.forbidden)[rules.origin, rules.origin]:
        return False
    return not isinstance(windows, OptionalWindows) or windows.may_go_straight_back()


def _precedence_mask(precedences: Vertices, route: Route) -> Mask:
    """The user's precedences on the graph. Those with the origin hold in every tour."""
    before = np.zeros((route.graph_size, route.graph_size), dtype=bool)
    earlier, later = route.vertices_in_graph(precedences).T
    before[earlier, later] = True
    origin = origin_of(route)
    before[origin] = False
    before[:, origin] = False
    return before


def _allowed_arcs(rules: Rules, route: Route, beside: Vertices | None) -> Mask:
    """The arcs that are not forbidden, and would not take the place of a required one."""
    allowed, required = edge_masks(rules, route.graph_size, directed=True)
    has_successor = required.any(axis=1, keepdims=True)
    has_predecessor = required.any(axis=0)
    allowed &= required | ~(has_successor | has_predecessor)
    if beside is not None and route.path and route.graph_size > 2:
        # The origin stands for the fixed ends of the path. An edge that is required at the start
        # has to be the arc out of the origin, and one at the end has to be the arc into it.
        origin = origin_of(route)
        vertices = np.arange(route.graph_size)
        for partner in _partners(route.start, beside, route):
            allowed[origin] &= vertices == partner
        for partner in _partners(route.end, beside, route):
            allowed[:, origin] &= vertices == partner
    return allowed


def _partners(vertex: int | None, edges: Vertices, route: Route) -> Vertices:
    """The graph's vertices at the other ends of the user's edges at `vertex`."""
    other_ends = edges[:, ::-1]
    return route.vertices_in_graph(other_ends[edges == vertex])


def _order(arcs: ArcNarrowing, windows: WindowNarrowing | None, beside: Vertices | None) -> Order:
    if windows is None:
        return Order(arcs.origin, arcs.before, arcs.right_before, beside)
    timing = windows.timing
    # An arc that takes for ever is excluded by now, and would only spoil a search's sums.
    timing.travel[timing.travel == np.inf] = 0
    narrowed = timing._replace(earliest=windows.opens, latest=windows.closes)
    return Order(
        arcs.origin, arcs.before, arcs.right_before, beside, timing, narrowed, windows.quickest
    )
