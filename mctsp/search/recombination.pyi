from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.edge_assembly import EdgeAssembly

class Recombination(EdgeAssembly):
    def recombine(
        self,
        guide: tuple[Floats, Floats, Vertices],
        slots: Vertices,
        partners: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
