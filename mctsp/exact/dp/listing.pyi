from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph

class Listing:
    def __init__(self, graph: Graph, of_covers: bool, control: Control) -> None: ...
    def find(self, target: Floats) -> Vertices | None: ...
