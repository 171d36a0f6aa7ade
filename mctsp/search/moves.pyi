from mctsp.core.control import Control
from mctsp.core.graph import Graph
from mctsp.search.tour import Tour

class Mover(Tour):
    def __init__(self, graph: Graph, seed: int, control: Control) -> None: ...
