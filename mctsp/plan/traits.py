"""What kind of problem a run has, which is all that decides whether a method applies."""

from typing import NamedTuple

from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph


class Traits(NamedTuple):
    has_trade_off: bool  # Whether there are several objectives.
    has_limits: bool  # Whether there are limits on the values of tours.
    has_order: bool  # Whether there are precedences or windows.
    has_heavy_edges: bool  # Whether a few edges carry most of some objective.
    can_branch: bool  # Whether the graph is small enough for linear programs.
    has_optional: bool = False  # Whether tours may skip vertices.
    has_windows: bool = False

    @classmethod
    def of(cls, graph: Graph, tuning: Tuning) -> "Traits":
        order = graph.rules.order
        return cls(
            has_trade_off=graph.k > 1,
            has_limits=graph.rules.at_least is not None,
            has_order=order is not None,
            has_heavy_edges=bool(heavy_objectives(graph, tuning)),
            # A path may have a hub as a further vertex.
            can_branch=graph.n <= MAX_VERTICES + 1,
            has_optional=graph.rules.optional is not None,
            has_windows=order is not None and order.timing is not None,
        )
