from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.chains import Chains

class LinKernighan(Chains):
    def start(
        self,
        direction: Floats,
        potential: Floats,
        neighbours: Vertices,
        tour: Vertices,
        noise: float = 0,
    ) -> None: ...
    def iterate(
        self, kicks: int, enough: float, known: Archive | None = None, found: Archive | None = None
    ) -> None: ...
    def anneal(self, kicks: int, enough: float, heat: float) -> None: ...
    @property
    def tour(self) -> Vertices: ...
    def weighted_sum(self) -> float: ...
    def start_anywhere(
        self, direction: Floats, potential: Floats, neighbours: Vertices
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
