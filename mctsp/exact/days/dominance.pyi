from mctsp.graph.graph import Graph

class Dominance:
    def __init__(self, graph: Graph, compares: bool, most_rivals: int, width: int) -> None: ...
