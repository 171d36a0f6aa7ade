from mctsp.branching.outlook import Outlook
from mctsp.core.control import Control
from mctsp.core.graph import Graph
from mctsp.pareto.archive import Archive

class SubsetSearch:
    def __init__(
        self, graph: Graph, found: Archive, outlook: Outlook | None, control: Control
    ) -> None: ...
    def search(self, budget: int, most_labels: int) -> bool: ...
    @property
    def met_near_miss(self) -> bool: ...
    @property
    def work(self) -> int: ...
