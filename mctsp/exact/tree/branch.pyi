from collections.abc import Sequence
from enum import IntEnum

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.pareto.gauge import Gauge

class Mode(IntEnum):
    ANSWER = ...
    FIRST = ...
    ALL = ...

class Brancher:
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
    def found(self) -> Archive: ...
    @property
    def reaching(self) -> list[Vertices]: ...
    @property
    def cuts(self) -> list[tuple[Floats, float, Dual | None]]: ...
    @property
    def log(self) -> Log: ...
    @property
    def nodes(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def pricing_work(self) -> int: ...
    @property
    def halted(self) -> bool: ...
