from mctsp.graph.graph import Graph

class Day:
    def __init__(self, graph: Graph) -> None: ...
