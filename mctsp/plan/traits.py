"""What kind of problem a run has, which is all that decides whether a method applies."""

from typing import NamedTuple

from mctsp.bounds.heavy.ends import heavy_objectives
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.graph.graph import Graph


class Traits(NamedTuple):
    has_trade_off: bool  # whether there are several objectives
    has_limits: bool
    has_order: bool  # precedences or windows
    has_heavy_edges: bool
    can_branch: bool

    @classmethod
    def of(cls, graph: Graph) -> "Traits":
        return cls(
            has_trade_off=graph.k > 1,
            has_limits=graph.rules.at_least is not None,
            has_order=graph.rules.order is not None,
            has_heavy_edges=bool(heavy_objectives(graph)),
            can_branch=graph.n <= MAX_VERTICES + 1,  # with a path's hub
        )
