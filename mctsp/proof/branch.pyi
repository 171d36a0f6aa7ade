from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.graph import Graph
from mctsp.proof.certificate import Certifier

class Brancher(Certifier):
    def __init__(self, graph: Graph, of_covers: bool, control: Control) -> None: ...
    @property
    def gave_up(self) -> bool: ...
    def find(self, target: Floats, neighbours: Vertices, nodes: int = ...) -> Vertices | None: ...
