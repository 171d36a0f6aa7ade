from mctsp.core.arrays import Vertices
from mctsp.graph.graph import WeightedSum

def best_neighbours(total: WeightedSum, first: int, neighbours: Vertices) -> None: ...
