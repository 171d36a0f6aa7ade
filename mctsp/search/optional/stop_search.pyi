from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.search.optional.cooling import CoolingSchedule

class StopSearch:
    def __init__(
        self,
        graph: Graph,
        neighbours: Vertices,
        known: Archive,
        found: Archive,
        seed: int,
        control: Control,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def taken(self) -> int: ...
    @property
    def tour(self) -> Vertices: ...
    def anneal(
        self, tour: Vertices, schedule: CoolingSchedule, with_all: bool = False, moved: int = 0
    ) -> None: ...
    def reorder(self, tour: Vertices, schedule: CoolingSchedule) -> None: ...
    def explore(self, tour: Vertices, schedule: CoolingSchedule) -> None: ...
    def advance(self, until: int) -> bool: ...
