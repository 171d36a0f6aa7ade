from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.neighbourhood import Neighbourhood

class ParetoLocalSearch(Neighbourhood):
    def explore(
        self,
        guide: tuple[Floats, Floats, Vertices],
        slots: Vertices,
        quota: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
