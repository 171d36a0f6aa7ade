from collections.abc import Sequence

from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.edge_assembly import EdgeAssembly

class Population(EdgeAssembly):
    def start(
        self,
        guide: tuple[Floats, Floats, Vertices],
        tours: Sequence[Vertices],
        patience: int,
        most_work: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
    @property
    def best(self) -> Vertices: ...
