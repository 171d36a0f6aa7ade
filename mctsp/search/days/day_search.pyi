from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive
from mctsp.search.days.request import Request

class DaySearch:
    def __init__(
        self,
        graph: Graph,
        neighbours: Vertices,
        known: Archive,
        found: Archive,
        seed: int,
        tuning: Tuning,
        control: Control,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def begin(
        self,
        tour: Vertices,
        request: Request,
        rounds_per_stop: int,
        first_heat: float,
        last_heat: float,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
