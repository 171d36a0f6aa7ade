from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.edge_assembly import EdgeAssembly

class PathRelinking(EdgeAssembly):
    def relink(
        self,
        guide: tuple[Floats, Floats, Vertices],
        corner: Floats,
        units: Floats,
        reach: float,
        partners: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
