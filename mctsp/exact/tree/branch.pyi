from collections.abc import Sequence

from mctsp.core.control import Control
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.node import Mode, NodeSolver
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge

class Brancher(NodeSolver):
    def __init__(
        self,
        graph: Graph,
        subtrees: Sequence[Subtree],
        basis: Basis,
        gauge: Gauge,
        goal: float,
        control: Control,
        mode: Mode = ...,
        of_covers: bool = False,
        logging: bool = False,
    ) -> None: ...
    def search(self, budget: int, root_only: bool = False) -> list[Subtree]: ...
    def basis(self) -> Basis: ...
    @property
    def nodes(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def pricing_work(self) -> int: ...
    @property
    def halted(self) -> bool: ...
