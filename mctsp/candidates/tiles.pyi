from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

def best_edges(
    total: WeightedSum, potential: Floats, columns: Vertices, profits: Floats, control: Control
) -> bool: ...
