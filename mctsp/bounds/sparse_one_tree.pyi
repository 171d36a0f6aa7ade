from mctsp.candidates.kd_tree import KdTree
from mctsp.candidates.pricer import Lists
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

class SparseOneTree:
    def __init__(
        self,
        total: WeightedSum,
        lists: Lists,
        kd_tree: KdTree | None,
        most_scans: int,
        control: Control,
    ) -> None: ...
    @property
    def scans(self) -> int: ...
    def span(self) -> tuple[float, Vertices] | None: ...
    def far_edges(self) -> Vertices: ...
