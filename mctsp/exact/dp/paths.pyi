from mctsp.core.control import Control
from mctsp.exact.dp.completion_bounds import CompletionBounds
from mctsp.graph.graph import Graph

class PathFronts:
    def __init__(
        self, graph: Graph, backward: bool, completions: CompletionBounds | None, control: Control
    ) -> None: ...
