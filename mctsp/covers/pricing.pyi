from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.graph import WeightedSum

def price_edges(
    total: WeightedSum, potential: Floats, width: int, control: Control
) -> tuple[float, Vertices] | None: ...
