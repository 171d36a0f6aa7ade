from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import WeightedSum

def clusters_of(total: WeightedSum, tree: Vertices) -> Vertices: ...
def find_bridges(
    total: WeightedSum, potential: Floats, clusters: Vertices, control: Control
) -> Vertices: ...
