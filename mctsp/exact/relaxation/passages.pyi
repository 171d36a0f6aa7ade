from mctsp.exact.relaxation.separator import Separator
from mctsp.graph.graph import Graph

class Passages:
    def __init__(self, graph: Graph, separator: Separator) -> None: ...
