from mctsp.candidates.pricer import Lists
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph

class Paths:
    def __init__(self, graph: Graph) -> None: ...
    @property
    def links(self) -> Vertices: ...
    def grow(self, vertices: Vertices, lists: Lists, control: Control) -> None: ...
