from mctsp.core.arrays import Floats
from mctsp.core.control import Control
from mctsp.graph.graph import Graph

class CompletionBounds:
    def __init__(
        self, graph: Graph, targets: Floats, directions: Floats, control: Control
    ) -> None: ...
