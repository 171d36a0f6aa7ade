from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.search.tour import Tour

class Neighbourhood(Tour):
    def __init__(
        self, graph: Graph, seed: int, control: Control, pieces_from: int | None = None
    ) -> None: ...
