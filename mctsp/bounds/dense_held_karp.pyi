from mctsp.bounds.dense_one_tree import DenseOneTree
from mctsp.core.arrays import Floats, Vertices

class DenseHeldKarp(DenseOneTree):
    @property
    def proving(self) -> Floats: ...
    def ascend(
        self,
        potential: Floats,
        neighbours: Vertices,
        tour: Vertices,
        iterations: int,
        enough: float,
        leaving: Floats | None = None,
    ) -> float: ...
    def ascend_on(
        self,
        edges: Vertices,
        potential: Floats,
        goal: float,
        iterations: int,
        enough: float,
    ) -> tuple[Floats, float]: ...
    def tree_on(self, edges: Vertices) -> Vertices: ...
