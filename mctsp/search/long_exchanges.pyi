from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.edge_assembly import EdgeAssembly

class LongExchanges(EdgeAssembly):
    def deepen(
        self,
        guide: tuple[Floats, Floats, Vertices],
        slots: Vertices,
        longest: int,
        pairs: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
