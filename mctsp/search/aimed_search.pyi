from mctsp.core.arrays import Floats, Vertices
from mctsp.search.neighbourhood import Neighbourhood

class AimedSearch(Neighbourhood):
    def aim(
        self,
        guide: tuple[Floats, Floats, Vertices],
        start: Vertices,
        corner: Floats,
        units: Floats,
        enough: float,
        softness: float,
        tries: int,
    ) -> None: ...
    def advance(self, until: int) -> bool: ...
    @property
    def tour(self) -> Vertices | None: ...
