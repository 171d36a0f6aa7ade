from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.graph import WeightedSum
from mctsp.covers.matching import Matching

class Gadget(Matching):
    def __init__(
        self,
        total: WeightedSum,
        edges: Vertices,
        potentials: Floats,
        grid: tuple[float, float, float],
        control: Control,
    ) -> None: ...
    def solve(self) -> tuple[Vertices, Vertices] | None: ...
