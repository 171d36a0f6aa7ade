from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.model.order.machine import Machine
from mctsp.pareto.archive import Archive

class Batching:
    def __init__(
        self, graph: Graph, machine: Machine, costs: Floats, seed: int, control: Control
    ) -> None: ...
    def start(
        self, families: Vertices, moves: int, temperature: float, price: float, found: Archive
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
    @property
    def work(self) -> int: ...
