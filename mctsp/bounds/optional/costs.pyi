from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph

class Costs:
    def __init__(self, graph: Graph, vertices: Vertices, direction: Floats) -> None: ...
