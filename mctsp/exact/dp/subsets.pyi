from mctsp.core.control import Control
from mctsp.exact.dp.completion_bounds import CompletionBounds
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive

class SubsetSearch:
    def __init__(
        self, graph: Graph, found: Archive, completions: CompletionBounds | None, control: Control
    ) -> None: ...
    def search(self, budget: int, most_labels: int) -> bool: ...
    @property
    def met_near_miss(self) -> bool: ...
    @property
    def work(self) -> int: ...
