from mctsp.core.arrays import Floats, Vertices
from mctsp.pareto.archive import Archive
from mctsp.search.neighbourhood import Neighbourhood

class AimedSearch(Neighbourhood):
    def aim(
        self,
        guide: tuple[Floats, Floats, Vertices],
        spare: Vertices,
        corner: Floats,
        units: Floats,
        enough: float,
        tries: int,
        known: Archive,
        found: Archive,
    ) -> None: ...
