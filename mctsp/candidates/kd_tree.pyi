from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

class KdTree:
    def __init__(self, total: WeightedSum) -> None: ...
    @property
    def work(self) -> int: ...
    def best_edges(
        self, potential: Floats, columns: Vertices, profits: Floats, step: int, control: Control
    ) -> bool: ...
