from mctsp.candidates.boxes import Boxes
from mctsp.candidates.pricer import Lists
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

class SparseOneTree:
    def __init__(
        self, total: WeightedSum, lists: Lists, boxes: Boxes | None, rows: int, control: Control
    ) -> None: ...
    @property
    def rows(self) -> int: ...
    def span(self) -> tuple[float, Vertices] | None: ...
    def far_edges(self) -> Vertices: ...
