from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.covers.matching import Matching
from mctsp.graph.graph import WeightedSum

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
