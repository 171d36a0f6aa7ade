from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

def alpha_nearest(
    total: WeightedSum,
    potential: Floats,
    tree: Vertices,
    edges: Vertices,
    width: int,
    control: Control,
) -> Vertices | None: ...
