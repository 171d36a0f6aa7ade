from mctsp.graph.graph import Graph

class Cycle:
    def __init__(self, graph: Graph) -> None: ...
